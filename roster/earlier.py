"""What an earlier roster has between its services."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from data.model.cycle import Roster, Visit
from data.model.scenario import Scenario
from data.rules.laps import laps_of

# A service and its day.
TripKey = tuple[str | None, int | None]


class EarlierConnection(NamedTuple):
    fleet: str
    inbound: TripKey
    outbound: TripKey
    visit: Visit | None


@dataclass(frozen=True)
class EarlierRoster:
    """Each connection that is kept is worth so many empty `km`."""

    connections: tuple[EarlierConnection, ...] = ()
    km: float = 0.0


def earlier_connections(scenario: Scenario, roster: Roster) -> Iterator[EarlierConnection]:
    visits: dict[str | None, Visit] = {visit.visit_id: visit for visit in roster.visits}
    for lap in laps_of(scenario, roster):
        for inbound, outbound, _, between in lap.onward():
            visit = next((visits[leg.visit_id] for leg in between if leg.visit_id in visits), None)
            ends = (inbound.service_id, inbound.day), (outbound.service_id, outbound.day)
            yield EarlierConnection(inbound.fleet, *ends, visit)

"""What an earlier roster has between its services."""

from data.model.cycle import Leg, Roster, Visit
from data.model.scenario import Scenario
from data.rules.laps import laps_of

# A service and its day.
TripKey = tuple[str, int]


def earlier_connections(scenario: Scenario, roster: Roster) -> dict[TripKey, TripKey]:
    connections: dict[TripKey, TripKey] = {}
    for lap in laps_of(scenario, roster):
        trips = [_key(leg) for leg in lap.legs if leg.kind == "service"]
        connections.update(zip(trips, trips[1:] + trips[:1], strict=True))
    return connections


def earlier_visits(roster: Roster) -> dict[TripKey, Visit]:
    """Each visit, by the service before it."""
    visits = {visit.visit_id: visit for visit in roster.visits}
    following, last = {}, None
    for leg in roster.legs:
        if leg.kind == "service":
            last = _key(leg)
        elif last and leg.visit_id in visits:
            following[last] = visits[leg.visit_id]
    return following


def _key(leg: Leg) -> TripKey:
    return leg.service_id or "", leg.day or 0

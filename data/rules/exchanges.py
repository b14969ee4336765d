"""Where a calendar's units leave the connections of the cycle."""

from collections.abc import Iterator
from dataclasses import dataclass

from data.model.dated import Calendar, DatedLeg
from data.model.plan import Plan
from data.rules.laps import laps_of
from data.rules.time_axis import Dates


@dataclass(frozen=True, slots=True)
class Exchange:
    """A row of `exchanges`: with this service, `unit_in` takes the duty that `unit_out` would have kept."""

    time: int
    place: str
    service_id: str
    unit_out: str
    unit_in: str


def exchanges(plan: Plan, calendar: Calendar) -> Iterator[tuple[Exchange, DatedLeg | None]]:
    """In order of time. Each comes with the visit that `unit_in` has made since its last service, if any."""
    period, phase, before = plan.scenario.period, Dates.of(calendar).phase, {}
    for lap in laps_of(plan.scenario, plan.roster):
        trips = [leg for leg in lap.legs if leg.service_id]
        for last, trip in zip((trips[-1], *trips), trips, strict=False):
            before[trip.service_id, trip.start % period] = (
                last.service_id,
                (trip.start - last.start - 1) % lap.minutes + 1,
            )
    units: dict[tuple[str | None, int], str] = {
        (leg.service_id, leg.planned_start): leg.unit_id for leg in calendar.legs if leg.service_id
    }
    visits: dict[str, DatedLeg] = {}
    for leg in sorted(calendar.legs, key=lambda leg: (leg.start, leg.end)):
        if leg.visit_id:
            visits[leg.unit_id] = leg
        elif leg.service_id:
            service_id, minutes = before.get((leg.service_id, (leg.planned_start + phase) % period), (None, 0))
            unit_out, visit = (
                units.get((service_id, leg.planned_start - minutes), leg.unit_id),
                visits.pop(leg.unit_id, None),
            )
            if unit_out != leg.unit_id:
                yield Exchange(leg.start, leg.origin, leg.service_id, unit_out, leg.unit_id), visit

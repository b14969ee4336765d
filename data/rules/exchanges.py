"""Where a calendar's units leave the connections of the cycle."""

from collections import defaultdict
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
    period, phase, before = plan.scenario.period, Dates.of(calendar).phase, defaultdict(set)
    for lap in laps_of(plan.scenario, plan.roster):
        for last, trip, minutes, _ in lap.onward():
            before[trip.fleet, trip.service_id, trip.start % period].add(
                (last.service_id, last.end - last.start + minutes)
            )
    units: dict[tuple[str, str | None, int], list[str]] = defaultdict(list)
    for leg in calendar.legs:
        if leg.service_id:
            units[leg.fleet, leg.service_id, leg.planned_start].append(leg.unit_id)
    visits: dict[str, DatedLeg] = {}
    for leg in sorted(calendar.legs, key=lambda leg: (leg.start, leg.end)):
        if leg.visit_id:
            visits[leg.unit_id] = leg
        elif leg.service_id:
            aboard, visit = units[leg.fleet, leg.service_id, leg.planned_start], visits.pop(leg.unit_id, None)
            lasts = before.get((leg.fleet, leg.service_id, (leg.planned_start + phase) % period), ())
            due = sorted(
                unit for id, minutes in lasts for unit in units.get((leg.fleet, id, leg.planned_start - minutes), ())
            )
            newcomers, missing = (
                [unit for unit in aboard if unit not in due],
                [unit for unit in due if unit not in aboard],
            )
            if unit_out := dict(zip(newcomers, missing, strict=False)).get(leg.unit_id):
                yield Exchange(leg.start, leg.origin, leg.service_id, unit_out, leg.unit_id), visit

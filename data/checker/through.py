"""The rule on trains that run on as another service, round a cycle and on dates."""

from collections import defaultdict
from collections.abc import Iterator

from data.checker.itineraries import AnyLeg, Gap, Itineraries


def runs_through(rows: Itineraries[AnyLeg], gap: Gap[AnyLeg]) -> bool:
    """Whether the unit stays on its train, as that runs on at the next departure of the service that it becomes."""
    onward = gap.after.service_id
    if onward and not gap.before.kind:
        # It came before the calendar began.
        return any(onward in service.continues_as for service in rows.scenario.services)
    service = rows.service_of(gap.before)
    if not onward or not service or onward not in service.continues_as:
        return False
    return rows.departure(gap) == _next_departure(rows, onward, rows.arrival(gap.before))


def through_trains_run_on(rows: Itineraries[AnyLeg]) -> Iterator[str]:
    if not any(service.continues_as for service in rows.scenario.services):
        return
    made = defaultdict(set)
    for gap in rows.gaps:
        if runs_through(rows, gap):
            made[rows.run_of(gap.before)].add(gap.after.service_id)
    for train in rows.trains:
        first, service = train[0], rows.service_of(train[0])
        for onward in service.continues_as if service else ():
            binds = rows.takes_place(onward, _next_departure(rows, onward, rows.arrival(first)))
            excused = any(rows.lists_breach("through", leg, leg.end) for leg in train)
            if binds and onward not in made[rows.run_of(first)] and not excused:
                yield f"no unit of {rows.name(first)} runs on as the next {onward}"


def _next_departure(rows: Itineraries[AnyLeg], service_id: str, arrival: int) -> int:
    departures = rows.scenario.departures.get(service_id, ())
    return arrival + min(((departure - arrival) % rows.scenario.period for departure in departures), default=0)

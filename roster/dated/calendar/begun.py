"""Visits that an earlier calendar began and that go on in this one."""

from typing import NamedTuple

from data.rules.routes import Mode, modes
from roster.dated.calendar.cycle import Cycle
from roster.dated.calendar.detours import Approach
from roster.dated.calendar.known import Unfinished
from roster.dated.calendar.upkeep import Train, Work
from roster.dated.calendar.way import Way, way_of


class Begun(NamedTuple):
    """`way` ends when the earlier calendar had the unit leave. `modes` are those that it may still take."""

    visit: Unfinished
    work: Work
    way: Way
    modes: tuple[Mode, ...]

    @property
    def id(self) -> str:
        return self.visit.leg.visit_id or ""

    @property
    def pool(self) -> tuple[str, str]:
        return self.visit.leg.fleet, self.visit.leg.origin


def going_on(
    visit: Unfinished, cycle: Cycle, train: Train, approach: Approach | None, overridden: bool
) -> Begun | None:
    """The visit, unless the workshop or the unit's counters have changed so that it must be planned anew."""
    upkeep, leg = cycle.upkeep, visit.leg
    if (workshop := upkeep.scenario.workshop.get(leg.origin)) is None:
        return None
    work = upkeep.completed(upkeep.index[order.activity] for order in visit.orders if order.activity in upkeep.index)
    tasks = dict(upkeep.tasks(work))
    tasks |= {extra.task: max(extra.minutes, tasks.get(extra.task, 0)) for extra in visit.extra_work}
    ways = modes(workshop, cycle.fleet, tasks)
    if (way := way_of(visit.steps, ways)) is None:
        return None
    stops = [stop for stop in cycle.stops if overridden and stop.visit.workshop == leg.origin]
    if approach:
        stop, end = approach.first_visit()
        # A unit whose duty a reserve was to take need not be fit for it.
        stops = [stop] if leg.end <= end else []
    after = upkeep.serviced(train, work, leg.start)
    if stops and not any(all(upkeep.covers(work, a) for a in stop.safe.passed(after, leg.start)) for stop in stops):
        return None
    begun = sum(start < 0 for start in way.starts)
    alike = tuple(mode for mode in ways if _beginning(mode, begun) == _beginning(way.mode, begun))
    return Begun(visit, work, way, alike)


def _beginning(mode: Mode, steps: int) -> tuple[object, ...]:
    return mode.route.steps[:steps], mode.tasks[:steps]

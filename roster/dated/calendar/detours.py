"""Ways onto a line for a unit that is in the wrong place, or too worn to last until the line's first visit."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from data.model.clock import DAY
from data.model.cycle import Visit
from data.model.dated import DatedLeg
from data.model.scenario import KM_EPSILON, Scenario
from data.rules.empty_runs import Run, empty_runs
from roster.dated.calendar.cycle import Stop
from roster.dated.calendar.known import Known
from roster.dated.calendar.lines import Line
from roster.dated.calendar.stagger import line_ceiling
from roster.dated.calendar.upkeep import Ceiling

# A cycle may have any number of empty runs in a row, but a unit skips no more than these.
_MOST_SKIPPED = 9


class ExtraVisit(NamedTuple):
    """A visit that the cycle does not have, and the run `back` from it to the line."""

    stop: Stop
    start: int
    end: int
    back: DatedLeg


class Approach(NamedTuple):
    """What a unit does before the line's first leg: some runs, and then perhaps a visit. The legs name no unit."""

    line: Line
    runs: tuple[DatedLeg, ...] = ()
    visit: ExtraVisit | None = None

    @property
    def km(self) -> float:
        return sum(leg.km for leg in self.runs)

    @property
    def origin(self) -> str:
        if self.runs:
            return self.runs[0].origin
        return self.visit.back.origin if self.visit else self.line.cycle.leg(self.line.first).origin

    def first_visit(self) -> tuple[Stop, int]:
        """The unit's first stop, and when it ends."""
        if self.visit:
            return self.visit.stop, self.visit.end
        number, stop = next(self.line.cycle.stops_from(self.line.first))
        return stop, self.line.end(number)

    def ceiling(self, windows: bool = False) -> Ceiling:
        """What a unit may show at minute 0 that is to go this way."""
        if self.visit is None:
            km, minutes = line_ceiling(self.line, windows)
        else:
            stop, limit = self.visit.stop, self.line.cycle.upkeep.limit
            km = tuple(most + KM_EPSILON if a in stop.can else stop.safe.km[a] for a, most in enumerate(limit.km))
            ages = (oldest if a in stop.can else stop.safe.minutes[a] for a, oldest in enumerate(limit.minutes))
            minutes = tuple(age - self.visit.start for age in ages)
        return Ceiling(tuple(most - self.km for most in km), minutes)


class Detours:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    @cached_property
    def _runs(self) -> dict[str, dict[str, Run]]:
        closed = {station.id for station in self.scenario.stations if not station.empty_runs}
        runs = empty_runs(self.scenario)
        return {a: {b: run for b, run in runs[a].items() if not {a, b} & closed} for a in runs}

    def from_elsewhere(self, line: Line, unit: Known) -> Approach | None:
        """The unit makes its own way, as late as it can, to the line's first service or its run to a workshop."""
        cycle, where, number = line.cycle, unit.where, line.first
        while cycle.leg(number).kind == "empty" and cycle.leg(number + 1).kind != "visit":
            if (number := number + 1) == line.first + _MOST_SKIPPED:
                break
        line, target = replace(line, first=number), cycle.leg(number).origin
        if where is None or line.start(number) < 0 or target not in self.scenario.station:
            return None
        if unit.run and (unit.run.kind != "empty" or unit.run.late_end):
            return None
        runs = (unit.run,) if unit.run else ()
        if where.place in self.scenario.workshop:
            visit = None if where.state == "leaving" else self._visit(line, where.place, where.since)
            return Approach(line, runs, visit) if visit else None
        if where.place not in self.scenario.station:
            return None
        free = max(0, where.since + self.scenario.turn(where.place))
        if where.place == target:
            return Approach(line, runs) if free <= line.start(number) else None
        run = self._run_to(line, where.place)
        return Approach(line, (*runs, run)) if run and free <= run.start else None

    def extra_visits(self, line: Line, placed: bool) -> Iterator[Approach]:
        """Each way to spend a stand before the line's first visit in a workshop.

        A unit that is `placed` by an earlier calendar cannot have left for it before minute 0.
        """
        cycle = line.cycle
        last = next(cycle.stops_from(line.first), (line.first,))[0]
        routine = cycle.upkeep.minutes(cycle.upkeep.routine)
        legs = [line.leg("", number) for number in range(line.first, last)]
        for before, leg in enumerate(legs):
            number = line.first + before
            if leg.origin not in self.scenario.station or leg.start < 0:
                continue
            leaves = line.end(number - 1) + self.scenario.turn(leg.origin)
            leaves = max(0, leaves) if placed else leaves
            for workshop in cycle.upkeep.workshops:
                run = self._runs[leg.origin].get(workshop)
                if run is None or leaves + 2 * run.minutes > leg.start:
                    continue
                out = DatedLeg("", leg.fleet, "empty", leg.origin, workshop, leaves, leaves + run.minutes, run.km)
                onward = replace(line, first=number)
                visit = self._visit(onward, workshop, out.end)
                # In a short window a reserve has to take over, and on a first calendar's first day none is ready.
                if visit and (placed or visit.end >= DAY or visit.end - visit.start >= routine):
                    yield Approach(onward, (*legs[:before], *[out] * (out.end > 0 or out.start >= 0)), visit)

    def _run_to(self, line: Line, origin: str) -> DatedLeg | None:
        """The last empty run that is in time for the line's first leg."""
        target = line.cycle.leg(line.first).origin
        if (run := self._runs[origin].get(target)) is None:
            return None
        end = line.start(line.first) - self.scenario.turn(target)
        return DatedLeg("", line.cycle.fleet, "empty", origin, target, end - run.minutes, end, run.km)

    def _visit(self, line: Line, workshop: str, start: int) -> ExtraVisit | None:
        cycle, upkeep = line.cycle, line.cycle.upkeep
        back = self._run_to(line, workshop)
        if back is None or back.start <= max(0, start) or not cycle.stops or workshop not in upkeep.workshops:
            return None
        onward = line_ceiling(line)
        safe = Ceiling(tuple(km - back.km for km in onward.km), tuple(age + start for age in onward.minutes))
        if min((*safe.km, *safe.minutes), default=0) < 0:
            return None
        can = frozenset(a for a in upkeep.index.values() if upkeep.modes(workshop, upkeep.completed([a])))
        due = Ceiling(*(tuple(most if a in can else math.inf for a, most in enumerate(side)) for side in safe))
        km_on = back.km + cycle.odometer(next(cycle.stops_from(line.first))[0]) - cycle.odometer(line.first)
        visit = Visit("", cycle.fleet, workshop, start, back.start, ())
        stop = Stop(visit, line.first - 1, None, km_on, can, frozenset(), safe, safe, due)
        return ExtraVisit(stop, start, back.start, back)

"""Which known unit takes which line: first by where it is, then by what suits its counters."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from data.model.clock import DAY
from data.model.dated import Position
from data.model.scenario import Scenario
from roster.dated.calendar.dates import LOOK_AHEAD
from roster.dated.calendar.detours import Approach, Detours
from roster.dated.calendar.known import Known, Whereabouts, whereabouts
from roster.dated.calendar.lines import Line
from roster.dated.calendar.upkeep import Ceiling

# Costs, in minutes of wasted work. Each tier far outweighs the one before.
_OTHER_DUTY = 1e5
_DETOUR = 1e6
_RESET = 1e8
_MOVED = 1e9
_UNFIT = 1e11


class Match(NamedTuple):
    """A line, and its unit if a known one takes it. One that is `moved` cannot get there by itself."""

    approach: Approach
    unit: Known | None = None
    moved: bool = False


def line_whereabouts(line: Line) -> Whereabouts:
    after = line.first + (line.start(line.first) < 0)
    return whereabouts(line.leg("", after - 1), line.leg("", after), Position("", "", "", 0))


def match(scenario: Scenario, lines: Sequence[Line], units: Sequence[Known], real: bool, detours: bool) -> list[Match]:
    """Lines that are left over get no unit. Counters that are not `real` may be reset, if nothing else helps."""
    if not units:
        return [Match(Approach(line)) for line in lines]
    table = _Table(scenario, lines, units, _UNFIT if real else _RESET)
    if detours and not table.all_in_place():
        table.offer_runs()
    if table.all_in_place():
        table.forbid_moves()
    if detours and any(table.unfit[pair] for pair in table.best(wear=True)):
        table.offer_visits()
    matches = [Match(Approach(line)) for line in lines]
    for row, column in table.best(wear=True):
        matches[row] = Match(table.approaches[row][column], units[column], bool(table.stranded[row, column]))
    return matches


class _Table:
    """For each line and unit: how the unit gets onto the line, and what that costs."""

    def __init__(self, scenario: Scenario, lines: Sequence[Line], units: Sequence[Known], unfit_cost: float) -> None:
        self.lines, self.units, self.unfit_cost, self.detours = lines, units, unfit_cost, Detours(scenario)
        self.listed = any(unit.fleet == lines[0].cycle.fleet for unit in scenario.units)
        names = list(lines[0].cycle.upkeep.index)
        self.km = np.array([[unit.km.get(name, -np.inf) for name in names] for unit in units])
        self.age = np.array([[-unit.done.get(name, np.inf) for name in names] for unit in units])
        self.approaches = [[Approach(line)] * len(units) for line in lines]
        wanted = zip(lines, map(line_whereabouts, lines), strict=True)
        self.distance = np.array([[_distance(scenario, line, due, unit) for unit in units] for line, due in wanted])
        self.stranded = self.distance >= _MOVED
        self.unfit = np.array([self._past(Approach(line).ceiling()) for line in lines])
        self.waste = np.array([self._waste(line) for line in lines])
        # A unit that takes no line waits in a workshop, so one that is out has to be moved.
        self.left_out = _MOVED * np.array([bool(unit.where and not unit.visit) for unit in units])

    def best(self, wear: bool) -> list[tuple[int, int]]:
        from scipy.optimize import linear_sum_assignment

        costs = self.distance - self.left_out + (self.waste + self.unfit_cost * self.unfit if wear else 0)
        invented = np.full((len(self.lines), 0 if self.listed else len(self.lines)), 2 * _MOVED)
        pairs = zip(*linear_sum_assignment(np.hstack([costs, invented])), strict=True)
        return [(int(row), int(column)) for row, column in pairs if column < len(self.units)]

    def all_in_place(self) -> bool:
        return sum(not self.stranded[pair] for pair in self.best(wear=False)) == len(self.lines)

    def forbid_moves(self) -> None:
        """Every line has a unit that can reach it, so no counter is a reason to move one."""
        self.distance[self.stranded], self.listed = np.inf, True
        self.left_out *= 10 * _UNFIT / _MOVED

    def offer_runs(self) -> None:
        for row, column in zip(*np.nonzero(self.stranded), strict=True):
            unit = self.units[column]
            if approach := self.detours.from_elsewhere(self.lines[row], unit):
                as_planned = approach.visit and unit.visit and unit.visit.leg.end == approach.visit.end
                self.approaches[row][column], self.stranded[row, column] = approach, False
                self.distance[row, column] = _DETOUR / 2 if as_planned else _detour_cost(approach)
                self.unfit[row, column] = self._past(approach.ceiling())[column]

    def offer_visits(self) -> None:
        placed = any(unit.where for unit in self.units)
        for row, line in enumerate(self.lines):
            plain = np.array([approach.line is line for approach in self.approaches[row]])
            wanting = self.unfit[row] & plain & ~self.stranded[row] & (self.distance[row] < _OTHER_DUTY)
            for approach in sorted(self.detours.extra_visits(line, placed) if wanting.any() else (), key=_detour_cost):
                for column in np.flatnonzero(wanting & ~self._past(approach.ceiling())):
                    self.approaches[row][column], self.unfit[row, column], wanting[column] = approach, False, False
                    self.distance[row, column] += _detour_cost(approach)

    def _past(self, ceiling: Ceiling) -> np.ndarray:
        return np.asarray(((self.km > ceiling.km) | (self.age > ceiling.minutes)).any(axis=1))

    def _waste(self, line: Line) -> np.ndarray:
        """For each unit, mostly the life of heavy work that the line's visits cannot use."""
        cycle, upkeep = line.cycle, line.cycle.upkeep
        windows = Approach(line).ceiling(windows=True)
        horizon = line.dates.horizon + LOOK_AHEAD
        ahead = list(takewhile(lambda found: line.start(found[0]) < horizon, cycle.stops_from(line.first)))
        costs = np.zeros(len(self.units))
        for a in upkeep.heavy:
            km, age, minutes = self.km[:, a], self.age[:, a], upkeep.minutes(upkeep.completed([a]))
            if upkeep.activities[a].planned == "roster":
                costs += minutes * ((km > windows.km[a]) | (age > windows.minutes[a]))
            chances = [number for number, stop in ahead if a in stop.can]
            runs = np.array([cycle.odometer(number) - cycle.odometer(line.first) for number in chances])
            starts = np.array([line.start(number) for number in chances])
            by_km = np.searchsorted(runs, upkeep.limit.km[a] - km, side="right")
            last = np.minimum(by_km, np.searchsorted(starts, upkeep.limit.minutes[a] - age, side="right")) - 1
            due = np.flatnonzero((last >= 0) & (last < len(chances) - 1))
            used_km = np.maximum(0, km[due] + runs[last[due]]) / upkeep.limit.km[a]
            used_days = np.maximum(0, age[due] + starts[last[due]]) / upkeep.limit.minutes[a]
            # On the first morning no reserve is ready yet.
            costs[due] += minutes * (1 - np.maximum(used_km, used_days) + (starts[last[due]] < DAY // 2))
        return costs


def _detour_cost(approach: Approach) -> float:
    """A visit that is too short for the routine takes a reserve as well."""
    if (visit := approach.visit) is None:
        return _DETOUR + approach.km
    upkeep = approach.line.cycle.upkeep
    short = visit.end - visit.start < upkeep.minutes(upkeep.routine)
    return _DETOUR * (1 + 3 * short) + 100 * visit.back.km


def _distance(scenario: Scenario, line: Line, wanted: Whereabouts, unit: Known) -> float:
    where = unit.where
    if where is None or where == wanted:
        return 0.0
    if (where.place, where.state) == (wanted.place, wanted.state):
        if where.since == wanted.since:
            return _OTHER_DUTY / 2
        standing = where.state is None and where.place in scenario.station
        if unit.visit or (standing and where.since + scenario.turn(where.place) <= line.start(line.first)):
            return _OTHER_DUTY
    at_work = unit.visit and any(step.tasks and step.end > 0 for step in unit.visit.steps[:-1])
    return _MOVED * (4 if at_work else 1)

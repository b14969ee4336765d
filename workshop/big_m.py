"""The baseline: the big-M programme of Carillo, D'Ariano, Giacco and Pacciarelli, solved by SCIP.

The numbers are those of the paper's equations. It is helped so as to be a fair baseline: each M is the least that is
valid, stays that cannot meet or cannot find their area short get no disjunction, and a job's routes share their times
in each area, so that one disjunction serves them all.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from operator import mul

from ortools.linear_solver import pywraplp
from ortools.linear_solver.pywraplp import Variable

from data.budget import Budget, stop_if_cancelled
from data.model.cycle import Step
from data.model.jobs import WorkshopProblem
from data.model.results import Conflict, Status, WorkshopResult
from data.solving import interruptibly
from workshop.conflicts import diagnosis, wording
from workshop.fitting import Fit
from workshop.part import Part
from workshop.stays import Reach, reaches
from workshop.steps import steps_of
from workshop.ways import Placement, Schedule, Way

_NODES_PER_SECOND = 100


@dataclass(frozen=True)
class _Operation:
    """A stay or a closure, from `start` + `shift` until `end` + `shift`. Each track has the variables that take it."""

    start: Variable
    end: Variable
    shift: int
    tracks: list[list[Variable]]

    @property
    def span(self) -> tuple[int, int]:
        return int(self.start.lb()) + self.shift, int(self.end.ub()) + self.shift


def solve_with_big_m(
    problems: Sequence[WorkshopProblem], approach: int, *, budget: Budget, seed: int, explain: bool
) -> WorkshopResult:
    """Approach 1 counts movements on the track variables, and approach 2 on the route variables."""
    statuses, steps, conflicts, bound = set[Status](), list[Step](), list[Conflict](), 0
    for index, part in enumerate(map(Part.whole, problems)):
        if stuck := [wording.impossible_job(part, id) for id in part.jobs if not part.ways[id]]:
            conflicts += stuck
            continue
        share = budget.share(1 / (len(problems) - index * (not budget.repeatable)))
        status, schedule, least = _Programme(part, approach, share).solve(seed)
        statuses.add(status)
        bound += least
        if status.solved:
            steps += steps_of(part, schedule, budget)
        elif status == Status.INFEASIBLE:
            conflicts += diagnosis.searched(part, Fit(status, core=tuple(part.jobs)), share, seed, explain=explain)
        else:
            conflicts.append(wording.undecided(part))
    if conflicts:
        return wording.failure(conflicts)
    status = Status.FEASIBLE if Status.FEASIBLE in statuses else Status.OPTIMAL
    return WorkshopResult(status, tuple(steps), sum(step.step > 0 for step in steps), bound)


class _Programme:
    def __init__(self, part: Part, approach: int, budget: Budget) -> None:
        self.part, self.budget, self.approach = part, budget, approach
        self.solver = pywraplp.Solver.CreateSolver("SCIP")
        self.operations: dict[str, list[_Operation]] = {area: [] for area in part.taken}
        self.jobs = {id: self._one_route(id) for id in part.jobs}
        self.solver.Objective().SetMinimization()

    def solve(self, seed: int) -> tuple[Status, Schedule, int]:
        solver, budget = self.solver, self.budget
        for area, contested in self.part.contested.items():
            operations = [o for o in self.operations[area] if contested.overloaded(*o.span)] + self._closures(area)
            for one, other in combinations(operations, 2):
                self._apart(one, other)
                stop_if_cancelled()
                if budget.spent:
                    return Status.NOT_FOUND, {}, 0
        # The watch on the budget ends the search, so SCIP needs no clock of its own.
        settings = ["misc/catchctrlc = FALSE", f"randomization/randomseedshift = {seed % 2**30}"]
        settings += [f"limits/totalnodes = {math.ceil(budget.left * _NODES_PER_SECOND)}"] * budget.repeatable
        solver.SetSolverSpecificParametersAsString("\n".join(settings))
        exact = pywraplp.MPSolverParameters()
        exact.SetDoubleParam(exact.RELATIVE_MIP_GAP, 0)
        code = interruptibly(lambda: solver.Solve(exact), solver.InterruptSolve, lambda: budget.spent)
        if code not in (solver.OPTIMAL, solver.FEASIBLE):
            return Status.INFEASIBLE if code == solver.INFEASIBLE else Status.NOT_FOUND, {}, 0
        schedule = {
            id: Placement(way, (*(_minute(start) for start, _ in times), _minute(times[-1][1]) - way.mode.move_minutes))
            for id, routes in self.jobs.items()
            for way, taken, times in routes
            if taken.solution_value() > 0.5
        }
        bound = math.ceil(max(0, solver.Objective().BestBound()) - 1e-6)
        return Status.OPTIMAL if code == solver.OPTIMAL else Status.FEASIBLE, schedule, bound

    def _one_route(self, id: str) -> list[tuple[Way, Variable, list[tuple[Variable, Variable]]]]:
        """(1), and our rule that a movement holds both tracks."""
        solver, ways = self.solver, self.part.ways[id]
        taken = [solver.BoolVar("") for _ in ways]
        solver.Add(sum(taken) == 1)
        stays = [(reach, self._stay(reach, ways, taken)) for reach in reaches(ways)]
        routes = []
        for index, (way, chosen) in enumerate(zip(ways, taken, strict=True)):
            steps = {reach.steps[index]: times for reach, times in stays if index in reach.steps}
            times, move = [steps[step] for step in sorted(steps)], way.mode.move_minutes
            for (_, leaves), (enters, _) in pairwise(times):
                solver.Add(leaves - enters - move <= (leaves.ub() - enters.lb() - move) * (1 - chosen))
                solver.Add(leaves - enters - move >= (leaves.lb() - enters.ub() - move) * (1 - chosen))
            if self.approach == 2:
                solver.Objective().SetCoefficient(chosen, way.mode.moves)
            routes.append((way, chosen, times))
        return routes

    def _stay(self, reach: Reach, ways: Sequence[Way], taken: list[Variable]) -> tuple[Variable, Variable]:
        """(2) to (5). A stay that crosses the period's end is there twice, a period apart: that is (8) to (15)."""
        solver = self.solver
        start = solver.NumVar(reach.low, reach.latest_start, "")
        end = solver.NumVar(reach.earliest_end, reach.high, "")
        loose = reach.low, reach.latest_start, reach.earliest_end, reach.high, reach.least
        ranges = [way.range_of(reach.steps[index]) if index in reach.steps else loose for index, way in enumerate(ways)]
        low, latest_start, earliest_end, high, least = (sum(map(mul, taken, at)) for at in zip(*ranges, strict=True))
        for rule in start >= low, start <= latest_start, end >= earliest_end, end <= high, end - start >= least:
            solver.Add(rule)
        count = self.part.taken[reach.area].tracks
        for lap, shift in enumerate(self.part.shifts(reach.low, reach.high, *self.part.horizon) or [0]):
            tracks: list[list[Variable]] = [[] for _ in range(count)]
            for way, step in reach.steps.items():
                places = [solver.BoolVar("") for _ in range(count + (not ranges[way][-1]))]
                solver.Add(solver.Sum(places) == taken[way])
                for track, place in zip(tracks, places, strict=False):
                    track.append(place)
                if len(places) > count:
                    # A unit that passes through in no time holds no track.
                    solver.Add(end - start <= (reach.high - reach.low) * (1 - places[-1]))
                for place in places if self.approach == 1 and step and not lap else ():
                    solver.Objective().SetCoefficient(place, 1)
            self.operations[reach.area].append(_Operation(start, end, shift, tracks))
        return start, end

    def _closures(self, area: str) -> list[_Operation]:
        """Each closed track as an operation with fixed times."""
        solver, load = self.solver, self.part.taken[area]
        since: list[int] = []
        operations = []
        low, high = self.part.horizon
        for time, _, count in [*load.levels(low, high), (high, high, 0)]:
            since += [time] * (count - len(since))
            while len(since) > count:
                start = since.pop()
                tracks = [solver.BoolVar("") for _ in range(load.tracks)]
                # Those that are there from the first take the first tracks, which spares the solver their symmetry.
                solver.Add((tracks[len(since)] if start == low else sum(tracks)) == 1)
                times = solver.NumVar(start, start, ""), solver.NumVar(time, time, "")
                operations.append(_Operation(*times, 0, [[track] for track in tracks]))
        return operations

    def _apart(self, one: _Operation, other: _Operation) -> None:
        """(6) and (7): on the same track, one of the two ends before the other starts."""
        (low, high), (other_low, other_high) = one.span, other.span
        if high <= other_low or other_high <= low:
            return
        first = self.solver.BoolVar("")
        for before, after, sign, big_m in (one, other, 1, high - other_low), (other, one, -1, other_high - low):
            for track, same in zip(before.tracks, after.tracks, strict=True):
                row = self.solver.Constraint(-math.inf, after.shift - before.shift + big_m * (3 if sign > 0 else 2))
                for variable, factor in (before.end, 1), (after.start, -1), (first, sign * big_m):
                    row.SetCoefficient(variable, factor)
                for place in track + same:
                    row.SetCoefficient(place, big_m)


def _minute(time: Variable) -> int:
    """Rounding every time down from the same fraction keeps each rule, as all the data are whole minutes."""
    return math.floor(time.solution_value() + 0.25)

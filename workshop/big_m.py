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
from workshop.alternatives import Alternative, Placement, Schedule
from workshop.conflicts import diagnosis, wording
from workshop.feasibility import Feasibility
from workshop.stays import StayRange, stay_ranges
from workshop.steps import steps_of
from workshop.subproblem import Subproblem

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
    for sub, share in zip(map(Subproblem.whole, problems), budget.split([1] * len(problems)), strict=True):
        if stuck := [wording.impossible_job(sub, id) for id in sub.jobs if not sub.alternatives[id]]:
            conflicts += stuck
            continue
        status, schedule, least = _BigM(sub, approach, share).solve(seed)
        statuses.add(status)
        bound += least
        if status.solved:
            steps += steps_of(sub, schedule, budget)
        elif status == Status.INFEASIBLE:
            conflicts += diagnosis.searched(
                sub, Feasibility(status, core=tuple(sub.jobs)), share, seed, explain=explain
            )
        else:
            conflicts.append(wording.undecided(sub))
    if conflicts:
        return wording.failure(conflicts)
    status = Status.FEASIBLE if Status.FEASIBLE in statuses else Status.OPTIMAL
    return WorkshopResult(status, tuple(steps), sum(step.step > 0 for step in steps), bound)


class _BigM:
    def __init__(self, sub: Subproblem, approach: int, budget: Budget) -> None:
        self.sub, self.budget, self.approach = sub, budget, approach
        self.solver = pywraplp.Solver.CreateSolver("SCIP")
        self.operations: dict[str, list[_Operation]] = {area: [] for area in sub.taken}
        self.jobs = {id: self._one_route(id) for id in sub.jobs}
        self.solver.Objective().SetMinimization()

    def solve(self, seed: int) -> tuple[Status, Schedule, int]:
        solver, budget = self.solver, self.budget
        for area, contested in self.sub.contested.items():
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
            id: Placement(
                alternative,
                (*(_minute(start) for start, _ in times), _minute(times[-1][1]) - alternative.mode.move_minutes),
            )
            for id, routes in self.jobs.items()
            for alternative, taken, times in routes
            if taken.solution_value() > 0.5
        }
        bound = math.ceil(max(0, solver.Objective().BestBound()) - 1e-6)
        return Status.OPTIMAL if code == solver.OPTIMAL else Status.FEASIBLE, schedule, bound

    def _one_route(self, id: str) -> list[tuple[Alternative, Variable, list[tuple[Variable, Variable]]]]:
        """(1), and our rule that a movement holds both tracks."""
        solver, alternatives = self.solver, self.sub.alternatives[id]
        taken = [solver.BoolVar("") for _ in alternatives]
        solver.Add(sum(taken) == 1)
        stays = [(stay, self._stay(stay, alternatives, taken)) for stay in stay_ranges(alternatives)]
        routes = []
        for index, (alternative, chosen) in enumerate(zip(alternatives, taken, strict=True)):
            steps = {stay.steps[index]: times for stay, times in stays if index in stay.steps}
            times, move = [steps[step] for step in sorted(steps)], alternative.mode.move_minutes
            for (_, leaves), (enters, _) in pairwise(times):
                solver.Add(leaves - enters - move <= (leaves.ub() - enters.lb() - move) * (1 - chosen))
                solver.Add(leaves - enters - move >= (leaves.lb() - enters.ub() - move) * (1 - chosen))
            if self.approach == 2:
                solver.Objective().SetCoefficient(chosen, alternative.mode.moves)
            routes.append((alternative, chosen, times))
        return routes

    def _stay(
        self, stay: StayRange, alternatives: Sequence[Alternative], taken: list[Variable]
    ) -> tuple[Variable, Variable]:
        """(2) to (5). A stay that crosses the period's end is there twice, a period apart: that is (8) to (15)."""
        solver = self.solver
        start = solver.NumVar(stay.low, stay.latest_start, "")
        end = solver.NumVar(stay.earliest_end, stay.high, "")
        loose = stay.low, stay.latest_start, stay.earliest_end, stay.high, stay.least
        ranges = [
            alternative.range_of(stay.steps[index]) if index in stay.steps else loose
            for index, alternative in enumerate(alternatives)
        ]
        low, latest_start, earliest_end, high, least = (sum(map(mul, taken, at)) for at in zip(*ranges, strict=True))
        for rule in start >= low, start <= latest_start, end >= earliest_end, end <= high, end - start >= least:
            solver.Add(rule)
        count = self.sub.taken[stay.area].tracks
        for lap, shift in enumerate(self.sub.shifts(stay.low, stay.high, *self.sub.horizon) or [0]):
            tracks: list[list[Variable]] = [[] for _ in range(count)]
            for alternative, step in stay.steps.items():
                places = [solver.BoolVar("") for _ in range(count + (not ranges[alternative][-1]))]
                solver.Add(solver.Sum(places) == taken[alternative])
                for track, place in zip(tracks, places, strict=False):
                    track.append(place)
                if len(places) > count:
                    # A unit that passes through in no time holds no track.
                    solver.Add(end - start <= (stay.high - stay.low) * (1 - places[-1]))
                for place in places if self.approach == 1 and step and not lap else ():
                    solver.Objective().SetCoefficient(place, 1)
            self.operations[stay.area].append(_Operation(start, end, shift, tracks))
        return start, end

    def _closures(self, area: str) -> list[_Operation]:
        """Each closed track as an operation with fixed times."""
        solver, load = self.solver, self.sub.taken[area]
        since: list[int] = []
        operations = []
        low, high = self.sub.horizon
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

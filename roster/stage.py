"""The roster stage, from a scenario to a roster with its bounds."""

from dataclasses import replace
from functools import reduce

import numpy as np

from data.budget import Budget
from data.model.results import Status
from data.model.scenario import Scenario
from roster.flow.bounds import LowerBounds
from roster.legs import lay_out
from roster.multi_start import MultiStart, SearchResult
from roster.obstacles import find_obstacles
from roster.problem import RosterProblem, build_problem
from roster.request import RosterRequest, RosterResult
from roster.second_core import SecondCore
from roster.tour.incumbent import Incumbent
from roster.tour.local_search import reduce_shunting
from roster.tour.solution import from_solution
from roster.tour.stopping import StoppingCriterion


def solve_roster(scenario: Scenario, request: RosterRequest, *, budget: Budget) -> RosterResult:
    problem = build_problem(scenario, request.constraints, request.params, request.earlier)
    known = request.resume if isinstance(request.resume, SearchResult) else SearchResult()
    if known.best is None:
        causes, conflicts = find_obstacles(problem)
        if causes:
            return RosterResult(Status.INFEASIBLE, causes=causes, conflicts=conflicts)
    shunting = request.params.starts.shunting * any(fleet.may_shunt for fleet in problem.fleets)
    results = _search(problem, request, known, budget.share(1 - shunting * request.improve))
    bounds = reduce(LowerBounds.merged, (result.bounds for result in results), known.bounds)
    best = min((result.best for result in results if result.best), key=lambda solution: solution.score, default=None)
    settled = all(result.settled for result in results)
    if (causes := tuple(cause for result in results for cause in result.causes)) or best is None:
        status, resume = Status.INFEASIBLE if causes else Status.NOT_FOUND, SearchResult(known.best, bounds)
        return RosterResult(status, bounds=bounds, resume=resume, settled=settled, causes=causes)
    proven = bounds.is_met_by(best.score)
    if shunting and (proven or request.improve):
        incumbent, stop = Incumbent(best=best), StoppingCriterion(budget.share(1, shunting * budget.seconds))
        reduce_shunting(from_solution(problem, best), incumbent, stop, np.random.default_rng(request.seed))
        best = incumbent.best or best
    return RosterResult(
        Status.OPTIMAL if proven else Status.FEASIBLE,
        *lay_out(from_solution(problem, best)),
        bounds,
        best.score,
        SearchResult(best, bounds),
        settled=proven or (settled and request.improve),
        milestones=tuple(sorted((m for result in results for m in result.milestones), key=lambda m: m.at)),
        reserves=best.score.total - best.score.units,
    )


def _search(problem: RosterProblem, request: RosterRequest, known: SearchResult, budget: Budget) -> list[SearchResult]:
    """This process carries on from the last roster. The other does what the flow can still do, or the same."""
    params, trips = request.params.starts, len(problem.scenario.trips)
    alone = not params.second_process or trips < params.second_process_trips
    if alone or known.best is None or (budget.repeatable and not request.improve):
        return [MultiStart(problem, request, known, budget, 0).run(resume=True, relax=True)]
    if budget.left < params.second_process_seconds:
        return [MultiStart(problem, request, known, budget, 0).run(resume=True, relax=False)]
    relax = known.bounds.counted != request.constraints.counted or known.best.score.units > known.bounds.aimed_units
    relax = relax or params.flow_seconds_a_trip * trips < budget.left / 3
    with SecondCore(problem.scenario, request, known, budget, resume=not relax, relax=relax) as other:
        own = _keep_up(problem, request, known, budget, other)
        if own.is_enough(request):
            return [own] if budget.repeatable else [own, other.result]
        other.wait(request, budget)
        return [own, other.result]


def _keep_up(
    problem: RosterProblem, request: RosterRequest, known: SearchResult, budget: Budget, other: SecondCore
) -> SearchResult:
    """Search from the last roster, and change to the other core's whenever that has fewer units."""

    def overtaken() -> bool:
        theirs, ours = other.result.best, search.incumbent.best
        return bool(theirs and ours and theirs.score.total < ours.score.total)

    def called_off() -> bool:
        return not budget.repeatable and (other.result.is_enough(request) or overtaken())

    while True:
        search = MultiStart(problem, request, known, budget, 0, called_off=called_off)
        own = search.run(resume=True, relax=False)
        if budget.repeatable or not overtaken():
            return own
        known = replace(known, best=other.result.best)

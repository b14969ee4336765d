"""The roster stage, from a scenario to a roster with its bounds."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from data.budget import Budget
from data.model.results import Status
from data.model.scenario import Scenario
from roster.legs import lay_out, with_train_names
from roster.multi_start import Role
from roster.obstacles import find_obstacles
from roster.parts import PartsSearch, Results, merged, parts_of, together
from roster.problem import RosterProblem, build_problem
from roster.request import RosterRequest, RosterResult
from roster.second_core import SecondCore
from roster.tour.incumbent import Incumbent
from roster.tour.local_search import polish
from roster.tour.solution import from_solution
from roster.tour.stopping import StoppingCriterion


def solve_roster(scenario: Scenario, request: RosterRequest, *, budget: Budget) -> RosterResult:
    if scenario.has_choice_of_trains or scenario.empty_km_cost:
        from roster.trains.stage import solve_with_trains

        result = solve_with_trains(scenario, request, budget, _solve_singly)
    else:
        result = _solve_singly(scenario, request, budget)
    return replace(result, roster=with_train_names(result.roster)) if scenario.format > 1 else result


def _solve_singly(scenario: Scenario, request: RosterRequest, budget: Budget) -> RosterResult:
    """Each trip has one unit, of one fleet."""
    problem = build_problem(scenario, request.constraints, request.params, request.earlier)
    known: Results = request.resume if isinstance(request.resume, dict) else {}
    if not known:
        causes, conflicts = find_obstacles(problem)
        if causes:
            return RosterResult(Status.INFEASIBLE, causes=causes, conflicts=conflicts)
    budget = budget.less(request.params.starts.layout_seconds_a_trip * problem.size * (not budget.repeatable))
    polishing = request.params.starts.polishing
    results = _search(problem, request, known, budget.share(1 - polishing * request.improve))
    whole = together(results.values())
    if whole.causes or whole.best is None:
        status = Status.INFEASIBLE if whole.causes else Status.NOT_FOUND
        return RosterResult(
            status, bounds=whole.bounds, resume=known, settled=whole.settled, causes=whole.causes, unmet=whole.unmet
        )
    proven = all(own.best and own.bounds.is_met_by(own.best.score) for own in results.values())
    if proven or request.improve:
        results = _polished(problem, results, budget.share(1, polishing * budget.seconds), request.seed)
    best = together(results.values()).best
    assert best
    return RosterResult(
        Status.OPTIMAL if proven else Status.FEASIBLE,
        *lay_out(from_solution(problem, best)),
        whole.bounds,
        best.score,
        {part: replace(own, settled=False, milestones=()) for part, own in results.items()},
        settled=proven or (whole.settled and request.improve),
        milestones=whole.milestones,
        reserves=best.score.total - best.score.units,
    )


def _search(problem: RosterProblem, request: RosterRequest, known: Results, budget: Budget) -> Results:
    params = request.params.starts
    alone = not params.second_process or problem.size < params.second_process_trips
    alone = alone or not known or (budget.repeatable and not request.improve)
    if alone or budget.left < params.second_process_seconds:
        return PartsSearch(problem, request, known, budget, Role.ALONE if alone else Role.FIRST).run()
    with closing(SecondCore(problem.scenario, request, known, budget)) as other:
        own = _keep_up(problem, request, known, budget, other)
        if _is_enough(own, request):
            return own if budget.repeatable else merged(own, other.results)
        other.wait(lambda: budget.spent or (not budget.repeatable and _is_enough(merged(own, other.results), request)))
        return merged(own, other.results)


def _keep_up(
    problem: RosterProblem, request: RosterRequest, known: Results, budget: Budget, other: SecondCore
) -> Results:
    """Search from the last roster, and change to the other core's wherever that has fewer units."""

    def overtaken() -> bool:
        pairs = ((other.results.get(part), own.best) for part, own in search.results.items())
        return any(
            theirs and theirs.best and ours and theirs.best.score.total < ours.score.total for theirs, ours in pairs
        )

    def called_off() -> bool:
        return not budget.repeatable and (_is_enough(other.results, request) or overtaken())

    while True:
        search = PartsSearch(problem, request, known, budget, Role.FIRST)
        own = search.run(called_off)
        if budget.repeatable or not overtaken():
            return own
        known = merged(own, other.results)


def _is_enough(results: Results, request: RosterRequest) -> bool:
    each = results.values()
    return any(own.causes for own in each) or (bool(each) and all(own.is_enough(request) for own in each))


def _polished(problem: RosterProblem, results: Results, budget: Budget, seed: int) -> Results:
    parts, polished = parts_of(problem), {}
    for part, share in zip(parts, budget.split([part.size for part in parts]), strict=True):
        incumbent = Incumbent(best=results[part.names].best)
        assert incumbent.best
        polish(from_solution(part, incumbent.best), incumbent, StoppingCriterion(share), np.random.default_rng(seed))
        polished[part.names] = replace(results[part.names], best=incumbent.best)
    return polished

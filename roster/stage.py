"""The roster stage, from a scenario to a roster with its bounds."""

from dataclasses import replace

import numpy as np

from data.budget import Budget
from data.model.results import Status
from data.model.scenario import Scenario
from roster.earlier import earlier_connections
from roster.explorer import SMALL_TIMETABLE, Explorer, Findings
from roster.layout import lay_out
from roster.obstacles import find_obstacles
from roster.problem import Problem, build_problem
from roster.request import Draft, RosterRequest, RosterResult
from roster.second_core import SecondCore
from roster.tour.descent import tidy
from roster.tour.effort import Effort
from roster.tour.record import Record
from roster.tour.starts import from_draft

# With less time, or few trips, starting a second process costs more than it brings.
_FEW_SECONDS = 1.5
_TIDYING_SHARE = 0.1
_RELAXING_SECONDS_A_TRIP = 1.5e-3


def solve_roster(scenario: Scenario, request: RosterRequest, *, budget: Budget) -> RosterResult:
    problem = build_problem(scenario, request.limits, earlier_connections(request.earlier))
    if request.start is None:
        causes, conflicts = find_obstacles(problem)
        if causes:
            return RosterResult(Status.INFEASIBLE, causes=causes, conflicts=conflicts)
    may_shunt = any(fleet.may_shunt for fleet in problem.fleets)
    all_findings = _search(problem, request, budget.share(1 - _TIDYING_SHARE * (may_shunt and request.improve)))
    proof = request.proof
    for findings in all_findings:
        proof = proof.merged(findings.proof)
    if causes := tuple(cause for findings in all_findings for cause in findings.causes):
        return RosterResult(Status.INFEASIBLE, proof=proof, causes=causes)
    best = min((f.best for f in all_findings if f.best), key=lambda draft: draft.score, default=None)
    settled = all(findings.settled for findings in all_findings)
    if best is None:
        return RosterResult(Status.NOT_FOUND, proof=proof, settled=settled)
    proven = proof.is_met_by(best.score)
    if may_shunt and (proven or request.improve):
        best = _tidied(problem, best, request.seed, budget.share(1, _TIDYING_SHARE * budget.seconds))
    roster, reserved = lay_out(from_draft(problem, best))
    return RosterResult(
        Status.OPTIMAL if proven else Status.FEASIBLE,
        roster,
        reserved,
        best,
        proof,
        settled=proven or (settled and request.improve),
        milestones=tuple(sorted((m for f in all_findings for m in f.milestones), key=lambda m: m.at)),
    )


def _tidied(problem: Problem, best: Draft, seed: int, budget: Budget) -> Draft:
    record = Record(best=best)
    tidy(from_draft(problem, best), record, Effort(budget), np.random.default_rng(seed))
    return record.best or best


def _search(problem: Problem, request: RosterRequest, budget: Budget) -> list[Findings]:
    """This process carries on from the last roster. The other does what the relaxation can still do, or the same."""
    small = len(problem.scenario.trips) < SMALL_TIMETABLE
    if small or request.start is None or (budget.repeatable and not request.improve):
        return [Explorer(problem, request, budget, 0).run(resume=True, relax=True)]
    if budget.left < _FEW_SECONDS:
        return [Explorer(problem, request, budget, 0).run(resume=True, relax=False)]
    relax = request.proof.counted != request.limits.counted or request.start.score.units > request.proof.units
    relax = relax or _RELAXING_SECONDS_A_TRIP * len(problem.scenario.trips) < budget.left / 3
    with SecondCore(problem.scenario, request, budget, resume=not relax, relax=relax) as other:
        own = _keep_up(problem, request, budget, other)
        if own.is_enough(request):
            return [own] if budget.repeatable else [own, other.findings]
        other.wait(request, budget)
        return [own, other.findings]


def _keep_up(problem: Problem, request: RosterRequest, budget: Budget, other: SecondCore) -> Findings:
    """Search from the last roster, and change to the other core's whenever that has fewer units."""

    def overtaken() -> bool:
        theirs, ours = other.findings.best, explorer.record.best
        return bool(theirs and ours and theirs.score.units < ours.score.units)

    def called_off() -> bool:
        return not budget.repeatable and (other.findings.is_enough(request) or overtaken())

    while True:
        explorer = Explorer(problem, request, budget, 0, called_off=called_off)
        own = explorer.run(resume=True, relax=False)
        if budget.repeatable or not overtaken():
            return own
        request = replace(request, start=other.findings.best)

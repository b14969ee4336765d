"""Solves workshops together, so that all are known to fit before time goes into improving any."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from data.budget import Budget
from data.model.jobs import WorkshopProblem
from data.model.results import Conflict, Status, WorkshopResult
from workshop.alternatives import Schedule
from workshop.conflicts import diagnosis
from workshop.conflicts.wording import failure, impossible_job
from workshop.cost import Costs
from workshop.counting import shortages
from workshop.feasibility import complete
from workshop.insertion import PartialSchedule, construct
from workshop.params import TimeShares, WorkshopParams
from workshop.slack import may_gain_slack, widen_in_turn, widen_together
from workshop.steps import steps_of
from workshop.subproblem import Subproblem


@dataclass
class _Site:
    """A workshop in hand. `gap` is how far the schedule's cost may lie above the least possible."""

    sub: Subproblem
    costs: Costs
    schedule: Schedule
    unsettled: list[Subproblem] = field(default_factory=list)
    gap: int = 0


def schedule_workshop(
    problem: WorkshopProblem, *, budget: Budget, seed: int = 0, explain: bool = True, polish: bool | None = None
) -> WorkshopResult:
    """The best schedule of one workshop, or its conflicts.

    With `explain`, a conflict is minimal and has a mend. Slack is always widened a job at a time; with `polish`, which
    follows `explain` unless it is given, the solver then looks for more.
    """
    return solve_all([problem], budget=budget, seed=seed, explain=explain, polish=polish)


def solve_all(
    problems: Sequence[WorkshopProblem],
    *,
    budget: Budget,
    seed: int,
    explain: bool,
    polish: bool | None,
    params: WorkshopParams | None = None,
) -> WorkshopResult:
    sites, conflicts = [], []
    for sub in (Subproblem.whole(problem, params) for problem in problems):
        conflicts += [impossible_job(sub, id) for id in sub.jobs if not sub.alternatives[id]]
        if (possible := sub.only(id for id in sub.jobs if sub.alternatives[id])).jobs:
            sites.append(_inserted(possible))
    if conflicts := conflicts + _complete(sites, budget, seed, explain):
        return failure(conflicts)
    _minimise_cost(sites, budget.share(*TimeShares.OPTIMISING), seed, explain)
    for site in sites:
        widen_in_turn(partial := PartialSchedule(site.sub, site.costs, site.schedule))
        site.schedule = partial.schedule
    if explain if polish is None else polish:
        groups = ((site, sub) for site in sites for sub in site.sub.independent())
        wanting = ((site, sub) for site, sub in groups if may_gain_slack(sub, site.costs, site.schedule))
        for site, sub, share in _in_turn(wanting, budget.share(*TimeShares.SLACK)):
            site.schedule |= widen_together(sub, site.costs, site.schedule, share, seed)
    return _result(sites, budget)


def _inserted(sub: Subproblem) -> _Site:
    partial = construct(sub, Costs(sub), sub.earlier_schedule())
    unsettled = partial.unsettled
    groups = [group for group in sub.independent() if not unsettled.isdisjoint(group.jobs)] if unsettled else []
    return _Site(sub, partial.costs, partial.schedule, groups)


def _complete(sites: list[_Site], budget: Budget, seed: int, explain: bool) -> list[Conflict]:
    """Complete every schedule. Counting comes first everywhere, as it takes no time to speak of."""
    lacking = [(site, sub) for site in sites for sub in site.unsettled if sub.jobs.keys() - site.schedule.keys()]
    short = {id(sub): shortages(sub) for _, sub in lacking}
    if not explain and any(short.values()):
        budget = budget.share(*TimeShares.FITTING_BESIDE_A_CONFLICT)
    conflicts = []
    for site, sub, share in _in_turn(lacking, budget):
        if short[id(sub)]:
            conflicts += diagnosis.counted(sub, short[id(sub)], share, seed, explain=explain)
            continue
        outcome = complete(sub, site.schedule, share, seed)
        site.schedule |= outcome.schedule
        if not outcome.status.solved:
            conflicts += diagnosis.searched(sub, outcome, share, seed, explain=explain)
    return conflicts


def _minimise_cost(sites: list[_Site], budget: Budget, seed: int, explain: bool) -> None:
    dear = ((site, sub) for site in sites for sub in site.unsettled if site.costs.excess(sub, site.schedule))
    for site, sub, share in _in_turn(dear, budget):
        from workshop.optimisation import minimise_cost

        patience = share.share(*TimeShares.PATIENCE_ALONE if explain else TimeShares.PATIENCE_IN_A_ROUND).seconds
        schedule, bound = minimise_cost(sub, site.costs, site.schedule, share, seed, patience)
        site.schedule |= schedule
        site.gap += site.costs.total(sub, schedule) - bound


def _in_turn(groups: Iterable[tuple[_Site, Subproblem]], budget: Budget) -> Iterator[tuple[_Site, Subproblem, Budget]]:
    """Smallest first, each with its part of the time, so that the largest gets all that the others leave."""
    ordered = sorted(groups, key=lambda group: len(group[1].jobs))
    for group, share in zip(ordered, budget.split([len(sub.jobs) for _, sub in ordered], reach=2), strict=True):
        yield *group, share


def _result(sites: list[_Site], budget: Budget) -> WorkshopResult:
    steps = tuple(step for site in sites for step in steps_of(site.sub, site.schedule, budget))
    bound = 0
    for site in sites:
        moves = sum(placement.alternative.mode.moves for placement in site.schedule.values())
        bound += max(moves - site.gap, sum(site.sub.alternatives[id][0].mode.moves for id in site.sub.jobs))
    status = Status.FEASIBLE if any(site.gap for site in sites) else Status.OPTIMAL
    return WorkshopResult(status, steps, len(steps) - sum(len(site.schedule) for site in sites), bound)

"""Solves workshops together, so that all are known to fit before time goes into improving any."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from data.budget import Budget
from data.model.jobs import WorkshopProblem
from data.model.results import Conflict, Status, WorkshopResult
from workshop.conflicts.wording import failure, impossible_job
from workshop.construct import construct, settle, troubled
from workshop.cost import Costs
from workshop.draft import Draft
from workshop.fitting import complete
from workshop.improving import calm, cheapen, restless
from workshop.part import Part
from workshop.steps import steps_of
from workshop.ways import Schedule

Item = TypeVar("Item")

# How long a schedule may stand unimproved while only its proof is lacking: a share of the budget, and at most.
_PATIENCE = {True: (0.25, 15.0), False: (0.1, 2.0)}
_POLISH_SECONDS = 1.0


@dataclass
class _Site:
    """A workshop in hand. `gap` is how far the schedule's cost may lie above the least possible."""

    part: Part
    costs: Costs
    schedule: Schedule
    unsettled: list[Part] = field(default_factory=list)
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
    problems: Sequence[WorkshopProblem], *, budget: Budget, seed: int, explain: bool, polish: bool | None
) -> WorkshopResult:
    sites, conflicts = [], []
    for part in map(Part.whole, problems):
        conflicts += [impossible_job(part, id) for id in part.jobs if not part.ways[id]]
        if (possible := part.only(id for id in part.jobs if part.ways[id])).jobs:
            sites.append(_drafted(possible))
    conflicts += _fit(sites, budget, seed, explain)
    if conflicts:
        return failure(conflicts)
    _cheapen(sites, budget.share(0.9), seed, explain)
    for site in sites:
        draft = Draft(site.part, site.costs, site.schedule)
        settle(draft)
        site.schedule = draft.schedule
    if explain if polish is None else polish:
        _calm(sites, budget.share(0.5, _POLISH_SECONDS), seed)
    return _result(sites, budget)


def _drafted(part: Part) -> _Site:
    costs = Costs(part)
    draft = construct(part, costs, part.earlier_schedule())
    parts = part.independent() if troubled(draft) else []
    unsettled = [p for p in parts if any(id not in draft.schedule or draft.excess(id) for id in p.jobs)]
    return _Site(part, costs, draft.schedule, unsettled)


def _fit(sites: list[_Site], budget: Budget, seed: int, explain: bool) -> list[Conflict]:
    """Complete every schedule. Counting comes first everywhere, as it takes no time to speak of."""
    lacking = [(site, p) for site in sites for p in site.unsettled if any(id not in site.schedule for id in p.jobs)]
    if not lacking:
        return []
    from workshop.conflicts import diagnosis
    from workshop.counting import shortages

    counts = [(site, part, shortages(part)) for site, part in lacking]
    if not explain and any(short for *_, short in counts):
        budget = budget.share(0.5, 1.0)
    conflicts = []
    for (site, part, short), share in _shares(counts, [len(part.jobs) for _, part in lacking], budget):
        if short:
            conflicts += diagnosis.counted(part, short, share, seed, explain=explain)
            continue
        outcome = complete(Draft(part, site.costs, site.schedule), share, seed)
        site.schedule |= outcome.schedule
        if not outcome.status.solved:
            conflicts += diagnosis.searched(part, outcome, share, seed, explain=explain)
    return conflicts


def _cheapen(sites: list[_Site], budget: Budget, seed: int, explain: bool) -> None:
    dear = [(site, part) for site in sites for part in site.unsettled if site.costs.excess(part, site.schedule)]
    for (site, part), share in _shares(dear, [len(part.jobs) for _, part in dear], budget):
        patience = share.share(*_PATIENCE[explain]).seconds
        schedule, bound = cheapen(part, site.costs, site.schedule, share, seed, patience)
        site.schedule |= schedule
        site.gap += sum(site.costs.of(id, schedule[id]) for id in part.jobs) - bound


def _calm(sites: list[_Site], budget: Budget, seed: int) -> None:
    uneasy = [site for site in sites if restless(site.part, site.costs, site.schedule)]
    parts = [(site, p) for site in uneasy for p in site.part.independent() if restless(p, site.costs, site.schedule)]
    for (site, part), share in _shares(parts, [len(part.jobs) for _, part in parts], budget):
        site.schedule |= calm(part, site.costs, site.schedule, share, seed)


def _shares(items: Sequence[Item], sizes: Sequence[int], budget: Budget) -> Iterator[tuple[Item, Budget]]:
    """Smallest first, each with its part of the time, so that the largest gets all that the others leave."""
    left = sum(sizes)
    for size, item in sorted(zip(sizes, items, strict=True), key=lambda pair: pair[0]):
        yield item, budget.share(size / sum(sizes) if budget.repeatable else min(1, 2 * size / (left + size)))
        left -= size


def _result(sites: list[_Site], budget: Budget) -> WorkshopResult:
    steps = tuple(step for site in sites for step in steps_of(site.part, site.schedule, budget))
    bound = 0
    for site in sites:
        moves = sum(placement.way.mode.moves for placement in site.schedule.values())
        bound += max(moves - site.gap, sum(site.part.ways[id][0].mode.moves for id in site.part.jobs))
    status = Status.FEASIBLE if any(site.gap for site in sites) else Status.OPTIMAL
    return WorkshopResult(status, steps, len(steps) - sum(len(site.schedule) for site in sites), bound)

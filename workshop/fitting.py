"""The search for any schedule at all: insertion, counting, reshuffling, the relaxation, and only then the solver."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from data.budget import Budget
from data.model.results import Status
from workshop.construct import construct, reshuffle
from workshop.cost import Costs
from workshop.draft import Draft
from workshop.part import Part
from workshop.ways import Schedule

if TYPE_CHECKING:
    from workshop.relaxation import Relaxation

_TRIES = 15
_LOCAL_SECONDS = 1.0


@dataclass(frozen=True)
class Fit:
    """`FEASIBLE` with a whole schedule. Otherwise the schedule lacks some jobs, and `core` holds those at fault."""

    status: Status
    schedule: Schedule = field(default_factory=dict)
    core: tuple[str, ...] = ()


def fit(part: Part, start: Schedule, budget: Budget, seed: int) -> Fit:
    """Whether the part has a schedule, by the cheapest means that can tell."""
    if stuck := [id for id in part.jobs if not part.ways[id]]:
        return Fit(Status.INFEASIBLE, core=(stuck[0],))
    if not part.jobs:
        return Fit(Status.FEASIBLE)
    draft = construct(part, Costs(part), start, only_missing=True)
    if draft.missing:
        from workshop.counting import shortages

        if short := shortages(part):
            return Fit(Status.INFEASIBLE, draft.schedule, min((shortage.members for shortage in short), key=len))
    return complete(draft, budget, seed)


def complete(draft: Draft, budget: Budget, seed: int) -> Fit:
    """Find places for the draft's missing jobs, moving ever more of their neighbours."""
    reshuffle(draft, budget.share(0.25), seed=seed, tries=_TRIES, only_missing=True)
    for id in draft.missing:
        outcome = _make_room(draft, id, budget, seed) if id not in draft.schedule else None
        if outcome and outcome.status == Status.INFEASIBLE:
            return outcome
        if id not in draft.schedule:
            break
    if not draft.missing:
        return Fit(Status.FEASIBLE, draft.schedule)
    return _solve_whole(draft, budget, seed)


def _solve_whole(draft: Draft, budget: Budget, seed: int) -> Fit:
    part = draft.part
    relaxed = _relaxed(part, draft.schedule, budget.share(0.4))
    if relaxed and relaxed.bound > 0:
        return Fit(Status.INFEASIBLE, draft.schedule, relaxed.paying)
    if budget.spent:
        return Fit(Status.NOT_FOUND, draft.schedule, tuple(draft.missing))
    from workshop.model.runs import any_schedule

    answer = relaxed and any_schedule(relaxed.support(part), relaxed.rounded, budget.share(0.3), seed)
    if not (answer and answer.status.solved):
        answer = any_schedule(part, draft.schedule, budget, seed)
    if answer.status.solved:
        return Fit(Status.FEASIBLE, answer.schedule)
    return Fit(answer.status, draft.schedule, tuple(part.jobs if answer.status == Status.INFEASIBLE else draft.missing))


def neighbourhood(part: Part, ids: list[str]) -> list[str]:
    """These jobs, and all whose windows meet theirs."""
    near = {other for id in ids for other in part.overlapping(*part.window(id))}
    return [id for id in part.jobs if id in near or id in ids]


def _make_room(draft: Draft, id: str, budget: Budget, seed: int) -> Fit | None:
    """Solve growing neighbourhoods of the job. One that fails even with the workshop to itself is a proof."""
    part, ids = draft.part, [id]
    while not budget.spent and len(ids) < len(wider := neighbourhood(part, ids)) <= 0.6 * len(part.jobs):
        from workshop.model.runs import any_schedule

        ids = wider
        answer = any_schedule(part.around(ids, draft.schedule), draft.schedule, budget.share(0.2, _LOCAL_SECONDS), seed)
        if answer.status.solved:
            draft.adopt(answer.schedule)
            break
        relaxed = _relaxed(part.only(ids), draft.schedule, budget.share(0.2, _LOCAL_SECONDS))
        if relaxed and relaxed.bound > 0:
            return Fit(Status.INFEASIBLE, draft.schedule, relaxed.paying)
        alone = any_schedule(part.only(ids), draft.schedule, budget.share(0.2, _LOCAL_SECONDS), seed)
        if alone.status == Status.INFEASIBLE:
            return Fit(Status.INFEASIBLE, draft.schedule, tuple(ids))
    return None


def _relaxed(part: Part, schedule: Schedule, budget: Budget) -> Relaxation | None:
    # Splitting jobs over placements hides little where areas have several tracks, and nearly all in a job shop.
    if all(part.taken[area].tracks <= 1 for area in part.contested):
        return None
    from workshop.relaxation import relax

    return relax(part, schedule, budget, count_moves=False)

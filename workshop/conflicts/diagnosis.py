"""The conflicts of a subproblem that failed: quick ones for the roster to act on, or one explained in full."""

from collections.abc import Sequence
from dataclasses import replace

from data.budget import Budget
from data.model.results import Conflict, Status
from workshop.conflicts import wording
from workshop.conflicts.shrinking import blocking_areas, minimal_jobs, short_areas
from workshop.counting import Shortage, short_spans
from workshop.feasibility import Feasibility
from workshop.params import TimeShares
from workshop.subproblem import Subproblem

_MOST_GUESSES = 5


def counted(sub: Subproblem, short: Sequence[Shortage], budget: Budget, seed: int, *, explain: bool) -> list[Conflict]:
    if not explain:
        return [wording.too_much_work(sub, shortage) for shortage in short]
    return [_explained(sub, min((shortage.members for shortage in short), key=len), budget, seed)]


def searched(sub: Subproblem, outcome: Feasibility, budget: Budget, seed: int, *, explain: bool) -> list[Conflict]:
    if outcome.status == Status.NOT_FOUND:
        stuck = outcome.core[:_MOST_GUESSES]
        return [wording.out_of_time(sub, id, blocking_areas(sub, outcome.schedule, id)) for id in stuck]
    if explain:
        return [_explained(sub, outcome.core, budget, seed)]
    budget = budget.share(*TimeShares.QUICK_CONFLICT)
    core, _ = minimal_jobs(sub.only(outcome.core), budget.share(*TimeShares.QUICK_SHRINKING), seed)
    return [_worded(core, budget, seed, named=False)]


def _explained(sub: Subproblem, members: Sequence[str], budget: Budget, seed: int) -> Conflict:
    from workshop.conflicts.mends import mend

    budget = budget.share(*TimeShares.FULL_CONFLICT)
    core, minimal = minimal_jobs(sub.only(members), budget.share(*TimeShares.SHRINKING), seed)
    conflict = _worded(core, budget.share(*TimeShares.AREAS), seed, named=True)
    cause = conflict.cause + ("; without any one of them the rest fit" if minimal and len(core.jobs) > 1 else "")
    return replace(conflict, cause=cause, mend=mend(sub, core.jobs, budget, seed))


def _worded(core: Subproblem, budget: Budget, seed: int, *, named: bool) -> Conflict:
    """In hours of work and of track, if they tell the story."""
    areas = tuple(short_areas(core, budget, seed))
    for shortage in short_spans(core, areas):
        if len(shortage.members) == len(core.jobs):
            return wording.too_much_work(core, shortage, named=named)
    return wording.no_order_fits(core, areas, named=named)

"""The conflicts of a part that failed: quick ones for the roster to act on, or one explained in full."""

from collections.abc import Sequence
from dataclasses import replace

from data.budget import Budget
from data.model.results import Conflict, Status
from workshop.conflicts import wording
from workshop.conflicts.shrinking import blocking_areas, minimal_jobs, short_areas
from workshop.counting import Shortage, short_spans
from workshop.fitting import Fit
from workshop.part import Part

_QUICK_SECONDS = 0.4
_FULL_SECONDS = 12.0
_MOST_GUESSES = 5


def counted(part: Part, short: Sequence[Shortage], budget: Budget, seed: int, *, explain: bool) -> list[Conflict]:
    if not explain:
        return [wording.too_much_work(part, shortage) for shortage in short]
    return [_explained(part, min((shortage.members for shortage in short), key=len), budget, seed)]


def searched(part: Part, outcome: Fit, budget: Budget, seed: int, *, explain: bool) -> list[Conflict]:
    if outcome.status == Status.NOT_FOUND:
        stuck = outcome.core[:_MOST_GUESSES]
        return [wording.out_of_time(part, id, blocking_areas(part, outcome.schedule, id)) for id in stuck]
    if explain:
        return [_explained(part, outcome.core, budget, seed)]
    budget = budget.share(0.5, _QUICK_SECONDS)
    core, _ = minimal_jobs(part.only(outcome.core), budget.share(0.5), seed)
    return [_worded(core, budget, seed, named=False)]


def _explained(part: Part, members: Sequence[str], budget: Budget, seed: int) -> Conflict:
    from workshop.conflicts.mends import mend

    budget = budget.share(1, _FULL_SECONDS)
    core, minimal = minimal_jobs(part.only(members), budget.share(0.4), seed)
    conflict = _worded(core, budget.share(0.3), seed, named=True)
    cause = conflict.cause + ("; without any one of them the rest fit" if minimal and len(core.jobs) > 1 else "")
    return replace(conflict, cause=cause, mend=mend(part, core.jobs, budget, seed))


def _worded(core: Part, budget: Budget, seed: int, *, named: bool) -> Conflict:
    """In hours of work and of track, if they tell the story."""
    areas = tuple(short_areas(core, budget, seed))
    for shortage in short_spans(core, areas):
        if len(shortage.members) == len(core.jobs):
            return wording.too_much_work(core, shortage, named=named)
    return wording.no_order_fits(core, areas, named=named)

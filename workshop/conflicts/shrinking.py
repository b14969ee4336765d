"""From many jobs that do not fit to few, and to the areas that they are short of."""

from data.budget import Budget
from data.model.results import Status
from workshop.alternatives import Schedule
from workshop.cost import Costs
from workshop.feasibility import fit
from workshop.insertion import PartialSchedule
from workshop.subproblem import Subproblem


def minimal_jobs(sub: Subproblem, budget: Budget, seed: int) -> tuple[Subproblem, bool]:
    """Fewer jobs that still do not fit, and whether it is proven that without any one of them they would."""
    minimal, known = True, Schedule()
    untried = sorted(sub.jobs, key=lambda id: sub.alternatives[id][0].mode.window)
    while untried and not budget.spent:
        id = untried.pop(0)
        others = sub.only(other for other in sub.jobs if other != id)
        outcome = fit(others, known, budget.share(min(1, 3 / (len(untried) + 1))), seed)
        if outcome.status == Status.INFEASIBLE:
            sub = sub.only(outcome.core)
            untried = [other for other in untried if other in sub.jobs]
        minimal &= outcome.status != Status.NOT_FOUND
        known = outcome.schedule
    return sub, minimal and not untried


def short_areas(sub: Subproblem, budget: Budget, seed: int) -> list[str]:
    """The areas that are each short by themselves or, if there are none, as few as fail together."""
    areas = list(sub.contested)

    def fails(limited: list[str]) -> bool:
        share = budget.share(1 / len(sub.contested))
        return not budget.spent and fit(sub.limited_to(limited), {}, share, seed).status == Status.INFEASIBLE

    if len(areas) == 1:
        return areas
    if alone := [area for area in areas if fails([area])]:
        return alone
    for area in sorted(areas, key=lambda area: -sub.taken[area].tracks):
        if len(areas) > 2 and fails(others := [other for other in areas if other != area]):
            areas = others
    return areas


def blocking_areas(sub: Subproblem, schedule: Schedule, id: str) -> list[str]:
    """The likeliest reasons why a job has no place: the areas that would each let it in if they had room."""
    alone = sub.around([id], schedule)
    areas = list(alone.contested) or list(sub.contested)
    opened = {area: alone.limited_to(set(areas) - {area}) for area in areas}
    return [area for area, eased in opened.items() if PartialSchedule(eased, Costs(eased)).insert(id)] or areas

"""From many jobs that do not fit to few, and to the areas that they are short of."""

from data.budget import Budget
from data.model.results import Status
from workshop.cost import Costs
from workshop.draft import Draft
from workshop.fitting import fit
from workshop.part import Part
from workshop.ways import Schedule


def minimal_jobs(part: Part, budget: Budget, seed: int) -> tuple[Part, bool]:
    """Jobs of an infeasible part that still do not fit, and whether it is proven that without any one they would."""
    minimal, known = True, Schedule()
    untried = sorted(part.jobs, key=lambda id: part.ways[id][0].mode.window)
    while untried and not budget.spent:
        id = untried.pop(0)
        others = part.only(other for other in part.jobs if other != id)
        outcome = fit(others, known, budget.share(min(1, 3 / (len(untried) + 1))), seed)
        if outcome.status == Status.INFEASIBLE:
            part = part.only(outcome.core)
            untried = [other for other in untried if other in part.jobs]
        minimal &= outcome.status != Status.NOT_FOUND
        known = outcome.schedule
    return part, minimal and not untried


def short_areas(part: Part, budget: Budget, seed: int) -> list[str]:
    """The areas that an infeasible part is short of each by itself or, if there are none, as few as fail together."""
    areas = list(part.contested)

    def fails(limited: list[str]) -> bool:
        share = budget.share(1 / len(part.contested))
        return not budget.spent and fit(part.limited_to(limited), {}, share, seed).status == Status.INFEASIBLE

    if len(areas) == 1:
        return areas
    if alone := [area for area in areas if fails([area])]:
        return alone
    for area in sorted(areas, key=lambda area: -part.taken[area].tracks):
        if len(areas) > 2 and fails(others := [other for other in areas if other != area]):
            areas = others
    return areas


def blocking_areas(part: Part, schedule: Schedule, id: str) -> list[str]:
    """The likeliest reasons why a job has no place: the areas that would each let it in if they had room."""
    alone = part.around([id], schedule)
    areas = list(alone.contested) or list(part.contested)
    opened = {area: alone.limited_to(set(areas) - {area}) for area in areas}
    return [area for area, eased in opened.items() if Draft(eased, Costs(eased)).insert(id)] or areas

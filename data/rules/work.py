"""What a visit can do at once."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from data.model.scenario import Activity, Scenario

# Past this many activities, only single ones and runs of neighbours are combined in a visit.
_ALL_SUBSETS = 7


def heavy(scenario: Scenario, fleet: str) -> list[Activity]:
    """Heavy work is planned on dates, and takes more than the work of every visit does."""
    routine = scenario.tasks_of(scenario.completed(fleet, ()))
    dated = (activity for activity in scenario.activities_of(fleet) if activity.planned == "reserve")
    return [activity for activity in dated if scenario.tasks_of(scenario.completed(fleet, [activity.id])) != routine]


def packages(scenario: Scenario, fleet: str, activities: Sequence[Activity]) -> list[tuple[str, ...]]:
    """The sets of these activities that are worth doing in one visit. Work that adds no time is always taken along."""
    every = sorted(set(_combined(scenario, fleet, activities)), key=lambda package: (-len(package), package))
    tasks = {package: scenario.tasks_of(package) for package in every}
    return [p for p in every if not any(set(p) < set(q) and tasks[p] == tasks[q] for q in every)]


def _combined(scenario: Scenario, fleet: str, activities: Sequence[Activity]) -> Iterator[tuple[str, ...]]:
    ids = [activity.id for activity in activities if not activity.every_visit]
    for size in range(len(ids) + 1):
        runs = (tuple(ids[at : at + size]) for at in range(len(ids) - size + 1))
        for chosen in combinations(ids, size) if len(ids) <= _ALL_SUBSETS else runs:
            yield scenario.completed(fleet, chosen)

"""First come, first served: what a dispatcher does with no view of later arrivals."""

from data.model.jobs import WorkshopProblem
from workshop.alternatives import Placement, Schedule
from workshop.insertion import within_gaps
from workshop.subproblem import Subproblem


def dispatch(problem: WorkshopProblem) -> Schedule | None:
    """In order of arrival each visit books the shortest route that is free, and moves on as soon as it can.

    Of equally short routes it takes the one whose work ends first. None if some visit finds no route.
    """
    sub = Subproblem.whole(problem)
    loads = sub.loads()
    schedule = {}
    for id in sub.jobs:
        free = [
            alternative
            for alternative in (within_gaps(alternative, loads) for alternative in sub.alternatives[id])
            if alternative
        ]
        if not free:
            return None
        alternative = min(
            free,
            key=lambda alternative: (alternative.mode.moves, alternative.earliest[-2] + alternative.mode.minutes[-1]),
        )
        schedule[id] = Placement(alternative, alternative.earliest)
        for area, start, end in schedule[id].holds():
            loads[area].add(start, end)
    return schedule

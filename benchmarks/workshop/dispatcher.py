"""First come, first served: what a dispatcher does with no view of later arrivals."""

from data.model.jobs import WorkshopProblem
from workshop.draft import within_gaps
from workshop.part import Part
from workshop.ways import Placement, Schedule


def dispatch(problem: WorkshopProblem) -> Schedule | None:
    """In order of arrival each visit books the shortest route that is free, and moves on as soon as it can.

    Of equally short routes it takes the one whose work ends first. None if some visit finds no route.
    """
    part = Part.whole(problem)
    loads = part.loads()
    schedule = {}
    for id in part.jobs:
        free = [way for way in (within_gaps(way, loads, None, None) for way in part.ways[id]) if way]
        if not free:
            return None
        way = min(free, key=lambda way: (way.mode.moves, way.earliest[-2] + way.mode.minutes[-1]))
        schedule[id] = Placement(way, way.earliest)
        for area, start, end in schedule[id].holds():
            loads[area].add(start, end)
    return schedule

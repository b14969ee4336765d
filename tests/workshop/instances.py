"""Tiny workshops, random ones, and an exhaustive search that shares nothing with the solvers."""

from collections import Counter
from dataclasses import replace
from itertools import combinations_with_replacement, product
from random import Random

from data.budget import Budget
from data.checker import check_workshop
from data.model.cycle import Visit
from data.model.scenario import Activity, Area, Closure, Route, Scenario, Workshop
from tests.builders import at, depot
from workshop import schedule_workshops

# Random instances keep to a grid this coarse, on which an optimum always lies, so that all times can be tried.
TICK = 120


def workshop_scenario(workshop=None, tasks=None, **changes):
    activities = (Activity("I", tasks or {"inspection": 480}, expiry_km=1000),)
    return replace(Scenario("test", 1, 15, activities, (workshop or depot(),)), **changes)


def visit(id, start, end, activities=("I",), fleet="main", workshop="W", routes=()):
    return Visit(id, fleet, workshop, at(start), at(end), tuple(activities), tuple(routes))


def scheduled(scenario, visits, seconds=120, repeatable=False, **keywords):
    """The stage's result, checked if it is a schedule."""
    result = schedule_workshops(scenario, visits, budget=Budget(seconds, repeatable), **{"explain": False, **keywords})
    if result.status.solved:
        assert check_workshop(scenario, tuple(visits), result.steps) == []
        assert result.moves == len(result.steps) - len(visits)
    else:
        assert result.conflicts and not result.steps
    return result


def tiny_instance(seed):
    """Up to four visits in a daily period, some longer than it, on a few tracks."""
    chance = Random(seed)
    move = chance.choice([0, 0, TICK])
    areas = (
        Area("shed", chance.randint(1, 2), ("inspection",)),
        Area("wash", chance.randint(1, 2), chance.choice([("washing",), ("washing", "inspection")])),
        Area("yard", chance.randint(1, 3)),
    )
    steps = [("shed",), ("shed", "wash"), ("wash", "shed"), ("yard", "shed"), ("shed", "yard"), ("wash", "wash")]
    steps = [*chance.sample(steps, 3), ("yard", "shed", "wash"), ("shed", "wash", "yard"), ("yard", "shed", "yard")]
    workshop = Workshop("W", "A", 0, 0, move, areas, tuple(Route("-".join(s), s) for s in steps))
    activities = (Activity("I", {"inspection": TICK * chance.randint(1, 2)}, 1), Activity("II", {"washing": TICK}, 1))
    visits = []
    for index in range(chance.randint(2, 4)):
        start, length = TICK * chance.randrange(12), chance.choice([3, 4, 4, 5, 6, 7, 13]) * TICK + move
        due = chance.choice([("I",), ("I",), ("I", "II")])
        visits.append(Visit(f"V{index}", "main", "W", start, start + length, due))
    start = TICK * chance.randrange(12)
    closures = (Closure("W", chance.choice(areas).id, 1, start, start + TICK * chance.randint(1, 4)),)
    return Scenario("tiny", 1, 0, activities, (workshop,), closures=closures[: chance.randint(0, 1)]), tuple(visits)


def exhaustive(scenario, visits):
    """The fewest movements, and with them the most slack (two hours count at most); None if nothing fits."""
    free = {(area.id, tick): area.tracks for area in scenario.workshops[0].areas for tick in range(12)}
    for closure in scenario.closures:
        for tick in range(closure.start // TICK, closure.end // TICK):
            free[closure.area, tick % 12] = max(0, free[closure.area, tick % 12] - closure.tracks)
    best = None

    def extend(left, moves, lacking):
        nonlocal best
        fitting = ([o for o in options if all(free[cell] >= count for cell, count in o[2].items())] for options in left)
        first, *rest = sorted(fitting, key=len)
        for more, less, held in first:
            if best and (moves + more + sum(options[0][0] for options in rest), lacking + less) >= best:
                break
            free.update({cell: free[cell] - count for cell, count in held.items()})
            if rest:
                extend(rest, moves + more, lacking + less)
            else:
                best = (moves + more, lacking + less)
            free.update({cell: free[cell] + count for cell, count in held.items()})

    if not visits:
        return 0, 0
    extend([sorted(_options(scenario, visit), key=lambda option: option[:2]) for visit in visits], 0, 0)
    return best and (best[0], TICK * len(visits) - best[1])


def _options(scenario, visit):
    workshop, tasks = scenario.workshops[0], scenario.tasks_of(visit.activities)
    move = workshop.move_minutes
    for route in workshop.routes:
        last = len(route.steps) - 1
        offers = [[i for i, area in enumerate(route.steps) if task in workshop.area[area].tasks] for task in tasks]
        for movements in combinations_with_replacement(range(visit.start, visit.end + 1, TICK), last):
            spans = list(zip([visit.start, *movements], [*(time + move for time in movements), visit.end], strict=True))
            slacks = []
            for choice in product(*offers):
                work = [
                    max([0, *(tasks[t] for t, at in zip(tasks, choice, strict=True) if at == i)])
                    for i in range(last + 1)
                ]
                spare = [end - start - work[i] - move * ((i > 0) + (i < last)) for i, (start, end) in enumerate(spans)]
                if min(spare) >= 0:
                    slacks.append(min(spare[0], TICK))
            if slacks:
                cells = (
                    (a, time // TICK % 12)
                    for a, span in zip(route.steps, spans, strict=True)
                    for time in range(*span, TICK)
                )
                yield last, TICK - max(slacks), Counter(cells)

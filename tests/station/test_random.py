"""Random stations: tiny ones against exhaustive search, larger ones through the checker."""

import math
import random
import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise, product

import pytest

from data.budget import Budget
from data.model.clock import DAY
from data.model.cycle import Roster
from data.model.results import Status
from data.model.scenario import Closure
from station.bottlenecks import shunting_of
from station.cyclic import stands_by_station
from station.flow import relax
from station.load import load_of
from station.model import improve
from tests.station.terminus import legs_for, solve, terminus

TICKS = 6
TICK = DAY // TICKS
KINDS = ["service", "service", "empty"]


def tiny(rng):
    starts = [rng.randrange(TICKS) for _ in range(rng.randint(2, 4))]
    stands = [(s * TICK, (s + rng.choice([1, 3, 4, 5, 6, 8])) * TICK, *rng.choices(KINDS, k=2)) for s in starts]
    closures = [
        Closure("B", area, 1, start * TICK, (start + rng.randint(1, 2)) * TICK)
        for area in ("platform", "siding")
        for start in rng.sample(range(TICKS), rng.randint(0, 2))
    ]
    platforms, sidings = rng.choice([1, 2, 2, 3]), rng.choice([0, 2, 2, 3, None])
    return terminus(platforms, sidings, rng.choice([0, TICK, TICK]), closures), stands


def fewest_moves(given, stands):
    """Try both areas for each stand in each tick. None if nothing fits."""
    station = given.station["B"]

    def room(area, tracks, tick):
        closed = sum(c.area == area and (tick * TICK - c.start) % DAY < c.end - c.start for c in given.closures)
        return math.inf if tracks is None else max(0, tracks - closed)

    limits = [room("platform", station.platforms, tick) for tick in range(TICKS)]
    limits += [room("siding", station.sidings, tick) for tick in range(TICKS)]
    best = {(0,) * len(limits): 0}
    for start, end, before, after in stands:
        reached = {}
        for areas in product((0, 1), repeat=(end - start) // TICK):
            if station.platform_minutes and ((before == "service" and areas[0]) or (after == "service" and areas[-1])):
                continue
            used = Counter(area * TICKS + tick % TICKS for tick, area in enumerate(areas, start // TICK))
            moves = sum(one != other for one, other in pairwise(areas))
            for loads, so_far in best.items():
                loads = tuple(load + used[index] for index, load in enumerate(loads))
                if all(load <= limit for load, limit in zip(loads, limits, strict=True)):
                    reached[loads] = min(so_far + moves, reached.get(loads, math.inf))
        best = reached
    return min(best.values(), default=None)


def test_tiny_stations_match_exhaustive_search():
    rng = random.Random(0)
    answers = Counter()
    for _ in range(200):
        given, stands = tiny(rng)
        result, expected = solve(given, stands), fewest_moves(given, stands)
        answers[expected] += 1
        if expected is None:
            assert result.status == Status.INFEASIBLE
        else:
            assert (result.status, result.moves, result.moves_bound) == (Status.OPTIMAL, expected, expected)
    assert all(answers[expected] for expected in (None, 0, 1, 2, 3, 4)), answers


def test_the_first_conflict_is_minimal_and_its_mend_is_the_least():
    rng = random.Random(1)
    seen = 0
    for _ in range(150):
        given, stands = tiny(rng)
        if not (conflicts := solve(given, stands).conflicts):
            continue
        seen += 1
        named = [stands[int(member.split(":")[1]) // 2] for member in conflicts[0].members]
        assert solve(given, named).status == Status.INFEASIBLE
        for index in range(len(named)):
            assert solve(given, named[:index] + named[index + 1 :]).status.solved
        station = given.station["B"]
        more = {f"{area}s": int(n) for n, area in re.findall(r"(\d+) more (platform|siding)", conflicts[0].mend)}
        for stinted in (None, *more):
            tracks = {area: getattr(station, area) + n - (area == stinted) for area, n in more.items()}
            mended = replace(given, stations=(given.station["A"], replace(station, **tracks)))
            assert solve(mended, stands).status.solved == (stinted is None)
    assert seen > 30


@pytest.mark.parametrize("seed", range(12))
def test_the_flow_and_the_exact_model_agree_on_a_full_station(seed):
    rng = random.Random(seed)
    starts = [rng.randrange(DAY) for _ in range(40)]
    stands = [(start, start + rng.choice([15, 40, 200, 600]), *rng.choices(KINDS, k=2)) for start in starts]
    roomy = terminus(99, 99)
    ((station, own),) = stands_by_station(roomy, Roster(legs_for(stands))).items()
    load = load_of(roomy, station, own)
    platforms = int(load.tied_to_platform.max()) + seed % 3
    given = terminus(platforms, int(load.units.max()) - platforms)

    problem = shunting_of(load_of(given, given.station["B"], own))
    choice, bound = relax(problem)
    exact, proven = improve(problem, choice, 0, budget=Budget(60), seed=0)
    assert 0 < bound <= proven == problem.moves(exact) <= problem.moves(choice)
    assert solve(given, stands).moves == proven

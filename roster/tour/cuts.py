"""Choosing the links that one step of the search opens."""

import numpy as np

from roster.arrays import Ints
from roster.problem import NONE, Problem
from roster.tour.cycles import Cycles

# With so few trips, links of different moments are worth opening together.
FEW_TRIPS = 40


def _links_at(cycles: Cycles, moment: int, rng: np.random.Generator) -> Ints:
    """The link of each unit at a moment; for one that is running then, its next link or its last."""
    fleet, gap = cycles.fleet, cycles.links["gap"]
    minutes = fleet.end - fleet.start
    if rng.random() < 0.5:
        elapsed, length = moment - fleet.start, minutes + gap
    else:
        elapsed, length = moment - fleet.end, gap + minutes.take(cycles.tails)
    return np.flatnonzero(elapsed - elapsed // cycles.period * cycles.period < length)


def cuts_around(problem: Problem, cycles: Cycles, focus: int, levels: int, most: int, rng: np.random.Generator) -> Ints:
    """Links that are open at a moment of the focus, nearer ones more likely.

    No two lie in one segment of the first `levels` gauges, so that what a new pair does to those is known exactly.
    """
    fleet, geography = cycles.fleet, problem.geography
    moment = int(fleet.end[focus] + rng.random() * cycles.links["gap"][focus])
    heads = np.arange(fleet.size) if fleet.size <= FEW_TRIPS and rng.random() < 0.3 else _links_at(cycles, moment, rng)
    distance = geography.shortest_km[fleet.destination[focus] * geography.size + fleet.destination[heads]]
    rank = rng.random(len(heads)) * (1 + (distance > 0) * rng.choice((0, 1, 4)) + distance / (1 + distance.mean()))
    heads = heads[np.argsort(rank)]
    return _once_a_segment(cycles, np.append(focus, heads[heads != focus]), levels)[:most]


def _once_a_segment(cycles: Cycles, heads: Ints, levels: int) -> Ints:
    for reading in cycles.readings[:levels]:
        used: set[int] = set()
        kept = []
        segments = zip(reading.segment[heads].tolist(), reading.segment[cycles.tails[heads]].tolist(), strict=True)
        for at, (before, after) in enumerate(segments):
            if before not in used and after not in used:
                used.add(before)
                used.add(after)
                kept.append(at)
        heads = heads[kept]
    return heads


def pick_focus(cycles: Cycles, rng: np.random.Generator) -> int:
    """A link to search around, more often one that breaks a limit or costs something."""
    draw, links = rng.random(), cycles.links
    overrun = [(r, gauge) for r, gauge in zip(cycles.readings, cycles.fleet.gauges, strict=True) if r.excess]
    if draw < 0.3 and cycles.faults:
        wanted = np.flatnonzero(links["faults"])
    elif draw < 0.3 and overrun:
        reading, gauge = overrun[rng.integers(len(overrun))]
        wanted = np.flatnonzero(reading.total[reading.segment] > gauge.limit)
    elif draw < 0.5:
        wanted = cycles.stopovers
    elif draw < 0.6 and cycles.dropped:
        wanted = np.flatnonzero((cycles.fleet.preferred != NONE) & (cycles.fleet.preferred != cycles.tails))
    else:
        wanted = np.flatnonzero(links["km_in"] > 0) if draw < 0.7 else cycles.stopovers[:0]
    return int(wanted[rng.integers(len(wanted))] if len(wanted) else rng.integers(cycles.fleet.size))


def focus_in_small_cycle(cycles: Cycles, rng: np.random.Generator) -> int:
    sizes = np.bincount(cycles.labels)
    small = rng.choice(np.delete(np.arange(len(sizes)), sizes.argmax()))
    return int(rng.choice(np.flatnonzero(cycles.labels == small)))


def exact_levels(cycles: Cycles, rng: np.random.Generator) -> int:
    """Long segments allow few exact cuts, so some steps open more and rely on the check that follows."""
    if not cycles.readings or rng.random() < 0.7 * (1 - cycles.visits / max(8, cycles.units / 3)):
        return 0
    return int(rng.integers(1, len(cycles.readings) + 1))

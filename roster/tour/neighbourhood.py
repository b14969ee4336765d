"""Choosing the connections that one step of the search opens. A connection goes by its inbound trip."""

import numpy as np

from data.arrays import Ints
from roster.fleet import NONE
from roster.problem import RosterProblem
from roster.tour.cycles import Cycles


def around(problem: RosterProblem, cycles: Cycles, focus: int, rng: np.random.Generator) -> Ints:
    """The focus and then each unit's connection at a moment of it, with nearer ones likelier to come early."""
    fleet, paths = cycles.fleet, problem.paths
    moment = int(fleet.end[focus] + rng.random() * cycles.connections["gap"][focus])
    opened = _at_moment(cycles, moment, rng)
    distance = paths.shortest_km[fleet.destination[focus] * paths.size + fleet.destination[opened]]
    rank = rng.random(len(opened)) * (1 + (distance > 0) * rng.choice((0, 1, 4)) + distance / (1 + distance.mean()))
    opened = opened[np.argsort(rank)]
    return np.append(focus, opened[opened != focus])


def once_a_segment(cycles: Cycles, opened: Ints, inexact: float, rng: np.random.Generator) -> Ints:
    """Keep at most one connection between two resets of some counters, so that what a new pair does to them is known.

    Long segments leave few, so some steps keep all and rely on the check that follows.
    """
    if not cycles.profiles or rng.random() < inexact * (1 - cycles.visits / max(8, cycles.units / 3)):
        return opened
    for profile in cycles.profiles[: rng.integers(1, len(cycles.profiles) + 1)]:
        used: set[int] = set()
        kept = []
        segments = profile.segment[opened].tolist(), profile.segment[cycles.successors[opened]].tolist()
        for at, (before, after) in enumerate(zip(*segments, strict=True)):
            if before not in used and after not in used:
                used.add(before)
                used.add(after)
                kept.append(at)
        opened = opened[kept]
    return opened


def pick_focus(cycles: Cycles, focused: float, rng: np.random.Generator) -> int:
    """A connection to search around. In the `focused` share of steps it breaks a limit or costs something."""
    wanted = _promising(cycles, rng) if rng.random() < focused else cycles.stopovers[:0]
    return int(wanted[rng.integers(len(wanted))] if len(wanted) else rng.integers(cycles.fleet.size))


def _promising(cycles: Cycles, rng: np.random.Generator) -> Ints:
    draw, fleet = rng.integers(7), cycles.fleet
    overrun = [level for level, profile in enumerate(cycles.profiles) if profile.excess]
    if draw < 3 and cycles.violations:
        return np.flatnonzero(cycles.connections["violations"])
    if draw < 3 and overrun:
        level = overrun[rng.integers(len(overrun))]
        profile = cycles.profiles[level]
        return np.flatnonzero(profile.unmaintained | (profile.total[profile.segment] > fleet.counters[level].limit))
    if draw < 5:
        return cycles.stopovers
    if draw < 6 and cycles.dropped:
        return np.flatnonzero((fleet.preferred != NONE) & (fleet.preferred != cycles.successors))
    return np.flatnonzero(cycles.connections["km_in"] > 0)


def _at_moment(cycles: Cycles, moment: int, rng: np.random.Generator) -> Ints:
    """The connection of each unit at a moment; for one that is running then, its next or its last."""
    fleet, gap = cycles.fleet, cycles.connections["gap"]
    minutes = fleet.end - fleet.start
    if rng.random() < 0.5:
        elapsed, length = moment - fleet.start, minutes + gap
    else:
        elapsed, length = moment - fleet.end, gap + minutes.take(cycles.successors)
    return np.flatnonzero(elapsed - elapsed // cycles.period * cycles.period < length)

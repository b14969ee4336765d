"""The stopovers that a step of the search may use.

Each candidate belongs to one trip of the opened connections: an inbound one, or an outbound one. So a stopover that
holds a scarce track is never given out twice, while the trip on its other side is free to change.
"""

from typing import NamedTuple

import numpy as np

from data.arrays import Floats, Ints
from roster.fleet import NONE
from roster.network.paths import UNREACHABLE
from roster.tour.cycles import Cycles
from roster.tour.occupancy import Hold
from roster.tour.state import State


class Candidates(NamedTuple):
    """`owner` indexes the opened connections. `overfull` is the minutes in which the stopover would lack a track."""

    owner: Ints
    kind: Ints
    slot: Ints
    overfull: Floats | float = 0.0
    present: bool = False


def stopover_holds(cycles: Cycles, kind: Ints, slot: Ints) -> list[list[Hold]]:
    return [
        [(row, start + offset, minutes) for row, offset, minutes in cycles.fleet.kinds.holds[each]]
        for each, start in zip(kind.tolist(), slot.tolist(), strict=True)
    ]


def current_candidates(state: State, cycles: Cycles, opened: Ints) -> Candidates:
    """The stopovers that the opened connections have now."""
    owner = np.flatnonzero(cycles.kind[opened] != NONE)
    kind, slot = cycles.kind[opened[owner]], cycles.slots(opened[owner])
    if not state.occupancy.missing:
        return Candidates(owner, kind, slot, present=True)
    overfull = map(state.occupancy.overfull_minutes, stopover_holds(cycles, kind, slot))
    return Candidates(owner, kind, slot, np.fromiter(overfull, float), present=True)


def new_candidates(
    state: State, cycles: Cycles, opened: Ints, of_inbound: bool, visits: bool, rng: np.random.Generator
) -> Candidates:
    """For each owner a visit, or a place to park, nearby: as soon after its trip, or as late before it, as fits."""
    fleet, kinds, paths = cycles.fleet, cycles.fleet.kinds, state.problem.paths
    suited = ~kinds.long.any(axis=0)
    if visits and cycles.reserves and rng.random() < state.problem.params.windows.offered:
        suited = cycles.reserves_saved(present=False) > 0
    choices = np.flatnonzero(((kinds.is_visit == visits) & suited)[:-1])
    if not len(choices):
        return Candidates(choices, choices, choices)
    trips = opened if of_inbound else cycles.successors[opened]
    place = (fleet.destination if of_inbound else fleet.origin)[trips]
    ends = place[:, None], kinds.place[choices]
    pairs = ends[not of_inbound] * paths.size + ends[of_inbound]
    detour = paths.shortest_km.take(pairs)
    spread = rng.choice((0.3, 1.0, 3.0))
    picked = ((detour + 20) * np.exp(spread * rng.random(detour.shape))).argmin(axis=1)
    kind, pair = choices[picked], pairs[np.arange(len(trips)), picked]
    minutes = paths.need[pair] + paths.shortest_extra[pair] * (rng.random() < 0.3)
    if not visits:
        minutes += rng.integers(0, 1 + cycles.connections["gap"][opened]) * (rng.random() < 0.3)
    slot = fleet.end[trips] + minutes if of_inbound else fleet.start[trips] - minutes - kinds.window[kind]
    possible = paths.shortest_km[pair] < UNREACHABLE
    if visits and state.problem.loads:
        for each in set(kind.tolist()):
            if kinds.holds[each]:
                at = np.flatnonzero(kind == each)
                slot[at], fits = state.occupancy.nearest_fit(kinds.holds[each], slot[at], 1 if of_inbound else -1)
                possible[at] &= fits
    owner = np.flatnonzero(possible)
    return Candidates(owner, kind[owner], slot[owner])

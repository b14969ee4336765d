"""The stopovers that a step of the search may use.

Each offer belongs to one head, or to one tail, of the opened links. So a stopover that holds a scarce track is never
given out twice, while the trip on its other side is free to change.
"""

from typing import NamedTuple

import numpy as np

from roster.arrays import Floats, Ints
from roster.geography import UNREACHABLE
from roster.problem import NONE
from roster.tour.cycles import Cycles
from roster.tour.occupancy import Hold
from roster.tour.state import State


class Offers(NamedTuple):
    """`owner` indexes the opened links. `overfull` is the minutes of missing track that the stopover would keep."""

    owner: Ints
    kind: Ints
    slot: Ints
    overfull: Floats | float = 0.0


def stopover_holds(cycles: Cycles, head: int) -> list[Hold]:
    return _holds_at(cycles, cycles.kind[head], int(cycles.fleet.end[head] + cycles.links["offset"][head]))


def _holds_at(cycles: Cycles, kind: int, slot: int) -> list[Hold]:
    return [(row, slot + offset, minutes) for row, offset, minutes in cycles.fleet.kinds.holds[kind]]


def held_offers(state: State, cycles: Cycles, heads: Ints) -> Offers:
    """The stopovers that the opened links have now."""
    owner = np.flatnonzero(cycles.kind[heads] != NONE)
    held = heads[owner]
    offers = Offers(owner, cycles.kind[held], cycles.fleet.end[held] + cycles.links["offset"][held])
    if not state.occupancy.overflow:
        return offers
    overfull = [state.occupancy.overfull_minutes(stopover_holds(cycles, head)) for head in held.tolist()]
    return offers._replace(overfull=np.array(overfull, dtype=float))


def shifted_offers(state: State, cycles: Cycles, heads: Ints, owner: Ints, of_heads: bool) -> Offers:
    """Stopovers that have given up their tracks, as early or as late as their owners allow, whether or not they fit.

    Two visits that overlap may each have to give way before either has a free track.
    """
    fleet, geography, held = cycles.fleet, state.problem.geography, heads[owner]
    kind = cycles.kind[held]
    place = fleet.destination[held] if of_heads else fleet.origin[cycles.tails[held]]
    need = geography.need[place * geography.size + fleet.kinds.place[kind]]
    slot = fleet.end[held] + need if of_heads else fleet.start[cycles.tails[held]] - need - fleet.kinds.window[kind]
    holds = (_holds_at(cycles, each, start) for each, start in zip(kind.tolist(), slot.tolist(), strict=True))
    return Offers(owner, kind, slot, np.array([state.occupancy.overfull_minutes(own, adding=True) for own in holds]))


def fresh_offers(
    state: State, cycles: Cycles, heads: Ints, of_heads: bool, visits: bool, rng: np.random.Generator
) -> Offers:
    """For each owner a visit, or a place to park, nearby: as soon after its head or as late before its tail as fits."""
    fleet, kinds, geography = cycles.fleet, cycles.fleet.kinds, state.problem.geography
    choices = np.flatnonzero(kinds.is_visit[:-1] == visits)
    if not len(choices):
        return Offers(choices, choices, choices)
    trips = heads if of_heads else cycles.tails[heads]
    place = (fleet.destination if of_heads else fleet.origin)[trips]
    # Runs take the same time and length both ways.
    pairs = place[:, None] * geography.size + kinds.place[choices]
    detour = geography.shortest_km.take(pairs)
    spread = rng.choice((0.3, 1.0, 3.0))
    picked = ((detour + 20) * np.exp(spread * rng.random(detour.shape))).argmin(axis=1)
    kind, pair = choices[picked], pairs[np.arange(len(trips)), picked]
    minutes = geography.need[pair] + geography.shortest_extra[pair] * (rng.random() < 0.3)
    if not visits:
        minutes += rng.integers(0, 1 + cycles.links["gap"][heads]) * (rng.random() < 0.3)
    slot = fleet.end[trips] + minutes if of_heads else fleet.start[trips] - minutes - kinds.window[kind]
    possible = geography.shortest_km[pair] < UNREACHABLE
    if visits and len(state.problem.tracks):
        for each in set(kind.tolist()):
            if kinds.holds[each]:
                at = np.flatnonzero(kind == each)
                slot[at], fits = state.occupancy.nearest_fit(kinds.holds[each], slot[at], 1 if of_heads else -1)
                possible[at] &= fits
    owner = np.flatnonzero(possible)
    return Offers(owner, kind[owner], slot[owner])

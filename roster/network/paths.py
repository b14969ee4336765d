"""How a unit gets from one place to another between two legs.

An empty run takes the fastest path. Where a slower path is shorter, two or more runs with a stand between them follow
it, so each pair of places has a few paths, each slower and shorter than the last.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from data.arrays import Floats, Ints, ints
from data.model.scenario import KM_EPSILON, Scenario
from data.rules.empty_runs import EmptyRuns

# The places where a unit may stop between two runs, and for how long.
Dwell = tuple[tuple[str, int], ...]
UNREACHABLE = 1e15
NEVER = 10**9
# Listing the slower paths takes about the cube of the places.
_MOST_PLACES_WITH_SLOWER_PATHS = 200


class Path(NamedTuple):
    minutes: int
    km: float
    stops: tuple[int, ...]


@dataclass(frozen=True)
class PathMatrix:
    """Arrays by pair are indexed by `origin * size + destination`.

    `need` is the least time from the end of a leg to the start of the next, turn times included. `extra` and `km` hold
    what each path adds to that time, and its length.
    """

    places: tuple[str, ...]
    index: Mapping[str, int]
    turn: Ints
    need: Ints
    extra: Ints
    km: Floats
    shortest_extra: Ints
    shortest_km: Floats
    stops: Mapping[tuple[int, int], tuple[int, ...]]

    @property
    def size(self) -> int:
        return len(self.places)

    def path(self, pair: Ints, slack: Ints) -> Ints:
        """The shortest path that the spare time allows."""
        return (self.extra[pair] <= slack[..., None]).sum(axis=-1) - 1

    def km_within(self, pair: Ints, slack: Ints) -> Floats:
        km = self.shortest_km.take(pair)
        if self.km.shape[1] > 1:
            hurried = np.flatnonzero(slack < self.shortest_extra.take(pair))
            pairs = pair.take(hurried)
            km.put(hurried, self.km[pairs, self.path(pairs, slack.take(hurried))])
        return km

    def with_loops(self, places: tuple[int, ...]) -> "PathMatrix":
        """From each of these places to itself, the least time and the least length of any run out and back."""
        need, km = self.need.copy(), self.km.copy()
        for place in places:
            others = np.delete(np.arange(self.size), place)
            there, back = place * self.size + others, others * self.size + place
            length = self.shortest_km[there] + self.shortest_km[back]
            minutes = (self.need[there] + self.need[back] - self.turn[others])[length < UNREACHABLE]
            need[place * (self.size + 1)], km[place * (self.size + 1)] = (
                minutes.min(initial=NEVER),
                length.min(initial=UNREACHABLE),
            )
        return replace(self, need=need, km=km)


def turn_times(scenario: Scenario, runs: EmptyRuns) -> tuple[int, ...]:
    return tuple(map(scenario.turn, runs.places))


@lru_cache(maxsize=3)
def build_paths(runs: EmptyRuns, turns: tuple[int, ...], dwell: Dwell, optimistic: bool = False) -> PathMatrix:
    """`turns` are by place.

    A very large network gets only its fastest paths, each with the length of the shortest if `optimistic`.
    """
    places, index, size = runs.places, runs.index, len(runs.places)
    minutes, km = runs.minutes * (runs.km < np.inf), np.minimum(runs.km, UNREACHABLE)
    np.fill_diagonal(km, 0.0)
    turn = ints(turns)
    need = minutes + turn[:, None] + turn
    np.fill_diagonal(need, turn)

    pause = {index[place]: wait for place, wait in dwell}
    slower = {
        origin * size + destination: slower_paths
        for origin in range(size if size <= _MOST_PLACES_WITH_SLOWER_PATHS else 0)
        for destination, slower_paths in _slower_paths(origin, minutes, km, pause).items()
    }
    if optimistic and size > _MOST_PLACES_WITH_SLOWER_PATHS:
        km = floyd_warshall(csgraph_from_dense(runs.km, null_value=np.inf)).clip(max=UNREACHABLE)
    depth = 1 + max(map(len, slower.values()), default=0)
    extra = np.full((size * size, depth), NEVER)
    extra[:, 0] = 0
    lengths = np.repeat(km.reshape(-1, 1), depth, axis=1)
    stops = {}
    for pair, slower_paths in slower.items():
        for rank, path in enumerate(slower_paths, 1):
            extra[pair, rank], lengths[pair, rank:] = path.minutes - minutes.flat[pair], path.km
            stops[pair, rank] = path.stops
    shortest_extra = np.where(extra < NEVER, extra, 0).max(axis=1)
    return PathMatrix(places, index, turn, need.ravel(), extra, lengths, shortest_extra, lengths[:, -1].copy(), stops)


def _slower_paths(origin: int, minutes: Ints, km: Floats, pause: Mapping[int, int]) -> dict[int, list[Path]]:
    """For each destination, the chains of runs that are shorter than every faster path."""
    found: dict[int, list[Path]] = {}
    frontier = [(stop, Path(minutes[origin, stop], km[origin, stop], ())) for stop in pause if stop != origin]
    while frontier:
        at = ints([stop for stop, _ in frontier])
        total_km = np.array([path.km for _, path in frontier])[:, None] + km[at]
        fresh = []
        for row, destination in np.argwhere(total_km < km[origin] - KM_EPSILON).tolist():
            stop, path = frontier[row]
            time = int(path.minutes + pause[stop] + minutes[stop, destination])
            longer = Path(time, round(float(total_km[row, destination]), 6), (*path.stops, stop))
            known = found.setdefault(destination, [])
            if stop != destination and not any(w.minutes <= time and w.km <= longer.km for w in known):
                known[:] = sorted([*(w for w in known if w.minutes < time or w.km < longer.km), longer])
                fresh.append((destination, longer))
        frontier = [(stop, path) for stop, path in fresh if stop in pause and path in found[stop]]
    return found

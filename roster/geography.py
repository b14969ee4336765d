"""How a unit gets from one place to another between two legs.

An empty run takes the fastest path. Where a slower path is shorter, two or more runs with a stand between them follow
it, so each pair of places has a few ways, each slower and shorter than the last.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from data.model.scenario import KM_EPSILON, Scenario
from data.rules.empty_runs import Run
from roster.arrays import Floats, Ints, ints

UNREACHABLE = 1e15
NEVER = 10**9
# Listing the slower ways takes about the cube of the places.
_MOST_PLACES_WITH_WAYS = 200


class Way(NamedTuple):
    minutes: int
    km: float
    stops: tuple[int, ...]


@dataclass(frozen=True)
class Geography:
    """Arrays by pair are indexed by `origin * size + destination`.

    `need` is the least time from the end of a leg to the start of the next, turn times included. `extra` and `km` hold
    what each way adds to that time, and its length.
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

    def way(self, pair: Ints, slack: Ints) -> Ints:
        """The shortest way that the spare time allows."""
        return (self.extra[pair] <= slack[..., None]).sum(axis=-1) - 1

    def km_within(self, pair: Ints, slack: Ints) -> Floats:
        km = self.shortest_km.take(pair)
        if self.km.shape[1] > 1:
            hurried = np.flatnonzero(slack < self.shortest_extra.take(pair))
            pairs = pair.take(hurried)
            km.put(hurried, self.km[pairs, self.way(pairs, slack.take(hurried))])
        return km

    def with_loops(self, places: tuple[int, ...]) -> "Geography":
        """From each of these places to itself, the least time and the least length of any run out and back."""
        need, km = self.need.copy(), self.km.copy()
        for place in places:
            pairs = np.delete(np.arange(self.size), place) + place * self.size
            pairs = pairs[self.shortest_km[pairs] < UNREACHABLE]
            need[place * (self.size + 1)] = (2 * self.need[pairs] - self.turn[pairs % self.size]).min(initial=NEVER)
            km[place * (self.size + 1)] = 2 * self.shortest_km[pairs].min(initial=UNREACHABLE)
        return replace(self, need=need, km=km)


def build_geography(
    scenario: Scenario, runs: Mapping[str, Mapping[str, Run]], dwell: Mapping[str, int], optimistic: bool = False
) -> Geography:
    """`dwell` names the places where a unit may stop between two empty runs, and for how long it must.

    A very large network gets only its fastest ways, each with the length of the shortest if `optimistic`.
    """
    places = (*scenario.station, *scenario.workshop)
    index = {place: at for at, place in enumerate(places)}
    size = len(places)
    closed = {station.id for station in scenario.stations if not station.empty_runs}
    minutes = np.zeros((size, size), dtype=np.int64)
    km = np.full((size, size), UNREACHABLE)
    for origin, reached in runs.items():
        for destination, run in reached.items():
            if origin not in closed and destination not in closed:
                minutes[index[origin], index[destination]], km[index[origin], index[destination]] = run
    np.fill_diagonal(km, 0.0)
    turn = ints([scenario.turn(place) if place in scenario.station else 0 for place in places])
    need = minutes + turn[:, None] + turn
    np.fill_diagonal(need, turn)

    pause = {index[place]: wait for place, wait in dwell.items()}
    slower = {
        origin * size + destination: ways
        for origin in range(size if size <= _MOST_PLACES_WITH_WAYS else 0)
        for destination, ways in _slower_ways(origin, minutes, km, pause).items()
    }
    if optimistic and size > _MOST_PLACES_WITH_WAYS:
        paths = csgraph_from_dense(np.where(km < UNREACHABLE, km, np.inf), null_value=np.inf)
        km = np.minimum(km, floyd_warshall(paths))
    depth = 1 + max(map(len, slower.values()), default=0)
    extra = np.full((size * size, depth), NEVER)
    extra[:, 0] = 0
    lengths = np.repeat(km.reshape(-1, 1), depth, axis=1)
    stops = {}
    for pair, ways in slower.items():
        for rank, way in enumerate(ways, 1):
            extra[pair, rank], lengths[pair, rank:] = way.minutes - minutes.flat[pair], way.km
            stops[pair, rank] = way.stops
    shortest_extra = np.where(extra < NEVER, extra, 0).max(axis=1)
    return Geography(places, index, turn, need.ravel(), extra, lengths, shortest_extra, lengths[:, -1].copy(), stops)


def _slower_ways(origin: int, minutes: Ints, km: Floats, pause: Mapping[int, int]) -> dict[int, list[Way]]:
    """For each destination, the chains of runs that are shorter than every faster way."""
    found: dict[int, list[Way]] = {}
    frontier = [(stop, Way(minutes[origin, stop], km[origin, stop], ())) for stop in pause if stop != origin]
    while frontier:
        at = ints([stop for stop, _ in frontier])
        total_km = np.array([way.km for _, way in frontier])[:, None] + km[at]
        fresh = []
        for row, destination in np.argwhere(total_km < km[origin] - KM_EPSILON).tolist():
            stop, way = frontier[row]
            time = int(way.minutes + pause[stop] + minutes[stop, destination])
            longer = Way(time, round(float(total_km[row, destination]), 6), (*way.stops, stop))
            known = found.setdefault(destination, [])
            if stop != destination and not any(w.minutes <= time and w.km <= longer.km for w in known):
                known[:] = sorted([*(w for w in known if w.minutes < time or w.km < longer.km), longer])
                fresh.append((destination, longer))
        frontier = [(stop, way) for stop, way in fresh if stop in pause and way in found[stop]]
    return found

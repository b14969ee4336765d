"""Where empty runs go: the fastest paths over the links and the workshops' access runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from data.arrays import Floats, Ints
from data.model.scenario import Link, Scenario

# Minutes outweigh any path's kilometres, which only break ties.
_KM_PER_MINUTE = 1e6


class Run(NamedTuple):
    minutes: int
    km: float


@dataclass(frozen=True, eq=False)
class EmptyRuns:
    """The run from each place to each other. Where there is none, its `km` are infinite."""

    places: tuple[str, ...]
    minutes: Ints
    km: Floats

    @cached_property
    def index(self) -> dict[str, int]:
        return {place: at for at, place in enumerate(self.places)}

    def between(self, origin: str, destination: str) -> Run | None:
        pair = self.index[origin], self.index[destination]
        return Run(int(self.minutes[pair]), float(self.km[pair])) if self.km[pair] < np.inf else None

    def with_places(self, more: Sequence[str]) -> "EmptyRuns":
        """No run leads to these or from them yet."""
        km = np.pad(self.km, (0, len(more)), constant_values=np.inf)
        return EmptyRuns((*self.places, *more), np.pad(self.minutes, (0, len(more))), km)


def empty_runs(scenario: Scenario, everywhere: bool = False) -> EmptyRuns:
    """Of equally fast paths, the shortest. Unless `everywhere`, none starts or ends at a station that forbids that."""
    closed = tuple(station.id for station in scenario.stations if not station.empty_runs and not everywhere)
    ends = ((w, pair) for w in scenario.workshops for pair in ((w.station, w.id), (w.id, w.station)))
    access = (Link(*pair, w.access_minutes, w.access_km) for w, pair in ends)
    return _fastest((*scenario.station, *scenario.workshop), frozenset((*ways(scenario), *access)), closed)


def ways(scenario: Scenario) -> list[Link]:
    """Between stations, each in its own direction only."""
    links = scenario.links
    if links is None:
        links = tuple(Link(s.origin, s.destination, s.arrival - s.departure, s.km) for s in scenario.services)
    own = {(link.origin, link.destination) for link in scenario.links or () if scenario.format > 1}
    back = (link for link in links if not link.one_way and (link.destination, link.origin) not in own)
    there = (Link(link.origin, link.destination, link.minutes, link.km, True) for link in links)
    return [*there, *(Link(link.destination, link.origin, link.minutes, link.km, True) for link in back)]


@lru_cache(maxsize=2)
def _fastest(places: tuple[str, ...], links: frozenset[Link], closed: tuple[str, ...]) -> EmptyRuns:
    index, shape = {place: at for at, place in enumerate(places)}, (len(places), len(places))
    minutes, km = np.zeros(shape, dtype=np.int64), np.full(shape, np.inf)
    for way in sorted(links, key=lambda way: (way.minutes, way.km), reverse=True):
        pair = index[way.origin], index[way.destination]
        minutes[pair], km[pair] = way.minutes, way.km
    graph = csgraph_from_dense(minutes * _KM_PER_MINUTE + km, null_value=np.inf)
    before = dijkstra(graph, return_predecessors=True)[1]
    reached, rows, columns = before >= 0, *np.indices(shape)
    before = np.where(reached, before, rows)
    minutes, km = minutes[before, columns] * reached, np.where(reached, km[before, columns], 0)
    # Each pass doubles the links that are summed, back towards the origin.
    while (before != rows).any():
        minutes, km, before = minutes + minutes[rows, before], km + km[rows, before], before[rows, before]
    barred = np.isin(places, closed)
    return EmptyRuns(places, minutes, np.where(reached & ~barred & ~barred[:, None], km.round(6), np.inf))

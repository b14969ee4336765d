"""A fleet's cyclic time-space network.

Each station has a timeline of arrivals and one of departures, along which units wait, and each workshop one of entries
and one of exits. Other arcs are turns, empty runs and visits. A unit is a crossing of the period's end.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from data.arrays import Bools, Ints, ints, ranges
from data.budget import stop_if_cancelled
from roster.fleet import NONE, FleetData
from roster.network.paths import NEVER, UNREACHABLE, PathMatrix

# `kind` and `slot` are an arc's visit and when it starts. It carries at `most` so many units.
ARC = np.dtype(
    [*((name, np.int32) for name in ("source", "target", "crossings", "kind", "slot", "most")), ("km", float)]
)
Arcs = NDArray[np.void]


def arcs(source: Ints, target: Ints, crossings: object = 0, km: object = 0, **others: object) -> Arcs:
    made = np.empty(len(source), ARC)
    given = {"source": source, "target": target, "crossings": crossings, "km": km, "kind": NONE, "slot": 0}
    for name, values in (given | {"most": NEVER} | others).items():
        made[name] = values
    return made


def joined(parts: Sequence[Arcs]) -> Arcs:
    # As bytes, since NumPy joins records field by field.
    return np.concatenate([part.view(np.uint8) for part in (np.empty(0, ARC), *parts)]).view(ARC)


class Timeline(NamedTuple):
    """Nodes in the order of their times in the period."""

    nodes: Ints
    times: Ints
    period: int

    def waiting(self) -> Arcs:
        """From each node to the next, round the period."""
        size = len(self.nodes)
        return arcs(self.nodes, np.roll(self.nodes, -1), np.arange(size) == size - 1)[: size * (size > 1)]

    def first_from(self, times: Ints) -> tuple[Ints, Ints]:
        """The periods that pass until the first node at or after each time, and its position."""
        laps, due = np.divmod(times, self.period)
        wrapped, at = np.divmod(np.searchsorted(self.times, due), len(self.nodes))
        return laps + wrapped, at


class VisitStarts(NamedTuple):
    """Where tracks are checked: the starts that just miss a check, and the checks passed by a visit's end."""

    clear: Ints
    passed: Callable[[Ints], Ints]


class Network:
    """Node `i` is when trip `i`'s unit has arrived and turned, and node `size + i` is its departure.

    Trips in a required connection stay off the timelines, so that only their own arcs reach them. Each unit's way from
    an arrival to a departure takes exactly one arc that leaves the `inbound` nodes.
    """

    def __init__(self, fleet: FleetData, paths: PathMatrix, period: int) -> None:
        self.fleet, self.paths, self.period = fleet, paths, period
        turn = paths.turn[fleet.destination]
        turned = (fleet.end + turn) % period
        self.arrival = turned - turn
        self.inbound = np.arange(2 * fleet.size) < fleet.size
        self.arrivals = self._timelines(np.flatnonzero(fleet.required == NONE), fleet.destination, turned, 0)
        free = np.setdiff1d(np.arange(fleet.size), fleet.required)
        self.departures = self._timelines(free, fleet.origin, fleet.start, fleet.size)
        self.lines = [*self.arrivals.values(), *self.departures.values()]

    @property
    def fixed_crossings(self) -> int:
        return int((self.fleet.end - self.arrival).sum()) // self.period

    @property
    def supply(self) -> Ints:
        size = self.fleet.size
        return np.repeat([1, -1, 0], [size, size, len(self.inbound) - 2 * size])

    def add_line(self, times: Ints, inbound: bool) -> Timeline:
        self.lines.append(Timeline(len(self.inbound) + np.arange(len(times)), times, self.period))
        self.inbound = np.append(self.inbound, np.full(len(times), inbound))
        return self.lines[-1]

    def direct_arcs(self, counted: tuple[int, ...], nearest: int) -> Iterator[Arcs]:
        """Every turn, and the empty runs to so many of the nearest stations.

        At the `counted` stations, a run out and back takes the place of the turn.
        """
        size, near = self.paths.size, None
        if nearest < len(self.departures):
            km = self.paths.shortest_km.reshape(size, size)
            near = (km <= np.sort(km[:, list(self.departures)])[:, nearest - 1, None]).ravel()
        return self._runs(self.paths.with_loops(counted), self.arrivals, self.departures, near)

    def visit_arcs(self, place: int, kinds: Mapping[int, VisitStarts | None], grid: int) -> Iterator[Arcs]:
        """The runs into a workshop, its visits, and the runs out. A visit is left out if a later one does as well.

        One with no checks starts on the `grid`, and is shortened so that this delays no unit.
        """
        fleet, paths, period = self.fleet, self.paths, self.period
        come = self._run_times(self.arrival, fleet.destination * paths.size + place, 1)
        leave = self._run_times(fleet.start, place * paths.size + fleet.origin, -1)
        if not len(come) or not len(leave):
            return
        visits = []
        for kind, starts in kinds.items():
            window = int(fleet.kinds.window[kind])
            step = 1 if starts else min(grid, window)
            slots = np.union1d(-(-come // step) * step % period, starts.clear % period if starts else ints([]))
            laps, at = Timeline(leave, leave, period).first_from(slots + window - (step - 1))
            last = _last_of_each(laps, at, *([starts.passed(slots)] if starts else ()))
            visits.append(arcs(slots[last], leave[at[last]], laps[last], kind=kind, slot=slots[last]))
        made = joined(visits)
        lines = []
        for end in ("source", "target"):
            times, at = np.unique(made[end], return_inverse=True)
            lines.append(self.add_line(ints(times), inbound=end == "source"))
            made[end] = lines[-1].nodes[at]
        yield made
        yield from self._runs(paths, self.arrivals, {place: lines[0]})
        yield from self._runs(paths, {place: lines[1]}, self.departures)

    def _timelines(self, trips: Ints, station: Ints, time: Ints, first_node: int) -> dict[int, Timeline]:
        ordered = trips[np.lexsort((time[trips], station[trips]))]
        lines = np.split(ordered, np.flatnonzero(np.diff(station[ordered])) + 1)
        return {int(station[own[0]]): Timeline(own + first_node, time[own], self.period) for own in lines if len(own)}

    def _run_times(self, times: Ints, pairs: Ints, direction: int) -> Ints:
        """The minutes of the period that lie some path's time after these, or before them."""
        paths = self.paths
        at, rank = np.nonzero((paths.extra[pairs] < NEVER) & (paths.km[pairs] < UNREACHABLE))
        return np.unique((times[at] + direction * (paths.need[pairs[at]] + paths.extra[pairs[at], rank])) % self.period)

    def _runs(
        self,
        paths: PathMatrix,
        origins: Mapping[int, Timeline],
        destinations: Mapping[int, Timeline],
        near: Bools | None = None,
    ) -> Iterator[Arcs]:
        """From each node to the first that it reaches at each place, unless a later node reaches the same."""
        places, sizes = ints(list(origins)), ints([len(line.nodes) for line in origins.values()])
        sources = np.concatenate([ints([]), *(line.nodes for line in origins.values())])
        ready = np.concatenate([ints([]), *(line.times - paths.turn[at] for at, line in origins.items())])
        firsts = np.cumsum(sizes) - sizes
        for destination, line in destinations.items():
            stop_if_cancelled()
            pairs = places * paths.size + destination
            usable = (paths.extra[pairs] < NEVER) & (paths.km[pairs] < UNREACHABLE)
            origin, rank = np.nonzero(usable if near is None else usable & near[pairs][:, None])
            own, way = ranges(firsts[origin], sizes[origin])
            laps, at = line.first_from(ready[own] + (paths.need[pairs[origin]] + paths.extra[pairs[origin], rank])[way])
            last = _last_of_each(laps, at, way)
            yield arcs(sources[own[last]], line.nodes[at[last]], laps[last], paths.km[pairs[origin], rank][way[last]])


def _last_of_each(*keys: Ints) -> Ints:
    """The positions at which a run of equal keys ends."""
    last = np.arange(len(keys[0])) == len(keys[0]) - 1
    for key in keys:
        last[:-1] |= key[1:] != key[:-1]
    return np.flatnonzero(last)

"""A fleet's trips connected into one or more cycles, with what they cost and how far each counter overruns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from data.arrays import Bools, Floats, Ints, ints
from data.model.scenario import KM_EPSILON
from roster.fleet import NONE, FleetData
from roster.network.paths import PathMatrix
from roster.objective import LEAST_OVERRUN
from roster.tour.comfort import irregularity, turn_trouble
from roster.tour.connections import Connections, on_counter


@dataclass(frozen=True)
class CounterProfile:
    """A counter along the cycles. A segment runs between two resets, and is named by its last trip.

    `own` is what each trip adds, and `until` what is run from its departure to the next reset. `total` is indexed by
    segment. A cycle that has no reset is one segment, and its trips are `unmaintained`. `excess` sums the overruns,
    as shares of the limit, and one more for each such cycle.
    """

    segment: Ints
    own: Floats
    until: Floats
    total: Floats
    unmaintained: Bools
    excess: float

    def since(self, trips: Ints) -> Floats:
        """From the last reset to each trip's arrival."""
        return self.total[self.segment[trips]] - self.until[trips] + self.own[trips]


@dataclass(frozen=True)
class Cycles:
    fleet: FleetData
    period: int
    connections: Connections

    def reconnected(self, inbound: Ints, connections: Connections) -> "Cycles":
        changed = self.connections.view(np.uint8).copy().view(self.connections.dtype)
        changed[inbound] = connections
        return Cycles(self.fleet, self.period, changed)

    @cached_property
    def successors(self) -> Ints:
        return self.connections["successor"].copy()

    @cached_property
    def kind(self) -> Ints:
        return self.connections["kind"].copy()

    @cached_property
    def stopovers(self) -> Ints:
        return np.flatnonzero(self.kind != NONE)

    @cached_property
    def units(self) -> int:
        return int(self.connections["gap"].sum() + self.fleet.end.sum() - self.fleet.start.sum()) // self.period

    @cached_property
    def empty_km(self) -> float:
        return float(self.connections["km_in"].sum() + self.connections["km_out"][self.stopovers].sum())

    @cached_property
    def visits(self) -> int:
        return int(self.fleet.kinds.is_visit[self.kind[self.stopovers]].sum())

    @cached_property
    def windows(self) -> Ints:
        """The visits that have time for each level of heavy work."""
        return self.fleet.kinds.long[:, self.kind[self.stopovers]].sum(axis=1)

    @cached_property
    def reserves(self) -> float:
        return float(self.fleet.reserves_for(self.windows)) if self.fleet.heavy else 0.0

    def reserves_saved(self, present: bool) -> Floats:
        """For each kind of stopover: by one that is there, or by one more."""
        change = self.fleet.kinds.long.T * (-1 if present else 1)
        return np.abs(self.fleet.reserves_for(self.windows + change) - self.reserves)

    def discomfort(self, paths: PathMatrix) -> float:
        """In irregular turns."""
        inbound = np.flatnonzero(self.kind == NONE)
        turns = turn_trouble(paths, self.fleet, inbound, self.successors[inbound], self.connections["gap"][inbound])
        return irregularity(self.fleet, self.successors) + float(turns.sum())

    @cached_property
    def violations(self) -> int:
        return int(self.connections["violations"].sum())

    @cached_property
    def dropped(self) -> int:
        """Connections of the earlier roster that are not kept."""
        preferred = self.fleet.preferred
        return int(np.count_nonzero((preferred != NONE) & (preferred != self.successors)))

    @cached_property
    def profiles(self) -> tuple[CounterProfile, ...]:
        return tuple(self._profile(level) for level in range(len(self.fleet.counters)))

    @cached_property
    def labels(self) -> Ints:
        """Each trip's cycle, counted from 0."""
        return connected_components(self._graph, connection="weak")[1].astype(np.int64)

    @cached_property
    def _graph(self) -> csr_array:
        size = self.fleet.size
        return csr_array((np.ones(size), self.successors, np.arange(size + 1)), shape=(size, size))

    @property
    def count(self) -> int:
        return int(self.labels.max()) + 1

    @property
    def joins(self) -> int:
        """Those that it takes to leave no more cycles than the fleet may have."""
        return self.count - 1 if self.fleet.one_rotation else 0

    def order(self, first: int = 0) -> Ints:
        """The trips of one cycle."""
        return ints(breadth_first_order(self._graph, first, return_predecessors=False))

    def slots(self, trips: Ints) -> Ints:
        """When the stopovers after these trips start."""
        return self.fleet.end[trips] + self.connections["offset"][trips]

    def _profile(self, level: int) -> CounterProfile:
        fleet, counter = self.fleet, self.fleet.counters[level]
        own = (fleet.end - fleet.start).astype(float) if counter.timed else fleet.km
        before, after = on_counter(counter, self.connections)
        resets = self.stopovers[fleet.kinds.resets[level][self.kind[self.stopovers]]]
        segment, until = _to_next_reset(self.successors, resets, own + before, after)
        unmaintained, bare = ~fleet.kinds.resets[level].take(self.kind.take(segment)), 0
        if unmaintained.any():
            trips = np.flatnonzero(unmaintained)
            lasts = trips[np.unique(self.labels[trips], return_index=True)[1]]
            resets, bare = np.append(resets, lasts), len(lasts)
            segment, until = _to_next_reset(self.successors, resets, own + before, after)
        total, firsts = np.zeros(fleet.size), self.successors[resets]
        total[segment[firsts]] = after[resets] + until[firsts]
        excess = overrun(total[resets] - (counter.limit + KM_EPSILON / 2), counter.limit).sum() / counter.limit
        return CounterProfile(segment, own, until, total, unmaintained, float(excess) + bare)


def overrun(beyond: Floats, limit: float) -> Floats:
    """What readings count as that are so far beyond a limit. Even the least counts, or no penalty would mend it."""
    return np.maximum(beyond, 0) + np.where(beyond > 0, LEAST_OVERRUN * limit, 0)


def _to_next_reset(successors: Ints, resets: Ints, before: Floats, after: Floats) -> tuple[Ints, Floats]:
    """For each trip, the next that has a reset after it, and the distance to that reset."""
    ahead, step = successors.copy(), before + after
    ahead[resets], step[resets] = resets, 0.0
    # Pointer jumping: each pass doubles how far every trip has looked ahead.
    for _ in range(len(ahead).bit_length() + 1):
        step += step.take(ahead)
        ahead, last = ahead.take(ahead), ahead
        if (ahead == last).all():
            break
    return ahead, step + before.take(ahead)

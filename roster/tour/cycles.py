"""A fleet's trips linked into one or more cycles, with what they cost and how far each gauge overruns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from data.model.scenario import KM_EPSILON
from roster.arrays import Floats, Ints
from roster.problem import NONE, Fleet
from roster.tour.links import Links, shunting


@dataclass(frozen=True)
class Reading:
    """A gauge along the cycles. A segment runs between two resets, and is named by its last trip.

    `until` is each trip's distance from its departure to the next reset. `total` is indexed by segment. `excess` sums
    the overruns, in limits; it is infinite if some cycle has no reset.
    """

    segment: Ints
    until: Floats
    total: Floats
    own: Floats
    excess: float

    def since(self, trips: Ints) -> Floats:
        """From the last reset to each trip's arrival."""
        return self.total[self.segment[trips]] - self.until[trips] + self.own[trips]


@dataclass(frozen=True)
class Cycles:
    fleet: Fleet
    period: int
    links: Links

    def relinked(self, heads: Ints, links: Links) -> "Cycles":
        changed = self.links.view(np.uint8).copy().view(self.links.dtype)
        changed[heads] = links
        return Cycles(self.fleet, self.period, changed)

    @cached_property
    def tails(self) -> Ints:
        return self.links["tail"].copy()

    @cached_property
    def kind(self) -> Ints:
        return self.links["kind"].copy()

    @cached_property
    def stopovers(self) -> Ints:
        return np.flatnonzero(self.kind != NONE)

    @cached_property
    def units(self) -> int:
        return int(self.links["gap"].sum() + self.fleet.end.sum() - self.fleet.start.sum()) // self.period

    @cached_property
    def empty_km(self) -> float:
        return float(self.links["km_in"].sum() + self.links["km_out"][self.stopovers].sum())

    @cached_property
    def visits(self) -> int:
        return int(self.fleet.kinds.is_visit[self.kind[self.stopovers]].sum())

    @cached_property
    def shunting(self) -> float:
        if not self.fleet.may_shunt:
            return 0.0
        heads = np.flatnonzero(self.kind == NONE)
        return float(shunting(self.fleet, heads, self.tails[heads], self.links["gap"][heads]).sum())

    @cached_property
    def faults(self) -> int:
        return int(self.links["faults"].sum())

    @cached_property
    def dropped(self) -> int:
        """Connections of the earlier roster that are not kept."""
        preferred = self.fleet.preferred
        return int(np.count_nonzero((preferred != NONE) & (preferred != self.tails)))

    @cached_property
    def readings(self) -> tuple[Reading, ...]:
        return tuple(self._read(level) for level in range(len(self.fleet.gauges)))

    @cached_property
    def labels(self) -> Ints:
        """Each trip's cycle, counted from 0."""
        size = self.fleet.size
        graph = csr_array((np.ones(size), self.tails, np.arange(size + 1)), shape=(size, size))
        return connected_components(graph, connection="weak")[1].astype(np.int64)

    @property
    def count(self) -> int:
        return int(self.labels.max()) + 1

    def order(self, first: int = 0) -> list[int]:
        """The trips of one cycle."""
        tails, trips = self.tails.tolist(), [first]
        while tails[trips[-1]] != first:
            trips.append(tails[trips[-1]])
        return trips

    def _read(self, level: int) -> Reading:
        fleet, links, gauge = self.fleet, self.links, self.fleet.gauges[level]
        resets = self.stopovers[fleet.kinds.resets[level][self.kind[self.stopovers]]]
        if gauge.timed:
            own = (fleet.end - fleet.start).astype(float)
            step, after = own + links["gap"], (links["gap"][resets] - links["offset"][resets]).astype(float)
        else:
            own = fleet.km
            step, after = own + links["km_in"] + links["km_out"], links["km_out"][resets]
        closing = step[resets] - after
        # Pointer jumping: each pass doubles how far every trip has looked ahead.
        ahead = self.tails.copy()
        ahead[resets], step[resets] = resets, 0.0
        for _ in range(fleet.size.bit_length() + 1):
            step += step.take(ahead)
            ahead, before = ahead.take(ahead), ahead
            if (ahead == before).all():
                break
        total = np.full(fleet.size, np.inf)
        total[resets] = closing
        step += total.take(ahead)
        if not np.isfinite(step.max()):
            return Reading(ahead, step, total, own, np.inf)
        firsts = self.tails[resets]
        total[ahead[firsts]] = after + step[firsts]
        excess = np.maximum(total[resets] - (gauge.limit + KM_EPSILON / 2), 0).sum() / gauge.limit
        return Reading(ahead, step, total, own, float(excess))

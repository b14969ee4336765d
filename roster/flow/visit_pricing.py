"""Pricing the arcs that lead through a workshop. There are far too many to list."""

from dataclasses import dataclass

import numpy as np

from roster.arrays import Floats, Ints, ints
from roster.flow.capacity import CapacityRows, longest_hold
from roster.network.paths import NEVER, UNREACHABLE
from roster.network.time_space import Arcs, Network, arcs


@dataclass(frozen=True)
class _Approaches:
    """The runs between trips and a workshop, by the time in the period at which they let a visit start."""

    node: Ints
    time: Ints
    laps: Ints
    km: Floats


class VisitPricer:
    """Finds the cheapest way into, and out of, one kind of visit for each time at which it could start."""

    def __init__(self, network: Network, kind: int, capacity: CapacityRows | None) -> None:
        fleet = network.fleet
        self.kind, self.capacity = kind, capacity
        _, self.hold_offset, self.hold_minutes = longest_hold(fleet.kinds, kind)
        inbound = np.concatenate([ints([]), *network.arrivals.values()])
        outbound = np.concatenate([ints([]), *network.departures.values()])
        leaving = fleet.start[outbound] - fleet.kinds.window[kind]
        self.entries = self._approaches(network, inbound, fleet.destination[inbound], network.arrival[inbound], 1)
        self.exits = self._approaches(network, outbound + fleet.size, fleet.origin[outbound], leaving, -1)
        # A later start than its unit's arrival only pays if it clears a checked moment.
        cleared = (capacity.moments + 1 - self.hold_offset) % network.period if capacity else ints([])
        self.slots = np.union1d(self.entries.time, cleared)
        self.entered = np.searchsorted(self.entries.time, self.slots, side="right")
        self.missed = np.searchsorted(self.exits.time, self.slots)

    def cheapest(self, potentials: Floats, duals: Floats, km_cost: float, unit_cost: float) -> tuple[Arcs, Floats]:
        """The arcs with their reduced costs, before what a visit earns."""
        entries, exits = self.entries, self.exits
        if not len(entries.node) or not len(exits.node):
            return arcs(ints([]), ints([]), 0, 0), np.empty(0)
        entering = km_cost * entries.km + unit_cost * entries.laps - potentials[entries.node]
        leaving = km_cost * exits.km - unit_cost * exits.laps + potentials[exits.node]
        entry, earlier = _best_so_far(entering, self.entered, unit_cost)
        exit, later = _best_so_far(leaving[::-1], len(leaving) - self.missed, unit_cost)
        exit = len(leaving) - 1 - exit
        cost = entering[entry] + leaving[exit] + unit_cost * (earlier + later)
        if self.capacity:
            cost += self.capacity.price(duals, self.slots + self.hold_offset, self.hold_minutes)
        crossings = entries.laps[entry] - exits.laps[exit] + earlier + later
        km = entries.km[entry] + exits.km[exit]
        found = arcs(entries.node[entry], exits.node[exit], crossings, km, self.kind, self.slots)
        order = np.argsort(cost, kind="stable")
        best = order[np.unique((entry * len(leaving) + exit)[order], return_index=True)[1]]
        return found[best], cost[best]

    def _approaches(self, network: Network, nodes: Ints, stations: Ints, times: Ints, direction: int) -> _Approaches:
        paths = network.paths
        pairs = stations * paths.size + network.fleet.kinds.place[self.kind]
        at, path = np.nonzero((paths.extra[pairs] < NEVER) & (paths.km[pairs] < UNREACHABLE))
        minutes = paths.need[pairs[at]] + paths.extra[pairs[at], path]
        laps, time = np.divmod(times[at] + direction * minutes, network.period)
        order = np.argsort(time, kind="stable")
        return _Approaches(nodes[at][order], time[order], laps[order], paths.km[pairs[at], path][order])


def _best_so_far(values: Floats, counts: Ints, lap_cost: float) -> tuple[Ints, Ints]:
    """For each count, the least of that many first values, or of all of them at the cost of a lap."""
    least = np.minimum.accumulate(values)
    where = np.maximum.accumulate(np.where(values <= least, np.arange(len(values)), 0))
    last = np.maximum(counts - 1, 0)
    lapped = (counts == 0) | (least[-1] + lap_cost < least[last])
    return np.where(lapped, where[-1], where[last]), lapped.astype(np.int64)

"""The graph that routing sees: a node for each chain of trips between two opened connections.

The cycle that is opened most often is the tour to start from. Each other cycle stays whole, and is a group of optional
nodes: one for each connection at which it could be opened. A chain may be entered directly or through a stopover, so
it has a node for each way in.
"""

from typing import NamedTuple

import numpy as np

from data.arrays import Bools, Floats, Ints
from roster.fleet import NONE
from roster.tour.candidates import Candidates
from roster.tour.pricing import Pricer


class ChainCounter(NamedTuple):
    """What each node's chain adds to a counter: up to its first reset, and from its last. With none, both are all."""

    resets: Bools
    opening: Floats
    closing: Floats


class ChainGraph:
    """A node is entered at a `column` of the pricer, through a stopover of its `kind`, and left at a `row`.

    The tour takes one node of each `group`, or at most one if it is `optional`. Nodes 0 to `start` - 1 are the present
    tour in its order. `arcs` holds the connection from each node to each other, and `cost` what it adds to the present.
    """

    def __init__(self, pricer: Pricer, candidates: list[Candidates], rng: np.random.Generator) -> None:
        self.pricer, cycles, opened = pricer, pricer.cycles, pricer.inbound
        every, labels = np.arange(len(opened)), cycles.labels[opened]
        in_tour = labels == np.bincount(labels).argmax()
        self._position = np.zeros(cycles.fleet.size, dtype=np.int64)
        for first in np.unique(labels, return_index=True)[1]:
            order = cycles.order(int(opened[first]))
            self._position[order] = np.arange(len(order))
        # The way into node 0 cannot change, so each solve starts the tour elsewhere.
        tour = np.roll(every[in_tour][np.argsort(self._position[opened[in_tour]])], rng.integers(in_tour.sum()))
        left_at = every.copy()
        left_at[tour] = np.roll(tour, -1)

        present = np.stack([every, cycles.kind[opened], cycles.slots(opened)], axis=1)[np.append(tour, every[~in_tour])]
        direct = present[present[:, 1] != NONE] * (1, 0, 0) + (0, NONE, 0)
        others = np.concatenate([direct, *(np.stack(each[:3], axis=1) for each in candidates)])
        self.column, self.kind, slot = np.concatenate([present, others[others[:, 0] != tour[0]]]).T
        self.row, self.start, self.optional = left_at[self.column], len(tour), ~in_tour[self.column]
        self.group = np.where(self.optional, len(opened) + labels[self.column], self.column)

        cost = self._costs(every[:, None], slot)
        now = np.empty(len(opened))
        now[present[:, 0]] = cost[present[:, 0], every]
        self.cost = (cost - now[self.column])[self.row]
        pairs = (np.broadcast_to(each, cost.shape).ravel() for each in (every[:, None], self.column, self.kind, slot))
        self.arcs = pricer.connections(*pairs).reshape(cost.shape)[self.row]

    def counter(self, level: int) -> ChainCounter:
        cycles, profile = self.pricer.cycles, self.pricer.cycles.profiles[level]
        first, last = self.pricer.outbound[self.column], self.pricer.inbound[self.row]
        size = np.bincount(cycles.labels)[cycles.labels[first]]
        to_reset, to_last = (
            (self._position[trip] - self._position[first]) % size for trip in (profile.segment[first], last)
        )
        resets, whole = to_reset < to_last, profile.until[first] - profile.until[last] + profile.own[last]
        return ChainCounter(
            resets, np.where(resets, profile.until[first], whole), np.where(resets, profile.since(last), whole)
        )

    def _costs(self, rows: Ints, slot: Ints) -> Floats:
        """From each row to each node."""
        pricer, stops = self.pricer, self.kind != NONE
        cost = np.empty((len(rows), len(self.kind)))
        cost[:, ~stops] = pricer.price(rows, self.column[~stops]).cost
        cost[:, stops] = pricer.price(rows, self.column[stops], self.kind[stops], slot[stops]).cost
        fees = np.append(pricer.fee(self.kind[: len(rows)], True), pricer.fee(self.kind[len(rows) :], False))
        return cost + fees + pricer.rules(rows, self.column)

"""The assignment problem of one step of re-matching."""

import numpy as np

from data.arrays import Floats, Ints
from data.model.scenario import KM_EPSILON
from roster.fleet import NONE
from roster.objective import FORBIDDEN
from roster.tour.candidates import Candidates
from roster.tour.connections import Connections
from roster.tour.cycles import overrun
from roster.tour.pricing import Priced, Pricer

_NO_LIMIT = 1e10


class Assignment:
    """The cost of the best way from each row of the pricer to each column, directly or through a candidate stopover.

    The diagonal keeps the present pairs. The cost of an overrun is exact where no segment is opened twice.
    """

    def __init__(self, pricer: Pricer, index: int) -> None:
        self.pricer, self.overrun = pricer, pricer.penalties.overrun[index]
        cycles, inbound, outbound = pricer.cycles, pricer.inbound, pricer.outbound
        self.since = [profile.since(inbound) for profile in cycles.profiles]
        self.until = [profile.until[outbound] for profile in cycles.profiles]
        # Whether a connection's cycle has no reset anywhere else.
        self.alone = [
            profile.unmaintained[inbound]
            | (resets[pricer.present["kind"]] & (profile.segment[inbound] == profile.segment[outbound]))
            for profile, resets in zip(cycles.profiles, cycles.fleet.kinds.resets, strict=True)
        ]
        self.may_grow = cycles.units < pricer.penalties.allowed_units[index]
        self.every = np.arange(len(inbound))
        self._best = self._cost(self.every[:, None], self.every, None, None)
        # Which of `_candidates` gives each best cost, from 1.
        self._layer = np.zeros(self._best.shape, dtype=np.int8)
        self._candidates: list[Candidates] = []

    def add(self, candidates: Candidates) -> None:
        (owner, kind, slot, *_), of_inbound = candidates, self.pricer.of_inbound
        if not len(owner):
            return
        # Owners run down the rows, so the matrix is turned where they are columns.
        rows, columns = (owner[:, None], self.every) if of_inbound else (self.every, owner[:, None])
        fee = self.pricer.fee(kind, candidates.present) + self.pricer.penalties.overload * candidates.overfull
        cost = self._cost(rows, columns, kind[:, None], slot[:, None]) + fee[:, None]
        best, layer = (self._best, self._layer) if of_inbound else (self._best.T, self._layer.T)
        self._candidates.append(candidates)
        known = best[owner]
        layer[owner] = np.where(cost < known, len(self._candidates), layer[owner])
        best[owner] = np.minimum(cost, known)

    def cost(self) -> Floats:
        return self._best + self.pricer.rules(self.every[:, None], self.every)

    def connections(self, columns: Ints) -> Connections:
        """The best way from each row to its column."""
        kind, slot = np.full(len(columns), NONE), np.zeros(len(columns), dtype=np.int64)
        layers, owners = self._layer[self.every, columns], self.every if self.pricer.of_inbound else columns
        for layer, candidates in enumerate(self._candidates, 1):
            if len(at := np.flatnonzero(layers == layer)):
                chosen = np.searchsorted(candidates.owner, owners[at])
                kind[at], slot[at] = candidates.kind[chosen], candidates.slot[chosen]
        return self.pricer.connections(self.every, columns, kind, slot)

    def _cost(self, rows: Ints, columns: Ints, kind: Ints | None, slot: Ints | None) -> Floats:
        priced = self.pricer.price(rows, columns, kind, slot)
        cost = priced.cost if self.may_grow else priced.cost + (priced.extra > 0) * FORBIDDEN
        for level, penalty in enumerate(self.overrun):
            limit = min(self.pricer.cycles.fleet.counters[level].limit, _NO_LIMIT) + KM_EPSILON / 2
            cost += self._overrun(level, limit, rows, columns, kind, priced) * (penalty / limit)
        return cost

    def _overrun(
        self, level: int, limit: float, rows: Ints, columns: Ints, kind: Ints | None, priced: Priced
    ) -> Floats | float:
        fleet, (_, _, gap, km, hops) = self.pricer.cycles.fleet, priced
        timed, resets = fleet.counters[level].timed, fleet.kinds.resets[level][NONE if kind is None else kind]
        since, until = self.since[level][rows] - limit, self.until[level][columns]
        unbroken: Floats | float = 0.0
        if not resets.all():
            unbroken = overrun((gap if timed else km) + since + until, limit)
            if (alone := self.alone[level]).any():
                unbroken += limit * (alone[rows] & (rows == columns))
        if not resets.any():
            return unbroken
        before, after = (hops[0].minutes, gap - hops[0].minutes) if timed else (hops[0].km, hops[1].km)
        split = overrun(since + before, limit) + overrun(until - limit + after, limit)
        return split if resets.all() else np.where(resets, split, unbroken)

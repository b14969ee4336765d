"""What it would cost to link each opened head to each opened tail, directly or through an offered stopover."""

import numpy as np

from data.model.scenario import KM_EPSILON
from roster.arrays import Floats, Ints
from roster.problem import NONE
from roster.tour.cuts import FEW_TRIPS
from roster.tour.links import FAULT_MINUTES, Hop, Links, broken_rules, hops, make_links, shunting
from roster.tour.offers import Offers
from roster.tour.state import (
    DROPPED_CONNECTION,
    FORBIDDEN_UNIT,
    SHUNTING,
    STOPOVER,
    UNIT,
    VISIT,
    WINDOW_MINUTE,
    State,
    Weights,
)

_NO_LIMIT = 1e10


class Pairing:
    """`cost[i, j]` is for the best way from head `i` to the tail of link `j`; the diagonal keeps the present pairs.

    The estimate is exact for gauges whose segments are cut once and for tracks that are not counted. `State.relink`
    has the last word. With `relieve`, stands pay for overfull tracks; without, for taking more of the full ones.
    A cycle's only reset may go when it joins another cycle, unless the pairing is `cautious`.
    """

    def __init__(
        self,
        state: State,
        index: int,
        heads: Ints,
        weights: Weights,
        *,
        of_heads: bool = True,
        relieve: bool = False,
        cautious: bool = False,
        gauged: bool = True,
    ) -> None:
        self.problem, self.cycles, self.weights = state.problem, state.fleets[index], weights
        self.heads, self.tails = heads, self.cycles.tails[heads]
        self.of_heads, self.relieve, self.cautious = of_heads, relieve, cautious
        self.prices = state.occupancy.prices(relieve) if self.problem.stands_matter else None
        self.present = self.cycles.links[heads]
        fleet, period = self.cycles.fleet, self.problem.period
        self.overrun = weights.overrun[index] if gauged else []
        readings = self.cycles.readings if gauged else ()
        self.since = [reading.since(heads) for reading in readings]
        self.until = [reading.until[self.tails] for reading in readings]
        self.only_reset = [
            (reading.segment[heads] == reading.segment[self.tails]) & fleet.kinds.resets[level][self.present["kind"]]
            for level, reading in enumerate(readings)
        ]
        # Times are put on one clock, on which most new pairs span no extra period.
        middle = fleet.end[heads[0]] + self.present["gap"][0] // 2
        self.arrival = (fleet.end[heads] + self.present["gap"] // 2 - middle + period // 2) % period
        self.arrival -= self.present["gap"] // 2
        self.departure = self.arrival + self.present["gap"]
        # Among few trips, a pair that takes a period more is often made up for by one that takes a period less.
        self.may_grow = self.cycles.units < weights.allowed_units[index] or (fleet.size <= FEW_TRIPS and not cautious)
        self.own_crowding = self._own_crowding()
        self.offers: list[Offers] = []
        every = np.arange(len(heads))
        self.cost = self._price(every[:, None], every[None, :], None, None)
        self.layer = np.zeros(self.cost.shape, dtype=np.int8)

    def offer(self, offers: Offers, noise: Floats | float = 0.0) -> None:
        owner, kind = offers.owner, offers.kind
        if not len(owner):
            return
        kinds, every = self.cycles.fleet.kinds, np.arange(len(self.heads))
        fee = STOPOVER + VISIT * kinds.is_visit[kind] + WINDOW_MINUTE * kinds.window[kind]
        fee += self.weights.overflow * offers.overfull + noise
        # Owners run down the rows, so the matrix is turned where they are tails.
        pair = (owner[:, None], every[None, :]) if self.of_heads else (every[None, :], owner[:, None])
        cost = self._price(*pair, kind[:, None], offers.slot[:, None]) + fee[:, None]
        best, layer = (self.cost, self.layer) if self.of_heads else (self.cost.T, self.layer.T)
        self.offers.append(offers)
        known = best[owner]
        layer[owner] = np.where(cost < known, len(self.offers), layer[owner])
        best[owner] = np.minimum(cost, known)

    def settle(self) -> None:
        """Add what depends only on the two trips, once every offer is in."""
        fleet, heads, tails = self.cycles.fleet, self.heads[:, None], self.tails[None, :]
        if len(fleet.forbidden) or (fleet.required[heads] != NONE).any():
            self.cost += self.weights.overflow * FAULT_MINUTES * broken_rules(fleet, heads, tails)
        if (fleet.preferred[heads] != NONE).any():
            self.cost -= DROPPED_CONNECTION * (fleet.preferred[heads] == tails)

    def links(self, rows: Ints, columns: Ints) -> Links:
        kind, slot = np.full(len(rows), NONE), np.zeros(len(rows), dtype=np.int64)
        layers, owners = self.layer[rows, columns], rows if self.of_heads else columns
        for layer, offers in enumerate(self.offers, 1):
            if len(at := np.flatnonzero(layers == layer)):
                offer = np.searchsorted(offers.owner, owners[at])
                kind[at], slot[at] = offers.kind[offer], offers.slot[offer]
        return make_links(
            self.problem, self.cycles.fleet, self.heads[rows], self.tails[columns], kind, slot, self.prices
        )

    def _own_crowding(self) -> Ints | None:
        if self.prices is None or self.relieve:
            return None
        fleet, kind = self.cycles.fleet, self.present["kind"]
        (direct,) = hops(self.problem, fleet, self.heads, self.tails, None, None, self.prices)
        crowding, at = np.array(direct.crowding), np.flatnonzero(kind != NONE)
        slot = fleet.end[self.heads[at]] + self.present["offset"][at]
        first, second = hops(self.problem, fleet, self.heads[at], self.tails[at], kind[at], slot, self.prices)
        crowding[at] = first.crowding + second.crowding
        return crowding

    def _price(self, rows: Ints, columns: Ints, kind: Ints | None, slot: Ints | None) -> Floats:
        fleet = self.cycles.fleet
        parts = hops(self.problem, fleet, self.heads[rows], self.tails[columns], kind, slot, self.prices)
        if kind is None:
            gap, km = parts[0].minutes, parts[0].km
        else:
            gap, km = parts[0].minutes + fleet.kinds.window[kind] + parts[1].minutes, parts[0].km + parts[1].km
        extra = gap + (self.arrival[rows] - self.departure[columns])
        cost = km + extra * (UNIT / self.problem.period)
        if kind is None and fleet.may_shunt:
            cost += SHUNTING * shunting(fleet, self.heads[rows], self.tails[columns], gap)
        if not self.may_grow:
            cost += (extra > 0) * FORBIDDEN_UNIT
        for level in range(len(self.overrun)):
            cost += self._overrun(level, rows, columns, kind, parts, gap, km)
            if (only := self.only_reset[level]).any():
                lost = only[rows if self.of_heads else columns] & (self.cautious | (rows == columns))
                cost += FORBIDDEN_UNIT * (lost & ~fleet.kinds.resets[level][NONE if kind is None else kind])
        if self.prices is not None:
            crowding = sum(hop.crowding for hop in parts)
            if self.own_crowding is not None:
                crowding = np.maximum(crowding - self.own_crowding[rows if self.of_heads else columns], 0)
            cost += self.weights.overflow * (crowding + FAULT_MINUTES * sum(hop.faults for hop in parts))
        return cost

    def _overrun(
        self, level: int, rows: Ints, columns: Ints, kind: Ints | None, parts: tuple[Hop, ...], gap: Ints, km: Floats
    ) -> Floats | float:
        fleet = self.cycles.fleet
        gauge = fleet.gauges[level]
        limit = min(gauge.limit, _NO_LIMIT) + KM_EPSILON / 2
        since, until = self.since[level][rows] - limit, self.until[level][columns]
        resets = False if kind is None else fleet.kinds.resets[level][kind]
        excess: Floats | float = 0.0
        if not np.all(resets):
            excess = np.maximum((gap if gauge.timed else km) + since + until, 0)
        if np.any(resets):
            before, after = (parts[0].minutes, gap - parts[0].minutes) if gauge.timed else (parts[0].km, parts[1].km)
            split = np.maximum(since + before, 0) + np.maximum(until - limit + after, 0)
            excess = split if np.all(resets) else np.where(resets, split, excess)
        return excess * (self.overrun[level] / limit)

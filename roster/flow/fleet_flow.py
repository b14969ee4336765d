"""One fleet's network in the relaxation, and its entries in the side constraints."""

import math
from collections.abc import Mapping, Sequence
from itertools import zip_longest

import numpy as np
from scipy.sparse import csc_array

from data.arrays import Bools, Ints, ints
from roster.fleet import NONE, FleetData
from roster.flow.capacity import CapacityRows, longest_hold
from roster.flow.decomposition import Commodity, Decomposition
from roster.network.paths import UNREACHABLE, PathMatrix
from roster.network.time_space import Arcs, Network, arcs, joined
from roster.problem import RosterProblem
from roster.stopovers import reset_rate

# By counted area, the rows that hold for every roster, and those with a margin.
Sheds = Mapping[int, tuple[CapacityRows, CapacityRows]]


class FleetFlow:
    """Crossings take units, visits meet the demand of each counter, and both may take counted tracks.

    At a counted station, a unit that stays waits on a third timeline. Those of arrivals and departures then stand for
    units that leave and come back.
    """

    def __init__(self, master: Decomposition, problem: RosterProblem, fleet: FleetData, paths: PathMatrix) -> None:
        self.master, self.fleet, self.network = master, fleet, Network(fleet, paths, problem.period)
        self.unit_row = master.add_rows([(-math.inf, -self.network.fixed_crossings)])
        self.levels = nested_levels(fleet.kinds.resets)
        # The kinds of visit that meet each demand: those of the counters, and then those of heavy work.
        self.covers = np.vstack([fleet.kinds.resets[self.levels], fleet.kinds.long])
        self.first_demand = master.add_rows([(0, math.inf)] * len(self.covers), elastic=1)
        params = problem.params.flow
        self.grid = min(params.coarsest_visits, 1 + fleet.size // params.trips_a_minute)
        self._arcs: list[Arcs] = []
        # Rows, arcs and values of the side constraints.
        self._entries: list[tuple[Ints, Ints, Ints]] = []
        self._size = 0

    def build(self, sheds: Sheds, stations: Mapping[int, CapacityRows], kept: Ints, nearest: int) -> None:
        """`kept` has rows of an inbound trip, an outbound one and a kind of visit: connections that may be rewarded."""
        fleet, network = self.fleet, self.network
        kinds = np.flatnonzero(self.covers.any(axis=0)).tolist()
        bound = np.flatnonzero(fleet.required != NONE).tolist()
        required = ints([(trip, fleet.required[trip], kind) for trip in bound for kind in (NONE, *kinds)])
        self._add(self._ties(required.reshape(-1, 3)))
        self.rewarded = self._add(self._ties(kept))
        # These come first, so that a unit keeps to its tie when the flow is followed.
        self.ties = self._size
        self._add(joined(list(network.direct_arcs(tuple(stations), nearest))))
        for place in dict.fromkeys(fleet.kinds.place[kinds].tolist()):
            self._add_visits(place, [kind for kind in kinds if fleet.kinds.place[kind] == place], sheds)
        waiting = joined([line.waiting() for line in network.lines])
        stays = [self._add_stays(place, rows) for place, rows in stations.items()]
        self.waiting = np.concatenate([self._add(waiting), *stays])
        self.shortfall = self._add(self._shortfall(bound))

        every, self._arcs = joined(self._arcs), []
        at = np.flatnonzero(every["crossings"])
        self._entries.append((np.full(len(at), self.unit_row), at, every["crossings"][at]))
        visits = np.flatnonzero(every["kind"] != NONE)
        level, at = np.nonzero(self.covers[:, every["kind"][visits]])
        self._entries.append((self.first_demand + level, visits[at], np.ones_like(at)))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        side = csc_array((values.astype(float), (rows, columns)), shape=(len(self.master.low), len(every)))
        crossing = network.inbound[every["source"]] & ~network.inbound[every["target"]]
        self.commodity = Commodity(every, network.supply, crossing, side, self.master.deadline)
        self.master.commodities.append(self.commodity)

    def weigh(self, km: float, shortfall: float, reward: float) -> None:
        """A kept connection earns the `reward`, and half as much again with its visit."""
        every = self.commodity.arcs
        self.commodity.cost = cost = km * every["km"]
        cost[self.shortfall] = shortfall / 2
        cost[self.rewarded] -= reward * np.where(every["kind"][self.rewarded] == NONE, 1, 1.5)

    @property
    def empty_km(self) -> float:
        return float((self.commodity.flow * self.commodity.arcs["km"]).sum())

    def long_run_rates(self) -> list[float]:
        """The visits of an average period, for as many demands as are nested."""
        fleet, chain = self.fleet, nested_levels(self.covers)
        rates = [reset_rate(fleet.counters[level], fleet.trips) for level in self.levels]
        return [rate * (at in chain) for at, rate in enumerate([*rates, *(level.least for level in fleet.heavy)])]

    def demand(self, visits: Sequence[float]) -> None:
        for level, count in zip_longest(range(len(self.covers)), visits, fillvalue=0):
            self.master.low[self.first_demand + int(level)] = count

    def _add(self, new: Arcs) -> Ints:
        self._arcs.append(new)
        self._size += len(new)
        return np.arange(self._size - len(new), self._size)

    def _hold(self, held: Ints, capacity: CapacityRows, starts: Ints, ends: Ints) -> None:
        rows, at = capacity.covered(starts, ends)
        self._entries.append((rows, held[at], np.ones_like(at)))

    def _ties(self, ties: Ints) -> Arcs:
        """An arc for each pair of trips. It takes the fastest path's time and the shortest path's length."""
        fleet, network, paths, (inbound, outbound, kind) = self.fleet, self.network, self.network.paths, ties.T
        there, stops = fleet.origin[outbound], kind != NONE
        middle = np.where(stops, fleet.kinds.place[kind], there)
        first, second = fleet.destination[inbound] * paths.size + middle, middle * paths.size + there
        slot = network.arrival[inbound] + paths.need[first]
        ready = slot + fleet.kinds.window[kind] + paths.need[second] * stops
        crossings = -((fleet.start[outbound] - ready) // network.period)
        km = paths.shortest_km[first] + paths.shortest_km[second]
        return arcs(inbound, outbound + fleet.size, crossings, km, kind=kind, slot=slot, most=1)[km < UNREACHABLE]

    def _add_visits(self, place: int, kinds: Sequence[int], sheds: Sheds) -> None:
        holds = {kind: longest_hold(self.fleet.kinds, kind) for kind in kinds}
        starts = {kind: sheds[row][0].starts(*hold) if row != NONE else None for kind, (row, *hold) in holds.items()}
        made = joined(list(self.network.visit_arcs(place, starts, self.grid)))
        added = self._add(made)
        for kind, (row, offset, minutes) in holds.items():
            if row != NONE:
                own = made["kind"] == kind
                for rows in sheds[row]:
                    self._hold(added[own], rows, made["slot"][own] + offset, made["slot"][own] + offset + minutes)

    def _add_stays(self, place: int, capacity: CapacityRows) -> Ints:
        """Returns the arcs on which units wait."""
        network = self.network
        if place not in network.arrivals or place not in network.departures:
            return ints([])
        arrivals, departures = network.arrivals[place], network.departures[place]
        line = network.add_line(departures.times, inbound=False)
        laps, at = line.first_from(arrivals.times)
        staying = self._add(arcs(arrivals.nodes, line.nodes[at], laps, most=1))
        self._hold(staying, capacity, arrivals.times, line.times[at] + laps * network.period)
        self._add(arcs(line.nodes, departures.nodes, most=1))
        waiting, times = self._add(line.waiting()), np.append(line.times, line.times[0] + network.period)
        self._hold(waiting, capacity, times[: len(waiting)], times[1 : len(waiting) + 1])
        return waiting

    def _shortfall(self, bound: Sequence[int]) -> Arcs:
        """Arcs by which a unit can vanish and appear elsewhere, so that there always is a flow."""
        network, fleet = self.network, self.fleet
        sources = ints([*(line.nodes[0] for line in network.arrivals.values()), *bound])
        targets = ints([*(line.nodes[0] for line in network.departures.values()), *fleet.required[bound] + fleet.size])
        (nowhere,) = network.add_line(ints([0]), inbound=False).nodes
        return joined([arcs(sources, np.full(len(sources), nowhere)), arcs(np.full(len(targets), nowhere), targets)])


def nested_levels(resets: Bools) -> list[int]:
    """A chain of counters in which a reset of one resets all before it.

    Several visits between two services then count for no more than one of them, so one visit an arc is enough.
    """
    levels: list[int] = []
    for level in range(len(resets)):
        if not levels or (resets[level] <= resets[levels[-1]]).all():
            levels.append(level)
    return levels

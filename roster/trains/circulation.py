"""The units of one fleet as a least-cost flow through trips that each need some, and may take more along."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from data.arrays import Bools, Floats, Ints, ints
from data.budget import Budget
from roster.network.paths import PathMatrix
from roster.network.time_space import arcs, joined
from roster.network_simplex import network_simplex
from roster.trains.timetable import Pair, Timetable

# The network simplex counts in whole numbers: so many to the km, and at most about the second.
_STEPS_A_KM, _SHORTFALL = 1000, 10**14


class Demand(NamedTuple):
    """By trip: the units that it has, and those of them that no bond takes after it or brings before it.

    It has `room` for so many more. Its `lead` and `tail` are the minutes that it needs for coupling.
    """

    trips: Ints
    units: Ints
    after: Ints
    before: Ints
    room: Ints
    lead: Ints
    tail: Ints


class Circulation:
    """`rides` are the arcs on which units ride along, by trip, and `bonds` those of the `turns`.

    A trip of such a turn has a node of its own at that end, from which its arc of `loosing` leads to the timeline.
    """

    def __init__(
        self, timetable: Timetable, demand: Demand, turns: Sequence[Pair], paths: PathMatrix, deadline: Budget
    ) -> None:
        self.timetable, self.demand, size = timetable, demand, len(demand.trips)
        network = timetable.network(demand.trips, paths, demand.lead, demand.tail)
        own, self._turn = network.fleet, paths.turn[network.fleet.destination]
        self._place, self._time = (
            np.append(own.destination, own.origin),
            np.append(network.arrival + self._turn, own.start),
        )
        nearest = timetable.params.flow.nearest(size, deadline)
        self.is_whole = nearest >= len(network.departures)
        self._moves = moves = joined([*network.direct_arcs((), nearest), *(line.waiting() for line in network.lines)])

        local = np.searchsorted(demand.trips, ints(turns).reshape(-1, 2))
        self.ends = local + np.array([0, size])
        private, self._pads = np.unique(self.ends), np.append(demand.tail + self._turn, demand.lead)
        nodes = np.arange(2 * size)
        nodes[private] = 2 * size + np.arange(len(private))
        arrives, hub = private < size, 2 * size + len(private)
        firsts = [ints([line.nodes[0] for line in own.values()]) for own in (network.arrivals, network.departures)]
        room, self._riding = demand.room, np.flatnonzero(demand.room)
        runs = (timetable.run_between(*pair) for pair in turns)
        ride_km = timetable.params.trains.service_km * timetable.arrays.km[demand.trips]
        outside = self._pads * (nodes < 2 * size)
        lengths = (timetable.arrays.end - timetable.arrays.start)[demand.trips]
        parts = [
            moves,
            arcs(nodes[size:][self._riding], nodes[self._riding], km=ride_km[self._riding], most=room[self._riding]),
            arcs(nodes[self.ends[:, 0]], nodes[self.ends[:, 1]], km=[run[1] if run else 0.0 for run in runs]),
            arcs(np.where(arrives, nodes[private], private), np.where(arrives, private, nodes[private])),
            # By these a unit can vanish and appear elsewhere, so that there always is a flow.
            arcs(
                np.append(firsts[0], np.full(len(firsts[1]), hub)), np.append(np.full(len(firsts[0]), hub), firsts[1])
            ),
        ]
        every, limits = joined(parts), np.cumsum([0, *map(len, parts)])
        _, self.rides, self.bonds, loosing, self._shortfall = map(np.arange, limits[:-1], limits[1:])
        self.loosing = np.zeros(2 * size, dtype=np.int64)
        self.loosing[private] = loosing
        self.km: Floats = every["km"]
        self.minutes = np.concatenate(
            [
                self._time[moves["target"]] - self._time[moves["source"]] + ints(moves["crossings"]) * timetable.period,
                (lengths + outside[:size] + outside[size:])[self._riding],
                ints([timetable.minutes(*pair) for pair in turns]),
                self._pads[private],
                np.zeros(len(self._shortfall), dtype=np.int64),
            ]
        )
        loose = np.append(demand.after, demand.before)
        self._fixed_minutes = int(demand.units @ lengths + loose @ outside)
        supply = np.zeros(hub + 1, dtype=np.int64)
        supply[nodes] = np.append(demand.after, -demand.before)
        self._simplex = network_simplex(supply, every["source"], every["target"], every["most"], deadline)
        self.flow = np.zeros(len(every), dtype=np.int64)

    def solve(self, unit_km: float, km: Floats, barred: Ints) -> None:
        cost = self.minutes * max(1, round(unit_km * _STEPS_A_KM / self.timetable.period)) + ints(km * _STEPS_A_KM)
        cost[self._shortfall], cost[barred] = _SHORTFALL // 4, _SHORTFALL
        self.flow = self._simplex.solve(cost)

    @property
    def short(self) -> bool:
        return bool(self.flow[self._shortfall].any())

    @property
    def unit_minutes(self) -> int:
        """Of all units in a period, but for the time that they spend in bonds that were given."""
        return self._fixed_minutes + int(self.flow @ self.minutes)

    @property
    def riders(self) -> Ints:
        """By trip."""
        return ints(np.bincount(self._riding, self.flow[self.rides], len(self.demand.trips)))

    def rides_of(self, trips: Bools) -> Ints:
        return self.rides[trips[self._riding]]

    def runs(self) -> tuple[Ints, Ints]:
        """The places between which units run empty."""
        moves = self._moves[self.flow[: len(self._moves)] > 0]
        return self._place[moves["source"]], self._place[moves["target"]]

    def lack_time(self, trips: Bools) -> Bools:
        """Those of some trips that were given no time for coupling, and whose units cannot be spared for it."""
        timetable, size, period = self.timetable, len(trips), self.timetable.period
        used = np.flatnonzero(self.flow[: len(self._moves)])
        moves, flow = self._moves[used], self.flow[used]
        idle = np.zeros((self._place.max() + 1, period), dtype=np.int32)
        loose = np.append(self.demand.after + self.riders, -self.demand.before - self.riders)
        np.add.at(loose, self.ends, np.outer(self.flow[self.bonds], [-1, 1]))
        # A move within a station leaves its units idle there, and a run takes them away.
        away = flow * (self._place[moves["source"]] != self._place[moves["target"]])
        for nodes, change in (np.arange(2 * size), loose), (moves["source"], -away), (moves["target"], away):
            np.add.at(idle, (self._place[nodes], self._time[nodes]), change)
        idle = idle.cumsum(axis=1, dtype=np.int32)
        idle -= idle.min(axis=1, keepdims=True)
        lacking, units = np.zeros(size, dtype=bool), self.demand.units + self.riders
        for at in np.flatnonzero(trips).tolist():
            trip = self.demand.trips[at]
            after = self._place[at], (self._time[at] + np.arange(timetable.tail[trip])) % period
            before = self._place[size + at], (self._time[size + at] - 1 - np.arange(timetable.lead[trip])) % period
            lacking[at] = any((idle[span] < units[at]).any() for span in (after, before))
            for span in () if lacking[at] else (after, before):
                idle[span] -= units[at]
        return lacking

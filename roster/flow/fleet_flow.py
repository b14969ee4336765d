"""One fleet's rows and columns in the relaxation."""

import math
from collections.abc import Mapping, Sequence
from itertools import zip_longest

import numpy as np

from roster.arrays import Bools, Floats, Ints, ints
from roster.fleet import NONE, FleetData
from roster.flow.capacity import CapacityRows, longest_hold
from roster.flow.linear_programme import LinearProgramme
from roster.flow.timelines import Timelines
from roster.flow.visit_pricing import VisitPricer
from roster.network.paths import UNREACHABLE, PathMatrix
from roster.network.time_space import ARC, Arcs, arcs, build_network
from roster.problem import RosterProblem
from roster.stopovers import reset_rate

_TOLERANCE = 1e-6


class FleetFlow:
    """Flow is conserved at each node, crossings take units, and visits meet the demand of each counter.

    At a counted station, the timelines of arrivals and departures stand for units that leave and come back.
    """

    def __init__(
        self,
        programme: LinearProgramme,
        problem: RosterProblem,
        fleet: FleetData,
        paths: PathMatrix,
        shed_capacity: Mapping[int, CapacityRows],
        station_capacity: Mapping[int, CapacityRows],
    ) -> None:
        self.programme, self.fleet, self.shed_capacity = programme, fleet, shed_capacity
        self.params = problem.params.flow
        large = fleet.size > self.params.large_fleet
        self.network = network = build_network(fleet, paths, problem.period, tuple(station_capacity), large)
        self.timelines = Timelines(
            programme, network, fleet.size * (3 if station_capacity else 2), self.params.block_minutes
        )
        self.unit_row = programme.add_rows([(-math.inf, -network.fixed_crossings)])
        self.levels = nested_levels(fleet.kinds.resets)
        # The kinds of visit that meet each demand: those of the counters, and then those of heavy work.
        self.covers = np.vstack([fleet.kinds.resets[self.levels], fleet.kinds.long])
        self.first_demand = programme.add_rows((0, math.inf) for _ in self.covers)
        self.arcs: list[Arcs] = []
        self.columns: list[int] = []
        # Arcs that tie one trip to another; other arcs only join timelines.
        self.ties: list[int] = []

        self.timelines.add_waiting(self.unit_row)
        for place, line in network.staying_lines.items():
            self._add_stays(place, line, station_capacity[place])
        for inbound in np.flatnonzero(fleet.required != NONE).tolist():
            for kind in (NONE, *self.visit_kinds):
                self.tie(inbound, int(fleet.required[inbound]), kind)
        self.candidates = network.direct_arcs()
        pairs = (
            fleet.destination[self.candidates["source"]] * paths.size
            + fleet.origin[self.candidates["target"] - fleet.size]
        )
        self.used = self.candidates["km"] == 0
        self.used[np.unique(pairs, return_index=True)[1]] = True
        self.add(self.candidates[self.used])
        self.pricers = [
            VisitPricer(network, k, shed_capacity.get(longest_hold(fleet.kinds, k)[0])) for k in self.visit_kinds
        ]

    @property
    def visit_kinds(self) -> list[int]:
        return np.flatnonzero(self.covers.any(axis=0)).tolist()

    def shortfall_columns(self) -> list[int]:
        """Columns that stand in for missing units and visits, so that the programme always has a solution."""
        network, size, bound = self.network, self.fleet.size, np.flatnonzero(self.fleet.required != NONE)
        sources = [*(line[0] for line in network.arrivals.values()), *bound]
        targets = [*(line[0] for line in network.departures.values()), *self.fleet.required[bound]]
        entries = [(self.timelines.row[node], 1) for node in sources] + [
            (self.timelines.row[size + n], -1) for n in targets
        ]
        entries += [(self.first_demand + level, 1) for level in range(len(self.levels))]
        return [self.programme.add_column([entry]) for entry in entries]

    def reserve_columns(self) -> list[int]:
        """For each level of heavy work, a column for the windows that are left to reserves."""
        return [
            self.programme.add_column([(self.first_demand + at, 1)]) for at in range(len(self.levels), len(self.covers))
        ]

    def long_run_rates(self) -> list[float]:
        """The visits of an average period, for as many demands as are nested."""
        fleet, chain = self.fleet, nested_levels(self.covers)
        rates = [reset_rate(fleet.counters[level], fleet.trips) for level in self.levels] + [
            level.least for level in fleet.heavy
        ]
        return [rate * (at in chain) for at, rate in enumerate(rates)]

    def demand(self, visits: Sequence[float]) -> None:
        for level, count in zip_longest(range(len(self.covers)), visits, fillvalue=0):
            self.programme.rows[self.first_demand + int(level)].SetLb(count)

    def add(self, new: Arcs, most: float = math.inf, checked: list[Ints] | None = None) -> None:
        kinds = self.fleet.kinds
        for at, (source, target, crossings, km, kind, slot) in enumerate(new.tolist()):
            entries = self.timelines.entries(source, 1) + self.timelines.entries(target, -1)
            if crossings:
                entries.append((self.unit_row, crossings))
            if kind != NONE:
                entries += [(self.first_demand + level, 1) for level in np.flatnonzero(self.covers[:, kind]).tolist()]
                row, offset, minutes = longest_hold(kinds, kind)
                if checked is None and row != NONE:
                    entries += [(check, 1) for check in self.shed_capacity[row].rows(slot + offset, minutes).tolist()]
            if checked is not None:
                entries += [(check, 1) for check in checked[at].tolist()]
            self.columns.append(self.programme.add_column(entries, km, most))
        self.arcs.append(new)

    def tie(self, inbound: int, outbound: int, kind: int, reward: float = 0.0) -> None:
        """An arc for one pair of trips. It takes the fastest path's time and the shortest path's length."""
        fleet, network, paths = self.fleet, self.network, self.network.paths
        places = [
            fleet.destination[inbound],
            *([] if kind == NONE else [fleet.kinds.place[kind]]),
            fleet.origin[outbound],
        ]
        pairs = ints(places[:-1]) * paths.size + places[1:]
        ready = network.arrival[inbound] + paths.need[pairs].sum() + fleet.kinds.window[kind]
        crossings = -((fleet.start[outbound] - ready) // network.period)
        if (km := paths.shortest_km[pairs].sum()) < UNREACHABLE:
            slot = network.arrival[inbound] + paths.need[pairs[0]]
            self.ties.append(len(self.columns))
            self.add(
                arcs(ints([inbound]), ints([outbound + fleet.size]), crossings, km - reward, kind, slot), 1, [ints([])]
            )

    def price(self) -> tuple[Ints, Arcs, float]:
        """The candidates and the visits that would lower the cost, and the most that all arcs left out could save."""
        programme, candidates = self.programme, self.candidates
        potentials = self.timelines.potentials()
        unit_cost = max(0.0, -programme.duals[self.unit_row])
        cost = programme.km_cost * candidates["km"] + unit_cost * candidates["crossings"]
        cost += potentials.take(candidates["target"]) - potentials.take(candidates["source"])
        least = min(0.0, cost.min(initial=0.0))
        paying = np.flatnonzero((cost < -_TOLERANCE) & ~self.used)
        direct = _best_of_each(paying, cost, self.timelines.block[candidates["source"][paying]])[
            : self.params.arcs_per_round
        ]
        visits = [np.empty(0, ARC)]
        earned = programme.duals[self.first_demand : self.first_demand + len(self.covers)]
        for pricer in self.pricers:
            found, cost = pricer.cheapest(potentials, programme.duals, programme.km_cost, unit_cost)
            cost -= earned @ self.covers[:, pricer.kind]
            least = min(least, cost.min(initial=0.0))
            paying = np.flatnonzero(cost < -max(_TOLERANCE, 1e-9 * unit_cost) * 100)
            visits.append(found[paying[np.argsort(cost[paying], kind="stable")[: self.params.visits_per_round]]])
        return direct, np.concatenate(visits), -least * self.fleet.size

    def extend(self, direct: Ints, visits: Arcs) -> None:
        self.used[direct] = True
        self.add(np.concatenate([self.candidates[direct], visits]))

    def solution(self) -> tuple[Arcs, Floats, Ints]:
        """The arcs that the last solve knew, their flows, and which of them are ties."""
        columns = ints(self.columns)
        columns = columns[columns < len(self.programme.flows)]
        ties = ints([tie for tie in self.ties if tie < len(columns)])
        return np.concatenate([np.empty(0, ARC), *self.arcs])[: len(columns)], self.programme.flows[columns], ties

    def _add_stays(self, place: int, line: Ints, capacity: CapacityRows) -> None:
        network, size, start = self.network, self.fleet.size, self.fleet.start
        inbound = network.arrivals[place]
        staying = network.arcs_to(place, inbound, np.full(len(inbound), network.paths.turn[place]), 0)
        staying["target"] += size
        waiting = network.along(line)
        for new, begins, most in (
            (staying, network.time[inbound], 1),
            (waiting, start[waiting["source"] % size], math.inf),
        ):
            ends = start[new["target"] % size] + new["crossings"] * network.period
            self.add(new, most, [capacity.rows(begin, end - begin) for begin, end in zip(begins, ends, strict=True)])
        self.add(arcs(line, line - size, 0, 0), 1)


def nested_levels(resets: Bools) -> list[int]:
    """A chain of counters in which a reset of one resets all before it.

    Several visits between two services then count for no more than one of them, so one visit an arc is enough.
    """
    levels: list[int] = []
    for level in range(len(resets)):
        if not levels or (resets[level] <= resets[levels[-1]]).all():
            levels.append(level)
    return levels


def _best_of_each(chosen: Ints, cost: Floats, group: Ints) -> Ints:
    """By cost: first the best of each group, since its arcs are much alike, and then the others."""
    order = np.argsort(cost[chosen], kind="stable")
    repeated = np.ones(len(chosen), dtype=bool)
    repeated[np.unique(group[order], return_index=True)[1]] = False
    return chosen[order][np.argsort(repeated, kind="stable")]

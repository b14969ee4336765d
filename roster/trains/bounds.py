"""How little the units can cost, proven with coupling free everywhere and no maintenance."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import networkx as nx
import numpy as np
from ortools.linear_solver.python.model_builder_helper import SolveStatus

from data.arrays import ints
from data.budget import Budget, OutOfTime
from data.model.clock import moment
from data.model.compositions import Composition
from data.model.scenario import Scenario
from data.wording import listed
from roster.flow.bounds import LowerBounds
from roster.params import RosterParams
from roster.problem import busiest_minute, loosest_paths
from roster.trains.circulation import Circulation, Demand
from roster.trains.model import TrainModel
from roster.trains.timetable import Timetable, with_free_coupling

# Slack for the solver's rounding.
_MARGIN = 1e-6
_MOST_NAMED = 8


class CostBound:
    """`causes` prove that there are no trains. `used` are the pairs of places between which its flows run empty."""

    def __init__(self, scenario: Scenario, params: RosterParams) -> None:
        self.scenario, self.timetable = scenario, Timetable(with_free_coupling(scenario), params)
        self.paths = loosest_paths(self.timetable.problem)
        self.used = np.eye(self.paths.size, dtype=bool)
        self.causes: tuple[str, ...] = ()
        self._cost, self.is_known = 0.0, False
        graph = nx.Graph()
        for fleets in dict.fromkeys(service.fleets for service in scenario.services):
            nx.add_star(graph, fleets)
        # The fewest units of each group of fleets that share services.
        self._units = {tuple(sorted(group)): self._busiest(group, len) for group in nx.connected_components(graph)}

    @property
    def bounds(self) -> LowerBounds:
        scenario, each = self.scenario, 0.0
        for group, units in self._units.items():
            each += max(units * min(scenario.fleet(f).cost for f in group), self._busiest(set(group), self._cost_of))
        cost = self._rounded_up(max(self._cost, each))
        by_cost = math.ceil(cost / max(scenario.fleet(fleet).cost for fleet in scenario.fleets) - _MARGIN)
        alone = {group[0]: units for group, units in self._units.items() if len(group) == 1}
        alone = dict.fromkeys(alone, by_cost) if len(scenario.fleets) == 1 else alone
        return LowerBounds(max(by_cost, sum(self._units.values())), alone, cost=cost)

    def by_flows(self, deadline: Budget) -> None:
        """The fleets of a group count as one."""
        timetable, self.is_known = self.timetable, True
        for group in self._units:
            trips = ints([at for at, trip in enumerate(timetable.trips) if trip.fleet in group])
            least, most = ints([[len(timetable.options[at][end]) for at in trips.tolist()] for end in (0, -1)])
            demand = Demand(trips, least, least, least, most - least, 0 * least, 0 * least)
            through = [pair for pair in timetable.through if timetable.trips[pair[0]].fleet in group]
            with suppress(OutOfTime):
                flow = Circulation(timetable, demand, through, self.paths, deadline)
                flow.solve(timetable.params.trains.unit_km, flow.km, ints([]))
                self.used[flow.runs()] = True
                flow.solve(timetable.params.trains.unit_km, 0 * flow.km, ints([]))
                if flow.is_whole and not flow.short:
                    self._units[group] = max(self._units[group], flow.unit_minutes // timetable.period)
        caps = self.scenario.max_units
        for group, units in self._units.items():
            if (lacking := units - sum(caps.get(fleet, math.inf) for fleet in group)) > 0:
                self.causes += (self._too_few(group, f"{lacking} more of {' or '.join(group)}"),)

    def by_programme(self, budget: Budget, enough: Callable[[], bool]) -> None:
        model = TrainModel(self.timetable, self.timetable.options, ())
        model.add_network(self.paths)
        for fleet, units in model.fleet_units.items():
            units.is_integral, units.upper_bound = True, self.scenario.max_units.get(fleet, math.inf)
        cost = sum(self.scenario.fleet(fleet).cost * units for fleet, units in model.fleet_units.items())
        relaxed = model.relaxed_value(cost, budget, enough)
        self._cost = relaxed or 0.0
        # Branching adds little to the bound of a larger one, and would slow the choice on the other core.
        if relaxed is not None and len(self.timetable.trips) > self.timetable.params.trains.most_trips[0]:
            return
        solver = model.solve(cost, budget, 0, enough)
        if solver.status() == SolveStatus.INFEASIBLE:
            self.causes = tuple(self._no_trains(budget))
        elif solver.has_solution():
            self._cost = max(self._cost, solver.best_objective_bound())

    def _cost_of(self, units: Composition) -> float:
        return sum(self.scenario.fleet(fleet).cost for fleet in units)

    def _busiest(self, group: set[str], weight: Callable[[Composition], float]) -> int:
        """The least weight of the trains that run at one moment. A unit that runs on needs no turn time."""
        timetable = self.timetable
        running = replace(self.scenario, turn_minutes=0, stations=()) if timetable.through else self.scenario
        least = {options: min(map(weight, options)) for options in set(timetable.options)}
        weights = [
            least[own] * (trip.fleet in group) for trip, own in zip(timetable.trips, timetable.options, strict=True)
        ]
        return math.floor(busiest_minute(running, timetable.trips, weights) + _MARGIN)

    def _rounded_up(self, cost: float) -> float:
        """Whole costs add up to a multiple of their greatest common divisor."""
        costs = [self.scenario.fleet(fleet).cost for fleet in self.scenario.fleets]
        if not all(float(own).is_integer() for own in costs):
            return max(0.0, math.floor(cost * 1000 + _MARGIN) / 1000)
        step = math.gcd(*map(int, costs))
        return float(math.ceil(cost / step - _MARGIN * max(1, cost / step)) * step)

    def _no_trains(self, budget: Budget) -> Iterator[str]:
        """The caps are to blame if there are trains without them."""
        scenario, model = self.scenario, TrainModel(self.timetable, self.timetable.options, ())
        model.add_network(self.paths)
        caps = scenario.max_units
        excess = {f: model.beyond(units, caps[f]) for f, units in model.fleet_units.items() if f in caps}
        solver = model.solve(sum(excess.values()), budget, 0)
        if solver.has_solution():
            lacking = {
                fleet: count for fleet, more in excess.items() if (count := round(solver.expression_value(more)))
            }
            yield self._too_few(list(lacking), listed([f"{count} more of {fleet}" for fleet, count in lacking.items()]))
        elif solver.status() != SolveStatus.INFEASIBLE:
            yield "No trains keep the services' limits within the fleets' `max_units`. Raise those, or the limits."
        else:
            yield (
                "No number of units can run these trains: what arrives at some station cannot all leave it again. "
                "Allow longer trains, so that units can ride along, or open a station to empty runs."
            )

    def _too_few(self, fleets: Sequence[str], lacking: str) -> str:
        timetable = self.timetable
        own = [
            (t, min(map(len, o)))
            for t, o in zip(timetable.trips, timetable.options, strict=True)
            if any(set(fleets) & set(u) for u in o)
        ]
        running = np.zeros(timetable.period, dtype=int)
        for trip, units in own:
            running[np.arange(trip.start, trip.end) % timetable.period] += units
        peak = int(running.argmax())
        names = [
            t.service_id
            for t, _ in sorted(own, key=lambda pair: -pair[1])
            if (peak - t.start) % timetable.period < t.end - t.start
        ]
        return (
            f"The fleets' `max_units` are too few for the seats and units that services need. It takes {lacking}, "
            f"or shorter trains. Most units run at {moment(peak, timetable.period)}, on {listed(names, _MOST_NAMED)}."
        )

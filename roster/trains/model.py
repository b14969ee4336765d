"""The integer programme that gives each trip its units.

Each fleet's units flow through a time-space network, where every stand has time for uncoupling and for coupling. A unit
that goes on sooner needs a bond: an arc of its own from one trip to the next. Maintenance is left out.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver.python.model_builder import LinearExpr, Model

from data.model.compositions import Composition, compositions
from data.model.scenario import Scenario, Trip
from data.rules.empty_runs import ways
from roster.network.paths import PathMatrix
from roster.network.time_space import Network, joined
from roster.params import RosterParams
from roster.problem import build_problem, loosest_paths, required_pairs
from roster.side_constraints import SideConstraints
from roster.trains.stands import Stands, through_pairs

Expression = Any


class Bond(NamedTuple):
    """Units of a fleet that go from one trip to another. The trips are given by their places in `scenario.trips`."""

    inbound: int
    outbound: int
    fleet: str


class TrainModel:
    """If `relaxed`, coupling is free everywhere, so that no plan can cost less. Unless `pooled`, there is no network.

    Then each trip simply gets the units that it needs, with as many bonds as possible.
    """

    def __init__(self, scenario: Scenario, params: RosterParams, *, relaxed: bool, pooled: bool) -> None:
        self.scenario, self.params, self.relaxed, self.model = scenario, params, relaxed, Model()
        self.trips, self.stands = scenario.trips, Stands(scenario, free=relaxed)
        self.through = through_pairs(scenario)
        services = {service.id: compositions(scenario, service) for service in scenario.services}
        linked = {trip for pair in self.through for trip in pair}
        self.chosen = [
            self._choice(services[trip.service_id], pooled or at in linked) for at, trip in enumerate(self.trips)
        ]
        self.bonds: dict[Bond, list[Expression]] = defaultdict(list)
        self._plain: dict[tuple[int, int], dict[Composition, Expression]] = {}
        self.fleet_units: dict[str, Expression] = {}
        self.empty_km: Expression = 0
        self._bind_through_trains()
        self.required = set() if relaxed else self._required()
        if not relaxed:
            self._bind_short_stands(pooled)
        self._add_trips(pooled)

    def units(self, trip: int, fleet: str) -> Expression:
        return _sum([own * units.count(fleet) for units, own in self.chosen[trip].items() if fleet in units])

    @property
    def cost(self) -> Expression:
        return _sum([self.scenario.fleet(fleet).cost * units for fleet, units in self.fleet_units.items()])

    @property
    def plain_stands(self) -> Expression:
        return _sum([own for each in self._plain.values() for own in each.values()])

    def weighed(self, by_trip: Sequence[float], by_fleet: Mapping[str, float]) -> Expression:
        """The sum over each unit of each trip."""
        each = zip(self.chosen, by_trip, strict=True)
        return _sum([own * weight * sum(map(by_fleet.get, u)) for chosen, weight in each for u, own in chosen.items()])  # type: ignore[arg-type]

    def _choice(self, options: Sequence[Composition], free: bool) -> dict[Composition, Expression]:
        if not free:
            options = [min(options, key=lambda units: sum(self.scenario.fleet(fleet).cost for fleet in units))]
        if len(options) == 1:
            return {options[0]: 1}
        chosen = {units: self.model.new_bool_var() for units in options}
        self.model.add(_sum(list(chosen.values())) == 1)
        return chosen

    def _fleets(self, *trips: int) -> list[str]:
        """Those that may run all of these trips."""
        return sorted(set.intersection(*({fleet for units in self.chosen[at] for fleet in units} for at in trips)))

    def _bind_through_trains(self) -> None:
        for first, then in self.through:
            if self.stands.allows_coupling(self.trips[first].destination):
                going = [self._loosely(first, then, fleet) for fleet in self._fleets(first, then)]
            else:
                going = list(self._plainly(first, then).values())
            self.model.add(_sum(going) >= 1)

    def _required(self) -> set[tuple[int, int]]:
        """All units of a train make its required connection."""
        place = {trip: at for at, trip in enumerate(self.trips)}
        pairs = {(place[first], place[then]) for first, then in required_pairs(self.scenario)} - set(self.through)
        for pair in sorted(pairs):
            self.model.add(_sum(list(self._plainly(*pair).values())) == 1)
        return pairs

    def _bind_short_stands(self, pooled: bool) -> None:
        for first, then, loose in self.stands.short(self.params.trains.most_bonds):
            if (first, then) not in self.through and (first, then) not in self.required:
                self._plainly(first, then, 1 if pooled else 2)
                for fleet in self._fleets(first, then) if loose and pooled else ():
                    self._loosely(first, then, fleet)

    def _plainly(self, first: int, then: int, least_units: int = 1) -> dict[Composition, Expression]:
        """The whole train goes on as it is."""
        common = (units for units in self.chosen[first] if units in self.chosen[then] and len(units) >= least_units)
        self._plain[first, then] = plain = {units: self.model.new_bool_var() for units in common}
        for units, own in plain.items():
            for fleet, count in Counter(units).items():
                self.bonds[Bond(first, then, fleet)].append(count * own)
        return plain

    def _loosely(self, first: int, then: int, fleet: str) -> Expression:
        going = self.model.new_int_var(0, max(map(len, self.chosen[first])))
        self.bonds[Bond(first, then, fleet)].append(going)
        return going

    def _add_trips(self, pooled: bool) -> None:
        """What bonds leave of a train goes to the network, and comes from it."""
        plain: dict[tuple[int, int, Composition], list[Expression]] = defaultdict(list)
        for pair, each in self._plain.items():
            for end, at in enumerate(pair):
                for units, own in each.items():
                    plain[end, at, units].append(own)
        for (_, at, units), own in plain.items():
            self.model.add(_sum(own) <= self.chosen[at][units])
        bound: dict[tuple[int, int, str], list[Expression]] = defaultdict(list)
        for bond, going in self.bonds.items():
            bound[0, bond.inbound, bond.fleet] += going
            bound[1, bond.outbound, bond.fleet] += going
        loose = {}
        for at, trip in enumerate(self.trips):
            for end, may_couple in enumerate(self.stands.may_couple(trip)):
                for fleet in self._fleets(at):
                    loose[end, at, fleet] = own = self.units(at, fleet) - _sum(bound[end, at, fleet])
                    if bound[end, at, fleet]:
                        self.model.add(own >= 0)
                    if not may_couple:
                        self.model.add(own <= self.chosen[at].get((fleet,), 0))
        for fleet, network, trips in self._networks() if pooled else ():
            self._add_fleet(fleet, network, trips, [loose[end, at, fleet] for end in (0, 1) for at in trips])

    def _networks(self) -> Iterator[tuple[str, Network, list[int]]]:
        """For each fleet, that of all trips that it may run."""
        scenario, place = self.scenario, {(trip.service_id, trip.day): at for at, trip in enumerate(self.trips)}
        stations = tuple(replace(s, turn_minutes=self.stands.roomy(s.id)) for s in scenario.stations)
        services = tuple(
            replace(service, fleet=fleet, other_fleets=())
            for service in scenario.services
            for fleet in self._fleets(place[service.id, service.days[0]])
        )
        single = replace(scenario, services=services, stations=stations, links=tuple(ways(scenario)), connections=())
        problem = build_problem(single, SideConstraints(), self.params)
        paths: PathMatrix = loosest_paths(problem) if self.relaxed else problem.paths
        for fleet in problem.fleets:
            trips = [place[trip.service_id, trip.day] for trip in fleet.trips]
            yield fleet.name, Network(fleet, paths, scenario.period), trips

    def _add_fleet(self, fleet: str, network: Network, trips: Sequence[int], loose: Sequence[Expression]) -> None:
        period, size = self.scenario.period, len(trips)
        arcs = joined([*network.direct_arcs((), network.paths.size), *(line.waiting() for line in network.lines)])
        flows = [self.model.new_num_var(0, np.inf) for _ in arcs]
        balance: list[list[Expression]] = [[own if node < size else -own] for node, own in enumerate(loose)]
        for source, target, flow in zip(arcs["source"].tolist(), arcs["target"].tolist(), flows, strict=True):
            balance[source].append(-flow)
            balance[target].append(flow)
        for terms in balance:
            self.model.add(_sum(terms) == 0)
        arrival = dict(zip(trips, network.arrival.tolist(), strict=True))
        crossings = [self.units(at, fleet) * ((self.trips[at].end - arrival[at]) // period) for at in trips]
        for bond, going in self.bonds.items():
            if bond.fleet == fleet:
                leaves = arrival[bond.inbound] + _wait(self.trips[bond.inbound], self.trips[bond.outbound], period)
                crossings.append(_sum(going) * (leaves // period))
        most = self.scenario.max_units.get(fleet, np.inf)
        self.fleet_units[fleet] = units = self.model.new_int_var(0, most)
        self.model.add(_sum(crossings) + LinearExpr.weighted_sum(flows, arcs["crossings"].tolist()) <= units)
        self.empty_km += LinearExpr.weighted_sum(flows, arcs["km"].tolist())


def _wait(first: Trip, then: Trip, period: int) -> int:
    return (then.start - first.end) % period


def _sum(terms: Sequence[Expression]) -> Expression:
    return LinearExpr.sum(terms)

"""The integer programme that gives each trip its units.

Each fleet's units flow through a time-space network, where every stand has time for coupling. A train that goes on
sooner, or where it may not be uncoupled, needs a bond: an arc of its own to the next trip. Maintenance is left out.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from ortools.linear_solver.python.model_builder import LinearExpr, Model
from ortools.linear_solver.python.model_builder_helper import ModelSolverHelper, SolveStatus

from data.arrays import Bools, Floats, ints
from data.budget import Budget
from data.model.compositions import Composition
from data.solving import interruptibly
from roster.network.paths import PathMatrix
from roster.network.time_space import joined
from roster.trains.diving import Dive
from roster.trains.hull import hull_of
from roster.trains.timetable import Bond, Pair, Timetable, Trains

Expression = Any
_AFTER, _BEFORE = 0, 1
# These two heuristics take many seconds and find only poor trains.
_SETTINGS = ("misc/catchctrlc = FALSE", "heuristics/farkasdiving/freq = -1", "heuristics/feaspump/freq = -1")


class TrainModel:
    """A trip has one of its `options`, and each pair of `turns` may be a plain stand. `add_network` does the rest."""

    def __init__(self, timetable: Timetable, options: Sequence[tuple[Composition, ...]], turns: Iterable[Pair]) -> None:
        self.timetable, self.options, self.model = timetable, options, Model()
        self.units = [self._train(own) for own in options]
        self.bonds: dict[Bond, Expression] = {}
        self.plain: dict[Pair, Expression] = {}
        self.fleet_units: dict[str, Expression] = {}
        # The units that each end of a trip leaves to the network, by fleet.
        self._loose = [[dict(own) for own in self.units] for _ in (_AFTER, _BEFORE)]
        self._empty_km = [self.size(at) * timetable.trips[at].km for at in timetable.runs]
        self._bind_ruled()
        leaving, coming = {first for first, _ in timetable.through}, {then for _, then in timetable.through}
        for first, then in dict.fromkeys(turns):
            if first not in leaving and then not in coming and set(options[first]) & set(options[then]):
                self._plainly(first, then, self.model.new_bool_var())
        self._limit_loose_units()

    @property
    def empty_km(self) -> Expression:
        return LinearExpr.sum(self._empty_km)

    def size(self, trip: int) -> Expression:
        return sum(self.units[trip].values())

    def carried(self, pair: Pair) -> Expression:
        return sum(self.bonds.get(Bond(*pair, fleet), 0) for fleet in self.units[pair[0]])

    def add_network(self, paths: PathMatrix, used: Bools | None = None) -> None:
        """Empty runs go only between the pairs of places that are `used`, if any are given."""
        for fleet in self.timetable.scenario.fleets:
            if trips := [at for at, units in enumerate(self.units) if fleet in units]:
                self.fleet_units[fleet] = self.model.new_num_var(0, math.inf)
                self.model.add(self._circulate(fleet, trips, paths, used) <= self.fleet_units[fleet])

    def beyond(self, count: Expression, most: float) -> Expression:
        """How far a count lies above the most, as long as the aim keeps it low."""
        excess = self.model.new_num_var(0, math.inf)
        self.model.add(count - excess <= most)
        return excess

    def solve(
        self, aim: Expression, budget: Budget, gap: float, enough: Callable[[], bool] = bool
    ) -> ModelSolverHelper:
        """To within this share of the best."""
        self.model.minimize(aim)
        solver, settings = ModelSolverHelper("scip"), [f"limits/gap = {gap}", *_SETTINGS]
        if budget.repeatable:
            nodes = budget.seconds * self.timetable.params.trains.nodes_a_second / len(self.units)
            settings.append(f"limits/nodes = {math.ceil(nodes)}")
        solver.set_solver_specific_parameters("\n".join(settings))
        self._run(solver, budget, enough)
        return solver

    def relaxed_value(self, aim: Expression, budget: Budget, enough: Callable[[], bool]) -> float | None:
        """The least that the aim can be if numbers need not be whole, once that is known."""
        self.model.minimize(aim)
        solver = ModelSolverHelper("glop")
        solver.set_solver_specific_parameters("use_dual_simplex: true perturb_costs_in_dual_simplex: true")
        self._run(solver, budget, enough)
        return solver.objective_value() if solver.status() == SolveStatus.OPTIMAL else None

    def _run(self, solver: ModelSolverHelper, budget: Budget, enough: Callable[[], bool]) -> None:
        if not budget.repeatable:
            solver.set_time_limit_in_seconds(max(budget.left, 1e-3))
        interruptibly(lambda: solver.solve(self.model.helper), solver.interrupt_solve, lambda: budget.spent or enough())

    def best_trains(self, aim: Expression, budget: Budget) -> Trains | None:
        """SCIP is slow to find its first good trains, so a small programme is given those of a dive."""
        params, size = self.timetable.params.trains, len(self.units)
        values, value = None, math.inf
        self.model.minimize(aim)
        self.model.clear_hints()
        if size <= params.most_trips[0] and (dive := Dive(self.model, budget)).run(params.dive_km, params.dive_solves):
            values, value = dive.values, dive.value
            if value <= dive.bound + abs(dive.bound) * params.gap(size):
                return self._trains(values)
            for at, own in enumerate(values.tolist()):
                self.model.helper.add_hint(at, own)
            budget = budget.share(1, params.branching_seconds[0] + params.branching_seconds[1] * size)
        solver = self.solve(aim, budget, params.gap(size))
        if solver.has_solution() and solver.objective_value() < value:
            values = np.array(solver.variable_values())
        return None if values is None else self._trains(values)

    def _trains(self, values: Floats) -> Trains:
        def value(variable: Expression) -> int:
            return variable if isinstance(variable, int) else round(values[variable.index])

        units = tuple(tuple(f for f, count in own.items() for _ in range(value(count))) for own in self.units)
        bonds = {bond: count for bond, going in self.bonds.items() if (count := value(going))}
        return Trains(
            units, bonds, frozenset(pair for pair, own in self.plain.items() if value(own) and units[pair[0]])
        )

    def _train(self, options: tuple[Composition, ...]) -> dict[str, Expression]:
        fleets, least, most, facets = hull_of(options)
        counts = [
            low if low == high else self.model.new_int_var(low, high) for low, high in zip(least, most, strict=True)
        ]
        for weights, bound in facets or ():
            self.model.add(LinearExpr.weighted_sum(counts, list(weights)) >= bound)
        if facets is None:
            chosen = [self.model.new_bool_var() for _ in options]
            self.model.add(LinearExpr.sum(chosen) == 1)
            for fleet, count in zip(fleets, counts, strict=True):
                self.model.add(LinearExpr.weighted_sum(chosen, [units.count(fleet) for units in options]) == count)
        return dict(zip(fleets, counts, strict=True))

    def _most(self, trip: int, fleet: str) -> int:
        hull = hull_of(self.options[trip])
        return hull.most[hull.fleets.index(fleet)] if fleet in hull.fleets else 0

    def _bind_ruled(self) -> None:
        timetable, (after, before) = self.timetable, self.timetable.may_couple
        for run, pair in timetable.runs.items():
            self._plainly(*pair, self.model.new_bool_var())
            self._require(self.carried(pair) - self.size(run), 0, 0)
        for first, then in dict.fromkeys((*timetable.through, *timetable.required)):
            through, spare = (first, then) in timetable.through, timetable.spare(first, then)
            by_run = timetable.trips[first].destination != timetable.trips[then].origin
            if through:
                loosely = timetable.scenario.station[timetable.trips[then].origin].coupling
            else:
                loosely = (
                    after[first] and before[then] and spare >= timetable.tail[first] + timetable.lead[then] * by_run
                )
            if loosely:
                self._bond(first, then, whole=True)
            else:
                self._plainly(first, then, 1)
            if (first, then) in timetable.required:
                self._require(self.carried((first, then)) - self.size(first), 0, 0)
            self._require(self.carried((first, then)), 1, math.inf)

    def _bond(self, first: int, then: int, whole: bool) -> None:
        """Unless its units must be counted as `whole` ones, something else makes them so."""
        run = self.timetable.run_between(first, then)
        for fleet in (fleet for fleet in self.units[first] if fleet in self.units[then]):
            going = self.model.new_var(0, min(self._most(first, fleet), self._most(then, fleet)), whole, None)
            self.bonds[Bond(first, then, fleet)] = going
            self._empty_km.append(going * run[1] if run else 0)
            for end, trip in enumerate((first, then)):
                self._loose[end][trip][fleet] = self._loose[end][trip][fleet] - going

    def _plainly(self, first: int, then: int, chosen: Expression) -> None:
        """If it is `chosen`, the whole train goes on as it is."""
        self._bond(first, then, whole=False)
        self.plain[first, then] = chosen
        for fleet in dict.fromkeys((*self.units[first], *self.units[then])):
            going = self.bonds.get(Bond(first, then, fleet), 0)
            self._require(min(self._most(first, fleet), self._most(then, fleet)) * chosen - going, 0, math.inf)
            for trip in first, then:
                left = self.units[trip].get(fleet, 0) - going
                self._require(self._most(trip, fleet) * (1 - chosen) - left, 0, math.inf)
        if self.timetable.run_between(first, then):
            self._require(self.carried((first, then)), 0, self.timetable.scenario.max_train_units)

    def _limit_loose_units(self) -> None:
        """Where a train may not be uncoupled, only one of a single unit can go its own way."""
        for trips, may_couple in zip(self._loose, self.timetable.may_couple, strict=True):
            for loose, units, allowed in zip(trips, self.units, may_couple.tolist(), strict=True):
                for fleet in (fleet for fleet in loose if loose[fleet] is not units[fleet]):
                    self._require(loose[fleet], 0, math.inf)
                if not allowed:
                    self._require(sum(loose.values()), 0, 1)

    def _require(self, expression: Expression, least: float, most: float) -> None:
        if not isinstance(expression, int):
            self.model.add_linear_constraint(expression, least, most)
        elif not least <= expression <= most:
            self.model.add(False)

    def _circulate(self, fleet: str, trips: Sequence[int], paths: PathMatrix, used: Bools | None) -> Expression:
        """Returns the units that the flow takes."""
        timetable, period = self.timetable, self.timetable.period
        network = timetable.network(ints(trips), paths)
        arcs = joined([*network.direct_arcs((), paths.size), *(line.waiting() for line in network.lines)])
        place = np.append(network.fleet.destination, network.fleet.origin)
        arcs = arcs if used is None else arcs[used[place[arcs["source"]], place[arcs["target"]]]]
        flows = [self.model.new_num_var(0, math.inf) for _ in arcs]
        balance: dict[int, list[Expression]] = defaultdict(list)
        for node, at in enumerate(trips):
            balance[node].append(self._loose[_AFTER][at][fleet])
            balance[node + len(trips)].append(-self._loose[_BEFORE][at][fleet])
        for source, target, flow in zip(arcs["source"].tolist(), arcs["target"].tolist(), flows, strict=True):
            balance[source].append(-flow)
            balance[target].append(flow)
        for terms in balance.values():
            self.model.add_linear_constraint(LinearExpr.sum(terms), 0, 0)
        self._empty_km.append(LinearExpr.weighted_sum(flows, arcs["km"].tolist()))
        arrival = dict(zip(trips, network.arrival.tolist(), strict=True))
        crossings = [self.units[at][fleet] * ((timetable.trips[at].end - arrival[at]) // period) for at in trips]
        crossings += [
            going * ((arrival[first] + timetable.minutes(first, then)) // period)
            for (first, then, own), going in self.bonds.items()
            if own == fleet
        ]
        return LinearExpr.sum([*crossings, LinearExpr.weighted_sum(flows, arcs["crossings"].tolist())])

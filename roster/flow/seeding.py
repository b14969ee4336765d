"""Using the relaxation: first for what it proves, then for seeds to search from."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from data.arrays import Ints, ints
from data.budget import Budget
from data.model.cycle import Visit
from data.model.scenario import Scenario
from roster.earlier import EarlierRoster, TripKey
from roster.fleet import NONE, FleetData
from roster.flow.bounds import LowerBounds
from roster.flow.relaxation import Relaxation, Units
from roster.flow.rounding import Seed
from roster.long_windows import is_crowded
from roster.problem import RosterProblem, build_problem, busiest_minute
from roster.stopovers import least_resets

# So small a share of a unit is not worth a whole one.
_SLIGHT = 0.05


def counted_bounds(problem: RosterProblem) -> LowerBounds:
    """Those that need no flow."""
    busiest = {fleet.name: busiest_minute(problem.scenario, fleet.trips) for fleet in problem.fleets}
    visits = sum(max((least_resets(c, fleet.trips) for c in fleet.counters), default=0) for fleet in problem.fleets)
    long_run, paid = (
        busiest if problem.constraints.long_windows else {},
        {f.name: f.paid for f in problem.fleets if f.paid},
    )
    return LowerBounds(fleet_units=busiest, visits=visits, long_run=long_run, aim=paid)


class Seeder:
    """The relaxation sees only the scenario's own rules, so that its bounds hold for every plan."""

    def __init__(self, problem: RosterProblem, known: LowerBounds, deadline: Budget, earlier: EarlierRoster) -> None:
        self.problem, own_rules = problem, replace(problem.constraints, kept_free=())
        self.relaxed = problem
        if problem.constraints != own_rules:
            whole = build_problem(problem.scenario, own_rules, problem.params)
            self.relaxed = replace(whole, fleets=tuple(f for f in whole.fleets if f.name in problem.names))
        self.params, self.reward = problem.params.flow, earlier.km * bool(earlier.connections)
        self.gap = self.params.window_gap if any(fleet.heavy for fleet in problem.fleets) else self.params.seed_gap
        visits = {own.inbound: own.visit for own in earlier.connections if own.visit}
        stations, nearest = (
            max(len(set(f.origin.tolist())) for f in problem.fleets),
            self.params.nearest(problem.size, deadline),
        )
        self.is_whole = nearest >= stations
        fleets = zip(problem.fleets, self.relaxed.fleets, strict=True)
        self.relaxation = Relaxation(
            self.relaxed, [_kept(problem.scenario, *fleet, visits) for fleet in fleets], nearest, deadline
        )
        self.bounds = known
        self.whole_km = bool((problem.runs.km == problem.runs.km.round()).all())

    def prove(self, budget: Budget) -> bool:
        """Bound the units, and the empty km with those that are aimed at. False if there can be no roster."""
        relaxation = self.relaxation
        if relaxation.minimise(budget, self.gap) is None or not self.is_whole:
            return True
        if relaxation.short and relaxation.is_infeasible(budget):
            return False
        units, fleet_units = relaxation.fewest_units(budget)
        self.bounds = self.bounds.merged(LowerBounds(units, fleet_units, counted=self.relaxed.constraints.counted))
        if self.problem.constraints.long_windows:
            self._look_ahead(budget)
        self.bound_km(budget, self.bounds.aimed_units)
        return True

    def _look_ahead(self, budget: Budget) -> None:
        """Bound each fleet for the long run, and choose its cycle's units: one more only if that saves reserves."""
        relaxation, params = self.relaxation, self.problem.params.windows
        if self.params.long_run:
            relaxation.demand([flow.long_run_rates() for flow in relaxation.flows])
            long_run = relaxation.fewest_units(budget.share(self.params.long_run))[1]
            self.bounds = self.bounds.merged(LowerBounds(long_run=long_run))
        self._demand(1)
        if relaxation.minimise(budget, self.gap) is None or relaxation.short:
            return
        units, reserves = relaxation.fleet_units(), relaxation.fleet_reserves()
        aim = [math.ceil(own - params.reserve_use) for own in units]
        # What a fleet needs anyway serves best in the cycle, if that then has all of its windows.
        self._demand(1, reserves=False)
        if relaxation.minimise(budget, self.gap) is not None and not relaxation.short:
            more = 1 + params.crowding * is_crowded(self.problem.scenario)
            for at, whole in enumerate(math.ceil(own * more - _SLIGHT) for own in relaxation.fleet_units()):
                left = units[at] * more + reserves[at] - aim[at]
                if left >= params.least_load and whole <= aim[at] + math.ceil(left):
                    aim[at] = whole
        fleets = zip(self.problem.fleets, aim, strict=True)
        self.bounds = self.bounds.merged(LowerBounds(aim={fleet.name: own for fleet, own in fleets if fleet.heavy}))

    def bound_km(self, budget: Budget, units: int) -> None:
        if not self.is_whole:
            return
        self.relaxation.demand(self.relaxation.least_visits)
        km = self.relaxation.minimise(budget, self.params.bound_gap, Units(units, each=self.bounds.fleet_units))
        if km is not None:
            km = max(0.0, float(math.ceil(km)) if self.whole_km else math.floor(km * 1000 + 0.2) / 1000)
            self.bounds = self.bounds.merged(LowerBounds(empty_km={units: km}))

    def seeds(
        self, surplus: float, least_units: int, most_units: int, budget: Budget, rng: np.random.Generator
    ) -> list[Seed] | None:
        """A seed for each fleet with so many more visits than the fewest, if they take no more than `most_units`."""
        relaxation = self.relaxation
        if not relaxation.solved:
            return None
        most = most_units if self.reward or any(relaxation.reserve_columns) else math.inf
        units = Units(least_units, most, {**self.bounds.fleet_units, **self.bounds.aim})
        for factor, safe in ((1 + surplus, True), (1, False)):
            self._demand(factor, safe=safe)
            relaxation.minimise(budget, self.gap, units, self.reward)
            if not relaxation.short and sum(math.ceil(own - 1e-4) for own in relaxation.fleet_units()) <= most_units:
                break
        seeds = [seed for seed in relaxation.seeds(budget, rng) if seed]
        return seeds if len(seeds) == len(self.problem.fleets) else None

    def _demand(self, factor: float, reserves: bool = True, safe: bool = True) -> None:
        """Whole windows for heavy work, each worth its share of the work that is expected."""
        fleets = self.problem.fleets
        visits = [
            self._visits(at, factor) + [math.ceil(level.expected) for level in fleet.heavy]
            for at, fleet in enumerate(fleets)
        ]
        levels = (level for fleet in fleets for level in fleet.heavy)
        self.relaxation.demand(
            visits,
            [level.reserves * level.expected / max(1, math.ceil(level.expected)) for level in levels] * reserves,
            safe,
        )

    def _visits(self, index: int, factor: float) -> list[int]:
        flow, least = self.relaxation.flows[index], self.relaxation.least_visits[index]
        lap = self.bounds.fleet_units.get(flow.fleet.name, 0) * self.problem.period
        counters = [flow.fleet.counters[level] for level in flow.levels]
        # Days pass while a unit stands, too.
        needed = [
            max(count, math.ceil(lap / g.limit) if g.timed else 0) for count, g in zip(least, counters, strict=True)
        ]
        return [round(count * factor) for count in needed] if factor > 1 or not self.relaxation.short else least


def _kept(scenario: Scenario, fleet: FleetData, relaxed: FleetData, visits: Mapping[TripKey, Visit]) -> Ints:
    """An earlier roster's connections as (inbound, outbound, kind): directly, and through any visit that they had."""
    free = (fleet.preferred != NONE) & (fleet.required == NONE) & ~np.isin(fleet.preferred, fleet.required)
    kept = []
    for inbound in np.flatnonzero(free).tolist():
        trip, kinds = fleet.trips[inbound], {NONE}
        if visit := visits.get((trip.service_id, trip.day)):
            kinds.add(
                relaxed.nearest_kind(visit.workshop, tuple(a for a in visit.activities if a in scenario.activity))
            )
        kept += [(inbound, fleet.preferred[inbound], kind) for kind in kinds]
    return ints(kept).reshape(-1, 3)

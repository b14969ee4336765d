"""The relaxation of the whole roster: any number of cycles, and only enough visits on average."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from data.arrays import Ints
from data.budget import Budget
from roster.fleet import NONE
from roster.flow.capacity import CapacityRows, station_moments, workshop_moments
from roster.flow.decomposition import Column, Decomposition
from roster.flow.fleet_flow import FleetFlow
from roster.flow.rounding import Seed, seed_from
from roster.problem import RosterProblem, loosest_paths
from roster.side_constraints import STANDING
from roster.stopovers import least_resets

_UNIT_COST = 1e5
_SHORTFALL_COST = 1e3 * _UNIT_COST
# Slack for the solver's rounding, before a bound is rounded up.
_MARGIN = 1e-4


class Units(NamedTuple):
    """Limits on a solution's units: in all, and the least of `each` fleet."""

    least: int = 0
    most: float = math.inf
    each: Mapping[str, int] = {}


_ANY_UNITS = Units()


class Relaxation:
    """`kept` has each fleet's connections of an earlier roster, as `FleetFlow.build` takes them.

    Empty runs lead only to so many `nearest` stations. If that leaves any out, it gives seeds but no bounds.
    """

    def __init__(self, problem: RosterProblem, kept: Sequence[Ints], nearest: int, deadline: Budget) -> None:
        self.problem, self.params = problem, problem.params.flow
        self.master = Decomposition(self.params, deadline)
        master, paths = self.master, loosest_paths(problem)
        self.sheds = sheds = {row: self._shed_rows(row, at) for row, at in workshop_moments(problem).items()}
        counted = np.flatnonzero((problem.standing_row != NONE) | problem.no_overnight).tolist()
        moments = {place: station_moments(problem, place) for place in counted}
        stations = {place: self._capacity_rows(at, tracks) for place, (at, tracks) in moments.items() if len(at)}
        self.checked = [(problem.constraints.counted[row], capacity) for row, (capacity, _) in sheds.items()]
        self.checked += [((paths.places[place], STANDING), capacity) for place, capacity in stations.items()]
        self.flows = [FleetFlow(master, problem, fleet, paths) for fleet in problem.fleets]
        self.total_row = master.add_rows([(0, math.inf)], elastic=-1)
        self.unit_columns, self.excess_columns = list[Column](), list[Column]()
        for flow, own in zip(self.flows, kept, strict=True):
            flow.build(sheds, stations, own, nearest)
            entries = [(flow.unit_row, -1.0), (self.total_row, 1.0)]
            self.unit_columns.append(master.add_column(entries, most=flow.fleet.max_units or math.inf))
            self.excess_columns.append(master.add_column(entries))
        # For each level of heavy work, the windows that are left to reserves.
        self.reserve_columns = [
            [master.add_column([(f.first_demand + at, 1)]) for at in range(len(f.levels), len(f.covers))]
            for f in self.flows
        ]
        self.least_visits = [
            [least_resets(f.fleet.counters[level], f.fleet.trips) for level in f.levels] for f in self.flows
        ]
        self.demand(self.least_visits)

    @property
    def solved(self) -> bool:
        return self.master.value < math.inf

    @property
    def short(self) -> bool:
        """Whether the last solution does without some unit, visit or track."""
        return (
            self.master.misses.sum() + sum(flow.commodity.flow[flow.shortfall].sum() for flow in self.flows) > _MARGIN
        )

    def demand(self, visits: Sequence[Sequence[float]], reserves: Sequence[float] = (), safe: bool = False) -> None:
        """The visits for each nested counter and then each heavy level of each fleet. Those not given are none.

        A window for each level may be left to so many `reserves`; with none given, it may not.
        If `safe`, workshop tracks are counted with a margin: good for a seed, but not for a bound.
        """
        for column, share in zip_longest(chain(*self.reserve_columns), reserves, fillvalue=None):
            assert column
            column.cost, column.most = _UNIT_COST * (share or 0), 0 if share is None else math.inf
        for flow, counts in zip(self.flows, visits, strict=True):
            flow.demand(counts)
        for pair in self.sheds.values():
            for rows, holds in zip(pair, (not safe, safe), strict=True):
                for row, tracks in enumerate(rows.tracks.tolist(), rows.first_row):
                    self.master.high[row] = tracks if holds else math.inf

    def minimise(self, budget: Budget, gap: float, units: Units = _ANY_UNITS, reward: float = 0.0) -> float | None:
        """Units, then kilometres. Returns a bound on the empty km of any roster with no more than the least units.

        With a `reward` for kept connections, it is no bound.
        """
        master = self.master

        def enough(bound: float, value: float) -> bool:
            return value - bound <= _MARGIN + gap * sum(flow.empty_km for flow in self.flows)

        self._weigh(km=1.0, unit=_UNIT_COST, excess=2 * _UNIT_COST, shortfall=_SHORTFALL_COST, reward=reward)
        # Units beyond every fleet's cap cannot be had, and the bound must not pay for them.
        units = units._replace(least=int(min(units.least, sum(column.most for column in self.unit_columns))))
        master.high[self.total_row] = units.most
        # A limit that is just met leaves the price of a unit open, which slows all. So only broken ones are added.
        while True:
            bound = master.solve(budget, _SHORTFALL_COST, enough)
            each = zip(self.problem.fleets, self.fleet_units(), self.unit_columns, strict=True)
            broken = [
                (c, least) for f, own, c in each if own < (least := min(units.each.get(f.name, 0), c.most)) - _MARGIN
            ]
            if bound is None or not (broken or sum(self.fleet_units()) < units.least - _MARGIN):
                return None if bound is None else bound - _UNIT_COST * units.least - _MARGIN
            for column, least in broken:
                column.least = least
            master.low[self.total_row] = 0 if broken else units.least

    def fewest_units(self, budget: Budget) -> tuple[int, dict[str, int]]:
        """A bound on the units of all fleets together and, where they share no tracks, of each."""

        def enough(bound: float, value: float) -> bool:
            each = self.fleet_units() if len(self.flows) > 1 and not self.checked else [value / _UNIT_COST]
            return all(math.ceil(own - _MARGIN) - own + _MARGIN + (value - bound) / _UNIT_COST < 1 for own in each)

        self._weigh(km=0.0, unit=_UNIT_COST, excess=_UNIT_COST, shortfall=_SHORTFALL_COST)
        bound = self.master.solve(budget, _SHORTFALL_COST, enough)
        if bound is None:
            return 0, {}
        total, unsure = bound / _UNIT_COST - _MARGIN, (self.master.value - bound) / _UNIT_COST + _MARGIN
        if len(self.flows) == 1:
            return math.ceil(total), {self.problem.fleets[0].name: math.ceil(total)}
        each = zip(self.problem.fleets, self.fleet_units(), strict=True)
        return math.ceil(total), {} if self.checked else {fleet.name: math.ceil(own - unsure) for fleet, own in each}

    def is_infeasible(self, budget: Budget) -> bool:
        """True only if no number of units would do."""
        self._weigh(km=0.0, unit=0.0, excess=0.0, shortfall=_UNIT_COST)
        least = _UNIT_COST * _MARGIN
        bound = self.master.solve(budget, _UNIT_COST, lambda bound, value: bound > least or value <= least)
        return bound is not None and bound > least

    def binding_tracks(self) -> Iterator[tuple[str, str, Ints]]:
        """The counted areas and stations whose tracks limited the last solve, and the moments at which they did."""
        used = np.concatenate([flow.commodity.side.indices for flow in self.flows])
        binding = (self.master.prices < -_MARGIN) & np.isin(np.arange(len(self.master.low)), used)
        for (place, area), rows in self.checked:
            if len(moments := rows.moments[binding[rows.first_row : rows.first_row + len(rows.moments)]]):
                yield place, area, moments

    def fleet_units(self) -> list[float]:
        return [own.value + more.value for own, more in zip(self.unit_columns, self.excess_columns, strict=True)]

    def fleet_reserves(self) -> list[float]:
        return [sum(column.cost * column.value for column in own) / _UNIT_COST for own in self.reserve_columns]

    def seeds(self, budget: Budget, rng: np.random.Generator) -> list[Seed | None]:
        if self.params.diving and (self.checked or any(self.reserve_columns)) and not budget.spent:
            self.master.make_visits_whole(budget, _UNIT_COST, [fleet.kinds.window for fleet in self.problem.fleets])
        each = zip(self.flows, self.fleet_units(), strict=True)
        return [seed_from(flow, math.ceil(units - _MARGIN) - flow.network.fixed_crossings, rng) for flow, units in each]

    def _shed_rows(self, row: int, moments: Ints) -> tuple[CapacityRows, CapacityRows]:
        free, step = self.problem.loads[row].free_by_minute(), int(np.diff(moments, append=self.problem.period).max())
        least = np.min([np.roll(free, minutes)[moments] for minutes in range(step)], axis=0)
        return self._capacity_rows(moments, free[moments]), replace(
            self._capacity_rows(moments, least), margin=step - 1
        )

    def _capacity_rows(self, moments: Ints, tracks: Ints) -> CapacityRows:
        first = self.master.add_rows(((-math.inf, open_tracks) for open_tracks in tracks.tolist()), elastic=-1)
        return CapacityRows(self.problem.period, moments, tracks, first)

    def _weigh(self, *, km: float, unit: float, excess: float, shortfall: float, reward: float = 0.0) -> None:
        """Set the objective, and lift all limits on units."""
        master = self.master
        master.low[self.total_row], master.high[self.total_row] = 0, math.inf
        for flow, within, beyond in zip(self.flows, self.unit_columns, self.excess_columns, strict=True):
            flow.weigh(km, shortfall, reward)
            within.least, within.cost, beyond.cost = 0, unit, excess
        if not len(master.prices):
            master.start(np.where(np.isin(range(len(master.low)), [flow.unit_row for flow in self.flows]), -unit, 0.0))

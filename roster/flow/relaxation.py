"""The relaxation of the whole roster: any number of cycles, and only enough visits on average."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain, repeat

import numpy as np

from data.budget import Budget, stop_if_cancelled
from roster.arrays import Ints
from roster.fleet import NONE
from roster.flow.capacity import CapacityRows, station_moments, workshop_moments
from roster.flow.fleet_flow import FleetFlow
from roster.flow.linear_programme import LinearProgramme
from roster.flow.rounding import Seed, seed_from
from roster.network.paths import PathMatrix, build_paths
from roster.problem import RosterProblem
from roster.side_constraints import STANDING
from roster.stopovers import least_resets

_UNIT_COST = 1e5
_SHORTFALL_COST = 1e3 * _UNIT_COST
# Slack for the solver's rounding, before a bound is rounded up.
_MARGIN = 1e-4


class Relaxation:
    """Solved by column generation. A bound is the programme's value less all that the missing columns could save."""

    def __init__(self, problem: RosterProblem) -> None:
        self.problem, self.programme = problem, LinearProgramme()
        # Once arcs carry rewards, the value is no bound.
        self.rewarded = False
        paths = _loosest_paths(problem)
        sheds = {
            row: self._capacity_rows(at, problem.loads[row].free_by_minute()[at])
            for row, at in workshop_moments(problem).items()
        }
        counted = np.flatnonzero((problem.standing_row != NONE) | problem.no_overnight).tolist()
        moments = {place: station_moments(problem, place) for place in counted}
        stations = {place: self._capacity_rows(at, tracks) for place, (at, tracks) in moments.items() if len(at)}
        self.checked = [(problem.constraints.counted[row], capacity) for row, capacity in sheds.items()]
        self.checked += [((paths.places[place], STANDING), capacity) for place, capacity in stations.items()]
        self.flows = [FleetFlow(self.programme, problem, fleet, paths, sheds, stations) for fleet in problem.fleets]
        self.total_row = self.programme.add_rows([(0, math.inf)])
        self.unit_columns, self.excess_columns = [], []
        for flow in self.flows:
            entries = [(flow.unit_row, -1), (self.total_row, 1)]
            self.unit_columns.append(self.programme.add_column(entries, most=flow.fleet.max_units or math.inf))
            self.excess_columns.append(self.programme.add_column(entries))
        self.shortfall_columns = [column for flow in self.flows for column in flow.shortfall_columns()]
        self.reserve_columns = [flow.reserve_columns() for flow in self.flows]
        self._reserves: dict[int, float] = {}
        self.least_visits = [
            [least_resets(f.fleet.counters[level], f.fleet.trips) for level in f.levels] for f in self.flows
        ]
        self.demand(self.least_visits)

    def demand(self, visits: Sequence[Sequence[float]], reserves: Sequence[float] = ()) -> None:
        """The visits for each nested counter and then each heavy level of each fleet. Those not given are none.

        A window for each level may be left to so many `reserves`; with none given, it may not.
        """
        shares = chain(reserves, repeat(_SHORTFALL_COST / _UNIT_COST))
        self._reserves = dict(zip(chain(*self.reserve_columns), shares, strict=False))
        for column, share in self._reserves.items():
            self.programme.set_cost([column], _UNIT_COST * share)
        for flow, counts in zip(self.flows, visits, strict=True):
            flow.demand(counts)

    def minimise(self, budget: Budget, *, at_least_units: int = 0) -> float | None:
        """Units, then kilometres. Returns a bound on the empty km of any roster with no more units than given."""
        self.programme.rows[self.total_row].SetLb(at_least_units)
        bound = self._solve(budget, km=1.0, unit=_UNIT_COST, excess=2 * _UNIT_COST, shortfall=_SHORTFALL_COST)
        return None if bound is None else bound - _UNIT_COST * at_least_units - _MARGIN

    def fewest_units(self, budget: Budget) -> tuple[int, dict[str, int]]:
        """A bound on the units of all fleets together and, where they share no tracks, of each."""
        self.programme.rows[self.total_row].SetLb(0)
        bound = self._solve(budget, km=0.0, unit=_UNIT_COST, excess=_UNIT_COST, shortfall=_SHORTFALL_COST)
        if bound is None or self.short:
            return 0, {}
        total, unsure = bound / _UNIT_COST - _MARGIN, (self.programme.value - bound) / _UNIT_COST + _MARGIN
        if self.checked and len(self.flows) > 1:
            return math.ceil(total), {}
        each = zip(self.problem.fleets, self.fleet_units(), strict=True)
        return math.ceil(total), {fleet.name: math.ceil(units - unsure) for fleet, units in each}

    def hold_units(self, units: float) -> None:
        """Let no reward buy more units than these."""
        self.programme.rows[self.total_row].SetUb(units)

    def binding_tracks(self) -> list[tuple[str, str]]:
        """The counted areas and stations whose tracks limited the last solve."""
        duals = self.programme.duals
        return [name for name, c in self.checked if duals[c.first_row : c.first_row + len(c.moments)].min() < -_MARGIN]

    def fleet_units(self) -> list[float]:
        flows = self.programme.flows
        return [
            flows[within] + flows[beyond] for within, beyond in zip(self.unit_columns, self.excess_columns, strict=True)
        ]

    def fleet_reserves(self) -> list[float]:
        return [sum(self._reserves[at] * self.programme.flows[at] for at in own) for own in self.reserve_columns]

    def raise_units(self, least: Mapping[str, int]) -> None:
        for flow, column in zip(self.flows, self.unit_columns, strict=True):
            variable = self.programme.columns[column]
            variable.SetLb(min(least.get(flow.fleet.name, 0), variable.ub()))

    @property
    def short(self) -> bool:
        return bool(self.programme.flows[self.shortfall_columns].sum() > _MARGIN)

    def is_infeasible(self, budget: Budget) -> bool:
        """True only if no number of units would do."""
        bound = self._solve(budget, km=0.0, unit=0.0, excess=0.0, shortfall=_UNIT_COST)
        return bound is not None and bound > _UNIT_COST * _MARGIN

    def seeds(self, rng: np.random.Generator) -> list[Seed] | None:
        seeds = []
        for flow, units in zip(self.flows, self.fleet_units(), strict=True):
            most = math.ceil(units - _MARGIN) - flow.network.fixed_crossings
            if (seed := seed_from(flow.timelines, *flow.solution(), most, rng)) is None:
                return None
            seeds.append(seed)
        return seeds

    def _capacity_rows(self, moments: Ints, tracks: Ints) -> CapacityRows:
        first = self.programme.add_rows((-math.inf, open_tracks) for open_tracks in tracks.tolist())
        return CapacityRows(self.problem.period, moments, tracks, first)

    def _solve(self, budget: Budget, *, km: float, unit: float, excess: float, shortfall: float) -> float | None:
        """None if time ran out before the first solve."""
        programme, bound = self.programme, None
        programme.weigh_km(km)
        programme.set_cost(self.unit_columns, unit)
        programme.set_cost(self.excess_columns, excess)
        programme.set_cost(self.shortfall_columns, shortfall)
        cutting = False
        while not budget.spent and programme.solve(budget):
            stop_if_cancelled()
            priced = [flow.price() for flow in self.flows]
            bound = max(programme.value - sum(saving for *_, saving in priced), -math.inf if bound is None else bound)
            short = [(flow, at) for flow in self.flows for at in flow.timelines.shortages(*flow.solution()[:2])]
            paying = any(len(direct) or len(visits) for direct, visits, _ in priced)
            if not paying and not short:
                break
            # The basis carries over only if rows or columns are added, not both.
            cutting = bool(short) and not (paying and cutting)
            for flow, at in short if cutting else ():
                flow.timelines.cut(*at)
            for flow, (direct, visits, _) in () if cutting else zip(self.flows, priced, strict=True):
                flow.extend(direct, visits)
        return bound


def _loosest_paths(problem: RosterProblem) -> PathMatrix:
    """A unit may stop between two empty runs at any station, or in a workshop for the shortest work."""
    scenario = problem.scenario
    dwell = {station.id: scenario.turn(station.id) for station in scenario.stations}
    shortest = min(max(scenario.tasks_of(scenario.completed(f, ())).values(), default=0) for f in scenario.fleets)
    return build_paths(scenario, problem.runs, dwell | dict.fromkeys(scenario.workshop, shortest), optimistic=True)

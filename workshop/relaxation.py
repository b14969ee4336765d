"""A lower bound from the linear programme in which a job may be split over several placements.

Placements and the moments at which an area is checked are added as they are needed. The bound is worked out from the
prices alone, and holds for any prices: it does not rest on the programme being finished, or on its solver's accuracy.
"""

import math
from dataclasses import dataclass

import numpy as np
from ortools.linear_solver import pywraplp

from data.budget import Budget, stop_if_cancelled
from workshop.alternatives import Placement, Schedule
from workshop.pricing import Floats, Integers, Ticks, TimingPricer
from workshop.subproblem import Subproblem

_EPSILON = 1e-6
_MOST_ROUNDS = 80
_MOST_CELLS = 5_000_000
_JOB_ROUNDS_PER_SECOND = 3000


@dataclass(frozen=True)
class LinearBound:
    """No schedule costs less than `value` plus the `surplus` of each alternative that it takes.

    `shares` are each job's placements in the programme's solution, largest first.
    """

    value: float
    surplus: dict[str, list[float]]
    shares: dict[str, list[Placement]]

    @property
    def bound(self) -> int:
        return math.ceil(self.value - _EPSILON)

    @property
    def rounded(self) -> Schedule:
        """Each job at its largest share. They need not fit together."""
        return {id: shares[0] for id, shares in self.shares.items()}

    def support(self, sub: Subproblem) -> Subproblem:
        """The subproblem on the few alternatives that the solution uses: far quicker, and most often enough."""
        return sub.restricted(
            lambda id, _, alternative: (
                id not in self.shares or any(alternative is s.alternative for s in self.shares[id])
            )
        )

    def admits(self, id: str, alternative: int, cost: int) -> bool:
        """Whether a schedule that costs no more than this could take the job's alternative at that position."""
        return self.value + self.surplus[id][alternative] <= cost + _EPSILON


def relax(sub: Subproblem, start: Schedule, budget: Budget) -> LinearBound | None:
    """A bound on the movements of a subproblem, of which `start` is a schedule. None if it is not worth it."""
    if budget.spent or not sub.contested or _size(sub) > _MOST_CELLS:
        return None
    master = _Master(sub)
    for job, id in enumerate(sub.jobs):
        master.add_placement(job, start[id])
    enough = sum(start[id].alternative.mode.moves for id in sub.jobs)
    rounds = budget.left * _JOB_ROUNDS_PER_SECOND / len(sub.jobs) if budget.repeatable else _MOST_ROUNDS
    for turn in range(min(_MOST_ROUNDS, math.ceil(rounds))):
        stop_if_cancelled()
        if not master.improve(late=bool(turn % 2)) or master.best > enough - 1 + _EPSILON or budget.spent:
            break
    return master.result()


def _size(sub: Subproblem) -> int:
    low, high = sub.horizon
    waits = sum(
        (alternative.latest[1] - alternative.earliest[1]) * len(alternative.areas)
        for id in sub.jobs
        for alternative in sub.alternatives[id]
    )
    return max(waits, (high - low) * len(sub.contested) * 10)


class _Master:
    def __init__(self, sub: Subproblem) -> None:
        self.ids = list(sub.jobs)
        self.line = Ticks(sub)
        self.pricer = TimingPricer(self.line, [alternative for id in self.ids for alternative in sub.alternatives[id]])
        self.cost = np.array([alternative.mode.moves for alternative in self.pricer.alternatives], dtype=float)
        self.firsts = np.cumsum([0, *(len(sub.alternatives[id]) for id in self.ids)])
        # The cost of leaving a job out, which keeps the programme feasible.
        self.omission = 1 + 10 * self.cost.max()
        self.solver = pywraplp.Solver.CreateSolver("GLOP")
        self.solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self.whole = [self.solver.Constraint(1, 1) for _ in self.ids]
        for job in range(len(self.ids)):
            self._share(job, self.omission)
        self.columns: list[tuple[int, Placement, pywraplp.Variable]] = []
        self.holds: list[tuple[int, int, int, int]] = []
        self.rows: list[list[pywraplp.Constraint]] = [[] for _ in self.line.areas]
        self.ticks = [np.zeros(0, dtype=np.int64) for _ in self.line.areas]
        self.best, self.best_prices, self.best_totals = -math.inf, np.zeros_like(self.line.open), self.cost
        self.shares = np.zeros(0)

    def improve(self, *, late: bool) -> bool:
        """Solve, then add the moments that are overloaded and the placements that pay. False if that is all."""
        if self.solver.Solve() != self.solver.OPTIMAL:
            return False
        value = self.solver.Objective().Value()
        self.shares = np.array([share.solution_value() for *_, share in self.columns])
        worth = [row.dual_value() for row in self.whole]
        prices = np.zeros_like(self.line.open)
        for area, rows in enumerate(self.rows):
            prices[area, self.ticks[area]] = [max(0, -row.dual_value()) for row in rows]
        checked = self._add_overloaded_moments()
        # Prices swing from round to round; those halfway to the best so far find better placements.
        added = any(self._add_paying(tried, prices, worth, late) for tried in ((prices + self.best_prices) / 2, prices))
        return checked or (added and math.ceil(self.best - _EPSILON) < value - _EPSILON)

    def add_placement(self, job: int, placement: Placement) -> None:
        share = self._share(job, placement.alternative.mode.moves)
        laps: dict[int, Integers] = {}
        for area, start, end in self.line.holds(placement):
            self.holds.append((len(self.columns), area, start, end))
            laps[area] = laps.get(area, 0) + self.line.laps(start, end, self.ticks[area])
        for area, counts in laps.items():
            for row in np.flatnonzero(counts).tolist():
                self.rows[area][row].SetCoefficient(share, float(counts[row]))
        self.columns.append((job, placement, share))

    def result(self) -> LinearBound | None:
        if self.best == -math.inf:
            return None
        totals = dict(zip(self.ids, np.split(self.best_totals, self.firsts[1:-1]), strict=True))
        shares: dict[str, list[Placement]] = {}
        for column in np.argsort(-self.shares, kind="stable")[: np.count_nonzero(self.shares > _EPSILON)]:
            job, placement, _ = self.columns[column]
            shares.setdefault(self.ids[job], []).append(placement)
        surplus = {id: (total - total.min()).tolist() for id, total in totals.items()}
        return LinearBound(self.best, surplus, shares)

    def _share(self, job: int, cost: float) -> pywraplp.Variable:
        share = self.solver.NumVar(0, math.inf, "")
        self.solver.Objective().SetCoefficient(share, float(cost))
        self.whole[job].SetCoefficient(share, 1)
        return share

    def _add_overloaded_moments(self) -> bool:
        """One for each stretch in which the solution overloads an area: the middle of its worst."""
        column, area, start, end = np.array(self.holds, dtype=np.int64).reshape(-1, 4).T
        excess = self.line.load(area, start, end, self.shares[column]) - self.line.open
        for index, over in enumerate(excess):
            ticks, here = np.flatnonzero(over > 1e-4), area == index
            for stretch in np.split(ticks, np.flatnonzero(np.diff(ticks) > 1) + 1) if len(ticks) else ():
                worst = stretch[over[stretch] > over[stretch].max() - _EPSILON]
                tick = int(worst[len(worst) // 2])
                row = self.solver.Constraint(-math.inf, self.line.open[index, tick])
                self.rows[index].append(row)
                self.ticks[index] = np.append(self.ticks[index], tick)
                counts = np.bincount(column[here], self.line.laps(start[here], end[here], tick))
                for user in np.flatnonzero(counts):
                    row.SetCoefficient(self.columns[user][2], float(counts[user]))
        return bool((excess > 1e-4).any())

    def _add_paying(self, tried: Floats, prices: Floats, worth: list[float], late: bool) -> bool:
        """Add each job's cheapest placement at the `tried` prices, if at the true ones it is below the job's worth."""
        least, tables = self.pricer.cheapest(tried)
        totals = least + self.cost
        cheapest = np.minimum.reduceat(totals, self.firsts[:-1])
        if (bound := np.minimum(cheapest, self.omission).sum() - (tried * self.line.open).sum()) > self.best:
            self.best, self.best_prices, self.best_totals = float(bound), tried, totals
        before, running = len(self.columns), np.pad(prices.cumsum(axis=1), ((0, 0), (1, 0)))
        for job, first in enumerate(self.firsts[:-1].tolist()):
            alternative = first + int(totals[first : self.firsts[job + 1]].argmin())
            placement = self.pricer.placement(alternative, tables[alternative], late=late)
            price = 0.0
            for area, start, end in self.line.holds(placement):
                (laps, low), (later, high) = divmod(start, self.line.length), divmod(end, self.line.length)
                price += (later - laps) * running[area, -1] + running[area, high] - running[area, low]
            if self.cost[alternative] + price < worth[job] - _EPSILON:
                self.add_placement(job, placement)
        return len(self.columns) > before

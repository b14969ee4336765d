"""Least-cost flows that share some side constraints, by Lagrangian decomposition.

With a price on each side constraint, every network is solved alone, and quickly. A small linear programme, the master,
then finds the best mix of the flows seen so far, and its dual values are the next prices. Each round gives a bound.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.linear_solver.python.model_builder_helper import ModelBuilderHelper, ModelSolverHelper, SolveStatus
from scipy.sparse import block_diag, coo_array, csr_matrix, hstack, vstack

from data.arrays import Floats, Ints, ints
from data.budget import Budget, stop_if_cancelled
from roster.flow.commodity import Commodity
from roster.params import FlowParams

_TOLERANCE = 1e-6


@dataclass
class Column:
    """A variable of the master that is no arc."""

    entries: Sequence[tuple[int, float]]
    most: float = math.inf
    least: float = 0.0
    cost: float = 0.0
    value: float = 0.0


class Decomposition:
    """A side constraint that is `elastic` may be missed at a penalty, so that the master always has a solution.

    That penalty caps the constraint's price. It starts low and rises while it is paid, as prices that swung widely
    would fill the master with flows that are of no use. `misses` are by row. At the `deadline`, a solve may raise
    `OutOfTime`.
    """

    def __init__(self, params: FlowParams, deadline: Budget) -> None:
        self.params, self.deadline = params, deadline
        self.commodities: list[Commodity] = []
        self.columns: list[Column] = []
        self.low: list[float] = []
        self.high: list[float] = []
        self._elastic: list[int] = []
        self.value = math.inf
        self.prices: Floats = np.empty(0)
        self.misses = self._highest = self.prices

    def add_rows(self, bounds: Iterable[tuple[float, float]], elastic: int = 0) -> int:
        """Returns the index of the first. They may be missed below if `elastic` is 1, and above if it is -1."""
        first = len(self.low)
        for low, high in bounds:
            self.low.append(low)
            self.high.append(high)
            self._elastic.append(elastic)
        return first

    def add_column(self, entries: Sequence[tuple[int, float]], most: float = math.inf) -> Column:
        self.columns.append(Column(entries, most))
        return self.columns[-1]

    def start(self, prices: Floats) -> None:
        self.prices, self._highest = prices, np.abs(prices)
        for commodity in self.commodities:
            commodity.start(prices)

    def solve(self, budget: Budget, most_penalty: float, enough: Callable[[float, float], bool]) -> float | None:
        """Until the bound and the master's value are `enough`, or time is up. Returns the bound, if there is one."""
        params, bound, forgot_at = self.params, -math.inf, math.inf
        penalty = np.clip(params.penalty_margin * self._highest, params.first_penalty, most_penalty)
        for _ in range(params.most_rounds):
            stop_if_cancelled()
            if not self._solve_master(penalty, budget):
                break
            rising = (self.misses > _TOLERANCE) & (penalty < most_penalty)
            if budget.spent or (not rising.any() and enough(bound, self.value)):
                break
            found = [commodity.cheapest(self.prices) for commodity in self.commodities]
            bound = max(bound, self.value - sum(saving + error for _, saving, error in found))
            if not rising.any() and enough(bound, self.value):
                break
            # Forgetting only after a gain cannot go round in circles.
            if self.value < forgot_at - _TOLERANCE and self._forget():
                forgot_at = self.value
            paying = zip(self.commodities, found, strict=True)
            if not sum(own.remember(flow) for own, (flow, saving, error) in paying if saving > error) + rising.any():
                break
            penalty = np.minimum(np.where(rising, penalty * params.penalty_rise, penalty), most_penalty)
        self._highest = np.maximum(self._highest, np.abs(self.prices))
        for commodity in self.commodities:
            commodity.keep()
        self._forget()
        return bound if bound > -math.inf else None

    def make_visits_whole(self, budget: Budget, penalty: float, lengths: Sequence[Ints]) -> None:
        """Dive to a mix of the flows at hand that has no fraction of a visit. `lengths` are by commodity and kind.

        The longest visits are rounded first, and up, unless rounding down is cheaper.
        """
        model, own = self._master(np.full(len(self.low), penalty)), zip(self.commodities, lengths, strict=True)
        length = np.concatenate([minutes[commodity.arcs["kind"][commodity.free]] for commodity, minutes in own])
        first, solver = model.num_variables() - len(length), self._solved(model, budget)
        while solver and not budget.spent:
            stop_if_cancelled()
            flows = solver.variable_values()[first:]
            share = (flows + _TOLERANCE) % 1 * (length > 0)
            if not len(split := np.flatnonzero(share > 2 * _TOLERANCE)):
                break
            at = int(split[np.lexsort((share[split], length[split]))[-1]])
            least, most = model.var_lower_bound(first + at), model.var_upper_bound(first + at)
            best, value = None, solver.objective_value()
            for bounds in ((math.ceil(flows[at]), most), (least, math.floor(flows[at]))):
                _bound(model, first + at, bounds)
                if (other := self._solved(model, budget)) and (not best or other.objective_value() < best[0]):
                    best = other.objective_value(), bounds, other
                if best and best[0] < value + self.params.whole_gap_km:
                    break
            if not best:
                break
            _bound(model, first + at, best[1])
            solver = best[2]
        if solver:
            self._read(solver)

    def _forget(self) -> bool:
        crowded = sum(len(commodity.free) for commodity in self.commodities) > self.params.most_free_arcs
        for commodity in self.commodities if crowded else ():
            commodity.forget()
        return crowded

    def _solve_master(self, penalty: Floats, budget: Budget) -> bool:
        if solver := self._solved(self._master(penalty), budget):
            self._read(solver)
            self.prices = np.array(solver.dual_values()[: len(self.low)])
        return bool(solver)

    def _solved(self, model: ModelBuilderHelper, budget: Budget) -> ModelSolverHelper | None:
        solver = ModelSolverHelper("glop")
        solver.set_solver_specific_parameters("use_scaling: false")
        if not budget.repeatable:
            solver.set_time_limit_in_seconds(max(budget.left, self.params.least_master_seconds))
        solver.solve(model)
        return solver if solver.status() == SolveStatus.OPTIMAL else None

    def _master(self, penalty: Floats) -> ModelBuilderHelper:
        """Its variables are the columns, the misses, and what the free arcs carry beyond their least."""
        own = [(commodity, commodity.free) for commodity in self.commodities]
        balances, sums = zip(*(commodity.balance(free) for commodity, free in own), strict=True)
        elastic = np.flatnonzero(self._elastic).tolist()
        columns = [*self.columns, *(Column([(row, self._elastic[row])], cost=penalty[row]) for row in elastic)]
        row, at, value = np.array([(row, at, v) for at, column in enumerate(columns) for row, v in column.entries]).T
        further = coo_array((value, (ints(row), ints(at))), shape=(len(self.low), len(columns)))
        side = hstack([further, *(commodity.side[:, free] for commodity, free in own)])
        taken = np.sum([commodity.side @ commodity.least for commodity in self.commodities], axis=0)
        least, most, cost = np.array([(column.least, column.most, column.cost) for column in columns]).T
        rooms = np.concatenate([commodity.arcs["most"][free] - commodity.least[free] for commodity, free in own])
        # Its type stubs take no array.
        model: Any = ModelBuilderHelper()
        model.fill_model_from_sparse_data(
            np.pad(least, (0, len(rooms))),
            np.append(most, np.where(rooms > 1, math.inf, rooms)),
            np.concatenate([cost, *(commodity.cost[free] for commodity, free in own)]),
            np.concatenate([self.low - taken, *sums]),
            np.concatenate([self.high - taken, *sums]),
            csr_matrix(vstack([side, block_diag([coo_array((0, len(columns))), *balances])]), dtype=float),
        )
        return model

    def _read(self, solver: ModelSolverHelper) -> None:
        elastic, frees = np.flatnonzero(self._elastic), [commodity.free for commodity in self.commodities]
        ends = np.cumsum([len(self.columns), len(elastic), *map(len, frees)])
        values, misses, *flows = np.split(solver.variable_values(), ends[:-1])
        for column, value in zip(self.columns, values.tolist(), strict=True):
            column.value = value
        self.value, self.misses = solver.objective_value(), np.bincount(elastic, misses, len(self.low)).astype(float)
        for commodity, free, flow in zip(self.commodities, frees, flows, strict=True):
            self.value += float((commodity.cost * commodity.least).sum())
            commodity.flow = commodity.least.astype(float)
            commodity.flow[free] += flow


def _bound(model: ModelBuilderHelper, variable: int, bounds: tuple[float, float]) -> None:
    model.set_var_lower_bound(variable, bounds[0])
    model.set_var_upper_bound(variable, bounds[1])

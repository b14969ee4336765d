"""A linear programme that grows by columns and is re-solved from its last basis."""

import math
from collections.abc import Iterable

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from data.budget import Budget, stop_if_cancelled
from roster.arrays import Floats

_BURST = 2500


class LinearProgramme:
    """A programme that grows between solves. `km_cost` is what an empty km now weighs in its objective."""

    def __init__(self) -> None:
        self.solver = pywraplp.Solver.CreateSolver("GLOP")
        # Presolve would discard the basis between rounds. Short bursts let Ctrl-C and the clock in.
        self.solver.SetSolverSpecificParametersAsString(
            f"use_preprocessing: false use_scaling: false allow_simplex_algorithm_change: true "
            f"max_number_of_iterations: {_BURST}"
        )
        self.objective = self.solver.Objective()
        self.rows: list[pywraplp.Constraint] = []
        self.columns: list[pywraplp.Variable] = []
        self._km: dict[int, float] = {}
        self.km_cost = 1.0
        self.value = 0.0
        self.duals: Floats = np.empty(0)
        self.flows: Floats = np.empty(0)

    def add_rows(self, bounds: Iterable[tuple[float, float]]) -> int:
        """Returns the index of the first."""
        first = len(self.rows)
        self.rows += [self.solver.Constraint(low, high) for low, high in bounds]
        return first

    def add_row(self, low: float, high: float, entries: Iterable[tuple[int, float]]) -> int:
        index = self.add_rows([(low, high)])
        for column, coefficient in _summed(entries):
            self.rows[index].SetCoefficient(self.columns[column], coefficient)
        return index

    def add_column(self, entries: Iterable[tuple[int, float]], km: float = 0.0, most: float = math.inf) -> int:
        column = self.solver.NumVar(0, most, "")
        for row, coefficient in _summed(entries):
            self.rows[row].SetCoefficient(column, coefficient)
        if km:
            self._km[len(self.columns)] = km
            self.objective.SetCoefficient(column, km * self.km_cost)
        self.columns.append(column)
        return len(self.columns) - 1

    def set_cost(self, columns: Iterable[int], cost: float) -> None:
        for column in columns:
            self.objective.SetCoefficient(self.columns[column], cost)

    def weigh_km(self, km_cost: float) -> None:
        if km_cost != self.km_cost:
            self.km_cost = km_cost
            for column, km in self._km.items():
                self.objective.SetCoefficient(self.columns[column], km * km_cost)

    def solve(self, budget: Budget) -> bool:
        """False if it did not reach the optimum; the last values then stand."""
        while self.solver.Solve() != pywraplp.Solver.OPTIMAL:
            stop_if_cancelled()
            if budget.spent or self.solver.iterations() < _BURST:
                return False
        response = linear_solver_pb2.MPSolutionResponse()
        self.solver.FillSolutionResponseProto(response)
        self.value = response.objective_value
        self.duals, self.flows = np.array(response.dual_value), np.array(response.variable_value)
        return True


def _summed(entries: Iterable[tuple[int, float]]) -> Iterable[tuple[int, float]]:
    sums: dict[int, float] = {}
    for index, coefficient in entries:
        sums[index] = sums.get(index, 0) + coefficient
    return sums.items()

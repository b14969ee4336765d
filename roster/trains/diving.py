"""A good solution of an integer programme in a time that can be foreseen: round a few numbers, and solve again."""

import math

import numpy as np
from ortools.linear_solver import pywraplp
from ortools.linear_solver.linear_solver_pb2 import MPSolutionResponse
from ortools.linear_solver.python.model_builder import Model

from data.arrays import Floats, Ints
from data.budget import Budget
from data.solving import interruptibly

_TOLERANCE = 1e-6
_MOST_AT_ONCE = 16
# Once its solves are used up, each step rounds this share of what is left.
_HURRIED_SHARE = 0.08


class Dive:
    """`bound` is the linear relaxation's value."""

    def __init__(self, model: Model, budget: Budget) -> None:
        proto, self.budget, self.solves = model.export_to_proto(), budget, 0
        self._whole = np.flatnonzero([variable.is_integer for variable in proto.variable])
        for variable in proto.variable:
            variable.is_integer = False
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(proto)
        self._solver.SetSolverSpecificParametersAsString("use_dual_simplex: true use_preprocessing: false")
        self._variables = self._solver.variables()
        self.value, self.values = self._solved()
        self.bound = self.value

    def run(self, rise: float, most_solves: int) -> bool:
        """Whether it has come to whole numbers. A step may raise the value so much, or more as the solves run out."""
        size, seconds = _MOST_AT_ONCE // 2, self.budget.left
        while self.value < math.inf and len(split := self._split()):
            used = max(self.solves / most_solves, 1 - self.budget.left / max(seconds, _TOLERANCE))
            # The most certain first, and no fewer than it takes to end in time.
            least = 1 + int(len(split) * min(used, 1) ** 2 * _HURRIED_SHARE)
            size = max(size, least)
            if self._step(split[:size], math.inf if size == least > 1 else rise):
                size = min(2 * size, max(_MOST_AT_ONCE, least))
            elif size > least:
                size //= 2
            else:
                ways = (self._tried(split[:1], nearest) for nearest in (True, False))
                self._take(split[:1], *min(ways, key=lambda way: way[0]))
        return self.value < math.inf

    def _split(self) -> Ints:
        """The variables that are not yet whole, those nearest to a whole number first."""
        distance = np.abs(self.values[self._whole] - np.rint(self.values[self._whole]))
        split = distance > _TOLERANCE
        return self._whole[split][np.argsort(distance[split], kind="stable")]

    def _step(self, variables: Ints, rise: float) -> bool:
        value, values, bounds = self._tried(variables, nearest=True)
        if fits := value < math.inf and value <= self.value + rise:
            self._take(variables, value, values, bounds)
        return fits

    def _tried(self, variables: Ints, nearest: bool) -> tuple[float, Floats, list[tuple[float, float]]]:
        """The solution with these variables rounded, and their bounds for it."""
        old = self._bounds(variables)
        new = [
            (math.ceil(value), most) if (value % 1 >= 0.5) == nearest else (least, math.floor(value))
            for (least, most), value in zip(old, self.values[variables].tolist(), strict=True)
        ]
        self._bound(variables, new)
        found = self._solved()
        self._bound(variables, old)
        return *found, new

    def _take(self, variables: Ints, value: float, values: Floats, bounds: list[tuple[float, float]]) -> None:
        self._bound(variables, bounds)
        self.value, self.values = value, values

    def _bounds(self, variables: Ints) -> list[tuple[float, float]]:
        return [(self._variables[at].lb(), self._variables[at].ub()) for at in variables]

    def _bound(self, variables: Ints, bounds: list[tuple[float, float]]) -> None:
        for at, (least, most) in zip(variables, bounds, strict=True):
            self._variables[at].SetBounds(least, most)

    def _solved(self) -> tuple[float, Floats]:
        """An infinite value if there is no solution, or no time."""
        solver, response = self._solver, MPSolutionResponse()
        self.solves += 1
        if self.budget.spent or interruptibly(solver.Solve, solver.InterruptSolve, lambda: self.budget.spent):
            return math.inf, np.empty(0)
        solver.FillSolutionResponseProto(response)
        return response.objective_value, np.array(response.variable_value)

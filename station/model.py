"""The exact CP-SAT model of a station's whole period, wrap included."""

import math
from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from data.budget import Budget
from data.solving import search
from station.bottlenecks import Choice, Shunting

# The relaxation is all but a flow, so the linear programme does the work and presolve only delays it.
_PARAMETERS = {"linearization_level": 2, "cp_model_presolve": False, "add_lp_constraints_lazily": False}


def improve(problem: Shunting, choice: Choice, bound: int, *, budget: Budget, seed: int) -> tuple[Choice, int]:
    """A choice and a bound that are no worse than those given."""
    model = CpModel()
    in_bottleneck: list[list[IntVar]] = [[] for _ in problem.bottlenecks]
    on_siding, moves = [], []
    for chain, hints in zip(problem.chains, choice, strict=True):
        parts = problem.parts(chain)
        own = [model.new_bool_var("") for _ in parts]
        on_siding.append([variable for variable, part in zip(own, parts, strict=True) for _ in part])
        for index, variable in zip(chain.bottlenecks, on_siding[-1], strict=True):
            in_bottleneck[index].append(variable)
        hinted = [any(hints[part.start : part.stop]) for part in parts]
        for variable, hint in zip(own, hinted, strict=True):
            model.add_hint(variable, hint)
        # Changes of area are twice the moves onto a siding, corrected for where the stand begins and ends.
        moves += [own[0] * (1 + chain.starts_on_platform), own[-1] * (chain.ends_on_platform - 1)]
        for (before, after), (was, now) in zip(pairwise(own), pairwise(hinted), strict=True):
            leaves_platform = model.new_bool_var("")
            model.add(leaves_platform >= after - before)
            model.add_hint(leaves_platform, now and not was)
            moves.append(2 * leaves_platform)
    for bottleneck, members in zip(problem.bottlenecks, in_bottleneck, strict=True):
        model.add_linear_constraint(LinearExpr.sum(members), bottleneck.least, bottleneck.most)
    model.minimize(LinearExpr.sum(moves))

    result = search(model, budget, seed=seed, workers=1, parameters=_PARAMETERS)
    if not result.status.solved:
        return choice, bound
    found = [[result.solver.boolean_value(variable) for variable in own] for own in on_siding]
    return min(choice, found, key=problem.moves), max(bound, math.ceil(result.solver.best_objective_bound - 1e-6))

"""One CP-SAT search under a budget, which Ctrl-C and a cancelled run can stop."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from data.budget import Budget, stop_if_cancelled
from data.model.results import Status

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver

Result = TypeVar("Result")

_POLL_SECONDS = 0.02
_MOST_WORKERS = 8
# A unit of CP-SAT's deterministic time takes several seconds on scheduling models.
_DETERMINISTIC_TIME_PER_SECOND = 0.2


@dataclass(frozen=True)
class SolverRun:
    """Read values from `solver` only if `status.solved`. A model with no objective is `OPTIMAL` once it is solved."""

    status: Status
    solver: CpSolver


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def interruptibly(work: Callable[[], Result], stop: Callable[[], object], enough: Callable[[], bool] = bool) -> Result:
    """Run a solver in a helper thread, as it hears no signal. `stop` is called on Ctrl-C, or once `enough` holds."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(work)
        try:
            while not wait([running], _POLL_SECONDS).done:
                stop_if_cancelled()
                if enough():
                    stop()
        finally:
            # A solver that has not begun yet ignores the call, so repeat it.
            while not running.done():
                stop()
                wait([running], _POLL_SECONDS)
        return running.result()


def search(
    model: CpModel,
    budget: Budget,
    *,
    seed: int = 0,
    workers: int | None = None,
    patience: float | None = None,
    has_incumbent: bool = False,
    parameters: Mapping[str, object] | None = None,
) -> SolverRun:
    """Solve the model. With `patience`, stop once the best solution has stood for that many seconds.

    With `has_incumbent`, the caller holds a solution to beat, which stands from the start. `parameters` are CP-SAT's
    own. A repeatable budget takes one worker and has no use for patience.
    """
    from ortools.sat.python import cp_model

    stop_if_cancelled()
    solver = cp_model.CpSolver()
    if budget.spent:
        return SolverRun(Status.NOT_FOUND, solver)
    for name, value in (parameters or {}).items():
        if isinstance(value, list | tuple):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    solver.parameters.catch_sigint_signal = False
    solver.parameters.random_seed = seed % 2**31
    if budget.repeatable:
        patience = None
        solver.parameters.num_workers = 1
        solver.parameters.max_deterministic_time = budget.left * _DETERMINISTIC_TIME_PER_SECOND
    else:
        solver.parameters.num_workers = workers or min(cores(), _MOST_WORKERS)
        solver.parameters.max_time_in_seconds = budget.left

    improved = [time.monotonic()] if has_incumbent else []

    class Watch(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            improved.append(time.monotonic())

    def stale() -> bool:
        return bool(improved) and patience is not None and time.monotonic() - improved[-1] > patience

    watch = None if patience is None else Watch()
    code = interruptibly(lambda: solver.solve(model, watch), solver.stop_search, stale)
    if code == cp_model.MODEL_INVALID:
        raise ValueError(f"invalid CP-SAT model: {model.validate() or solver.solution_info()}")
    known = {
        cp_model.OPTIMAL: Status.OPTIMAL,
        cp_model.FEASIBLE: Status.FEASIBLE,
        cp_model.INFEASIBLE: Status.INFEASIBLE,
    }
    return SolverRun(known.get(code, Status.NOT_FOUND), solver)

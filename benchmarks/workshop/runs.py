"""Runs each method on each generated day, and keeps the results in a table that a later run carries on."""

import csv
import hashlib
import time
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from benchmarks.workshop.days import generated_day
from benchmarks.workshop.dispatcher import dispatch
from data.budget import Budget
from data.checker import check_workshop
from data.model.cycle import Visit
from data.model.results import Status, WorkshopResult
from data.model.scenario import Scenario
from workshop import MODELS, schedule_workshops
from workshop.params import WorkshopParams
from workshop.stage import cyclic_problems
from workshop.steps import steps_of
from workshop.subproblem import Subproblem

METHODS = {
    "dispatcher": "Dispatcher",
    "stage": "The whole stage",
    "cp-sat-alone": "CP-SAT alone",
    "big-m-2": "Big-M, approach 2",
    "big-m-1": "Big-M, approach 1",
}
ALONE = WorkshopParams(insertion=False, counting=False, relaxation=False)
COLUMNS = ("day", "digest", "method", "cap", "visits", "shortest", "status", "moves", "bound", "seconds")
Row = dict[str, str]

_day = cache(generated_day)


def read_runs(file: Path) -> dict[tuple[int, str], Row]:
    if not file.exists():
        return {}
    with file.open(newline="") as lines:
        return {(int(row["day"]), row["method"]): row for row in csv.DictReader(lines)}


def run_days(file: Path, days: Sequence[int], methods: Sequence[str], cap: float, *, resume: bool) -> Iterator[Row]:
    """With `resume`, a row that is there for the same day and cap is not measured again."""
    load_solvers()
    for method in methods:
        for day in days:
            scenario, visits = _day(day)
            digest = hashlib.sha256(repr((scenario.workshops, scenario.closures, visits)).encode()).hexdigest()[:8]
            known = read_runs(file).get((day, method))
            if resume and known and (known["digest"], float(known["cap"])) == (digest, cap):
                continue
            shortest = sum(
                alternatives[0].mode.moves
                for alternatives in Subproblem.whole(*cyclic_problems(scenario, visits)).alternatives.values()
            )
            result, seconds = measured(scenario, visits, method, cap)
            moves = result.moves if result.status.solved else ""
            values = day, digest, method, cap, len(visits), shortest, result.status, moves, result.moves_bound, seconds
            row = dict(zip(COLUMNS, map(str, values), strict=True))
            _keep(file, {**read_runs(file), (day, method): row})
            yield row


def _keep(file: Path, runs: dict[tuple[int, str], Row]) -> None:
    partial = file.with_suffix(".part")
    with partial.open("w", newline="") as lines:
        table = csv.DictWriter(lines, COLUMNS, lineterminator="\n")
        table.writeheader()
        table.writerows(runs[key] for key in sorted(runs))
    partial.replace(file)


def measured(
    scenario: Scenario,
    visits: tuple[Visit, ...],
    method: str,
    cap: float,
    *,
    explain: bool = True,
    params: WorkshopParams | None = None,
) -> tuple[WorkshopResult, float]:
    """A checked result, and the CPU seconds that it took, model building and track numbering included."""
    started = time.process_time()
    if method == "dispatcher":
        result = _dispatched(scenario, visits)
    else:
        budget = Budget(cap, clock=time.process_time)
        model, params = method if method in MODELS else "cp-sat", ALONE if method == "cp-sat-alone" else params
        result = schedule_workshops(
            scenario, visits, budget=budget, model=model, explain=explain, polish=False, params=params
        )
    seconds = round(time.process_time() - started, 4)
    if result.status.solved and (violations := check_workshop(scenario, visits, result.steps)):
        raise AssertionError(f"{method} on {scenario.name}: {violations[0]}")
    return result, seconds


def _dispatched(scenario: Scenario, visits: tuple[Visit, ...]) -> WorkshopResult:
    (problem,) = cyclic_problems(scenario, visits)
    if (schedule := dispatch(problem)) is None:
        return WorkshopResult(Status.NOT_FOUND)
    steps = steps_of(Subproblem.whole(problem), schedule, Budget(10))
    return WorkshopResult(Status.FEASIBLE, steps, len(steps) - len(visits))


def load_solvers() -> None:
    """So that no day pays for the imports."""
    import workshop.big_m
    import workshop.conflicts.mends
    import workshop.optimisation  # noqa: F401

"""Whether there is any schedule at all: by insertion, by counting, and only then by the solver."""

from dataclasses import dataclass, field

from data.budget import Budget
from data.model.results import Status
from workshop.alternatives import Schedule
from workshop.cost import Costs
from workshop.counting import shortages
from workshop.insertion import construct
from workshop.subproblem import Subproblem


@dataclass(frozen=True)
class Feasibility:
    """`FEASIBLE` with a whole schedule. Otherwise the schedule lacks some jobs, and `core` holds those at fault."""

    status: Status
    schedule: Schedule = field(default_factory=dict)
    core: tuple[str, ...] = ()


def fit(sub: Subproblem, start: Schedule, budget: Budget, seed: int) -> Feasibility:
    """Whether the subproblem has a schedule, by the cheapest means that can tell."""
    if stuck := [id for id in sub.jobs if not sub.alternatives[id]]:
        return Feasibility(Status.INFEASIBLE, core=(stuck[0],))
    if not sub.jobs:
        return Feasibility(Status.FEASIBLE)
    partial = construct(sub, Costs(sub), start)
    if partial.missing and (short := shortages(sub)):
        return Feasibility(Status.INFEASIBLE, partial.schedule, min((shortage.members for shortage in short), key=len))
    return complete(sub, partial.schedule, budget, seed)


def complete(sub: Subproblem, start: Schedule, budget: Budget, seed: int) -> Feasibility:
    """Have CP-SAT find places for the jobs that `start` lacks. It may move the others."""
    if not (missing := tuple(id for id in sub.jobs if id not in start)):
        return Feasibility(Status.FEASIBLE, start)
    from workshop.model.solves import any_schedule

    answer = any_schedule(sub, start, budget, seed)
    if answer.status.solved:
        return Feasibility(Status.FEASIBLE, answer.schedule)
    return Feasibility(answer.status, start, tuple(sub.jobs) if answer.status == Status.INFEASIBLE else missing)

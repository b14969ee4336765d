"""The questions that are put to the model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from data.budget import Budget
from data.model.jobs import Job
from data.model.results import Status
from data.solving import search
from workshop.alternatives import Schedule
from workshop.cost import Costs
from workshop.model import objectives
from workshop.model.rules import add_rules
from workshop.model.variables import Variables
from workshop.subproblem import Subproblem

# Each of these was measured to pay, on crowded days and on job shops.
FIT: dict[str, object] = {
    "auto_detect_greater_than_at_least_one_of": False,
    "cp_model_probing_level": 0,
    "linearization_level": 0,
    "new_linear_propagation": False,
    "symmetry_level": 0,
    "use_sat_inprocessing": False,
}
CHEAP = {**FIT, "linearization_level": 1}


@dataclass(frozen=True)
class Answer:
    status: Status
    schedule: Schedule = field(default_factory=dict)
    bound: int = 0


def any_schedule(sub: Subproblem, hint: Schedule, budget: Budget, seed: int) -> Answer:
    variables = _model(sub, hint)
    return _run(variables, budget, seed, FIT)


def cheapest(
    sub: Subproblem,
    costs: Costs,
    hint: Schedule,
    within: range,
    budget: Budget,
    seed: int,
    patience: float | None = None,
) -> Answer:
    """The cheapest schedule whose cost lies `within` a range: from a known bound up to the best so far."""
    variables = _model(sub, hint)
    total = variables.model.new_int_var(within.start, within.stop - 1, "")
    variables.model.add(total == objectives.cost(variables, costs))
    variables.model.minimize(total)
    return _run(variables, budget, seed, FIT if len(within) == 1 else CHEAP, patience)


def most_slack(sub: Subproblem, costs: Costs, schedule: Schedule, budget: Budget, seed: int, patience: float) -> Answer:
    """Of the schedules that cost no more than this one, that with the fewest movements re-timed and the most slack."""
    variables = _model(sub, schedule)
    variables.model.add(objectives.cost(variables, costs) <= costs.total(sub, schedule))
    variables.model.minimize(objectives.lacking_slack(variables, costs))
    return _run(variables, budget, seed, CHEAP, patience)


def fewest_extra_tracks(sub: Subproblem, budget: Budget, seed: int) -> tuple[Status, dict[str, int]]:
    """The tracks to add to each area of a subproblem that is known to need some."""
    variables = Variables(sub)
    most = {area: max(n for _, _, n in load.levels()) - load.tracks for area, load in sub.contested.items()}
    extra = {area: variables.model.new_int_var(0, count, "") for area, count in most.items()}
    add_rules(variables, extra)
    variables.model.add(sum(extra.values()) >= 1)
    variables.model.minimize(sum(extra.values()))
    result = search(variables.model, budget, seed=seed, workers=1, parameters=FIT)
    return result.status, {area: result.solver.value(extra[area]) for area in extra if result.status.solved}


def least_stretch(sub: Subproblem, given: Mapping[str, Job], budget: Budget, seed: int) -> Answer:
    """The schedule that strays least from the `given` windows, which are known not to do."""
    variables = _model(sub, {})
    variables.model.minimize(objectives.stretch(variables, given))
    return _run(variables, budget, seed, FIT)


def _model(sub: Subproblem, hint: Schedule) -> Variables:
    variables = Variables(sub)
    add_rules(variables)
    variables.hint(hint)
    return variables


def _run(
    variables: Variables, budget: Budget, seed: int, parameters: Mapping[str, object], patience: float | None = None
) -> Answer:
    result = search(
        variables.model, budget, seed=seed, workers=1, patience=patience, has_incumbent=True, parameters=parameters
    )
    if not result.status.solved:
        return Answer(result.status)
    return Answer(
        result.status, variables.schedule(result.solver), math.ceil(result.solver.best_objective_bound - 1e-6)
    )

"""Choosing each trip's units, and proving how little they can cost."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ortools.linear_solver.python.model_builder_helper import ModelSolverHelper, SolveStatus

from data.budget import Budget
from data.model.compositions import Composition, compositions
from data.model.scenario import Scenario
from data.solving import interruptibly
from data.wording import listed
from roster.params import RosterParams
from roster.problem import busiest_minute
from roster.trains.model import Bond, Expression, TrainModel

# Slack for the solver's rounding.
_MARGIN = 1e-6


@dataclass(frozen=True)
class Trains:
    """Each trip's units, and how many units each bond carries. With none, any `causes` prove that there can be none."""

    units: tuple[Composition, ...] = ()
    bonds: Mapping[Bond, int] = field(default_factory=dict)
    required: frozenset[tuple[int, int]] = frozenset()
    cost_bound: float = 0.0
    causes: tuple[str, ...] = ()


def choose_trains(scenario: Scenario, params: RosterParams, budget: Budget) -> Trains:
    pooled, bound = len(scenario.trips) <= params.trains.most_trips, _peak_cost(scenario)
    if pooled:
        relaxed = TrainModel(scenario, params, relaxed=True, pooled=True)
        solver = _solved(relaxed, relaxed.cost, budget.share(params.trains.bounding), params, 0)
        if solver.status() == SolveStatus.INFEASIBLE:
            return Trains(causes=_no_trains(scenario, params, budget))
        if solver.has_solution():
            bound = max(bound, _rounded_up(scenario, solver.best_objective_bound()))
    model = TrainModel(scenario, params, relaxed=False, pooled=pooled)
    costs = {fleet: scenario.fleet(fleet).cost for fleet in scenario.fleets}
    if pooled:
        service_km = model.weighed([trip.km for trip in scenario.trips], dict.fromkeys(costs, 1.0))
        aim = params.trains.unit_km / min(costs.values()) * model.cost + model.empty_km
        aim += params.trains.service_km * service_km
    else:
        aim = model.weighed([trip.end - trip.start for trip in scenario.trips], costs) - model.plain_stands
    solver = _solved(model, aim, budget, params, params.trains.gap * pooled)
    if not solver.has_solution():
        return Trains(cost_bound=bound)

    def value(expression: Expression) -> int:
        return round(expression if isinstance(expression, int) else solver.expression_value(expression))

    units = tuple(next(own for own, chosen in each.items() if value(chosen)) for each in model.chosen)
    bonds = {bond: count for bond, going in model.bonds.items() if (count := sum(map(value, going)))}
    return Trains(units, bonds, frozenset(model.required), bound)


def _solved(model: TrainModel, aim: Expression, budget: Budget, params: RosterParams, gap: float) -> ModelSolverHelper:
    model.model.minimize(aim)
    solver = ModelSolverHelper("scip")
    nodes = f"limits/nodes = {math.ceil(budget.seconds * params.trains.nodes_a_second)}\n" * budget.repeatable
    solver.set_solver_specific_parameters(f"limits/absgap = {gap}\nlimits/gap = 0\nmisc/catchctrlc = FALSE\n{nodes}")
    if not budget.repeatable:
        solver.set_time_limit_in_seconds(max(budget.left, _MARGIN))
    interruptibly(lambda: solver.solve(model.model.helper), solver.interrupt_solve, lambda: budget.spent)
    return solver


def _peak_cost(scenario: Scenario) -> float:
    """The least that the trains which run at one moment can cost."""
    least = {
        service.id: min(sum(scenario.fleet(fleet).cost for fleet in units) for units in compositions(scenario, service))
        for service in scenario.services
    }
    # A unit that runs on needs no turn time.
    running = (
        replace(scenario, turn_minutes=0, stations=()) if any(s.continues_as for s in scenario.services) else scenario
    )
    return round(busiest_minute(running, scenario.trips, [least[trip.service_id] for trip in scenario.trips]), 6)


def _rounded_up(scenario: Scenario, cost: float) -> float:
    """Whole costs add up to a multiple of their greatest common divisor."""
    costs = [scenario.fleet(fleet).cost for fleet in scenario.fleets]
    if not all(float(own).is_integer() for own in costs):
        return max(0.0, math.floor(cost * 1000) / 1000)
    step = math.gcd(*map(int, costs))
    return float(math.ceil(cost / step - _MARGIN * max(1, cost)) * step)


def _no_trains(scenario: Scenario, params: RosterParams, budget: Budget) -> tuple[str, ...]:
    """The caps are to blame if there are trains without them."""
    model = TrainModel(replace(scenario, max_units={}), params, relaxed=True, pooled=True)
    excess = [model.model.new_num_var(0, math.inf) for _ in scenario.max_units]
    for (fleet, most), more in zip(scenario.max_units.items(), excess, strict=True):
        model.model.add(model.fleet_units.get(fleet, 0) - more <= most)
    solver = _solved(model, sum(excess), budget, params, 0)
    if scenario.max_units and solver.has_solution():
        each = zip(scenario.max_units, map(solver.expression_value, excess), strict=True)
        lacking = listed([f"{round(count)} more of {fleet}" for fleet, count in each if round(count)])
        return (f"The fleets' `max_units` are too few for the seats and units that services need. It takes {lacking}.",)
    through = [service.id for service in scenario.services if len(service.continues_as) > scenario.most_units(service)]
    if through:
        return (f"{listed(through, 8)} must split into more trains than `max_units` allows it units. Raise that.",)
    return (
        "No number of units can run these trains: what arrives at some station cannot all leave it again. "
        "Allow longer trains, so that units can ride along, or open a station to empty runs.",
    )

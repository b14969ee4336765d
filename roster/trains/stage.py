"""The roster stage for a scenario whose trains must be chosen first."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from data.budget import Budget
from data.io.reading.review import obstacles
from data.model.results import Status
from data.model.scenario import Scenario
from roster.flow.bounds import LowerBounds
from roster.obstacles import in_force
from roster.request import RosterRequest, RosterResult
from roster.trains.choosing import Trains, choose_trains
from roster.trains.unit_tasks import UnitTasks


class _Resume(NamedTuple):
    trains: Trains
    search: object = None


def solve_with_trains(
    scenario: Scenario,
    request: RosterRequest,
    budget: Budget,
    search: Callable[[Scenario, RosterRequest, Budget], RosterResult],
) -> RosterResult:
    """What the `search` proves holds only for the trains that were chosen, so none of it is passed on as a proof."""
    if not isinstance(known := request.resume, _Resume):
        if causes := tuple(map(str, obstacles(in_force(scenario, request.constraints)))):
            return RosterResult(Status.INFEASIBLE, causes=causes)
        known = _Resume(choose_trains(scenario, request.params, budget.share(request.params.trains.choosing)))
    trains, dearest = known.trains, max(scenario.fleet(fleet).cost for fleet in scenario.fleets)
    units = math.ceil(trains.cost_bound / dearest - 1e-9)
    bounds = LowerBounds(units, dict.fromkeys(scenario.fleets, units) if len(scenario.fleets) == 1 else {})
    bounds = replace(bounds, cost=trains.cost_bound)
    if not trains.units:
        return RosterResult(
            Status.INFEASIBLE if trains.causes else Status.NOT_FOUND, bounds=bounds, causes=trains.causes
        )
    tasks = UnitTasks(scenario, trains)
    result = search(tasks.timetable, replace(request, resume=known.search, earlier=None), budget)
    bounds = replace(bounds, aim={**result.bounds.fleet_units, **result.bounds.aim})
    result = replace(result, bounds=bounds, resume=known._replace(search=result.resume))
    if result.status.solved:
        return replace(result, status=Status.FEASIBLE, roster=tasks.on_trains(result.roster))
    unmet = (*(f"With the trains that it chose: {cause}" for cause in result.causes), *result.unmet)
    return replace(
        result, status=Status.NOT_FOUND, settled=result.settled or bool(result.causes), causes=(), unmet=unmet
    )

"""The roster stage for a scenario whose trains must be chosen first."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from data.budget import Budget
from data.io.reading.review import obstacles
from data.model.results import Status
from data.model.scenario import Scenario
from roster.flow.bounds import LowerBounds
from roster.obstacles import in_force
from roster.request import RosterRequest, RosterResult
from roster.trains.bounds import CostBound
from roster.trains.choosing import prove_and_choose
from roster.trains.timetable import Timetable, Trains
from roster.trains.unit_tasks import UnitTasks

Search = Callable[[Scenario, RosterRequest, Budget], RosterResult]
_NO_TRAINS = (
    "It found no trains that keep the rules on coupling and connections. Where a station forbids coupling, "
    "a train must leave it as it came, and so must one that runs on there."
)


class _Resume(NamedTuple):
    """The trains were chosen for these `crowded` stations."""

    trains: Trains
    crowded: frozenset[str]
    bounds: LowerBounds
    search: object = None


def solve_with_trains(scenario: Scenario, request: RosterRequest, budget: Budget, search: Search) -> RosterResult:
    """What the `search` proves holds only for the trains that were chosen, so none of it is passed on as a proof."""
    params, known = request.params, request.resume if isinstance(request.resume, _Resume) else None
    if not known and (causes := tuple(map(str, obstacles(in_force(scenario, request.constraints))))):
        return RosterResult(Status.INFEASIBLE, causes=causes)
    crowded = frozenset(place for place, _ in request.constraints.counted if place in scenario.station)
    caps, result = dict(scenario.max_units), RosterResult(Status.NOT_FOUND)
    if known and crowded <= known.crowded:
        result = _rostered(Timetable(scenario, params, known.crowded), known, request, budget, search)
    else:
        bound, crowded = CostBound(scenario, params), crowded | (known.crowded if known else frozenset())
        # The choice leaves out maintenance and tracks. Where the search proves it short of those, it is made again.
        while True:
            timetable, share = Timetable(scenario, params, crowded), budget.share(params.trains.choosing)
            trains = prove_and_choose(timetable, bound, caps, request.earlier, share)
            if bound.causes:
                return RosterResult(Status.INFEASIBLE, bounds=bound.bounds, causes=bound.causes)
            if trains is None:
                unmet = result.causes or (_NO_TRAINS,)
                return RosterResult(Status.NOT_FOUND, bounds=bound.bounds, settled=not share.spent, unmet=unmet)
            known = _Resume(trains, crowded, bound.bounds)
            result = _rostered(timetable, known, request, budget, search)
            tighter = (
                _tightened(scenario, caps, result),
                crowded | {c.place for c in result.conflicts if c.source == "station"},
            )
            if tighter == (caps, crowded) or budget.spent:
                break
            caps, crowded = tighter
    aim = {**result.bounds.fleet_units, **result.bounds.aim}
    long_run = known.bounds.fleet_units if request.constraints.long_windows else {}
    bounds = replace(known.bounds, aim=aim, long_run=long_run if len(long_run) == len(scenario.fleets) else {})
    result = replace(result, bounds=bounds, resume=known._replace(search=result.resume))
    if result.status.solved:
        return replace(result, status=Status.FEASIBLE)
    unmet = (*(f"With the trains that it chose: {cause}" for cause in result.causes), *result.unmet)
    settled = result.settled or bool(result.causes)
    return replace(result, status=Status.NOT_FOUND, settled=settled, causes=(), conflicts=(), unmet=unmet)


def _rostered(
    timetable: Timetable, known: _Resume, request: RosterRequest, budget: Budget, search: Search
) -> RosterResult:
    tasks = UnitTasks(timetable, known.trains)
    constraints = replace(request.constraints, alike=tasks.alike, paid=known.trains.paid)
    own = replace(request, constraints=constraints, resume=known.search, earlier=tasks.of_earlier(request.earlier))
    # A long-run bound would hold only for these trains.
    params = replace(request.params, flow=replace(request.params.flow, long_run=0))
    result = search(tasks.scenario, replace(own, params=params), budget)
    return replace(result, roster=tasks.on_trains(result.roster))


def _tightened(scenario: Scenario, caps: Mapping[str, int], result: RosterResult) -> dict[str, int]:
    """Lower, by what each fleet's tasks were proven to take beyond its own cap."""
    beyond = {f: result.bounds.fleet_units.get(f, 0) - cap for f, cap in scenario.max_units.items()}
    return {fleet: max(0, cap - max(0, beyond[fleet]) * (not result.status.solved)) for fleet, cap in caps.items()}

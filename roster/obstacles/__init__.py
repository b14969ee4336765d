"""Proofs, by reach and by counting, that a scenario has no plan. They need no solver and name their mend."""

from dataclasses import replace

from data.io.reading.review import obstacles
from data.model.results import Conflict
from data.model.scenario import Scenario
from roster.obstacles.connections import clashing_connections
from roster.obstacles.counting import overfull_stations, overloaded_areas
from roster.problem import RosterProblem
from roster.side_constraints import SideConstraints

_MOST_CAUSES = 10


def find_obstacles(problem: RosterProblem) -> tuple[tuple[str, ...], tuple[Conflict, ...]]:
    """Sentences, and the conflicts among them that have a place and a time."""
    conflicts = (*overloaded_areas(problem), *overfull_stations(problem))
    causes = [*map(str, obstacles(in_force(problem.scenario, problem.constraints))), *clashing_connections(problem)]
    causes += [f"{conflict.cause}. {conflict.mend}" for conflict in conflicts]
    if len(causes) > _MOST_CAUSES:
        causes[_MOST_CAUSES:] = [f"There are {len(causes) - _MOST_CAUSES} more causes."]
    return tuple(causes), conflicts


def in_force(scenario: Scenario, constraints: SideConstraints) -> Scenario:
    """Without a calendar, the activities that are planned on dates bind nothing."""
    ids = {a.id for a in scenario.activities if a.planned == "roster" or constraints.long_windows}
    kept = (activity for activity in scenario.activities if activity.id in ids)
    return replace(scenario, activities=tuple(replace(a, includes=tuple(set(a.includes) & ids)) for a in kept))

"""The baseline: one vehicle, a node for each service and each possible visit, guided local search from cold.

A km dimension is reset by slack at the visits. It knows the shortest expiry of a single fleet, and no tracks.
"""

import math

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from data.model.scenario import Scenario
from roster.params import RosterParams
from roster.problem import build_problem
from roster.side_constraints import SideConstraints

# Its matrices have a cell for each pair of nodes.
MOST_SERVICES = 4000
_UNIT_KM = 100_000
_SPARE_VISITS = 1.5


def textbook_roster(scenario: Scenario, seconds: float) -> tuple[int, float] | None:
    """Units and empty km, or None if it found no valid tour."""
    problem = build_problem(scenario, SideConstraints(), RosterParams())
    (fleet,), paths, period = problem.fleets, problem.paths, scenario.period
    limit, kinds = int(fleet.counters[0].limit), np.flatnonzero(fleet.kinds.resets[0])
    copies = math.ceil(_SPARE_VISITS * fleet.km.sum() / limit)
    visits = np.tile(kinds, copies)
    count, size = len(visits), len(visits) + fleet.size
    origin, destination = (np.append(fleet.kinds.place[visits], ends) for ends in (fleet.origin, fleet.destination))
    pairs = destination[:, None] * paths.size + origin
    km = np.minimum(paths.km[pairs, 0], 10 * limit).round().astype(np.int64)
    need = paths.need[pairs] + np.append(fleet.kinds.window[visits], fleet.end - fleet.start)[:, None]
    # A visit has no time of its own, so each copy is fixed to begin on one evening of the period.
    start = np.append((np.arange(count) // len(kinds) * 1440 + 21 * 60) % period, fleet.start)
    minutes = need + (start - start[:, None] - need) % period
    run = km + np.append(np.full(count, -limit), fleet.km.round().astype(np.int64))[:, None]

    manager = pywrapcp.RoutingIndexManager(size, 1, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix((km + minutes * _UNIT_KM // period).tolist()))
    model.AddDimension(model.RegisterTransitMatrix(run.tolist()), limit, limit, False, "km")
    for node in range(count):
        model.GetDimensionOrDie("km").CumulVar(manager.NodeToIndex(node)).SetValue(limit)
        if node:
            model.AddDisjunction([manager.NodeToIndex(node)], 0)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(int(seconds * 1000))
    if not (solution := model.SolveWithParameters(parameters)):
        return None
    tour, at = [], model.Start(0)
    while not model.IsEnd(at):
        tour.append(manager.IndexToNode(at))
        at = solution.Value(model.NextVar(at))
    arcs = tour, np.roll(tour, -1)
    return int(minutes[arcs].sum()) // period, float(km[arcs].sum())

"""The travelling-salesman problem with expiries, on OR-Tools routing.

One vehicle tours the chains. Each group of nodes is a disjunction, so routing chooses the visits and which cycles to
take in, and each expiry is a dimension with a hard limit.
"""

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from data.arrays import Floats, Ints, ints
from data.model.scenario import KM_EPSILON
from roster.objective import UNIT
from roster.params import RoutingParams
from roster.tour.candidates import new_candidates
from roster.tour.chains import ChainGraph
from roster.tour.connections import on_counter
from roster.tour.pricing import Pricer
from roster.tour.state import Penalties, State

# Routing counts in whole numbers: millionths of a kilometre or of a minute.
_SCALE = 1e6
_IMPOSSIBLE = 1e9


def route(state: State, index: int, opened: Ints, price: float, rng: np.random.Generator, guided: bool = False) -> bool:
    """Improve a valid cycle, and take in each other that costs no more than `price`. False if that gave no tour.

    The search is a descent or, if `guided`, guided local search.
    """
    penalties, params = Penalties.strict(state, int(price // UNIT)), state.problem.params.routing
    pricer = Pricer(state, index, opened, penalties, of_inbound=False)
    visits = [new_candidates(state, pricer.cycles, opened, False, True, rng) for _ in range(params.candidates + guided)]
    graph = ChainGraph(pricer, visits, rng)
    if (tour := solve_tour(graph, price, params, guided)) is None:
        return False
    rows, connections = graph.row[np.roll(tour, 1)], graph.arcs[np.roll(tour, 1), tour]
    changed, allowance = pricer.changes(rows, connections), price * (len(tour) - graph.start)
    allowance += pricer.comfort_gain(rows, graph.column[tour], connections)
    # Two changes may each fit a counted area, and not fit it together.
    return not len(changed) or state.reconnect(index, opened[rows[changed]], connections[changed], penalties, allowance)


def solve_tour(graph: ChainGraph, price: float, params: RoutingParams, guided: bool) -> Ints | None:
    manager = pywrapcp.RoutingIndexManager(len(graph.kind), 1, 0)
    model = pywrapcp.RoutingModel(manager)
    # Routing wants no cost below 0. Each node that it takes is entered once, so a constant changes no choice.
    floor = graph.cost.min(initial=0)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(_whole(graph.cost - floor)))
    for group in np.unique(graph.group[1:]):
        nodes = np.flatnonzero(graph.group == group).tolist()
        penalty = round((price - floor) * _SCALE) if graph.optional[nodes[0]] else -1
        model.AddDisjunction([manager.NodeToIndex(node) for node in nodes], penalty)
    for level in range(len(graph.pricer.cycles.profiles)):
        _add_expiry(manager, model, graph, level)

    parameters = pywrapcp.DefaultRoutingSearchParameters()
    searches = routing_enums_pb2.LocalSearchMetaheuristic
    parameters.local_search_metaheuristic = searches.GUIDED_LOCAL_SEARCH if guided else searches.GREEDY_DESCENT
    parameters.guided_local_search_lambda_coefficient = params.guidance
    # The limit on solutions alone would never end a search that finds none, and one on time would not repeat.
    parameters.solution_limit = params.most_failures
    model.AddSearchMonitor(model.solver().FailuresLimit(params.most_failures))
    model.CloseModelWithParameters(parameters)
    start = model.ReadAssignmentFromRoutes([[manager.NodeToIndex(node) for node in range(1, graph.start)]], True)
    if not (solution := start and model.SolveFromAssignmentWithParameters(start, parameters)):
        return None
    tour, at = [], model.Start(0)
    while not model.IsEnd(at):
        tour.append(manager.IndexToNode(at))
        at = solution.Value(model.NextVar(at))
    return ints(tour)


def _add_expiry(
    manager: pywrapcp.RoutingIndexManager, model: pywrapcp.RoutingModel, graph: ChainGraph, level: int
) -> None:
    """A dimension that holds the counter at each node's first reset, or at its end if it has none.

    At a reset, slack raises the value to the limit, and the way on takes the limit off. The tour is closed, so the
    counter may end it no higher than it began it.
    """
    fleet, chain = graph.pricer.cycles.fleet, graph.counter(level)
    at_stopover = fleet.kinds.resets[level][graph.kind]
    before, after = on_counter(fleet.counters[level], graph.arcs)
    reached = np.where(at_stopover, before, before + after + chain.opening)
    from_stopover = after[0] + chain.opening
    # An activity with no expiry must still be done once, so it gets a limit that no tour can reach.
    longest = (
        np.where(before + after < _IMPOSSIBLE, before + after + chain.opening + chain.closing, 0).max(axis=0).sum()
    )
    limit = min(fleet.counters[level].limit + KM_EPSILON / 2, longest + 1)
    reached[:, at_stopover & (from_stopover > limit)] = _IMPOSSIBLE
    resets = at_stopover | chain.resets
    transit = reached + np.where(resets, np.where(chain.resets, chain.closing, from_stopover) - limit, 0)[:, None]
    # Each arc may be rounded up by one.
    capacity, name = round(limit * _SCALE) + len(resets), f"counter {level}"
    model.AddDimension(model.RegisterTransitMatrix(_whole(transit)), capacity, capacity, False, name)
    dimension = model.GetDimensionOrDie(name)
    for node in np.flatnonzero(resets).tolist():
        dimension.CumulVar(manager.NodeToIndex(node)).SetMin(round(limit * _SCALE))
    if not resets[0]:
        # Routing takes `end <= start` for an order of nodes, and crashes on it.
        model.solver().Add(dimension.CumulVar(model.End(0)) - dimension.CumulVar(model.Start(0)) <= 0)


def _whole(matrix: Floats) -> list[list[int]]:
    return np.rint(np.minimum(matrix, _IMPOSSIBLE) * _SCALE).astype(np.int64).tolist()

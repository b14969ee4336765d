"""The travelling-salesman problem with expiries, on OR-Tools routing.

The cycles are cut at a few dozen links and each chain between two cuts becomes one node, so the graph stays small.
Routing starts from the cycles laid end to end, and must return one Hamiltonian cycle through all of the nodes. A
visit at a cut keeps its workshop and time, and with them its tracks. The chain after it is offered with and without it.
"""

import math
from typing import NamedTuple

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from roster.arrays import Floats, Ints, ints
from roster.problem import NONE, Problem
from roster.tour.cuts import cuts_around, focus_in_small_cycle, pick_focus
from roster.tour.cycles import Cycles
from roster.tour.links import Links, make_links
from roster.tour.state import DROPPED_CONNECTION, UNIT, VISIT, State, Weights

_MOST_CHAINS = 25
_MOMENTS_TRIED = 10
_MOST_SOLUTIONS = 60
# Routing counts in whole numbers.
_SCALE = 100
_IMPOSSIBLE = 1e9
_OVERRUN_COST = 1000


class _Node(NamedTuple):
    """A chain from trip `first` to trip `last`, entered directly or through a stopover."""

    first: int
    last: int
    kind: int
    slot: int


def reroute(state: State, index: int, rng: np.random.Generator) -> bool:
    """Close the valid cycles that meet at a station into one that costs no more. True if it changed anything."""
    problem, cycles = state.problem, state.fleets[index]
    cuts = _cuts(problem, cycles, rng)
    chains, nodes = [], []
    for cut in cuts[np.sort(np.unique(cycles.labels[cuts], return_index=True)[1])]:
        order = ints(cycles.order(int(cycles.tails[cut])))
        own = np.split(order, np.flatnonzero(np.isin(order, cuts))[:-1] + 1)
        for before, chain in zip([own[-1], *own[:-1]], own, strict=True):
            slot = cycles.fleet.end[before[-1]] + cycles.links["offset"][before[-1]]
            nodes.append(_Node(chain[0], chain[-1], cycles.kind[before[-1]], slot))
        chains += own
    # The tour starts at a chain that resets the most gauges, since their counts do not carry over its end.
    depot = int(np.argmax([cycles.fleet.kinds.resets[:, cycles.kind[c[:-1]]].any(axis=1).sum() for c in chains]))
    chains, nodes = chains[depot:] + chains[:depot], nodes[depot:] + nodes[:depot]
    twins = {at: len(nodes) + n for n, at in enumerate(at for at in range(1, len(nodes)) if nodes[at].kind != NONE)}
    nodes += [nodes[at]._replace(kind=NONE) for at in twins]

    tour = _solve(problem, cycles, nodes, chains + [chains[at] for at in twins], twins)
    first, last, kind, slot = ints(nodes)[tour].T
    heads = np.roll(last, 1)
    prices = state.occupancy.prices(False) if problem.stands_matter else None
    links = make_links(problem, cycles.fleet, heads, first, kind, slot, prices)
    moved = (first != cycles.tails[heads]) | (kind != cycles.kind[heads])
    return bool(moved.any()) and state.relink(index, heads[moved], links[moved], Weights.strict(state), VISIT)


def _cuts(problem: Problem, cycles: Cycles, rng: np.random.Generator) -> Ints:
    """The links of one moment, of the cycles that then have a unit at one station, those there first."""
    for _ in range(_MOMENTS_TRIED):
        focus = focus_in_small_cycle(cycles, rng) if cycles.count > 1 else pick_focus(cycles, rng)
        cuts = cuts_around(problem, cycles, focus, 0, cycles.fleet.size, rng)
        there = cycles.fleet.destination[cuts] == cycles.fleet.destination[focus]
        later = (cycles.fleet.end[cuts] - cycles.fleet.end[focus]) % problem.period
        there &= (later <= cycles.links["gap"][focus]) | (problem.period - later <= cycles.links["gap"][cuts])
        if len(meeting := np.unique(cycles.labels[cuts[there]])) >= min(2, cycles.count):
            break
    cuts = cuts[np.argsort(~there, kind="stable")]
    return cuts[np.isin(cycles.labels[cuts], meeting)][:_MOST_CHAINS]


def _solve(
    problem: Problem, cycles: Cycles, nodes: list[_Node], chains: list[Ints], twins: dict[int, int]
) -> list[int]:
    fleet, start = cycles.fleet, list(range(len(nodes) - len(twins)))
    first, last, kind, slot = ints(nodes).T
    size = len(nodes)
    links = make_links(
        problem, fleet, np.repeat(last, size), np.tile(first, size), np.tile(kind, size), np.tile(slot, size)
    )
    links = links.reshape(size, size)
    cost = links["km_in"] + links["km_out"] + VISIT * fleet.kinds.is_visit[kind] + UNIT * links["gap"] / problem.period
    cost += DROPPED_CONNECTION * (fleet.preferred[last][:, None] != first) + _IMPOSSIBLE * links["faults"]

    manager = pywrapcp.RoutingIndexManager(size, 1, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(_whole(cost)))
    for node, twin in twins.items():
        model.AddDisjunction([manager.NodeToIndex(node), manager.NodeToIndex(twin)], -1)
    for level, gauge in enumerate(fleet.gauges):
        if math.isfinite(gauge.limit):
            _add_expiry(manager, model, cycles, level, chains, kind, links)

    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GREEDY_DESCENT
    parameters.solution_limit = _MOST_SOLUTIONS
    model.CloseModelWithParameters(parameters)
    warm = model.ReadAssignmentFromRoutes([[manager.NodeToIndex(node) for node in start[1:]]], True)
    solution = warm and model.SolveFromAssignmentWithParameters(warm, parameters)
    if not solution:
        return start
    tour, at = [], model.Start(0)
    while not model.IsEnd(at):
        tour.append(manager.IndexToNode(at))
        at = solution.Value(model.NextVar(at))
    return tour


def _add_expiry(
    manager: pywrapcp.RoutingIndexManager,
    model: pywrapcp.RoutingModel,
    cycles: Cycles,
    level: int,
    chains: list[Ints],
    kind: Ints,
    links: Links,
) -> None:
    """A dimension that holds the gauge's value at each node's first reset, or at its end if it has none.

    At a reset, slack raises the value to the limit, and the way on takes the limit off. The limit is soft, as the
    cycles laid end to end may pass it.
    """
    fleet, reading = cycles.fleet, cycles.readings[level]
    gauge, resets = fleet.gauges[level], fleet.kinds.resets[level]
    first, last = ints([chain[0] for chain in chains]), ints([chain[-1] for chain in chains])
    inside = np.array([resets[cycles.kind[chain[:-1]]].any() for chain in chains])
    before = links["offset"] if gauge.timed else links["km_in"]
    whole = links["gap"] if gauge.timed else links["km_in"] + links["km_out"]
    after = (whole - before).diagonal()
    length = reading.until[first] - reading.until[last] + reading.own[last]
    opening = np.where(inside, reading.until[first], length)
    closing = np.where(inside, reading.since(last), after + length)
    resetting = inside | resets[kind]
    transit = np.where(resets[kind], before, whole + opening) + np.where(resetting, closing - gauge.limit, 0)[:, None]
    limit = int(gauge.limit * _SCALE)
    name = f"gauge {level}"
    model.AddDimension(model.RegisterTransitMatrix(_whole(transit)), 2 * limit, 3 * limit, False, name)
    dimension = model.GetDimensionOrDie(name)
    for node, resets_here in enumerate(resetting.tolist()):
        dimension.CumulVar(manager.NodeToIndex(node)).SetMin(limit * resets_here)
        dimension.SetCumulVarSoftUpperBound(manager.NodeToIndex(node), limit, _OVERRUN_COST)
    dimension.SetCumulVarSoftUpperBound(model.End(0), limit, _OVERRUN_COST)


def _whole(matrix: Floats) -> list[list[int]]:
    return np.floor(np.minimum(matrix, _IMPOSSIBLE) * _SCALE).astype(np.int64).tolist()

"""From a fractional flow to a next trip for each trip."""

from typing import NamedTuple

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from data.arrays import Floats, Ints, ints
from roster.fleet import NONE
from roster.flow.fleet_flow import FleetFlow
from roster.network.time_space import Arcs, Network


class Seed(NamedTuple):
    """For each trip its successor, and the kind and start of the visit between them.

    `visit_price` is what one more visit would have cost the flow, in km.
    """

    successors: Ints
    kind: Ints
    slot: Ints
    visit_price: float = 0.0


def seed_from(flow: FleetFlow, most_crossings: int, rng: np.random.Generator) -> Seed | None:
    """None if the flow does not balance."""
    used = np.flatnonzero(flow.commodity.flow > 1e-6)
    arcs = flow.commodity.arcs[used]
    whole = _whole_flows(arcs, flow.commodity.flow[used], most_crossings, rng)
    whole[np.isin(used, flow.waiting)] = 0
    seed = _follow(flow.network, np.repeat(arcs, whole), int(whole[used < flow.ties].sum()))
    if seed is None:
        return None
    _off_the_grid(flow.network, flow.grid, seed)
    return seed._replace(visit_price=float(flow.master.prices[flow.first_demand]) if flow.levels else 0.0)


def _off_the_grid(network: Network, grid: int, seed: Seed) -> None:
    """Start the visits of the grid as soon as their units can, and drop those that then just miss their departure."""
    fleet, paths, period = network.fleet, network.paths, network.period
    trips = np.flatnonzero(np.array([not holds for holds in fleet.kinds.holds])[seed.kind] & (seed.kind != NONE))
    kind, following = seed.kind[trips], seed.successors[trips]
    ready = fleet.end[trips] + paths.need[fleet.destination[trips] * paths.size + fleet.kinds.place[kind]]
    seed.slot[trips] -= np.minimum((seed.slot[trips] - ready) % period, grid - 1)
    leaving = fleet.start[following] - paths.need[fleet.kinds.place[kind] * paths.size + fleet.origin[following]]
    seed.kind[trips[(leaving - seed.slot[trips] - fleet.kinds.window[kind]) % period > period - grid]] = NONE


def _whole_flows(arcs: Arcs, flows: Floats, most_crossings: int, rng: np.random.Generator) -> Ints:
    """Round each flow up or down, keeping every node in balance and the crossings within what they were."""
    whole = np.floor(flows + 1e-6).astype(np.int64)
    at = np.flatnonzero(flows - whole > 1e-6)
    if len(at):
        open_arcs, share = arcs[at], (flows - whole)[at]
        nodes, ends = np.unique([open_arcs["source"], open_arcs["target"]], return_inverse=True)
        source, target = ends.reshape(2, -1)
        supply = np.bincount(source, share, len(nodes)) - np.bincount(target, share, len(nodes))
        visit = open_arcs["kind"] != NONE
        preference = visit * (-100 * (share - 0.3) + 30 * rng.standard_normal(len(at)))
        for crossing_cost in (0, 10**6):
            cost = ints(preference + crossing_cost * open_arcs["crossings"])
            solver = SimpleMinCostFlow()
            solver.add_arcs_with_capacity_and_unit_cost(source, target, np.ones(len(at), dtype=np.int64), cost)
            solver.set_nodes_supplies(np.arange(len(nodes)), ints(np.rint(supply)))
            solver.solve_max_flow_with_min_cost()
            raised = solver.flows(np.arange(len(at)))
            if whole @ arcs["crossings"] + raised @ open_arcs["crossings"] <= most_crossings:
                break
        whole[at] += raised
    return whole


def _follow(network: Network, moves: Arcs, ties: int) -> Seed | None:
    """Along each timeline, the first unit in is the first out. `moves` has a row a unit, and begins with its `ties`."""
    size, nodes = network.fleet.size, len(network.inbound)
    trips = np.arange(size)
    # A tie whose trips are spoken for is left to the timelines, as any other move.
    tied = np.arange(ties)
    for end in ("source", "target"):
        tied = tied[np.unique(moves[end][tied], return_index=True)[1]]
    loose = np.setdiff1d(np.arange(len(moves)), tied)
    inbound, outbound = np.setdiff1d(trips, moves["source"][tied]), np.setdiff1d(trips, moves["target"][tied] - size)
    # Trips go by their own numbers, and the moves are numbered on from there.
    coming, came_to = np.append(inbound, size + loose), np.append(inbound, moves["target"][loose])
    going, went_from = np.append(outbound, size + loose), np.append(outbound + size, moves["source"][loose])
    gains = np.bincount(came_to, minlength=nodes) - np.bincount(went_from, minlength=nodes)
    if any(gains[line.nodes].sum() for line in network.lines):
        return None
    order = np.concatenate([np.roll(own, -1 - np.cumsum(gains[own]).argmin()) for own, *_ in network.lines])
    rank = np.arange(nodes) + nodes
    rank[order] = np.arange(len(order))
    onward = np.empty(size + len(moves), dtype=np.int64)
    onward[coming[np.argsort(rank[came_to], kind="stable")]] = going[np.argsort(rank[went_from], kind="stable")]
    onward[moves["source"][tied]], onward[size + tied] = size + tied, moves["target"][tied] - size

    seed = Seed(onward[:size].copy(), np.full(size, NONE), np.zeros(size, dtype=np.int64))
    while len(moving := np.flatnonzero(seed.successors >= size)):
        own = moves[seed.successors[moving] - size]
        visiting = own["kind"] != NONE
        seed.kind[moving[visiting]], seed.slot[moving[visiting]] = own["kind"][visiting], own["slot"][visiting]
        seed.successors[moving] = onward[seed.successors[moving]]
    return seed

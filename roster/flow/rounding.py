"""From a fractional flow to a next trip for each trip."""

from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from roster.arrays import Floats, Ints, ints
from roster.fleet import NONE
from roster.flow.timelines import Timelines
from roster.network.time_space import Arcs, Network

# With long windows, a flow is rounded so many times, and the one that leaves the least to reserves is taken.
_DRAWS = 16


class Seed(NamedTuple):
    """For each trip its successor, and the kind and start of the visit between them."""

    successors: Ints
    kind: Ints
    slot: Ints


def seed_from(
    timelines: Timelines, arcs: Arcs, flows: Floats, ties: Ints, most_crossings: int, rng: np.random.Generator
) -> Seed | None:
    """None if the flow does not balance."""
    network, size = timelines.network, timelines.network.fleet.size
    lines = [*network.split_lines, *network.single_lines, *network.staying_lines.values()]
    flows = np.where(np.minimum(arcs["source"], arcs["target"]) < 2 * size, flows, 0)
    # Waiting follows from the moves: as few units as never leave a timeline short.
    gains = timelines.gains(arcs, flows)
    waiting = [np.cumsum(gains[line]) - np.cumsum(gains[line]).min() for line in lines if len(line) > 1]
    every_arc = np.concatenate([arcs, *map(network.along, lines)])
    fleet, flows = network.fleet, np.concatenate([flows, *waiting])
    long = fleet.kinds.long[:, every_arc["kind"]]

    def units(whole: Ints) -> float:
        return max(int(whole @ every_arc["crossings"]), most_crossings) + float(fleet.reserves_for(long @ whole))

    draws = (_whole_flows(every_arc, flows, long.sum(axis=0), most_crossings, rng) for _ in range(_DRAWS))
    whole = (min(draws, key=units) if fleet.heavy else next(draws))[: len(arcs)]

    seed = Seed(np.full(size, NONE), np.full(size, NONE), np.zeros(size, dtype=np.int64))
    taken = np.zeros(size, dtype=bool)
    for tie in ties[whole[ties] > 0].tolist():
        inbound, outbound = arcs["source"][tie], arcs["target"][tie] - size
        # A tie whose trips are spoken for is left to the timelines, as any other arc.
        if seed.successors[inbound] == NONE and not taken[outbound]:
            seed.successors[inbound], seed.kind[inbound], seed.slot[inbound] = (
                outbound,
                arcs["kind"][tie],
                arcs["slot"][tie],
            )
            taken[outbound], whole[tie] = True, 0
    _follow(network, lines, np.repeat(arcs, whole), seed)
    return seed if np.array_equal(np.sort(seed.successors), np.arange(size)) else None


def _whole_flows(arcs: Arcs, flows: Floats, levels: Ints, most_crossings: int, rng: np.random.Generator) -> Ints:
    """Round each flow up or down, keeping every node in balance and the crossings within what they were.

    `levels` are those of heavy work that each arc has time for.
    """
    whole = np.floor(flows + 1e-6).astype(np.int64)
    at = np.flatnonzero(flows - whole > 1e-6)
    if len(at):
        open_arcs, share = arcs[at], (flows - whole)[at]
        nodes, ends = np.unique([open_arcs["source"], open_arcs["target"]], return_inverse=True)
        source, target = ends.reshape(2, -1)
        supply = np.bincount(source, share, len(nodes)) - np.bincount(target, share, len(nodes))
        visit = open_arcs["kind"] != NONE
        preference = visit * (-100 * (share - 0.3) + 30 * rng.standard_normal(len(at)))
        # A long window is often spread thinly over many arcs. One arc is drawn for each whole window, longest first.
        long = np.flatnonzero(levels[at])
        long = long[np.lexsort((open_arcs["slot"][long], open_arcs["kind"][long], -levels[at][long]))]
        if len(long):
            drawn = np.diff(np.floor(np.cumsum(share[long]) + rng.uniform(0.01, 0.99)), prepend=0)
            preference[long] = np.where(drawn, -1000 * levels[at][long], 100)
        for crossing_cost in (0, int(rng.choice((300, 3000, 10**6))) if len(long) else 10**6):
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


def _follow(network: Network, lines: list[Ints], moves: Arcs, seed: Seed) -> None:
    """Give each trip that has no successor yet the one that its unit comes to. `moves` has a row a unit."""
    size = network.fleet.size
    # Units are numbered: first the trips' arrivals, then the moves.
    coming, going = defaultdict(list), defaultdict(list)
    for unit, (source, target) in enumerate(moves[["source", "target"]].tolist(), size):
        going[source].append(unit)
        coming[target].append(unit)
    for inbound in np.flatnonzero(seed.successors == NONE).tolist():
        coming[inbound].append(inbound)
    for outbound in np.setdiff1d(np.arange(size), seed.successors).tolist():
        going[size + outbound].append(outbound)
    onward = {}
    for line in lines:
        emptiest = int(np.cumsum([len(coming[node]) - len(going[node]) for node in line.tolist()]).argmin())
        arrived, moved = deque[int](), deque[int]()
        for node in np.roll(line, -emptiest - 1).tolist():
            for unit in coming[node]:
                (arrived if unit < size else moved).append(unit)
            # A unit that has made a move already should take a service, not a second move.
            for taker in going[node]:
                if queue := (moved or arrived) if taker < size else (arrived or moved):
                    onward[queue.popleft()] = taker
    for inbound in np.flatnonzero(seed.successors == NONE).tolist():
        unit = onward.get(inbound, NONE)
        while unit >= size:
            if moves["kind"][unit - size] != NONE:
                seed.kind[inbound], seed.slot[inbound] = moves["kind"][unit - size], moves["slot"][unit - size]
            unit = onward.get(unit, NONE)
        seed.successors[inbound] = unit

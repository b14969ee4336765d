"""A first answer and its bound, from a minimum-cost flow on the period cut open.

Each unit of flow is a siding on its way through time. It is idle, or holds a stand; taking one on or letting one go
is a movement. The flow is exact but for the stands that lie across the cut.
"""

from itertools import pairwise

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from station.bottlenecks import Choice, Shunting


def relax(problem: Shunting) -> tuple[Choice, int]:
    """A valid choice, and a number of movements that none can beat."""
    count = len(problem.bottlenecks)
    crossing = np.zeros(count, dtype=int)
    for chain in problem.chains:
        np.add.at(crossing, list(chain.bottlenecks[1:]), 1)
    cut = int(crossing.argmin())
    choice, bound = _solve(problem, cut, None)
    if problem.moves(choice) > bound:
        # Half a period from the first cut, the first answer is hardly distorted: hold on to it there.
        far = (cut + count // 2) % count
        choice = min(choice, _solve(problem, far, choice)[0], key=problem.moves)
    return choice, bound


def _solve(problem: Shunting, cut: int, held: Choice | None) -> tuple[Choice, int]:
    """Cut before bottleneck `cut`. Movements there are free, or else counted from where `held` has the unit."""
    count = len(problem.bottlenecks)
    sidings = max(bottleneck.most for bottleneck in problem.bottlenecks)
    # Nodes 0 to `count` are the moments between bottlenecks, from the cut on. Arcs are (tail, head, capacity, cost).
    arcs = []
    supplies = [sidings] + [0] * count
    supplies[count] -= sidings
    for index, bottleneck in enumerate(problem.bottlenecks):
        moment, always_idle = (index - cut) % count, sidings - bottleneck.most
        arcs.append((moment, moment + 1, bottleneck.most - bottleneck.least, 0))
        supplies[moment] -= always_idle
        supplies[moment + 1] += always_idle

    node, holding = count + 1, []
    for number, chain in enumerate(problem.chains):
        # The cost of a change of area before each of the chain's bottlenecks, and after the last.
        change = [int(chain.starts_on_platform), *[1] * (len(chain.bottlenecks) - 1), int(chain.ends_on_platform)]
        for at, index in enumerate(chain.bottlenecks):
            if at and index == cut:
                change[at] = 0 if held is None else -1 if held[number][at] else 1
        for part in problem.parts(chain, cut):
            moment = (chain.bottlenecks[part.start] - cut) % count
            holding += [len(arcs)] * len(part)
            arcs.append((node, node + 1, 1, 0))
            arcs += [(moment, node, 1, change[part.start]), (node + 1, moment + len(part), 1, change[part.stop])]
            if part.start and moment:
                arcs.append((node - 1, node, 1, 0))
            node += 2

    flow = SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(*np.array(arcs).T)
    flow.set_nodes_supplies(np.arange(count + 1), np.array(supplies))
    if (status := flow.solve()) != flow.OPTIMAL:
        raise RuntimeError(f"the stands fit by count, but their flow is {status}")
    on_siding = flow.flows(np.array(holding)).astype(bool).tolist()
    firsts = np.cumsum([0, *(len(chain.bottlenecks) for chain in problem.chains)])
    return [on_siding[first:last] for first, last in pairwise(firsts)], flow.optimal_cost()

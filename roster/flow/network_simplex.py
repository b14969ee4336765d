"""Least-cost flow by LEMON's network simplex. Only this file knows the library."""

import numpy as np
from pylmcf import Graph

from roster.arrays import Ints


class NetworkSimplex:
    """Each solve starts from the last one's basis. It holds the interpreter until it ends."""

    def __init__(self, supply: Ints, source: Ints, target: Ints, most: Ints) -> None:
        # Nodes that are numbered along their timelines make for more pivots.
        number = np.random.default_rng(0).permutation(len(supply)).astype(np.int32)
        self._order = np.argsort(number[source].astype(np.int64) * len(supply) + number[target])
        self._graph = Graph(len(supply), number[source[self._order]], number[target[self._order]])
        self._graph.set_node_supply(supply[np.argsort(number)])
        self._graph.set_edge_capacities(most[self._order].astype(np.int64))

    def solve(self, cost: Ints) -> Ints:
        """No cost may be below 0, and some flow must exist."""
        self._graph.set_edge_costs(cost[self._order])
        self._graph.solve()
        flow = np.empty(len(cost), dtype=np.int64)
        flow[self._order] = self._graph.result()
        return flow

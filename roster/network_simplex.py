"""Least-cost flow by LEMON's network simplex. Only this file knows the library."""

import atexit
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, Protocol
from weakref import WeakSet

import numpy as np
from pylmcf import Graph

from data.arrays import Ints
from data.budget import Budget, OutOfTime, stop_if_cancelled
from roster.child import Child, serve

# The library holds the interpreter until a solve ends. From so many nodes or arcs on, that can take over a second.
_MANY_NODES, _MANY_ARCS = 35_000, 600_000
_POLL_SECONDS = 0.02
_ALIVE: "WeakSet[_Here]" = WeakSet()


class NetworkSimplex(Protocol):
    def solve(self, cost: Ints) -> Ints:
        """From the last solve's basis. No cost may be below 0, and some flow must exist."""


def network_simplex(supply: Ints, source: Ints, target: Ints, most: Ints, deadline: Budget) -> NetworkSimplex:
    """For a large network, a solve raises `OutOfTime` once the deadline is spent."""
    network = supply, source, target, most
    return _Here(*network) if len(supply) < _MANY_NODES and len(source) < _MANY_ARCS else _InChild(network, deadline)


class _Here:
    def __init__(self, supply: Ints, source: Ints, target: Ints, most: Ints) -> None:
        # Nodes that are numbered along their timelines make for more pivots.
        number = np.random.default_rng(0).permutation(len(supply)).astype(np.int32)
        self._order = np.argsort(number[source].astype(np.int64) * len(supply) + number[target])
        self.graph = Graph(len(supply), number[source[self._order]], number[target[self._order]])
        self.graph.set_node_supply(supply[np.argsort(number)])
        self.graph.set_edge_capacities(most[self._order].astype(np.int64))
        _ALIVE.add(self)

    def solve(self, cost: Ints) -> Ints:
        self.graph.set_edge_costs(cost[self._order])
        self.graph.solve()
        flow = np.empty(len(cost), dtype=np.int64)
        flow[self._order] = self.graph.result()
        return flow


class _InChild:
    def __init__(self, network: tuple[Ints, ...], deadline: Budget) -> None:
        self._flows, self._deadline = SimpleQueue[Ints](), deadline
        self._child = Child(__name__, self._flows.put)
        self._child.send(network)

    def solve(self, cost: Ints) -> Ints:
        self._child.send(cost)
        while not self._deadline.spent:
            stop_if_cancelled()
            with suppress(Empty):
                return self._flows.get(timeout=_POLL_SECONDS)
            if not self._child.listener.is_alive():
                raise MemoryError("The network simplex ended with no answer")
        self._child.close()
        raise OutOfTime


def _solve_all(receive: Callable[[], Any], send: Callable[[Ints], None]) -> None:
    simplex = _Here(*receive())
    while True:
        send(simplex.solve(receive()))


@atexit.register
def _release_graphs() -> None:
    """The library prints a long warning for any graph that outlives it."""
    for simplex in _ALIVE:
        del simplex.graph


if __name__ == "__main__":
    serve(_solve_all)

"""A second search, in a process of its own."""

import gc
from collections.abc import Callable
from typing import Any

from data.budget import Budget, stop_if_cancelled
from data.model.scenario import Scenario
from roster.child import Child, serve
from roster.multi_start import Role
from roster.parts import PartsSearch, Results
from roster.problem import build_problem
from roster.request import RosterRequest

_POLL_SECONDS = 0.02


class SecondCore:
    """`results` are the latest that it has sent."""

    def __init__(self, scenario: Scenario, request: RosterRequest, known: Results, budget: Budget) -> None:
        self.results: Results = {}
        self._child = Child(__name__, lambda results: setattr(self, "results", results))
        self._child.send((scenario, request, known, budget))

    def close(self) -> None:
        self._child.close()

    def wait(self, enough: Callable[[], bool]) -> None:
        while self._child.listener.is_alive() and not enough():
            stop_if_cancelled()
            self._child.listener.join(_POLL_SECONDS)


def _search(receive: Callable[[], Any], send: Callable[[Results], None]) -> None:
    scenario, request, known, budget = receive()
    gc.freeze()
    problem = build_problem(scenario, request.constraints, request.params, request.earlier)
    send(PartsSearch(problem, request, known, budget, Role.SECOND, send).run())


if __name__ == "__main__":
    serve(_search)

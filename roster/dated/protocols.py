"""What the dated code asks of the other stages. The pipeline hands them in."""

from collections.abc import Iterable
from typing import Protocol

from data.budget import Budget
from data.model.dated import Calendar
from data.model.jobs import WorkshopProblem
from data.model.results import Conflict, WorkshopResult
from data.model.scenario import Scenario


class WorkshopScheduler(Protocol):
    def __call__(self, problem: WorkshopProblem, *, budget: Budget, seed: int, explain: bool) -> WorkshopResult: ...


class StationCheck(Protocol):
    def __call__(self, scenario: Scenario, calendar: Calendar) -> Iterable[Conflict]: ...

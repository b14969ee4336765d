"""The stages that the loop calls. A flow hands it the same ones, wrapped as tasks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from data.budget import Budget
from data.model.cycle import Leg, Rotation, Step, Visit
from data.model.dated import CalendarResult
from data.model.plan import Plan
from data.model.results import StationResult, WorkshopResult
from data.model.scenario import Scenario
from roster.dated.protocols import OtherStages
from roster.request import RosterRequest, RosterResult
from station import schedule_stations
from station.dated import DatedStations
from workshop import schedule_workshop, schedule_workshops
from workshop.dated import DatedWorkshops

ON_DATES = OtherStages(DatedWorkshops, DatedStations, schedule_workshop)


class RosterStage(Protocol):
    def __call__(self, scenario: Scenario, request: RosterRequest, *, budget: Budget) -> RosterResult: ...


class WorkshopStage(Protocol):
    def __call__(
        self,
        scenario: Scenario,
        visits: Iterable[Visit],
        *,
        budget: Budget,
        seed: int,
        hint: Iterable[Step],
        explain: bool,
        polish: bool,
    ) -> WorkshopResult: ...


class StationStage(Protocol):
    def __call__(
        self,
        scenario: Scenario,
        legs: Sequence[Leg],
        *,
        budget: Budget,
        seed: int,
        explain: bool,
        rotations: Sequence[Rotation],
    ) -> StationResult: ...


class CalendarStage(Protocol):
    def __call__(self, plan: Plan, *, budget: Budget, earlier: Plan | None) -> CalendarResult: ...


def solve_roster(scenario: Scenario, request: RosterRequest, *, budget: Budget) -> RosterResult:
    # The two searches are imported when they are needed, as a run may need only one.
    from roster import stage

    return stage.solve_roster(scenario, request, budget=budget)


def make_calendar(plan: Plan, *, budget: Budget, earlier: Plan | None = None) -> CalendarResult:
    from roster.dated import calendar

    return calendar.make_calendar(plan, ON_DATES, budget=budget, earlier=earlier)


@dataclass(frozen=True)
class Stages:
    roster: RosterStage = solve_roster
    workshop: WorkshopStage = schedule_workshops
    station: StationStage = schedule_stations
    calendar: CalendarStage = make_calendar

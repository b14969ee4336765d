"""The stages that the loop calls. A flow hands it the same ones, wrapped as tasks."""

from collections.abc import Callable
from dataclasses import dataclass

from data.budget import Budget
from data.model.dated import CalendarResult
from data.model.plan import Plan
from data.model.results import StationResult, WorkshopResult
from roster.dated import calendar
from roster.request import RosterResult
from roster.stage import solve_roster
from station import schedule_stations
from station.dated import dated_conflicts
from workshop import schedule_workshop, schedule_workshops


def make_calendar(plan: Plan, *, budget: Budget, earlier: Plan | None = None) -> CalendarResult:
    return calendar.make_calendar(
        plan, schedule=schedule_workshop, check_stations=dated_conflicts, budget=budget, earlier=earlier
    )


@dataclass(frozen=True)
class Stages:
    roster: Callable[..., RosterResult] = solve_roster
    workshop: Callable[..., WorkshopResult] = schedule_workshops
    station: Callable[..., StationResult] = schedule_stations
    calendar: Callable[..., CalendarResult] = make_calendar

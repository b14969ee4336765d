"""The solver-free checker. It recounts everything from the scenario's raw fields and shares no logic with a solver."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from data.checker import rules
from data.checker.cells import bad_cells
from data.checker.subjects import RosterRows, StationRows, WorkshopRows
from data.checker.violation import Violation
from data.model.cycle import Leg, Roster, Rotation, Stay, Step, Visit
from data.model.plan import Plan
from data.model.results import Bounds
from data.model.scenario import Scenario

__all__ = ["Violation", "check_plan", "check_roster", "check_station", "check_workshop"]

Subject = TypeVar("Subject")


def check_plan(plan: Plan) -> list[Violation]:
    """Every rule that the plan breaks. A run that ended with no plan, and so with no rows, breaks none."""
    scenario, roster = plan.scenario, plan.roster
    if not (plan.status.solved or roster.legs or roster.visits or plan.steps or plan.stays or plan.calendar):
        return []
    if unreadable := bad_cells(roster.legs, roster.visits, plan.steps, plan.stays, roster.rotations):
        return unreadable
    found = _apply(rules.ROSTER, RosterRows(scenario, roster, plan.bounds))
    found += _apply(rules.WORKSHOP, WorkshopRows(scenario, roster.visits, plan.steps))
    found += _apply(rules.STATION, StationRows(scenario, roster.legs, roster.rotations, plan.stays))
    if plan.calendar is not None:
        from data.checker.dated import check_calendar

        found += check_calendar(plan)
    return found


def check_roster(scenario: Scenario, roster: Roster, bounds: Bounds | None = None) -> list[Violation]:
    return bad_cells(roster.legs, roster.visits, roster.rotations) or _apply(
        rules.ROSTER, RosterRows(scenario, roster, bounds or Bounds())
    )


def check_workshop(scenario: Scenario, visits: Sequence[Visit], steps: Sequence[Step]) -> list[Violation]:
    """Each visit needs the tasks of the activities that it lists; `check_roster` sees that the list is complete."""
    return bad_cells(visits, steps) or _apply(rules.WORKSHOP, WorkshopRows(scenario, visits, steps))


def check_station(
    scenario: Scenario, legs: Sequence[Leg], stays: Sequence[Stay], rotations: Sequence[Rotation] = ()
) -> list[Violation]:
    """A rotation that is not listed closes in the first period that leaves its last stand the turn time."""
    return bad_cells(legs, stays, rotations) or _apply(rules.STATION, StationRows(scenario, legs, rotations, stays))


def _apply(table: Mapping[str, Callable[[Subject], Iterable[str]]], subject: Subject) -> list[Violation]:
    return [Violation(name, message) for name, rule in table.items() for message in rule(subject)]

"""What disturbs a calendar, and what a replan changes in it. Times are on the calendar's clock."""

from dataclasses import dataclass
from typing import Literal

EventKind = Literal["late_arrival", "longer_task", "track_closed", "unplanned_visit", "unit_failed", "cancelled"]
ChangeKind = Literal[
    "cancelled",
    "breach",
    "short_train",
    "late_departure",
    "late_arrival",
    "closure_delayed",
    "swap",
    "reassigned",
    "empty_run",
    "visit_added",
    "visit_removed",
    "work_added",
    "work_deferred",
    "work_removed",
    "rescheduled",
    "track_changed",
]


@dataclass(frozen=True, slots=True)
class Event:
    """A row of `events`, with what the planner left out filled in. `start` is when it first matters."""

    kind: EventKind
    start: int
    end: int | None = None
    unit_id: str | None = None
    service_id: str | None = None
    visit_id: str | None = None
    minutes: int | None = None
    task: str | None = None
    activities: tuple[str, ...] = ()
    place: str | None = None
    area: str | None = None
    tracks: int | None = None


@dataclass(frozen=True, slots=True)
class Change:
    """A row of `changes`: one difference from the plan before. `minutes` is a delay, and `rule` is that of a breach."""

    kind: ChangeKind
    time: int
    place: str
    description: str
    unit_id: str | None = None
    service_id: str | None = None
    visit_id: str | None = None
    minutes: int | None = None
    rule: str | None = None

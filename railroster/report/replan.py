"""A replan's events and changes, in a planner's words."""

from collections import Counter
from collections.abc import Sequence
from typing import get_args

from data.model.clock import WEEKDAYS, clock, duration
from data.model.dated import Calendar
from data.model.replanning import Change, ChangeKind, Event
from data.wording import counted
from railroster.report.columns import Json, pack


def kind_name(kind: str) -> str:
    return kind.replace("_", " ").capitalize()


def moment(calendar: Calendar, minute: int) -> str:
    day = calendar.moment(minute).date()
    return f"{WEEKDAYS[day.weekday()]} {day.isoformat()} {clock(minute)}"


def counts(changes: Sequence[Change]) -> list[tuple[str, int]]:
    """How many there are of each kind, the gravest first."""
    found = Counter(change.kind for change in changes)
    return [(kind_name(kind), found[kind]) for kind in get_args(ChangeKind) if kind in found]


def particulars(calendar: Calendar, event: Event) -> str:
    named = (
        ("unit", event.unit_id),
        ("service", event.service_id),
        ("visit", event.visit_id),
        ("at", " ".join(filter(None, (event.place, event.area)))),
        ("", event.tracks and counted(event.tracks, "track")),
        ("task", event.task),
        ("activities", " ".join(event.activities)),
        ("", event.minutes and duration(event.minutes)),
        ("until", event.end is not None and moment(calendar, event.end)),
    )
    return ", ".join(f"{name} {value}".strip() for name, value in named if value)


def packed(changes: Sequence[Change]) -> Json:
    return pack(
        "kind name time place description unit visit",
        ((c.kind, kind_name(c.kind), c.time, c.place, c.description, c.unit_id, c.visit_id) for c in changes),
    )

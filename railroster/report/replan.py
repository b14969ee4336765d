"""A replan's events and changes, in a planner's words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import get_args

from data.model.clock import DAY, WEEKDAYS, clock, duration
from data.model.dated import Calendar
from data.model.plan import Plan
from data.model.replanning import Change, ChangeKind, Event
from data.wording import counted
from railroster.report.columns import Json, pack

# The gravest first.
_KINDS = ("unit_failed", *get_args(ChangeKind))
_NAMES = {"breach": "Rule broken"}


@dataclass(frozen=True)
class Entry:
    """A line of the list that a controller reads out."""

    kind: str
    time: int
    place: str
    description: str
    unit_id: str | None = None
    visit_id: str | None = None
    rule: str | None = None


def entries(plan: Plan, changes: Sequence[Change]) -> list[Entry]:
    """The changes, with the calendar's failures and its earlier cancellations, in order of time."""
    if plan.calendar is None:
        return []
    listed = [Entry(c.kind, c.time, c.place, c.description, c.unit_id, c.visit_id, c.rule) for c in changes]
    listed += [*_failures(plan.calendar), *_cancelled_before(plan, plan.calendar, changes)]
    return sorted(listed, key=lambda entry: (entry.time, entry.kind != "unit_failed"))


def kind_name(kind: str) -> str:
    return _NAMES.get(kind) or kind.replace("_", " ").capitalize()


def moment(calendar: Calendar, minute: int) -> str:
    day = calendar.moment(minute).date()
    return f"{WEEKDAYS[day.weekday()]} {day.isoformat()} {clock(minute)}"


def counts(listed: Sequence[Entry]) -> list[tuple[str, int]]:
    """How many there are of each kind, the gravest first."""
    found = Counter(entry.kind for entry in listed)
    return [(kind_name(kind), found[kind]) for kind in _KINDS if kind in found]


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


def packed(listed: Sequence[Entry]) -> Json:
    return pack(
        "kind name time place description unit visit",
        ((e.kind, kind_name(e.kind), e.time, e.place, e.description, e.unit_id, e.visit_id) for e in listed),
    )


def _failures(calendar: Calendar) -> Iterator[Entry]:
    for failure in calendar.failures:
        until = (
            f"until {moment(calendar, failure.end)}"
            if failure.end < calendar.horizon
            else "for the rest of the calendar"
        )
        yield Entry("unit_failed", failure.start, "", f"{failure.unit_id} cannot move {until}.", failure.unit_id)


def _cancelled_before(plan: Plan, calendar: Calendar, changes: Sequence[Change]) -> Iterator[Entry]:
    new = {(change.service_id, change.time) for change in changes if change.kind == "cancelled"}
    origins = {(trip.service_id, trip.start % DAY): trip.origin for trip in plan.scenario.trips}
    for row in calendar.cancellations:
        if (row.service_id, row.start) not in new:
            text = f"{row.service_id} was cancelled by an earlier replan."
            yield Entry("cancelled", row.start, origins.get((row.service_id, row.start % DAY), ""), text)

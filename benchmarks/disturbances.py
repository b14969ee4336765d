"""Seeded, generated disturbances of one day of a calendar, as rows of an events table."""

import csv
import random
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from data.model.clock import DAY
from data.model.plan import Plan

COLUMNS = "kind", "start", "end", "unit_id", "service_id", "visit_id", "minutes", "task", "place", "area", "tracks"

EventRow = dict[str, object]
_Row = TypeVar("_Row")


def bad_day(plan: Plan, day: int, chance: random.Random) -> list[EventRow]:
    """Three late services, a late arrival at a workshop, two longer tasks, a closed workshop track, an unplanned visit,
    a failed unit and a cancelled service, as far as the day has any. Days count from 0."""
    calendar = plan.calendar
    assert calendar is not None
    first, last = day * DAY, (day + 1) * DAY

    def some(rows: Sequence[_Row], count: int) -> list[_Row]:
        return chance.sample(rows, min(len(rows), count))

    legs = [leg for leg in calendar.legs if first < leg.start < last]
    services, visits = ([leg for leg in legs if leg.kind == kind] for kind in ("service", "visit"))
    working = [step for step in calendar.steps if step.tasks and first <= step.start < last]
    rows: list[EventRow] = []
    disturbed = some(services, 4)
    for leg in disturbed[:3]:
        when = calendar.moment(leg.start)
        rows.append(
            {"kind": "late_arrival", "service_id": leg.service_id, "start": when, "minutes": chance.randint(10, 90)}
        )
    for leg in some(visits, 1):
        rows.append({"kind": "late_arrival", "visit_id": leg.visit_id, "minutes": chance.randint(30, 180)})
    for step in some(working, 2):
        rows.append(
            {
                "kind": "longer_task",
                "visit_id": step.visit_id,
                "task": step.tasks[0],
                "minutes": chance.randint(30, 240),
            }
        )
    for step in some(working, 1):
        start = max(first, step.start - chance.randint(0, 240))
        span = {"start": calendar.moment(start), "end": calendar.moment(start + chance.randint(2, 10) * 60)}
        rows.append({"kind": "track_closed", "place": step.workshop, "area": step.area, **span})
    for leg in some(services, 1) if working else ():
        span = {"start": calendar.moment(leg.start), "end": calendar.moment(leg.start + DAY)}
        rows.append({"kind": "unplanned_visit", "unit_id": leg.unit_id, **span})
    for leg in some(services, 1):
        start = max(first, leg.start - chance.randint(10, 60))
        span = {"start": calendar.moment(start), "end": calendar.moment(start + chance.randint(4, 12) * 60)}
        rows.append({"kind": "unit_failed", "unit_id": leg.unit_id, **span})
    for leg in disturbed[3:]:
        rows.append({"kind": "cancelled", "service_id": leg.service_id, "start": calendar.moment(leg.planned_start)})
    return rows


def called_in(plan: Plan, day: int, chance: random.Random, activity: str) -> list[EventRow]:
    """One unit that runs a service on the day must have the activity, and begins no further service until then."""
    calendar = plan.calendar
    assert calendar is not None
    fleets = {
        p.fleet for p in calendar.positions if plan.scenario.activity[activity] in plan.scenario.activities_of(p.fleet)
    }
    leg = chance.choice([g for g in calendar.legs if g.service_id and g.start // DAY == day and g.fleet in fleets])
    start = calendar.moment(leg.start + 1)
    return [{"kind": "unplanned_visit", "unit_id": leg.unit_id, "start": start, "activities": activity}]


def write_events(rows: list[EventRow], file: Path) -> Path:
    with file.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, [*COLUMNS, "activities"])
        writer.writeheader()
        writer.writerows(rows)
    return file

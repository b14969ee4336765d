"""Calendars small enough to replan on paper.

One train leaves A at 06:00, stands at B from 12:00 to 13:00, is back at 19:00, and is in the workshop from 19:30 to
05:30. Its 8-hour inspection leaves two hours to spare. A second train runs five minutes behind it.
"""

from dataclasses import replace

from benchmarks.disturbances import write_events
from data.budget import Budget
from data.checker import check_plan
from data.model.clock import DAY
from data.model.plan import Options
from data.model.scenario import Activity
from pipeline.replanning import make_replan
from pipeline.stages import ON_DATES
from roster.dated.calendar import make_calendar
from roster.dated.events import read_events
from roster.dated.params import DatedParams
from tests.builders import at
from tests.calendar.shuttles import MONDAY, ROUTINE, cycle, unit

# With these a unit cannot do without a night in the workshop.
NIGHTLY = (ROUTINE[0], Activity("II", {"inspection": 480}, expiry_km=1000))


def dated(plan, days, **changes):
    """The plan with a calendar, whose fleet is sized for these days alone."""
    plan = replace(plan, scenario=replace(plan.scenario, **changes), options=Options(start=MONDAY, days=days))
    result = make_calendar(plan, ON_DATES, budget=Budget(10, repeatable=True), params=DatedParams(outlook_days=0))
    assert result.causes == ()
    return replace(plan, calendar=result.calendar)


def week(trains=2, reserves=0, activities=ROUTINE, counters=None, **changes):
    units = tuple(unit(f"U{number}", **(counters or {})) for number in range(trains + reserves))
    return dated(cycle(trains, activities, **changes), days=7, units=units)


def when(plan, clock, day=1):
    return plan.calendar.moment(at(clock, day))


def night(plan, day=1, train=0):
    """The visit that this train begins on this day."""
    return next(g for g in plan.calendar.legs if g.visit_id and g.start == at("19:30", day) + 5 * train)


def events_of(plan, rows, folder, now=None):
    return read_events(write_events(rows, folder / "events.csv"), plan.scenario, plan.calendar, now)


def mended(plan, rows, folder, now=None, cancel_after=None, work=10):
    """The replan, once it is seen to be valid and to leave the past as it was."""
    events, now = events_of(plan, rows, folder, now)
    result = make_replan(plan, events, now, Budget(work, repeatable=True), cancel_after=cancel_after)
    assert [str(violation) for violation in check_plan(result.plan)] == []
    late = {event.unit_id for event in events if event.kind == "late_arrival" and event.start < now}
    trains = {g.train for g in plan.calendar.legs if g.train and g.unit_id in late and g.start < now}
    late |= {g.unit_id for g in plan.calendar.legs if g.train in trains}
    assert past(result.plan.calendar, now, late) == past(plan.calendar, now, late)
    return result


def past(calendar, now, but_for):
    def cut(row):
        return replace(row, end=min(row.end, now))

    legs = [g for g in calendar.legs if g.start < now and g.unit_id not in but_for]
    visits = {g.visit_id for g in legs}
    steps = {replace(cut(s), route="", tasks=()) for s in calendar.steps if s.start < now and s.visit_id in visits}
    return {replace(cut(g), late_end=0) for g in legs}, steps


def kinds(result):
    return sorted(change.kind for change in result.changes)


def told(result, *kinds):
    return [change.description for change in result.changes if change.kind in kinds]


def hit(result):
    """The late departures: service, day and minutes."""
    return [(change.service_id, change.time // DAY + 1, change.minutes) for change in result.of_kind("late_departure")]

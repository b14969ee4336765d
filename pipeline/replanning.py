"""A replan from files to files."""

import time
from datetime import datetime

from data.checker import check_plan
from data.errors import InputError, Problem
from data.io.reading.cells import Peers
from data.io.reading.findings import BadValue
from data.io.reading.tables import Timestamp
from data.model.dated import Calendar
from data.model.plan import Options
from pipeline.run import Output, check_options
from pipeline.store import Stored, open_plan, write_plan
from pipeline.store.places import Location, shown
from pipeline.store.sources import local_file
from pipeline.store.summary import Summary
from pipeline.time_sharing import solving_budget
from roster.dated.replan.events import read_events
from roster.dated.replan.planner import Replan, replan
from workshop import schedule_workshop


def run_replan(
    location: Location,
    events: Location,
    out: Output,
    *,
    now: str | None,
    time_limit: float,
    seed: int,
    started: float,
) -> tuple[Replan, Summary]:
    """Write the replanned folder. On NoReplan nothing is written."""
    check_options(Options(time_limit, seed=seed))
    out.check()
    stored = open_plan(location)
    calendar = _calendar(stored, location)
    earlier = stored.summary.get("replan")
    since = _minute(calendar, earlier["now"], 0) if isinstance(earlier, dict) and "now" in earlier else 0
    minute = None if now is None else _minute(calendar, now, since)
    with local_file(events) as file:
        rows, minute = read_events(file, stored.plan.scenario, calendar, minute, since)

    budget = solving_budget(stored.plan.scenario, Options(time_limit, days=calendar.days), started)
    result = replan(stored.plan, rows, minute, schedule=schedule_workshop, budget=budget, seed=seed)
    figures = {
        "now": calendar.moment(minute).isoformat(" ", "minutes"),
        "changes": len(result.changes),
        "late_departures": len(result.late_departures),
        "late_minutes": sum(change.minutes or 0 for change in result.late_departures),
    }
    inputs = {
        "from_plan": {"location": shown(location), "created": stored.summary.get("created")},
        "events": {"location": shown(events)},
    }
    notes = {"replan": figures, "inputs": inputs, "seconds": round(time.monotonic() - started, 2)}
    tables = {"events": rows, "changes": result.changes}
    return result, write_plan(
        result.plan, out.location, report=out.report, tables=tables, notes=notes, feed=stored.feed
    )


def _calendar(stored: Stored, location: Location) -> Calendar:
    calendar = stored.plan.calendar
    if calendar is None or not calendar.positions:
        message = (
            "this plan has no calendar" if calendar is None else "this calendar does not say where its units start"
        )
        raise InputError(Problem(message, "Run `railroster plan` with --days above 0 first.", shown(location)))
    if broken := check_plan(stored.plan):
        raise InputError(
            Problem(f"this plan breaks a rule ({broken[0]})", "`railroster verify` lists them all.", shown(location))
        )
    return calendar


def _minute(calendar: Calendar, text: str, since: int) -> int:
    try:
        moment: datetime = Timestamp().parser(Peers())(text)
    except BadValue as bad:
        raise InputError(Problem(f"--now: {bad.message}", bad.mend)) from None
    if not since <= calendar.minute(moment) < calendar.horizon:
        first, last = (f"{calendar.moment(minute):%Y-%m-%d %H:%M}" for minute in (since, calendar.horizon))
        why = "the last replan" if since else "the calendar's start"
        raise InputError(
            Problem(f"--now is {moment:%Y-%m-%d %H:%M}", f"Give a time from {first} ({why}) up to {last}.")
        )
    return calendar.minute(moment)

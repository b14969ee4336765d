"""A replan from files to files."""

import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime

from data.budget import Budget
from data.checker import check_plan
from data.checker.dated import check_calendar
from data.errors import InputError, Problem
from data.io.reading.cells import Peers
from data.io.reading.findings import BadValue
from data.io.reading.tables import Timestamp
from data.model.dated import Calendar
from data.model.plan import Options, Plan
from data.model.replanning import Event
from pipeline import time_sharing
from pipeline.run import Output, check_options
from pipeline.stages import ON_DATES
from pipeline.store import Stored, open_plan, write_plan
from pipeline.store.places import Location, shown
from pipeline.store.sources import local_file
from pipeline.store.summary import Summary
from pipeline.time_sharing import solving_budget
from roster.dated.events import read_events
from roster.dated.problem import NoCalendar
from roster.dated.replan import Replan, replan

# With no --cancel-after, a replan that leaves a departure later than the first is tried again with the second.
_HOPELESS_MINUTES, _SUGGESTED_MINUTES = 120, 60
# An older release did not keep these on dates. A replan of its calendar mends or lists them.
_NEWLY_CHECKED = ("calendar.required", "calendar.forbidden", "calendar.overnight")


def run_replan(
    location: Location,
    events: Location,
    out: Output,
    *,
    now: str | None,
    time_limit: float,
    seed: int,
    cancel_after: int | None,
    started: float,
) -> tuple[Replan, Summary]:
    """Write the replanned folder. On NoCalendar nothing is written."""
    check_options(Options(time_limit, seed=seed))
    if cancel_after is not None and cancel_after < 0:
        raise InputError(Problem(f"--cancel-after must be 0 or more minutes, not {cancel_after}"))
    out.check()
    stored = open_plan(location)
    calendar = _calendar(stored, location)
    earlier = stored.summary.get("replan")
    since = _minute(calendar, earlier["now"], 0) if isinstance(earlier, dict) and "now" in earlier else 0
    minute = None if now is None else _minute(calendar, now, since)
    with local_file(events) as file:
        rows, minute = read_events(file, stored.plan.scenario, calendar, minute, since)

    budget = solving_budget(stored.plan.scenario, Options(time_limit, days=calendar.days), started)
    result = make_replan(stored.plan, rows, minute, budget.share(*time_sharing.REPLAN), seed, cancel_after)
    figures: Summary = {
        "now": calendar.moment(minute).isoformat(" ", "minutes"),
        "changes": len(result.changes),
        **_losses(result),
        "breaches": len(result.of_kind("breach")),
    }
    if cancel_after is None and any((c.minutes or 0) > _HOPELESS_MINUTES for c in result.of_kind("late_departure")):
        with suppress(NoCalendar):
            other = make_replan(stored.plan, rows, minute, budget.share(*time_sharing.REPLAN), seed, _SUGGESTED_MINUTES)
            if other.late_minutes < result.late_minutes:
                figures["with_cancelling"] = {"cancel_after": _SUGGESTED_MINUTES, **_losses(other)}
    inputs = {
        "from_plan": {"location": shown(location), "created": stored.summary.get("created")},
        "events": {"location": shown(events)},
    }
    notes = {"replan": figures, "inputs": inputs, "seconds": round(time.monotonic() - started, 2)}
    tables = {"events": rows, "changes": result.changes}
    return result, write_plan(
        result.plan, out.location, report=out.report, tables=tables, notes=notes, feed=stored.feed
    )


def make_replan(
    plan: Plan, events: Sequence[Event], now: int, budget: Budget, seed: int = 0, cancel_after: int | None = None
) -> Replan:
    """A replan that the checker has passed."""
    result = replan(plan, events, now, ON_DATES, budget=budget, seed=seed, cancel_after=cancel_after)
    if broken := check_calendar(result.plan):
        raise NoCalendar(f"The best calendar found breaks a rule: {broken[0]}.")
    return result


def _losses(result: Replan) -> dict[str, int]:
    late, cancelled = result.of_kind("late_departure"), result.of_kind("cancelled")
    return {"late_departures": len(late), "late_minutes": result.late_minutes, "cancellations": len(cancelled)}


def _calendar(stored: Stored, location: Location) -> Calendar:
    calendar = stored.plan.calendar
    if calendar is None or not calendar.positions:
        message = (
            "this plan has no calendar" if calendar is None else "this calendar does not say where its units start"
        )
        raise InputError(Problem(message, "Run `railroster plan` with --days above 0 first.", shown(location)))
    if broken := [violation for violation in check_plan(stored.plan) if violation.rule not in _NEWLY_CHECKED]:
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

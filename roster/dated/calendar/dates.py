"""The stretch of dates that a calendar covers."""

from datetime import date, timedelta

from data.errors import InputError, Problem
from data.model.clock import DAY
from data.model.dated import Calendar
from data.model.plan import Options
from data.model.scenario import Scenario
from data.rules.time_axis import Dates

# Planning goes on past the horizon, so that no heap of work is left just beyond it.
LOOK_AHEAD = 14 * DAY


def dates_of(scenario: Scenario, options: Options, earlier: Calendar | None = None) -> Dates:
    """Day 1 of the period is the Monday on or before the start, unless an earlier calendar has fixed it."""
    today = date.today()
    start = options.start or today + timedelta(days=7 - today.weekday())
    if earlier is None:
        return Dates(start, options.days, start.weekday() % scenario.period_days + 1)
    end = earlier.start + timedelta(days=earlier.days)
    if options.start is None:
        start = min(max(start, earlier.start), end)
    if not earlier.start <= start <= end:
        message = (
            f"The earlier plan runs from {earlier.start} to {end}, so it cannot say where the units are on {start}"
        )
        mend = "Give a --start between those dates, or first carry that plan on with more --days."
        raise InputError(Problem(message, mend))
    elapsed = (start - earlier.start).days
    day = earlier.first_day - 1 + elapsed
    if scenario.period_days % 7 == 0 and day % 7 != start.weekday():
        day = start.weekday()
    return Dates(start, options.days, day % scenario.period_days + 1, elapsed * DAY)

"""Time in a period that repeats, and on dates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from data.errors import InputError, Problem
from data.model.clock import DAY
from data.model.dated import Calendar
from data.model.plan import Options
from data.model.scenario import Closure, Scenario


def shifts(start: int, end: int, low: int, high: int, period: int | None) -> range:
    """The multiples of the period that move [start, end) to meet [low, high). With no period, only 0 can."""
    if period is None:
        return range(start < high and low < end)
    return range(((low - end) // period + 1) * period, high - start, period)


@dataclass(frozen=True)
class Dates:
    """The days that a calendar covers. Minutes count from 00:00 of `start`, which is day `first_day` of the period."""

    start: date
    days: int
    first_day: int

    @classmethod
    def of(cls, calendar: Calendar) -> "Dates":
        return cls(calendar.start, calendar.days, calendar.first_day)

    @classmethod
    def chosen(cls, scenario: Scenario, options: Options, earlier: Calendar | None) -> "Dates":
        """Day 1 of the period is the Monday on or before the start, unless an earlier calendar has fixed it."""
        today = date.today()
        start = options.start or today + timedelta(days=7 - today.weekday())
        if earlier is None:
            return cls(start, options.days, start.weekday() % scenario.period_days + 1)
        end = earlier.start + timedelta(days=earlier.days)
        if options.start is None:
            start = min(max(start, earlier.start), end)
        if not earlier.start <= start <= end:
            message = (
                f"The earlier plan runs from {earlier.start} to {end}, so it cannot say where the units are on {start}"
            )
            mend = "Give a --start between those dates, or first carry that plan on with more --days."
            raise InputError(Problem(message, mend))
        day = earlier.first_day - 1 + (start - earlier.start).days
        if scenario.period_days % 7 == 0 and day % 7 != start.weekday():
            day = start.weekday()
        return cls(start, options.days, day % scenario.period_days + 1)

    @property
    def horizon(self) -> int:
        return self.days * DAY

    @property
    def phase(self) -> int:
        """The minute of the period at which the calendar starts."""
        return (self.first_day - 1) * DAY

    def moment(self, minute: int) -> datetime:
        return datetime.combine(self.start, time()) + timedelta(minutes=minute)

    def minute(self, moment: datetime) -> int:
        return (moment - self.moment(0)) // timedelta(minutes=1)

    def words(self, minute: int) -> str:
        return f"{self.moment(minute):%a %Y-%m-%d %H:%M}"

    def visit_id(self, name: str, minute: int) -> str:
        """No visit of the cycle starts twice on one date, so the id is the same in every calendar."""
        return f"{name}-{self.start + timedelta(days=minute // DAY):%Y%m%d}"

    def closures(self, scenario: Scenario, place: str, first: int, last: int) -> Iterator[Closure]:
        """The place's closures between two minutes: each return of the cyclic ones, and the dated ones.

        A dated closure cannot undo what was done before the start.
        """
        for closure in scenario.closures:
            if closure.place == place:
                start, end = closure.start - self.phase, closure.end - self.phase
                for shift in shifts(start, end, first, last, scenario.period):
                    yield replace(closure, start=start + shift, end=end + shift)
        for once in scenario.dated_closures:
            start, end = max(self.minute(once.start), 0), self.minute(once.end)
            if once.place == place and start < min(end, last) and first < end:
                yield Closure(place, once.area, once.tracks, start, end)

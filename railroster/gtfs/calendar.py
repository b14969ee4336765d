"""The dates on which a feed's trips run, and the choice of a typical week."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from data.errors import InputError, Problem
from railroster.gtfs.feed import Feed

WEEKDAY_COLUMNS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# A week with less than this share of the busiest one's trips lies at a ragged end of the feed.
_FULL_WEEK = 0.6
# So many weeks count as recent. A route is regular if it runs in half of them, or in each of the last few.
_RECENT_WEEKS, _LAST_WEEKS = 26, 4


@dataclass(frozen=True)
class Weekly:
    first: date
    last: date
    weekdays: frozenset[int]

    def runs(self, day: date) -> bool:
        return self.first <= day <= self.last and day.weekday() in self.weekdays


class Calendar:
    """calendar.txt and calendar_dates.txt, for some of the feed's service ids."""

    def __init__(self, feed: Feed, service_ids: Collection[str]) -> None:
        self._weekly: dict[str, list[Weekly]] = defaultdict(list)
        self._exceptions: dict[str, dict[date, bool]] = defaultdict(dict)
        for row, (id, first, last, *flags) in feed.rows(
            "calendar.txt", ("service_id", "start_date", "end_date", *WEEKDAY_COLUMNS)
        ):
            if id in service_ids:
                ends = _date(first, "calendar.txt", row, "start_date"), _date(last, "calendar.txt", row, "end_date")
                self._weekly[id].append(Weekly(*ends, frozenset(day for day in range(7) if flags[day] == "1")))
        for row, (id, day, kind) in feed.rows("calendar_dates.txt", ("service_id", "date", "exception_type")):
            if id in service_ids:
                if kind not in ("1", "2"):
                    mend = "1 adds the date, 2 removes it."
                    raise InputError(Problem(f"is {kind!r}", mend, "calendar_dates.txt", row, "exception_type"))
                self._exceptions[id][_date(day, "calendar_dates.txt", row, "date")] = kind == "1"
        stated = [cells for _, cells in feed.rows("feed_info.txt", (), ("feed_start_date", "feed_end_date"))]
        self._valid = [parse_date(text) for text in stated[0]] if stated else [None, None]

    def days(self, service_id: str, monday: date) -> tuple[int, ...]:
        """The days of that week, from 1."""
        exceptions, weekly = self._exceptions.get(service_id, {}), service_id in self._weekly
        week = enumerate(_week(monday), start=1)
        return tuple(number for number, day in week if exceptions.get(day, weekly and self._usually(service_id, day)))

    def weekdays(self, service_id: str) -> set[int]:
        """The weekdays, from 0, on which it runs on some date."""
        exceptions = self._exceptions.get(service_id, {})
        found = {day.weekday() for day, added in exceptions.items() if added}
        for rule in self._weekly.get(service_id, ()):
            # Enough dates to get past every one that is removed.
            for offset in range(min((rule.last - rule.first).days + 1, 7 * (len(exceptions) + 1))):
                if (day := rule.first + timedelta(offset)).weekday() in rule.weekdays and exceptions.get(day, True):
                    found.add(day.weekday())
        return found

    def span(self) -> tuple[date, date] | None:
        dates = [day for days in self._exceptions.values() for day, added in days.items() if added]
        dates += [end for rules in self._weekly.values() for r in rules if r.weekdays for end in (r.first, r.last)]
        return (min(dates), max(dates)) if dates else None

    def typical_week(self, by_route: Mapping[tuple[str, str], int]) -> date | None:
        """The Monday of a recent full week with the regular routes. `by_route` counts trips by service id and route.

        Of several, it is the one nearest to the median on each weekday.
        """
        trips: Counter[str] = Counter()
        for (id, _), count in by_route.items():
            trips[id] += count
        if (span := self.span()) is None:
            return None
        zero = monday_of(span[0])
        counts = self._daily_counts(trips, zero, (span[1] - zero).days // 7 + 1)
        first, last = ((day or end) - zero for day, end in zip(self._valid, span, strict=True))
        starts = 7 * np.arange(len(counts))
        totals = counts.sum(axis=1)
        valid = (starts >= first.days) & (starts + 6 <= last.days)
        if (totals * valid).max() >= _FULL_WEEK * totals.max():
            totals = totals * valid
        if not totals.any():
            return None
        full = np.flatnonzero(totals >= _FULL_WEEK * totals.max())
        # An end date far in the future says only that the last timetable goes on.
        latest = max((self._last_beginning() - zero).days // 7 + _RECENT_WEEKS, full[0])
        recent = full[full <= latest][-_RECENT_WEEKS:]
        routes = self._regular_routes(by_route, [zero + timedelta(weeks=week) for week in recent.tolist()])
        full = recent[routes == routes.max()]
        usual = np.quantile(counts[full], 0.5, axis=0, method="higher")
        return zero + timedelta(weeks=int(full[np.abs(counts[full] - usual).sum(axis=1).argmin()]))

    def _last_beginning(self) -> date:
        added = (day for days in self._exceptions.values() for day, added in days.items() if added)
        return max([*added, *(rule.first for rules in self._weekly.values() for rule in rules)])

    def _regular_routes(self, routes: Collection[tuple[str, str]], mondays: list[date]) -> np.ndarray:
        """How many of them run in each of these weeks."""
        ids = {id for id, _ in routes}
        runs = {id: np.array([bool(self.days(id, monday)) for monday in mondays]) for id in ids}
        weeks: dict[str, np.ndarray] = {}
        for id, route in routes:
            weeks[route] = runs[id] | weeks.get(route, False)
        regular = (own for own in weeks.values() if own.mean() >= 0.5 or own[-_LAST_WEEKS:].all())
        return sum(regular, np.zeros(len(mondays)))

    def _usually(self, service_id: str, day: date) -> bool:
        return any(rule.runs(day) for rule in self._weekly.get(service_id, ()))

    def _daily_counts(self, trips: Mapping[str, int], zero: date, weeks: int) -> np.ndarray:
        changes = np.zeros((weeks + 1, 7), dtype=np.int64)
        for id, rules in self._weekly.items():
            for rule in (rule for rule in rules if rule.first <= rule.last):
                for weekday in rule.weekdays:
                    changes[((rule.first - zero).days - weekday + 6) // 7, weekday] += trips[id]
                    changes[((rule.last - zero).days - weekday) // 7 + 1, weekday] -= trips[id]
        counts = changes.cumsum(axis=0)[:-1].ravel()
        extra: dict[date, int] = defaultdict(int)
        for id, days in self._exceptions.items():
            for day, added in days.items():
                extra[day] += trips[id] * (added - (id in self._weekly and self._usually(id, day)))
        for day, change in extra.items():
            if change:
                counts[(day - zero).days] += change
        return counts.reshape(weeks, 7)


@lru_cache(maxsize=64)
def _week(monday: date) -> list[date]:
    return [monday + timedelta(day) for day in range(7)]


def monday_of(day: date) -> date:
    return day - timedelta(day.weekday())


@lru_cache(maxsize=4096)
def parse_date(text: str) -> date | None:
    try:
        return date.fromisoformat(text) if re.fullmatch(r"\d{8}|\d{4}-\d\d-\d\d", text) else None
    except ValueError:
        return None


def _date(text: str, file: str, row: int, column: str) -> date:
    if (day := parse_date(text)) is None:
        raise InputError(Problem(f"{text!r} is not a date", "Write it as YYYYMMDD.", file, row, column))
    return day

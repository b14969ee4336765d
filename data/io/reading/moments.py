"""A date with its time, or a moment that comes back in every period."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from data.io.reading.cells import Parser, Peers, plain
from data.io.reading.clocks import Clock, clock_minutes
from data.io.reading.days import Days
from data.io.reading.findings import BadValue, shown
from data.io.reading.sheets import Cell
from data.model.clock import DAY

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)(.*)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})(.*)")
_DAY_MONTH = re.compile(r"(?P<day>\d\d?)[ -](?P<month>[a-z]{3,9})\.?[ -](?P<year>\d{4})(?P<rest>.*)")
_MONTH_DAY = re.compile(r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})(?P<rest>.*)")
_RECURRING = re.compile(r"(?:(?:day ?)?(?P<number>\d\d?)|(?P<names>[^\W\d]\D*?))(?:,? +(?P<clock>\d.*))?")
_MEND = "Write it as 2026-03-31 22:00."


@dataclass(frozen=True)
class Recurring:
    """`Mon 22:00`, `Mon-Fri 22:00`, `day 9 22:00` or just `22:00`. Days count from 0."""

    minute: int
    weekdays: frozenset[int] = frozenset()
    day: int | None = None


@dataclass(frozen=True)
class Timestamp:
    """A local date and time, as a naive datetime. With `date_alone`, a date with no time means 00:00."""

    date_alone: bool = False

    def parser(self, peers: Peers) -> Parser:
        day_first = _day_first(peers.kin)

        def parse(cell: Cell) -> datetime:
            if (stamp := _timestamp(cell, day_first, "00:00" * self.date_alone)) is None:
                raise BadValue(f"{shown(cell)} is not a date with a time", _MEND)
            return stamp

        return parse


@dataclass(frozen=True)
class Moment:
    """A datetime or a `Recurring`. A day alone is refused, unless `day_alone` gives it a time."""

    day_alone: str = ""

    def parser(self, peers: Peers) -> Parser:
        day_first, clock = _day_first(peers.kin), Clock().parser(peers)

        def parse(cell: Cell) -> datetime | Recurring:
            if stamp := _timestamp(cell, day_first, self.day_alone):
                return stamp
            if isinstance(cell, time | timedelta) or re.match(r"\d\d?[:.h]\d", plain(cell)):
                return Recurring(clock(cell))
            found = _RECURRING.fullmatch(plain(cell))
            at = found and (found["clock"] or (found["names"] and self.day_alone))
            if not found or not at or int(found["number"] or 1) < 1:
                mend = "Write Mon 22:00 or day 9 22:00 for every period, or 2026-03-31 22:00 for one date."
                raise BadValue(f"{shown(cell)} is neither a day with a time nor a date with a time", mend)
            if found["names"]:
                return Recurring(clock_minutes(at), frozenset(Days(7).of_text(found["names"])))
            return Recurring(clock_minutes(at), day=int(found["number"]) - 1)

        return parse


def spans(start: Recurring, end: Recurring, period_days: int) -> list[tuple[int, int]]:
    """Each start in the first period, with the first end after it."""
    period = period_days * DAY
    if start.day is not None:
        days = [start.day] if start.day < period_days else []
    else:
        days = [day for day in range(period_days) if not start.weekdays or day % 7 in start.weekdays]
    if not days:
        raise BadValue(f"starts on a day that a {period_days}-day period does not have", "Day 1 is a Monday.")
    if start.day is None and not start.weekdays and (end.day is not None or end.weekdays):
        raise BadValue("has a day at its end but none at its start", "Give both a day, or neither for every day.")
    if end.day is not None:
        ends = [(end.day, period if end.day < period_days else 100 * period)]
    elif end.weekdays and (len(end.weekdays) == 1 or end.weekdays != start.weekdays):
        ends = [(day, period if day < period_days < 7 else 7 * DAY) for day in end.weekdays]
    else:
        ends = [(0, DAY)]
    firsts = [day * DAY + start.minute for day in days]
    lengths = [min((last * DAY + end.minute - first - 1) % repeat + 1 for last, repeat in ends) for first in firsts]
    if max(lengths) > period:
        raise BadValue(f"lasts longer than the {period_days}-day period", "End it sooner, or give dates.")
    return [(first % period, first % period + length) for first, length in zip(firsts, lengths, strict=True)]


def _day_first(cells: Iterable[Cell]) -> bool | None:
    """Whether 01/02/2026 is in February, if another date of the table shows it."""
    dates = [found for cell in cells if (found := _YEAR_LAST.match(plain(cell)))]
    orders = {int(found[1]) > 12 for found in dates if max(int(found[1]), int(found[3])) > 12}
    return orders.pop() if len(orders) == 1 else None


def _timestamp(cell: Cell, day_first: bool | None, no_time: str = "") -> datetime | None:
    text = plain(cell)
    if isinstance(cell, datetime) and cell.tzinfo is None:
        stamp = datetime.combine(cell.date(), cell.time()) + timedelta(milliseconds=500)
        text = stamp.isoformat(" ", "seconds")
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        raise BadValue(f"{shown(cell)} is a spreadsheet's serial number, not a date", f"Format it as a date. {_MEND}")
    parts = _date_parts(text, day_first)
    if parts is None:
        return None
    clock = parts[3].strip(" ,t") or no_time
    if not clock:
        raise BadValue(f"{shown(cell)} has no time, so it may mean the start or the end of that day", _MEND)
    if re.search(r"(z|utc|[+-]\d\d:?\d\d)$", clock):
        raise BadValue(f"{shown(cell)} has a time zone, and the timetable's times are local", _MEND)
    try:
        return datetime.combine(date(*parts[:3]), time()) + timedelta(minutes=clock_minutes(clock))
    except (ValueError, OverflowError) as error:
        raise BadValue(f"{shown(cell)} is not a day of the calendar", _MEND) from error


def _date_parts(text: str, day_first: bool | None) -> tuple[int, int, int, str] | None:
    if found := _YEAR_FIRST.fullmatch(text):
        return int(found[1]), int(found[2]), int(found[3]), found[4]
    if found := _YEAR_LAST.fullmatch(text):
        first, second = int(found[1]), int(found[3])
        if found[2] == "." or first == second or max(first, second) > 12:
            day_first = found[2] == "." or first > 12
        if day_first is None:
            raise BadValue(f"{shown(text)} is ambiguous: the day or the month may come first", _MEND)
        day, month = (first, second) if day_first else (second, first)
        return int(found[4]), month, day, found[5]
    if found := _DAY_MONTH.fullmatch(text) or _MONTH_DAY.fullmatch(text):
        for month, name in enumerate(_MONTHS, start=1):
            if name.startswith(found["month"]):
                return int(found["year"]), month, int(found["day"]), found["rest"]
    return None

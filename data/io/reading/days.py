"""The days of the period on which a service runs."""

import re
from dataclasses import dataclass
from datetime import date

from data.io.reading.cells import Parser, Peers, as_text, plain
from data.io.reading.findings import BadValue, shown
from data.io.reading.sheets import Cell
from data.model.clock import WEEKDAYS

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_PHRASES = {r"daily|every ?day|all": "mon-sun", "weekdays?": "mon-fri", "weekends?": "sat-sun", r" ?(-| to ) ?": "-"}
_MEND = "Leave it blank for every day, or write names (Mon Wed, Mon-Fri) or day numbers (1 3, 1-5)."


@dataclass(frozen=True)
class Days:
    """Day numbers from 1, in order. A weekday's name means each day of the period that falls on it."""

    period_days: int

    def parser(self, peers: Peers) -> Parser:
        return self._parse

    def _parse(self, cell: Cell) -> tuple[int, ...]:
        if isinstance(cell, date):
            raise BadValue("holds a date: the spreadsheet may have made one of a range such as 1-5", _MEND)
        text = plain(" ".join(map(as_text, cell)) if isinstance(cell, list) else as_text(cell))
        for phrase, meaning in _PHRASES.items():
            text = re.sub(rf"\b(?:{phrase})\b", meaning, text)
        days: set[int] = set()
        weekdays: set[int] = set()
        items = re.findall(r"[^\s,;/+&|]+", text)
        for item in items:
            if found := re.fullmatch(r"([a-z]+)\.?(?:-([a-z]+)\.?)?", item):
                weekdays.update(_round(weekday(found[1]), weekday(found[2] or found[1]), 7))
            elif found := re.fullmatch(r"(\d{1,9})(?:-(\d{1,9})|\.0)?", item):
                first, last = self._day(found[1]), self._day(found[2] or found[1])
                days.update(_round(first, last, self.period_days))
            else:
                raise BadValue(f"{shown(cell)} is not a list of days", _MEND)
        if not items and cell != []:
            raise BadValue(f"{shown(cell)} is not a list of days", _MEND)
        if 0 < len(weekdays) < 7 and max(weekdays) >= self.period_days:
            message = f"a {self.period_days}-day period from Monday has no {WEEKDAYS[max(weekdays)]}"
            raise BadValue(message, "Set period_days = 7 in scenario.toml, or leave the days blank.")
        return tuple(day + 1 for day in range(self.period_days) if not items or day in days or day % 7 in weekdays)

    def _day(self, digits: str) -> int:
        if not 1 <= int(digits) <= self.period_days:
            mend = f"Days count from 1 to period_days, which is {self.period_days}. Put spaces between them: 1 2 3."
            raise BadValue(f"the period has no day {digits}", mend)
        return int(digits) - 1


def weekday(name: str) -> int:
    """0 for `mo`, `mon` or `monday`."""
    for number, full in enumerate(_NAMES):
        if len(name) >= 2 and full.startswith(name):
            return number
    raise BadValue(f"{shown(name)} is not a day of the week", f"Use {' '.join(WEEKDAYS)}.")


def _round(first: int, last: int, size: int) -> list[int]:
    """From the first to the last, going on past the end if need be, as in Fri-Mon."""
    return [(first + step) % size for step in range((last - first) % size + 1)]

"""The days of the period on which a service runs."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from data.io.reading.cells import Flag, Parser, Peers, as_text, plain, refuse_spreadsheet_error
from data.io.reading.findings import BadValue, shown
from data.io.reading.sheets import Cell
from data.io.reading.weekdays import weekday
from data.model.clock import WEEKDAYS

_PHRASES = {
    r"daily|every ?day|all|täglich|tgl|quotidien|tous les jours|giornaliero|diario|dagelijks": "mon-sun",
    "weekdays?": "mon-fri",
    "weekends?": "sat-sun",
    r" ?(-| to | bis ) ?": "-",
    "and|only": " ",
}
_EXCEPT = re.compile(r"\b(?:except|excepto|excluding|excl|not|außer|sauf|tranne|behalve)\b\.?")
_WORD = r"[^\W\d_]+"
_BLANKS = "0-._·"
_MEND = "Leave it blank for every day, or write names (Mon Wed, Mon-Fri) or day numbers (1 3, 1-5)."


@dataclass(frozen=True)
class WeekMarks:
    """The cells of seven columns, from Monday's."""

    cells: tuple[Cell, ...]


@dataclass(frozen=True)
class Days:
    """Day numbers from 1, in order. A weekday's name means each day of the period that falls on it."""

    period_days: int

    def parser(self, peers: Peers) -> Parser:
        texts = {plain(cell).removesuffix(".0") for cell in peers.column if not isinstance(cell, WeekMarks)}
        words = {word for text in texts for word in re.findall(_WORD, text)}
        masks = {text for text in texts if re.fullmatch("[01]+", text)}
        has_masks = any(len(mask) == 7 for mask in masks)

        def parse(cell: Cell) -> tuple[int, ...]:
            if isinstance(cell, date):
                raise BadValue("holds a date: the spreadsheet may have made one of a range such as 1-5", _MEND)
            if isinstance(cell, WeekMarks):
                days = self._on({day for day, mark in enumerate(cell.cells) if _is_marked(mark, WEEKDAYS[day])})
            else:
                text = plain(" ".join(map(as_text, cell)) if isinstance(cell, list) else as_text(cell))
                if has_masks and text.removesuffix(".0") in masks:
                    if text == "1" and masks != texts:
                        raise BadValue("'1' is ambiguous beside patterns such as 1111100", "Write Mon, or Sun.")
                    # A spreadsheet drops the zeros in front of 0000011.
                    text = text.removesuffix(".0").zfill(7)
                days = self.of_text(text, words) if text else set(range(self.period_days))
            if not days:
                raise BadValue("leaves no day on which it runs", "Give it a day, or remove the row.")
            return tuple(day + 1 for day in sorted(days))

        return parse

    def of_text(self, text: str, words: Collection[str] = ()) -> set[int]:
        """From 0. `words` are those of the whole column."""
        if (marked := _pattern(text)) is not None and len(text) in (7, self.period_days):
            return self._on(marked) if len(text) == 7 else marked
        runs, *exceptions = _EXCEPT.split(text, maxsplit=1)
        days = self._listed("daily" if exceptions and not runs.strip() else runs, words)
        return days - self._listed(exceptions[0], words) if exceptions else days

    def _listed(self, given: str, words: Collection[str]) -> set[int]:
        text = given
        for phrase, meaning in _PHRASES.items():
            text = re.sub(rf"\b(?:{phrase})\b\.?", meaning, text)
        days: set[int] = set()
        weekdays: set[int] = set()
        for item in re.findall(r"[^\s,;/+&|]+", text) or [text]:
            if found := re.fullmatch(rf"({_WORD})\.?(?:-({_WORD})\.?)?", item):
                first, last = (weekday(_singular(name), words) for name in (found[1], found[2] or found[1]))
                weekdays.update(_round(first, last, 7))
            elif self.period_days < 10 and re.fullmatch(r"[1-9]{2,}", item) and len(set(item)) == len(item):
                days.update(map(self._day, item))
            elif found := re.fullmatch(r"(\d{1,9})(?:-(\d{1,9})|\.0)?", item):
                days.update(_round(self._day(found[1]), self._day(found[2] or found[1]), self.period_days))
            else:
                raise BadValue(f"{shown(given)} is not a list of days", _MEND)
        return days | self._on(weekdays)

    def _on(self, weekdays: set[int]) -> set[int]:
        if 0 < len(weekdays) < 7 and max(weekdays) >= self.period_days:
            message = f"a {self.period_days}-day period from Monday has no {WEEKDAYS[max(weekdays)]}"
            raise BadValue(message, "Set period_days = 7 in scenario.toml, or leave the days blank.")
        return {day for day in range(self.period_days) if day % 7 in weekdays}

    def _day(self, digits: str) -> int:
        if not 1 <= int(digits) <= self.period_days:
            mend = f"Days count from 1 to period_days, which is {self.period_days}. Put spaces between them: 1 2 3."
            raise BadValue(f"the period has no day {digits}", mend)
        return int(digits) - 1


def _pattern(text: str) -> set[int] | None:
    """The days of `1111100`, `12345..`, `YYYYYNN` or `MTWTF--`, which have a sign for each day."""
    for signs in "1" * len(text), "1234567", "y" * len(text), "x" * len(text), "mtwtfss":
        blanks = _BLANKS + "n" * (signs[:1] == "y")
        if len(text) == len(signs) >= 7 and all(own in sign + blanks for own, sign in zip(text, signs, strict=True)):
            return {day for day, sign in enumerate(signs) if text[day] == sign}
    return None


def _is_marked(cell: Cell, day: str) -> bool:
    refuse_spreadsheet_error(cell)
    if cell is None or plain(cell) in _BLANKS:
        return False
    try:
        return bool(Flag().parser(Peers())(cell))
    except BadValue as bad:
        raise BadValue(f"under {day}, {bad.message}", "Mark each day on which it runs with x, yes or 1.") from bad


def _singular(name: str) -> str:
    return name.removesuffix("s") if name.endswith("days") else name


def _round(first: int, last: int, size: int) -> list[int]:
    """From the first to the last, going on past the end if need be, as in Fri-Mon."""
    return [(first + step) % size for step in range((last - first) % size + 1)]

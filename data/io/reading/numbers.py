"""Numbers, with either decimal mark. `7.500` is read only where the table shows which mark it uses."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from data.io.reading.cells import Parser, Peers, Shown, plain
from data.io.reading.findings import BadValue, shown
from data.io.reading.sheets import Cell

# One mark before exactly three digits: thousands or decimals.
TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_UNITS: dict[str, dict[str, float]] = {
    "km": {"kms?|kilomet(er|re)s?": 1, "mi|miles?": 1.609344},
    "minutes": {"m|mm|mins?|minute[ns]?": 1},
    "metres": {"m|met(er|re)s?": 1},
}
_OTHER = {".": ",", ",": "."}
_WITH_DECIMAL_MARK = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{other} '\u2019]\d{{3}})+|(?=[{mark}]\d))([{mark}]\d*)?(e[+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}


@dataclass(frozen=True)
class Number:
    """A float, or an int if `whole`. `large` says that thousands are usual here, so `7.512` is in doubt in any file."""

    low: float = 0
    high: float = 1e12
    whole: bool = False
    large: bool = False
    unit: str = ""
    rounds_up: bool = False

    def parser(self, peers: Peers) -> Parser:
        doubtful = {text: found[1] for text in _texts(peers.column) if (found := TWO_WAYS.fullmatch(text))}
        mark = self._decimal_mark(doubtful, peers) if doubtful else None
        factor = self.factor(peers.unit) or 1

        def parse(cell: Cell) -> float:
            value = _value(cell, mark) if factor == 1 else round(_value(cell, mark) * factor, 3)
            if not math.isfinite(value):
                raise BadValue(f"{shown(cell)} is not a number", "Write it in digits, such as 12.5.")
            if not self.low <= value <= self.high:
                limit = (
                    f"below the least value, {self.low:,.0f}"
                    if value < self.low
                    else f"over the limit of {self.high:,.0f}"
                )
                raise BadValue(f"{cell} is {limit}", "Check the value and its unit.")
            if self.whole and abs(value - round(value)) > 1e-9:
                if self.rounds_up:
                    return math.ceil(value)
                raise BadValue(f"{cell} is not a whole number", "Round it.")
            return round(value) if self.whole else float(value)

        return parse

    def factor(self, stated: str) -> float | None:
        """From the unit that a table states to ours, or None if it is not one that is converted."""
        if not self.unit or not stated:
            return 1
        return next((factor for name, factor in _UNITS[self.unit].items() if re.fullmatch(name, stated)), None)

    def _decimal_mark(self, doubtful: dict[str, str], peers: Peers) -> str | None:
        used = set(doubtful.values())
        if len(used) > 1:
            return None
        if marks := evident_marks(peers.column) or evident_marks(peers.kin):
            return marks.pop() if len(marks) == 1 else None
        (mark,) = used
        if any(abs(_read(text, _OTHER[mark])) > self.high for text in doubtful):
            return mark
        if self.whole and self.large and any(_read(text, mark) % 1 for text in doubtful):
            return _OTHER[mark]
        # A point is the decimal mark of a comma-separated file, but a program would not have written 7.5 as 7.500.
        standard = peers.separator == "," and mark == "." and not self.large and not self.whole
        return mark if standard and not any(text.endswith("0") for text in doubtful) else peers.decimal_mark


def _texts(cells: Iterable[Cell]) -> set[str]:
    return {plain(cell) for cell in cells if isinstance(cell, str)}


def _marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    return [mark for mark, pattern in _WITH_DECIMAL_MARK.items() if pattern.fullmatch(text)]


def evident_marks(cells: Iterable[Cell]) -> set[str]:
    return {marks[0] for marks in map(_marks, _texts(cells)) if len(marks) == 1}


def _read(text: str, mark: str) -> float:
    return float(re.sub(f"[{_OTHER[mark]} '\u2019]", "", text).replace(mark, "."))


def _value(cell: Cell, mark: str | None) -> float:
    if isinstance(cell, Shown):
        return cell.value
    if isinstance(cell, int | float | Decimal) and not isinstance(cell, bool):
        return float(Decimal(cell))
    text = plain(cell) if isinstance(cell, str) else ""
    if found := TWO_WAYS.fullmatch(text):
        if mark is None:
            grouped, decimal = _read(text, _OTHER[found[1]]), _read(text, found[1])
            written = f"{decimal:.4f}" if TWO_WAYS.fullmatch(f"{decimal:g}") else f"{decimal:g}"
            raise BadValue(
                f"{shown(cell)} is ambiguous: {found[1]!r} may be a thousands separator or a decimal mark",
                f"Write {grouped:.0f} or {written}.",
            )
        return _read(text, mark)
    marks = _marks(text)
    return _read(text, marks[0]) if marks else math.nan

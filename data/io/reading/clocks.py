"""Times of day, as minutes from 00:00. They may pass 24:00."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import time, timedelta
from typing import Literal

from data.io import limits
from data.io.reading.cells import Parser, Peers, plain
from data.io.reading.findings import BadValue, shown
from data.io.reading.sheets import Cell
from data.model.clock import DAY

_CLOCK = re.compile(
    r"(?:(?P<days>\d{1,2}) days?,? )?(?P<hours>\d{1,4})[:.h](?P<minutes>[0-5]\d)"
    r"(?:[:.](?P<seconds>[0-5]\d(?:\.\d+)?)|(?P<half_minute> ?1[\u2044/]2|[.,]5))?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?:\(?\+(?P<later>\d)\)?)?",
    re.ASCII,
)
_BARE_NUMBER = re.compile(r"(\d{1,4})(?:[.,](\d+))?", re.ASCII)
_MEND = "Write it as HH:MM, such as 06:05 or 25:10."

# How a table writes its times as bare numbers: 0605, 0.253472 (of a day), 6.05, or 6.3 for 6.30 as well.
Style = Literal["digits", "fraction", "dotted", "trimmed"] | None
Rounding = Callable[[float], int] | None


@dataclass(frozen=True)
class Clock:
    """Seconds are refused, unless there is a `rounding` for them."""

    rounding: Rounding = None

    def parser(self, peers: Peers) -> Parser:
        style = _style(peers.kin)

        def parse(cell: Cell) -> int:
            if isinstance(cell, time):
                cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second + cell.microsecond / 1e6)
            if isinstance(cell, timedelta):
                return _whole_minutes(cell.total_seconds(), cell, self.rounding)
            bare = _bare(cell)
            return (
                _from_number(*bare, style, cell, self.rounding) if bare else clock_minutes(plain(cell), self.rounding)
            )

        return parse


def clock_minutes(text: str, rounding: Rounding = None) -> int:
    """`6:05`, `06.05`, `6h05`, `06:05:00`, `6:05 pm`, `25:10` or `01:10+1`, in lower case."""
    found = _CLOCK.fullmatch(text)
    if not found or (found["half"] and not 1 <= int(found["hours"]) <= 12):
        raise BadValue(f"{shown(text)} is not a time", _MEND)
    hours = int(found["hours"]) % 12 + 12 * (found["half"] == "p") if found["half"] else int(found["hours"])
    hours += 24 * (int(found["days"] or 0) + int(found["later"] or 0))
    seconds = 30 if found["half_minute"] else float(found["seconds"] or 0)
    return _whole_minutes(hours * 3600 + int(found["minutes"]) * 60 + seconds, text, rounding)


def _whole_minutes(seconds: float, cell: Cell, rounding: Rounding) -> int:
    minutes = round(seconds / 60)
    if abs(seconds - minutes * 60) >= 0.9:
        if rounding is None:
            raise BadValue(f"{shown(cell)} has seconds, and times are whole minutes", "Round it to HH:MM.")
        minutes = rounding(seconds / 60)
    if not 0 <= minutes <= limits.MINUTES:
        raise BadValue(f"{shown(cell)} is not between 00:00 and the limit of {limits.MINUTES // 60}:00", _MEND)
    return minutes


def _bare(cell: Cell) -> tuple[str, str] | None:
    """The digits before and after the decimal mark, if the cell is just a number."""
    found = _BARE_NUMBER.fullmatch(f"{cell:.10g}" if isinstance(cell, float) else plain(cell))
    return (found[1], found[2] or "") if found else None


def _style(cells: Iterable[Cell]) -> Style:
    numbers = {bare for bare in map(_bare, cells) if bare}
    if any(len(whole) == 4 and whole[0] == "0" and not part for whole, part in numbers):
        return "digits"
    if any(len(part) > 2 for _, part in numbers):
        return "fraction"
    if any(part.ljust(2, "0") >= "60" for _, part in numbers):
        return None
    # As fractions of a day, values from 2 up would be rare indeed. As decimal hours, so would all but quarters.
    parts = {part for whole, part in numbers if len(part) == 2 and (int(whole) >= 2 or len(whole) == 2)}
    if parts - {"00", "25", "50"}:
        return "trimmed"
    return "dotted" if parts else None


def _from_number(whole: str, part: str, style: Style, cell: Cell, rounding: Rounding) -> int:
    if style == "digits" and len(whole) == 4 and not part:
        return clock_minutes(f"{whole[:2]}:{whole[2:]}")
    days = float(f"{whole}.{part}")
    if style == "fraction" and days < 2 and abs(days * DAY - round(days * DAY)) < 0.08:
        return round(days * DAY)
    if style == "fraction" and days < 2 and len(part) > 4:
        return _whole_minutes(days * DAY * 60, cell, rounding)
    if (style == "dotted" and len(part) == 2) or (style == "trimmed" and (part or int(whole) < 48)):
        return clock_minutes(f"{whole}:{part.ljust(2, '0')}")
    raise BadValue(
        f"{shown(cell)} is ambiguous as a time: it may be hours.minutes, decimal hours, minutes or days", _MEND
    )

"""Finding a table's header in a file, and its columns in the header."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from data.errors import InputError, Problem
from data.io.reading.cells import Kind, tidy
from data.io.reading.days import Days
from data.io.reading.findings import Findings, Place, fold, nearest
from data.io.reading.sheets import Cell, Sheet
from data.io.reading.weekdays import week_among

# How like a missing column an unknown one must be, for ignoring it to be a risk.
_MISSPELT = 0.84
_BRACKETS = re.compile(r"[(\[].*[)\]]$")


@dataclass(frozen=True)
class Column:
    """A required column is there and filled in every row. Any other gives `default` where it is absent or blank."""

    name: str
    kind: Kind
    required: bool = True
    default: Any = None
    aliases: tuple[str, ...] = ()
    # Looser names, which count only where the table has none of the above.
    synonyms: tuple[str, ...] = ()


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    row: int
    titles: list[str]
    # Where each known column stands. More than one position is a fault.
    positions: dict[str, list[int]]
    # The columns that were found by a synonym, and seven columns that stand for the days.
    guessed: frozenset[str]
    week: list[int]

    def unit(self, column: str) -> str:
        title = self.titles[self.positions[column][0]].lower()
        found = _BRACKETS.search(title)
        return fold(found[0]).removeprefix("in") if found else "miles" * ("mile" in title.split("since")[0])

    @property
    def unknown(self) -> list[str]:
        taken = {position for positions in self.positions.values() for position in (*positions, *self.week)}
        return [title for position, title in enumerate(self.titles) if title and position not in taken]


def find_header(sheets: Sequence[Sheet], columns: Sequence[Column], name: str) -> Header:
    """The row that names most of the columns. A title, or a sheet of notes, names fewer."""
    ranked = {
        fold(title): (rank, column.name)
        for column in columns
        for rank, title in [*enumerate(column.synonyms, start=1), *((0, own) for own in (*column.aliases, column.name))]
    }
    best = [
        max((_header(sheet, *row, columns, ranked) for row in sheet.head), key=lambda header: len(header.positions))
        for sheet in sheets
        if sheet.head
    ]
    wanted = ", ".join(column.name for column in columns if column.required)
    if not best:
        raise InputError(Problem("is empty", f"Give it a header ({wanted}) and rows.", name))
    header = max(best, key=lambda header: len(header.positions))
    if not header.positions:
        raise InputError(Problem("has no header", f"Put the column names in the first row: {wanted}.", name))
    required = {column.name for column in columns if column.required}
    rivals = [rival for rival in best if rival.sheet.title and required <= set(rival.positions)]
    named = [rival for rival in rivals if fold(rival.sheet.title) == fold(PurePath(name).stem)]
    if len(rivals) > 1 and not named:
        message = f"has the table on several sheets: {', '.join(rival.sheet.title for rival in rivals)}"
        raise InputError(Problem(message, f"Name the right one {PurePath(name).stem!r}.", name))
    return (named or rivals or [header])[0]


def _header(
    sheet: Sheet, row: int, cells: list[Cell], columns: Sequence[Column], ranked: Mapping[str, tuple[int, str]]
) -> Header:
    """Of the titles that may mean one column, those of the lowest rank stand for it."""
    titles, exact = [str(tidy(cell) or "") for cell in cells], {column.name for column in columns}
    found: dict[str, dict[float, list[int]]] = {}
    for position, title in enumerate(titles):
        if known := (0, title) if title in exact else ranked.get(fold(title)):
            found.setdefault(known[1], {}).setdefault(known[0], []).append(position)
        elif known := ranked.get(fold(_BRACKETS.sub("", title))):
            found.setdefault(known[1], {}).setdefault(known[0] + 0.5, []).append(position)
    days = next((column.name for column in columns if isinstance(column.kind, Days)), None)
    if week := week_among(titles) if days and days not in found else []:
        found[days or ""] = {0: week[:1]}
    positions = {name: ranks[min(ranks)] for name, ranks in found.items()}
    return Header(sheet, row, titles, positions, frozenset(name for name in found if min(found[name])), week)


def check_header(header: Header, columns: Sequence[Column], name: str, findings: Findings) -> bool:
    """Whether rows can be read under it. An unknown column is a fault only if it looks like a slip."""
    before = len(findings.errors)
    for column in columns:
        place = Place(name, header.row or None, column.name)
        if len(header.positions.get(column.name, ())) > 1:
            findings.error(place, "is there twice", "Remove or rename one of them.")
        elif column.name not in header.positions:
            close = nearest(column.name, header.unknown, 0.6 if column.required else _MISSPELT)
            if column.required:
                findings.error(place, "is missing", f"Is it {close!r}? Then rename that." if close else "Add it.")
            elif close and nearest(close, (other.name for other in columns)) == column.name:
                mend = f"Did you mean {column.name!r}? If not, give it a name that is less alike."
                findings.error(Place(name, place.row, close), "is not a known column", mend)
    return len(findings.errors) == before

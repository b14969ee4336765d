"""Finding a table's header in a file, and its columns in the header."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from data.errors import InputError, Problem
from data.io.reading.cells import Kind, tidy
from data.io.reading.findings import Findings, Place, fold, nearest
from data.io.reading.sheets import Sheet

# How like a missing column an unknown one must be, for ignoring it to be a risk.
_MISSPELT = 0.84


@dataclass(frozen=True)
class Column:
    """A required column is there and filled in every row. Any other gives `default` where it is absent or blank."""

    name: str
    kind: Kind
    required: bool = True
    default: Any = None
    aliases: tuple[str, ...] = ()


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    row: int
    titles: list[str]
    # Where each known column stands. More than one position is a fault.
    positions: dict[str, list[int]]

    @property
    def unknown(self) -> list[str]:
        taken = {position for positions in self.positions.values() for position in positions}
        return [title for position, title in enumerate(self.titles) if title and position not in taken]


def find_header(sheets: Sequence[Sheet], columns: Sequence[Column], name: str) -> Header:
    """The row that names most of the columns. A title, or a sheet of notes, names fewer."""
    folded = {fold(title): column.name for column in columns for title in (*column.aliases, column.name)}
    exact = {column.name: column.name for column in columns}
    best: list[Header] = []
    for sheet in sheets:
        headers = []
        for row, cells in sheet.head:
            titles = [str(tidy(cell) or "") for cell in cells]
            positions: dict[str, list[int]] = {}
            for position, title in enumerate(titles):
                if known := exact.get(title) or folded.get(fold(title)):
                    positions.setdefault(known, []).append(position)
            headers.append(Header(sheet, row, titles, positions))
        if headers:
            best.append(max(headers, key=lambda header: len(header.positions)))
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


def check_header(header: Header, columns: Sequence[Column], name: str, findings: Findings) -> bool:
    """Whether rows can be read under it. Unknown columns are ignored, unless they look like slips."""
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

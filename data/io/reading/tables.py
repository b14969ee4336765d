"""The one reader of tables: CSV, xlsx or Parquet, as people save them, to rows of typed values."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

from data.errors import InputError, Problem
from data.io import limits
from data.io.reading.cells import Choice, Flag, Peers, Text, Words, refuse_spreadsheet_error, tidy
from data.io.reading.clocks import Clock
from data.io.reading.days import Days, WeekMarks
from data.io.reading.decoding import read_bytes
from data.io.reading.findings import BadValue, Findings, Place, fold, nearest, shown
from data.io.reading.headers import Column, Header, check_header, find_header
from data.io.reading.moments import Timestamp
from data.io.reading.numbers import Number, evident_marks
from data.io.reading.sheets import Cell, Sheet, parquet_sheet, text_sheets, too_many_rows
from data.io.reading.workbooks import workbook_sheets

__all__ = ["Choice", "Clock", "Column", "Flag", "Number", "Row", "Table", "Text", "Timestamp", "Words", "read_table"]

_TOTALS = {"total", "totals", "grandtotal", "sum", "totale", "summe", "gesamt"}
_UNIT = re.compile(r"[(\[].*[)\]]|km|mi|miles?|m|h|mins?|minutes|hours|h?h:mm(:ss)?|days|-", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Row:
    """`row["km"]` is a typed value. In a row that is not `sound`, each bad cell is None and has been reported."""

    file: str
    number: int
    values: dict[str, Any]
    sound: bool = True

    def __getitem__(self, column: str) -> Any:
        return self.values[column]

    def place(self, column: str = "") -> Place:
        return Place(self.file, self.number, column)


@dataclass(frozen=True)
class Table:
    """Iterates over its rows. `columns` are the known ones that the file has. If not `readable`, it has no rows."""

    file: str
    rows: tuple[Row, ...] = ()
    columns: frozenset[str] = frozenset()
    unknown_columns: tuple[str, ...] = ()
    readable: bool = True
    # The title of each column that was found by a synonym.
    guessed: Mapping[str, str] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)


@dataclass(frozen=True)
class Cells:
    """A table whose header is found, and whose cells have no types yet. `units` are those that it states."""

    file: str
    columns: Sequence[Column]
    header: Header
    rows: list[tuple[int, list[Cell]]]
    units: Mapping[str, str]

    def of(self, column: Column) -> list[Cell]:
        if self.header.week and isinstance(column.kind, Days):
            return [WeekMarks(tuple(row[at] for at in self.header.week)) for _, row in self.rows]
        at = self.header.positions[column.name][0]
        return [row[at] for _, row in self.rows]

    @cached_property
    def decimal_marks(self) -> set[str]:
        return evident_marks(cell for own in self.columns if isinstance(own.kind, Number) for cell in self.of(own))


def read_table(
    file: Path | str, columns: Sequence[Column], findings: Findings | None = None, *, encoding: str | None = None
) -> Table:
    """Read a table. Its problems are added to `findings` or, without that, raised as one InputError."""
    file, found = Path(file), findings or Findings()
    cells = read_cells(file, columns, found, encoding)
    table = typed(cells, columns, found) if cells else Table(file.name, readable=False)
    if findings is None:
        found.settle()
    return table


def read_cells(
    file: Path, columns: Sequence[Column], findings: Findings, encoding: str | None = None, most_rows: int | None = None
) -> Cells | None:
    """None if the file cannot be read, which is reported."""
    try:
        header = find_header(_sheets(file, findings, encoding), columns, file.name)
        if not check_header(header, columns, file.name, findings):
            return None
        rows = _body(header, file.name, most_rows or limits.TABLE_ROWS, findings)
    except InputError as error:
        findings.errors.extend(error.problems)
        return None
    present = [column for column in columns if column.name in header.positions]
    return Cells(file.name, present, header, rows, _units(header, rows, present, file.name, findings))


def warn_of_ignored(table: Table, known: Sequence[Column], findings: Findings) -> None:
    for title in table.unknown_columns:
        close = nearest(title, (column.name for column in known if column.name not in table.columns))
        mend = f"If it is {close!r}, rename it." if close else "To use it, give it a name from the manual."
        findings.warn(Place(table.file, None, title), "is not a column that is read, so it is ignored", mend)


def unique(table: Table, column: str, findings: Findings, mend: str = "Give each row its own id.") -> list[Row]:
    """The rows, but for those that repeat an id, which are reported."""
    first: dict[str, Row] = {}
    for row in table:
        if row[column] is not None and (earlier := first.setdefault(row[column], row)) is not row:
            findings.error(row.place(column), f"{row[column]!r} is also in row {earlier.number}", mend)
    return list(first.values())


def _sheets(file: Path, findings: Findings, encoding: str | None) -> list[Sheet]:
    content, suffix = read_bytes(file, limits.TABLE_BYTES), file.suffix.lower()
    if not content:
        return []
    if content.startswith(b"\xd0\xcf\x11\xe0") or suffix in (".xls", ".ods", ".numbers"):
        mend = "Save it as an Excel Workbook (.xlsx) without a password, or as CSV."
        raise InputError(Problem("is a kind of spreadsheet that cannot be read", mend, file.name))
    if suffix == ".parquet" or (content.startswith(b"PAR1") and content.endswith(b"PAR1")):
        return [parquet_sheet(file)]
    if suffix == ".xlsx" or content.startswith(b"PK\x03\x04"):
        return workbook_sheets(content, file.name)
    return text_sheets(content, file.name, findings, encoding)


def _body(header: Header, name: str, most_rows: int, findings: Findings) -> list[tuple[int, list[Cell]]]:
    """The rows of data, without blank rows, a header that is repeated or a row of totals."""
    rows, width = [], len(header.titles)
    known = [positions[0] for positions in header.positions.values()]
    for number, raw in chain(header.sheet.head, header.sheet.rest):
        cells = [*map(tidy, raw), *[None] * (width - len(raw))]
        if number <= header.row or all(cells[at] in (None, "-", header.titles[at]) for at in known):
            continue
        if header.sheet.separator and (extra := [cell for cell in cells[width:] if cell is not None]):
            mend = f"Put quotation marks round a value that holds {header.sheet.separator!r}."
            findings.error(Place(name, number), f"has more cells than the header, from {shown(extra[0])} on", mend)
        rows.append((number, cells))
        if len(rows) > most_rows:
            raise too_many_rows(name, most_rows)
    if len(rows) > 1 and _is_totals(rows[-1][1]):
        findings.warn(Place(name, rows.pop()[0]), "was taken for a row of totals, and left out")
    return rows


def _units(
    header: Header, rows: list[tuple[int, list[Cell]]], columns: Sequence[Column], name: str, findings: Findings
) -> dict[str, str]:
    """Those of the header and of a row of units, which is taken out of `rows`."""
    first = {column.name: rows[0][1][header.positions[column.name][0]] for column in columns} if rows else {}
    below = {column: str(cell) for column, cell in first.items() if cell is not None}
    if below and all(map(_UNIT.fullmatch, below.values())):
        findings.warn(Place(name, rows.pop(0)[0]), "was taken for a row of units")
    else:
        below = {}
    units = {}
    for column in columns:
        stated = [unit for unit in (fold(below.get(column.name, "")), header.unit(column.name)) if unit]
        if stated and isinstance(column.kind, Number):
            factors, units[column.name] = set(map(column.kind.factor, stated)), stated[0]
            if None in factors or len(factors) > 1:
                message = f"is said to be in {' and in '.join(map(repr, stated))}"
                findings.error(Place(name, header.row or None, column.name), message, f"Give it in {column.kind.unit}.")
    return units


def _is_totals(cells: list[Cell]) -> bool:
    words = [fold(cell) for cell in cells if isinstance(cell, str) and any(map(str.isalpha, cell))]
    return len(words) == 1 and words[0] in _TOTALS


def typed(table: Cells, columns: Sequence[Column], findings: Findings, decimal_mark: str | None = None) -> Table:
    """`decimal_mark` settles the numbers that the table itself leaves in doubt."""
    name, present, header, body = table.file, table.columns, table.header, table.rows
    cells = {column.name: table.of(column) for column in present}
    filled = {column: [cell for cell in column_cells if cell is not None] for column, column_cells in cells.items()}
    values = [{column.name: column.default for column in columns} for _ in body]
    unsound = set()
    for column in present:
        kin = [cell for other in present if type(other.kind) is type(column.kind) for cell in filled[other.name]]
        unit = table.units.get(column.name, "")
        parse = column.kind.parser(Peers(filled[column.name], kin, header.sheet.separator, unit, decimal_mark))
        parsed: dict[str, Any] = {}
        for (number, _), row, cell in zip(body, values, cells[column.name], strict=True):
            try:
                if isinstance(cell, str):
                    if cell not in parsed:
                        refuse_spreadsheet_error(cell)
                        parsed[cell] = parse(cell)
                    row[column.name] = parsed[cell]
                elif cell is not None:
                    row[column.name] = parse(cell)
                elif column.required:
                    raise BadValue("is blank", "Fill it in, or remove the row.")
            except BadValue as bad:
                findings.error(Place(name, number, column.name), bad.message, bad.mend)
                row[column.name] = None
                unsound.add(number)
    rows = tuple(Row(name, number, row, number not in unsound) for (number, _), row in zip(body, values, strict=True))
    guessed = {column: header.titles[header.positions[column][0]] for column in header.guessed}
    return Table(name, rows, frozenset(header.positions), (*header.unknown, *_untitled(table)), guessed=guessed)


def _untitled(table: Cells) -> list[str]:
    titles = table.header.titles
    width = max((len(row) for _, row in table.rows), default=0)
    blank = (at for at in range(width) if not (at < len(titles) and titles[at]))
    return [f"no. {at + 1}" for at in blank if any(at < len(row) and row[at] is not None for _, row in table.rows)]

"""The one reader of tables: CSV, xlsx or Parquet, as people save them, to rows of typed values."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from data.errors import InputError, Problem
from data.io import limits
from data.io.reading.cells import Choice, Flag, Peers, Text, Words, refuse_spreadsheet_error, tidy
from data.io.reading.clocks import Clock
from data.io.reading.decoding import read_bytes
from data.io.reading.findings import BadValue, Findings, Place, fold, shown
from data.io.reading.headers import Column, Header, check_header, find_header
from data.io.reading.moments import Timestamp
from data.io.reading.numbers import Number
from data.io.reading.sheets import Cell, Sheet, parquet_sheet, text_sheets, too_many_rows
from data.io.reading.workbooks import workbook_sheets

__all__ = ["Choice", "Clock", "Column", "Flag", "Number", "Row", "Table", "Text", "Timestamp", "Words", "read_table"]

_TOTALS = {"total", "totals", "grandtotal", "sum", "totale", "summe", "gesamt"}
_UNIT = re.compile(r"[(\[].*[)\]]|km|min|minutes|hh:mm|days|-")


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

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)


def read_table(
    file: Path | str,
    columns: Sequence[Column],
    findings: Findings | None = None,
    *,
    encoding: str | None = None,
    most_rows: int | None = None,
) -> Table:
    """Read a table. Its problems are added to `findings` or, without that, raised as one InputError."""
    file, found = Path(file), findings or Findings()
    table = Table(file.name, readable=False)
    try:
        header = find_header(_sheets(file, found, encoding), columns, file.name)
        if check_header(header, columns, file.name, found):
            body = _body(header, file.name, most_rows or limits.TABLE_ROWS, found)
            rows = _typed(body, header, columns, file.name, found)
            table = Table(file.name, rows, frozenset(header.positions), tuple(header.unknown))
    except InputError as error:
        found.errors.extend(error.problems)
    if findings is None:
        found.settle()
    return table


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
    """The rows of data, without blank rows, a header that is repeated, a row of units or a row of totals."""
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
    if rows and all(_UNIT.fullmatch(str(rows[0][1][at])) for at in known if rows[0][1][at] is not None):
        findings.warn(Place(name, rows.pop(0)[0]), "was taken for a row of units, and left out")
    if len(rows) > 1 and _is_totals(rows[-1][1]):
        findings.warn(Place(name, rows.pop()[0]), "was taken for a row of totals, and left out")
    return rows


def _is_totals(cells: list[Cell]) -> bool:
    words = [fold(cell) for cell in cells if isinstance(cell, str) and any(map(str.isalpha, cell))]
    return len(words) == 1 and words[0] in _TOTALS


def _typed(
    body: list[tuple[int, list[Cell]]], header: Header, columns: Sequence[Column], name: str, findings: Findings
) -> tuple[Row, ...]:
    present = [column for column in columns if column.name in header.positions]
    cells = {column.name: [row[header.positions[column.name][0]] for _, row in body] for column in present}
    filled = {column: [cell for cell in column_cells if cell is not None] for column, column_cells in cells.items()}
    values = [{column.name: column.default for column in columns} for _ in body]
    unsound = set()
    for column in present:
        kin = [cell for other in present if type(other.kind) is type(column.kind) for cell in filled[other.name]]
        parse = column.kind.parser(Peers(filled[column.name], kin, header.sheet.separator))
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
    return tuple(Row(name, number, row, number not in unsound) for (number, _), row in zip(body, values, strict=True))

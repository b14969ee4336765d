"""The raw cells of an Excel workbook, as its user sees them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any

from data.errors import InputError, Problem
from data.io import limits
from data.io.reading.cells import UNCALCULATED, Shown
from data.io.reading.sheets import Cell, Sheet, too_many_rows

_MERGED = re.compile(rb"<(?:\w+:)?mergeCell [^>]*?ref=\"([A-Z]+\d+:[A-Z]+\d+)\"")
_CELL_WITH_FORMULA = re.compile(rb"<(?:\w+:)?c ([^>]*)><(?:\w+:)?f[ >/](.*?)</(?:\w+:)?c>", re.DOTALL)


def workbook_sheets(content: bytes, name: str) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > 2 * limits.TABLE_BYTES:
                limit = 2 * limits.TABLE_BYTES // limits.MEGABYTE
                raise InputError(Problem(f"unpacks to more than the limit of {limit} MB", "Save it as CSV.", name))
            # openpyxl warns of styles and extensions that have no bearing on the values.
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            # A program that cannot calculate stores 0 for each formula, and asks whoever opens the file to do so.
            names = (member for member in archive.namelist() if member.endswith("workbook.xml"))
            stale = any(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(member)) for member in names)
            return [Sheet.of(iter(list(_rows(sheet, book.epoch, name, stale))), title=sheet.title) for sheet in sheets]
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can raise nearly anything in the zip and XML parsers.
        mend = "Open it and save it as an Excel Workbook (.xlsx), without a password."
        raise InputError(Problem(f"is not a readable xlsx workbook ({error})", mend, name)) from error


def _rows(sheet: Any, epoch: datetime, name: str, stale: bool) -> Iterator[tuple[int, list[Cell]]]:
    from openpyxl.utils import range_boundaries

    # openpyxl's streaming reader tells of neither merged cells nor formulas without a value, and shows both as blank.
    with sheet._get_source() as source:
        xml = source.read()
    uncalculated = _uncalculated(xml, stale)
    sheet.reset_dimensions()
    rows: dict[int, list[Cell]] = {}
    for number, row in enumerate(sheet.iter_rows(), start=1):
        cells = [_value(cell, epoch, uncalculated) for cell in row[: limits.TABLE_COLUMNS]]
        if any(cell is not None for cell in cells):
            rows[number] = cells
        if len(rows) > limits.TABLE_ROWS:
            raise too_many_rows(name, limits.TABLE_ROWS)
    for merged in _MERGED.findall(xml):
        left, top, _, bottom = range_boundaries(merged.decode())
        if len(rows.get(top, ())) >= left:
            for number in filter(rows.__contains__, range(top + 1, bottom + 1)):
                rows[number] += [None] * (left - len(rows[number]))
                rows[number][left - 1] = rows[top][left - 1]
    return iter(rows.items())


def _uncalculated(xml: bytes, stale: bool) -> set[str]:
    found = set()
    for attributes, body in _CELL_WITH_FORMULA.findall(xml):
        name = re.search(rb'\br="(\w+)"', attributes)
        blank = b't="str"' not in attributes and not re.search(rb"[<:]v>[^<]", body)
        if name and (blank or (stale and re.search(rb"[<:]v>0<", body))):
            found.add(name[1].decode())
    return found


def _value(cell: Any, epoch: datetime, uncalculated: set[str]) -> Cell:
    value = cell.value
    if uncalculated and getattr(cell, "coordinate", "") in uncalculated:
        return UNCALCULATED + cell.coordinate
    if isinstance(value, datetime):
        # A time past 24:00 in a clock format comes as one of the first days of the workbook's calendar.
        zero = datetime(1899, 12, 31) if epoch.year < 1904 else epoch
        if value - zero < timedelta(days=59):
            return value - zero
        return value.date() if value.time() == time() and "h" not in cell.number_format.lower() else value
    if isinstance(value, int | float) and not isinstance(value, bool):
        # 7 shown as 007 is an id, and 6.5 shown as 6.50 is a clock time.
        if re.fullmatch("00+", cell.number_format) and value == int(value):
            return Shown(value, f"{int(value):0{len(cell.number_format)}d}")
        if re.fullmatch(r"0?0\.00", cell.number_format) and abs(value - round(value, 2)) < 1e-9:
            return Shown(value, f"{value:.2f}")
    return value

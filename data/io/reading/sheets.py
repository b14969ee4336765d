"""The raw cells of a CSV or Parquet file, before any header is found or any type is given."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from data.errors import InputError, Problem
from data.io import limits
from data.io.reading.decoding import decode
from data.io.reading.findings import Findings

# Text, a number, a date, a time, a list, or None.
Cell = Any
HEADER_SEARCH_ROWS = 50
# What starts a formula in a spreadsheet. In CSV, an apostrophe before it keeps it text and is no part of the value.
FORMULA_START = re.compile(r"'*[=+\-@]")
_SEPARATORS = ",;\t|"


@dataclass(frozen=True)
class Sheet:
    """One way to read a file: a sheet of a workbook, or text split at a separator. Rows come with their numbers."""

    head: list[tuple[int, list[Cell]]]
    rest: Iterator[tuple[int, list[Cell]]]
    title: str = ""
    separator: str = ""

    @classmethod
    def of(cls, rows: Iterator[tuple[int, list[Cell]]], title: str = "", separator: str = "") -> "Sheet":
        return cls(list(islice(rows, HEADER_SEARCH_ROWS)), rows, title, separator)


def too_many_rows(name: str, limit: int) -> InputError:
    return InputError(Problem(f"has more than the limit of {limit:,} rows", "Split or trim it.", name))


def text_sheets(content: bytes, name: str, findings: Findings, encoding: str | None) -> list[Sheet]:
    text = decode(content, name, findings, encoding)
    most = limits.TABLE_ROWS + HEADER_SEARCH_ROWS
    # A spreadsheet may save a million rows of bare separators, which do not count.
    if text.count("\n") > most and next(islice(re.finditer(r"\w.*", text), most, None), None):
        raise too_many_rows(name, limits.TABLE_ROWS)
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", text) if "```" in text else text
    sheets, failures = [], []
    for separator in [separator for separator in _SEPARATORS if separator in text[:100_000]] or [","]:
        try:
            sheets.append(Sheet.of(_split(text, separator, name), separator=separator))
        except InputError as failure:
            failures.append(failure)
    if not sheets:
        raise failures[0]
    return sheets


def _split(text: str, separator: str, name: str) -> Iterator[tuple[int, list[Cell]]]:
    # The last line is a probe: a quotation mark that is never closed swallows it.
    reader = csv.reader(io.StringIO(f"{text}\n\n"), delimiter=separator, skipinitialspace=True)
    lines, line = text.count("\n") + 2, 1
    unclosed = "a quotation mark opens here and is never closed", 'Close it, or remove the ".', name
    try:
        for cells in reader:
            if cells and reader.line_num == lines:
                raise InputError(Problem(*unclosed, line))
            if any(cells):
                yield line, [cell[1:] if cell[:1] == "'" and FORMULA_START.match(cell) else cell for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(Problem(*unclosed, line)) from error


def parquet_sheet(file: Path) -> Sheet:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(file) as parquet:
            if parquet.metadata.num_rows > limits.TABLE_ROWS:
                raise too_many_rows(file.name, limits.TABLE_ROWS)
            table = parquet.read()
        columns = [
            # Through text, so that 0.1 in single precision stays 0.1.
            (column.cast(pa.string()).cast(pa.float64()) if column.type == pa.float32() else column).to_pylist()
            for column in table.columns
        ]
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(Problem(f"is not a readable Parquet file ({error})", "Write it again.", file.name)) from error
    # Data frames mark a missing value as NaN.
    rows = ([None if cell != cell else cell for cell in row] for row in zip(*columns, strict=True))
    return Sheet([(0, list(table.column_names))], enumerate(rows, start=1))

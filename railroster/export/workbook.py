"""Sheets as an xlsx workbook, with frozen headers, filters and clock times. Text is always text."""

import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, time
from typing import Any

from xlsxwriter import Workbook

from railroster.export.sheets import Sheet

# Excel's limits: a sheet's rows below the header, and a cell's letters.
_ROWS = 1_048_575
_LETTERS = 32_767
_WIDEST = 70
_SAMPLE_ROWS = 500
_TIME_FORMATS = {time: "hh:mm", datetime: "ddd yyyy-mm-dd hh:mm"}
_STYLES: Mapping[object, Mapping[str, Any]] = {
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"},
    "wrapped": {"text_wrap": True, "valign": "top"},
    # Excel's hidden apostrophe: the cell stays text even after someone edits it.
    "quoted": {"quote_prefix": True},
    **{kind: {"num_format": form} for kind, form in _TIME_FORMATS.items()},
}


def workbook_bytes(sheets: Iterable[Sheet]) -> bytes:
    content = io.BytesIO()
    with Workbook(content, {"constant_memory": True}) as book:
        book.set_properties({"author": "railroster"})
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        for sheet in sheets:
            for number, first in enumerate(range(0, len(sheet.rows) or 1, _ROWS), start=1):
                page = book.add_worksheet(sheet.title if number == 1 else f"{sheet.title} {number}")
                rows = sheet.rows[first : first + _ROWS]
                _lay_out(page, sheet, rows)
                page.write_row(0, 0, sheet.header, styles["header"])
                _fill(page, rows, styles, styles["wrapped"] if sheet.wrapped else None)
    return content.getvalue()


def _lay_out(page: Any, sheet: Sheet, rows: Sequence[Sequence[Any]]) -> None:
    page.freeze_panes(1, sheet.fixed)
    page.repeat_rows(0)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    if not sheet.wrapped:
        page.autofilter(0, 0, len(rows), len(sheet.header) - 1)
    sample = rows[:: len(rows) // _SAMPLE_ROWS + 1]
    for column, title in enumerate(sheet.header):
        widest = max([len(title) + 2, *(_width(row[column]) for row in sample)])
        page.set_column(column, column, min(_WIDEST, widest + 2))


def _fill(page: Any, rows: Sequence[Sequence[Any]], styles: Mapping[object, Any], style: Any) -> None:
    for number, row in enumerate(rows, start=1):
        for column, value in enumerate(row):
            if isinstance(value, bool):
                page.write_boolean(number, column, value, style)
            elif isinstance(value, int | float):
                page.write_number(number, column, value, style)
            elif type(value) in _TIME_FORMATS:
                page.write_datetime(number, column, value, styles[type(value)])
            elif (text := _text(value)).startswith("<r>"):
                # XlsxWriter would take this for its own markup, and copy it into the file unescaped.
                page.write_rich_string(number, column, text[0], text[1], text[2:_LETTERS])
            elif text:
                page.write_string(number, column, text, styles["quoted"] if text[0] in "=+-@" else style)


def _text(value: Any) -> str:
    return " ".join(map(str, value)) if isinstance(value, list | tuple) else str("" if value is None else value)


def _width(value: Any) -> int:
    return len(_TIME_FORMATS.get(type(value)) or max(_text(value).split("\n"), key=len))

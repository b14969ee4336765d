"""The kinds of cell that hold words. A kind sees its whole column first, because one value can settle another."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Any, Protocol

from data.io.reading.findings import BadValue, fold, shown, suggest
from data.io.reading.sheets import Cell

Parser = Callable[[Cell], Any]
UNCALCULATED = "#UNCALCULATED!"
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?])|Err:\d+")
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff]")
_YES = re.compile("yes|y|true|1|x|[✓✔]|ja|j|oui|s[iíì]|sim|tak|[aá]no|da|да|igen|kyllä|wahr|vrai|vero|verdadero|waar")
_NO = re.compile("no|n|false|0|nein|non|n[aã]o|ne[eijm]?|nie|nu|нет|ei|falsch|faux|falso|onwaar")


@dataclass(frozen=True)
class Shown:
    """A number in a workbook, with the text that its format gives it."""

    value: float
    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Peers:
    """The filled cells of a column, those of all columns of its kind, and the file's separator if it is text."""

    column: Sequence[Cell] = ()
    kin: Sequence[Cell] = ()
    separator: str = ""
    # What the header or a row of units says that the column is in, and the decimal mark of the other tables.
    unit: str = ""
    decimal_mark: str | None = None


class Kind(Protocol):
    def parser(self, peers: Peers) -> Parser:
        """A function from a filled cell to its value, which raises BadValue."""


def tidy(cell: Cell) -> Cell:
    """A cell without padding or invisible marks, and None if nothing is left."""
    if isinstance(cell, bytes):
        cell = cell.decode(errors="replace")
    if not isinstance(cell, str):
        return cell
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", re.sub(r"\s*[^\S ]\s*", " ", _INVISIBLE.sub("", cell)))
    return cell.strip() or None


def refuse_spreadsheet_error(cell: Cell) -> None:
    if isinstance(cell, str) and cell.startswith(UNCALCULATED):
        message = f"cell {cell.removeprefix(UNCALCULATED)} holds a formula that was never calculated"
        raise BadValue(message, "Open the workbook, recalculate it and save it again.")
    if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell):
        raise BadValue(f"holds the spreadsheet error {cell}", "Mend the formula, or type the value.")


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, date | time | timedelta):
        raise BadValue(f"holds the date or time {cell}, not text", "Format the column as text, and type it again.")
    if isinstance(cell, list | dict):
        raise BadValue(f"{shown(cell)} is not a single value", "Give one value, as text.")
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def plain(cell: Cell) -> str:
    """The text of a number, time or keyword: lower case, with ordinary digits and dashes."""
    text = str(cell)
    if not text.isascii():
        text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text))
    return text.lower()


@dataclass(frozen=True)
class Text:
    def parser(self, peers: Peers) -> Parser:
        return as_text


@dataclass(frozen=True)
class Verbatim:
    """Text or a list, to be read once other columns are known."""

    def parser(self, peers: Peers) -> Parser:
        return lambda cell: (
            [as_text(item) for item in cell if item is not None] if isinstance(cell, list) else as_text(cell)
        )


@dataclass(frozen=True)
class Choice:
    """One of some keywords, in any letter case and with spaces for underscores."""

    options: tuple[str, ...]

    def parser(self, peers: Peers) -> Parser:
        folded = {fold(option): option for option in self.options}

        def parse(cell: Cell) -> str:
            if fold(str(cell)) not in folded:
                raise BadValue(f"{shown(cell)} is not a known word here", suggest(str(cell), self.options))
            return folded[fold(str(cell))]

        return parse


@dataclass(frozen=True)
class Flag:
    def parser(self, peers: Peers) -> Parser:
        def parse(cell: Cell) -> bool:
            word = fold(text := as_text(cell).removesuffix(".0")) or text
            if not _YES.fullmatch(word) and not _NO.fullmatch(word):
                raise BadValue(f"{shown(cell)} is neither yes nor no", "Write yes or no.")
            return bool(_YES.fullmatch(word))

        return parse


@dataclass(frozen=True)
class Words:
    """A list, or text with spaces between its items. Items that hold a space themselves must be among `known`."""

    known: Collection[str] = ()

    def parser(self, peers: Peers) -> Parser:
        whole = [re.escape(name) for name in sorted(self.known, key=len, reverse=True)]
        item = re.compile("|".join([*(rf"{name}(?![^\s,;])" for name in whole), r"[^\s,;]+"]))

        def parse(cell: Cell) -> tuple[str, ...]:
            if isinstance(cell, list):
                return tuple(as_text(word) for word in map(tidy, cell) if word is not None)
            text = as_text(cell)
            if text.startswith("[") and text.endswith("]") and text not in self.known:
                # As pandas writes a list into CSV.
                text = re.sub("['\"]", "", text[1:-1])
            return tuple(item.findall(text))

        return parse

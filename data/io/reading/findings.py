"""What a reader found wrong, gathered so that the user sees it all at once."""

import difflib
import logging
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache

from data.errors import InputError, Problem

_LISTED_NAMES = 12
_WARNINGS_A_COLUMN = 10


class BadValue(Exception):
    """A value that cannot be read. Whoever catches it knows where it stands."""

    def __init__(self, message: str, mend: str = "") -> None:
        super().__init__(message)
        self.message, self.mend = message, mend


@dataclass(frozen=True, slots=True)
class Place:
    file: str
    row: int | None = None
    column: str = ""

    def problem(self, message: str, mend: str = "") -> Problem:
        return Problem(message, mend, self.file, self.row, self.column)


@dataclass
class Findings:
    """Errors stop the run. Warnings tell of input that was read, though perhaps not as it was meant."""

    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def error(self, place: Place, message: str, mend: str = "") -> None:
        self.errors.append(place.problem(message, mend))

    def warn(self, place: Place, message: str, mend: str = "") -> None:
        self.warnings.append(place.problem(message, mend))

    @contextmanager
    def at(self, place: Place) -> Iterator[None]:
        """Record a bad value as an error at this place, and go on after the block."""
        try:
            yield
        except BadValue as bad:
            self.error(place, bad.message, bad.mend)

    def settle(self) -> None:
        """Log the warnings, and raise the errors if there are any."""
        log, seen = logging.getLogger("railroster"), Counter[tuple[str, str]]()
        for warning in in_order(self.warnings):
            seen[column := (warning.file, warning.column)] += 1
            if seen[column] <= _WARNINGS_A_COLUMN:
                log.warning("Warning: %s", warning)
        if more := sum(max(0, count - _WARNINGS_A_COLUMN) for count in seen.values()):
            log.warning("There are %s more warnings like these. railroster check --all lists them.", f"{more:,}")
        if self.errors:
            raise InputError(in_order(self.errors))


def in_order(problems: Iterable[Problem]) -> list[Problem]:
    return sorted(dict.fromkeys(problems), key=lambda problem: (problem.file, problem.row or 0))


@lru_cache(maxsize=1 << 16)
def fold(name: str) -> str:
    """A name without case, spaces or punctuation, to tell when two spellings mean the same."""
    return "".join(letter for letter in unicodedata.normalize("NFKC", name).casefold() if letter.isalnum())


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = {fold(candidate): candidate for candidate in sorted(known, reverse=True) if candidate != name}
    close = difflib.get_close_matches(fold(name), folded, n=1, cutoff=cutoff)
    return folded[close[0]] if close else None


def suggest(name: str, known: Iterable[str]) -> str:
    """The mend for an unknown name: the nearest one, or else all of them if they are few."""
    names = list(known)
    if close := nearest(name, names):
        return f"Did you mean {close!r}?"
    return f"Use one of: {', '.join(names)}." if 0 < len(names) <= _LISTED_NAMES else ""


def shown(value: object) -> str:
    """A user's value, quoted and short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 else f"{text[:57]}...")

"""The check that comes before the rules: every cell holds a value of its column's kind."""

import math
from collections.abc import Callable, Iterator, Sequence
from numbers import Integral, Real
from operator import attrgetter
from typing import Any

from data.checker.violation import Violation
from data.model.cycle import Leg, Rotation, Stay, Step, Visit

RULE = "plan.cells"
Row = Leg | Rotation | Visit | Step | Stay
Kind = tuple[str, Callable[[Any], bool]]


def _whole(value: object) -> bool:
    return type(value) is int or isinstance(value, Integral)


TEXT: Kind = "text", lambda value: isinstance(value, str)
WHOLE: Kind = "a whole number", _whole
MAYBE_TEXT: Kind = "text or empty", lambda value: value is None or isinstance(value, str)
MAYBE_WHOLE: Kind = "a whole number or empty", lambda value: value is None or _whole(value)
KM: Kind = "a distance", lambda value: isinstance(value, float | Real) and 0 <= float(value) < math.inf
NAMES: Kind = "a list of names", lambda value: isinstance(value, tuple | list) and all(map(TEXT[1], value))
LEG_KIND: Kind = "service, empty or visit", lambda value: value in ("service", "empty", "visit")

TABLES: dict[type, tuple[str, dict[Kind, str]]] = {
    Leg: (
        "roster",
        {
            TEXT: "fleet origin destination",
            WHOLE: "seq start end rotation",
            LEG_KIND: "kind",
            KM: "km",
            MAYBE_TEXT: "service_id visit_id train",
            MAYBE_WHOLE: "day",
        },
    ),
    Rotation: ("fleets", {TEXT: "fleet", WHOLE: "units"}),
    Visit: ("visits", {TEXT: "visit_id fleet workshop", WHOLE: "start end", NAMES: "activities routes"}),
    Step: (
        "workshop",
        {TEXT: "visit_id workshop route area", WHOLE: "step start end", MAYBE_WHOLE: "track", NAMES: "tasks"},
    ),
    Stay: ("station", {TEXT: "station fleet area", WHOLE: "after_seq start end", MAYBE_WHOLE: "track"}),
}


def bad_cells(*tables: Sequence[Row]) -> list[Violation]:
    return [Violation(RULE, message) for rows in tables if rows for message in _bad_cells(rows)]


def _bad_cells(rows: Sequence[Row]) -> Iterator[str]:
    table, kinds = TABLES[type(rows[0])]
    for (wanted, fits), columns in kinds.items():
        for column in columns.split():
            for number, value in enumerate(map(attrgetter(column), rows), 1):
                if not fits(value):
                    yield f"{table}, row {number}: {column} is {value!r}, not {wanted}"

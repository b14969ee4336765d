"""The parts of format 2 that cannot be planned yet. They are refused, as a plan that ignored them would be wrong."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from data.io.reading.findings import Findings, Place, fold
from data.io.reading.tables import Column, Row, Table, Text

_UNBUILT = "belongs to format 2, but this version cannot plan with it yet"
_ONE_UNIT = "Remove it: each train is one unit of one fleet."
_ONE_CYCLE = "Remove it: each fleet runs one cycle."
_NO_PRICES = "Remove it: the fewest units come first, and then the fewest empty km."

# By key or column, its mend.
SETTINGS = {"max_train_units": _ONE_UNIT, "coupling_minutes": _ONE_UNIT, "empty_km_cost": _NO_PRICES}
FLEET_SETTINGS = {
    **dict.fromkeys(("seats", "seats_first", "length_m", "couples_with"), _ONE_UNIT),
    "cost": _NO_PRICES,
    "rotations": _ONE_CYCLE,
}
_COLUMNS: Mapping[str, Mapping[str, str]] = {
    "services": {
        "fleets": "Name one fleet for each service, in the column `fleet`.",
        **dict.fromkeys(("min_units", "max_units", "seats", "seats_first", "max_length_m"), _ONE_UNIT),
        "continues_as": "Remove it. A `required` connection keeps a unit from one service to the next.",
    },
    "stations": dict.fromkeys(("coupling", "coupling_minutes", "max_length_m"), _ONE_UNIT),
    "links": {"one_way": "Remove it: every link holds both ways."},
    "roster": {"train": _ONE_UNIT, "rotation": _ONE_CYCLE},
}


def refusals(mends: Mapping[str, str], format: int) -> dict[str, tuple[str, str]]:
    """The message and the mend for each name. Format 1 does not know these names."""
    return {name: (_UNBUILT, mend) for name, mend in mends.items() if format > 1}


def refused_columns(table: str, format: int) -> list[Column]:
    refused = refusals(_COLUMNS.get(table, {}), format)
    return [Column(name, Text(), required=False, refusal=refusal) for name, refusal in refused.items()]


def warn_of_ignored(name: str, table: Table, findings: Findings) -> None:
    """Format 1 ignores unknown columns, so one of these may be the planner's own."""
    for title in table.unknown_columns:
        if fold(title) in map(fold, _COLUMNS.get(name, ())):
            findings.warn(Place(table.file, None, title), "is a column of format 2, so it is ignored in format 1")


def refuse_fleets_table(files: Sequence[Path], findings: Findings) -> None:
    for file in files:
        if file.stem.lower() == "fleets":
            mend = "Move it away. A fleet's one setting is `max_units`, under [[fleets]] in scenario.toml."
            findings.error(Place(file.name), "is not a table that this version reads", mend)


def refuse_directed_links(links: Table, findings: Findings) -> None:
    """In format 2 each direction's row holds for its own, and planning would take the faster for both."""
    fastest: dict[tuple[str, str], Row] = {}
    for row in sorted((row for row in links if row.sound), key=_length):
        fastest.setdefault((row["origin"], row["destination"]), row)
    for (origin, destination), row in fastest.items():
        if (back := fastest.get((destination, origin))) and _length(back) < _length(row):
            findings.error(
                row.place("minutes" if back["minutes"] != row["minutes"] else "km"),
                f"differs from the way back in row {back.number}, which {_UNBUILT}",
                "Keep one of the two rows: every link holds both ways.",
            )


def _length(link: Row) -> tuple[int, float]:
    return link["minutes"], link["km"]

"""What format 2 adds to format 1, where an older table may use the same names for something else."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from data.io.reading.findings import Findings, Place, fold
from data.io.reading.tables import Column, Row, Table


def warn_of_newer_columns(
    table: Table, columns: Sequence[Column], added: Sequence[Column], findings: Findings
) -> Table:
    """In format 1 any of these may be the planner's own column. Returns the table without the ones of format 2."""
    newer = [title for title in table.unknown_columns if fold(title) in (fold(column.name) for column in added)]
    for title in newer:
        message = "is a column of format 2, so it is ignored in format 1"
        findings.warn(Place(table.file, None, title), message, "To use it, put format = 2 in scenario.toml.")
    for column in (column for column in columns if column.name in table.guessed and not column.required):
        place = Place(table.file, None, table.guessed[column.name])
        findings.warn(place, f"is read as {column.name!r}", "If it means something else, rename it.")
    return replace(table, unknown_columns=tuple(title for title in table.unknown_columns if title not in newer))


def refuse_fleets_table(files: Sequence[Path], findings: Findings) -> None:
    for file in files:
        if file.stem.lower() == "fleets":
            mend = "Move it away, and give each fleet's settings under [[fleets]] in scenario.toml."
            findings.error(Place(file.name), "is not a table that this version reads", mend)


def warn_of_directed_links(links: Table, findings: Findings) -> None:
    """Format 1 takes the faster of a link's two directions for both."""
    fastest: dict[tuple[str, str], Row] = {}
    for row in sorted((row for row in links if row.sound), key=_length):
        fastest.setdefault((row["origin"], row["destination"]), row)
    for (origin, destination), row in fastest.items():
        if (back := fastest.get((destination, origin))) and _length(back) < _length(row):
            findings.warn(
                row.place("minutes" if back["minutes"] != row["minutes"] else "km"),
                f"is ignored, as row {back.number} holds both ways in format 1",
                "For each direction to have its own, put format = 2 in scenario.toml.",
            )


def _length(link: Row) -> tuple[int, float]:
    return link["minutes"], link["km"]

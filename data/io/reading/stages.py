"""The tables that one stage hands to the next: visits and a roster."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path

from data.io import limits
from data.io.reading.cells import Parser, Peers, plain
from data.io.reading.findings import BadValue, Findings, Place, fold, suggest
from data.io.reading.moments import Moment, Recurring, spans
from data.io.reading.names import limited_fleets
from data.io.reading.settings import KM
from data.io.reading.sheets import Cell
from data.io.reading.tables import Choice, Column, Number, Row, Text, Words, read_table, unique, warn_of_ignored
from data.io.reading.units import fleet_of
from data.model.cycle import Leg, Visit
from data.model.scenario import Scenario

_MINUTE = Number(0, 1e9, whole=True, large=True)
_TRAIN_COLUMNS = (
    Column("train", Text(), required=False),
    Column("rotation", Number(1, limits.UNITS, whole=True), required=False, default=1),
)
_ROSTER_COLUMNS = (
    Column("fleet", Text(), required=False),
    Column("seq", _MINUTE),
    Column("kind", Choice(("service", "empty", "visit"))),
    Column("service_id", Text(), required=False),
    Column("day", _MINUTE, required=False),
    Column("visit_id", Text(), required=False),
    Column("origin", Text()),
    Column("destination", Text()),
    Column("start", _MINUTE),
    Column("end", _MINUTE),
    Column("km", KM, required=False, default=0.0),
)


@dataclass(frozen=True)
class _MinuteOrMoment:
    """Minutes from the start of day 1, or `Mon 22:00`."""

    def parser(self, peers: Peers) -> Parser:
        minute, moment = _MINUTE.parser(peers), Moment().parser(peers)

        def parse(cell: Cell) -> int | Recurring:
            value = moment(cell) if ":" in plain(cell) else minute(cell)
            if isinstance(value, datetime):
                raise BadValue("is a date, and visits repeat in every period", "Write Mon 22:00, or minutes: 1320.")
            return value

        return parse


def read_visits(file: Path | str, scenario: Scenario) -> tuple[Visit, ...]:
    """The visits, moved into the first period. Their activities gain what they include, and those of every visit."""
    routes = {route.id for workshop in scenario.workshops for route in workshop.routes}
    columns = (
        Column("visit_id", Text()),
        Column("fleet", Text(), required=False),
        Column("workshop", Text()),
        Column("start", _MinuteOrMoment()),
        Column("end", _MinuteOrMoment()),
        Column("activities", Words(scenario.activity), required=False, default=()),
        Column("routes", Words(routes), required=False, default=()),
    )
    findings, visits = Findings(), []
    table = read_table(file, columns, findings)
    # A plan's own table has more columns than are needed here.
    if Path(file).suffix.lower() != ".parquet":
        warn_of_ignored(table, columns, findings)
    if table.readable and "activities" not in table.columns:
        findings.error(Place(table.file, None, "activities"), "is missing", "Add it, with ids such as: I II.")
    for row in unique(table, "visit_id", findings):
        _check_fleet(row, scenario, findings)
        _known(row, "activities", row["activities"] or (), scenario.activity, "an activity", findings)
        if _known(row, "workshop", [row["workshop"]], scenario.workshop, "a workshop", findings):
            own = [route.id for route in scenario.workshop[row["workshop"]].routes]
            _known(row, "routes", row["routes"] or (), own, f"a route of {row['workshop']}", findings)
        if row.sound and (fleet := fleet_of(row, scenario.fleets, findings)):
            with findings.at(row.place("end")):
                start, end = _window(row["start"], row["end"], scenario)
                activities = _completed(row, fleet, scenario, findings)
                visits.append(Visit(row["visit_id"], fleet, row["workshop"], start, end, activities, row["routes"]))
    findings.settle()
    return tuple(visits)


def read_roster(file: Path | str, scenario: Scenario) -> tuple[Leg, ...]:
    """The legs, by fleet and in order, with `seq` as given."""
    findings = Findings()
    places = [*scenario.station, *scenario.workshop]
    fleets: dict[tuple[str, int], list[Row]] = defaultdict(list)
    for row in read_table(file, (*_ROSTER_COLUMNS, *(_TRAIN_COLUMNS if scenario.format > 1 else ())), findings):
        for column in ("origin", "destination"):
            _known(row, column, [row[column]], places, "a station or a workshop", findings)
        if row.sound and (fleet := fleet_of(row, scenario.fleets, findings)):
            fleets[fleet, row.values.get("rotation", 1)].append(row)
            if row["end"] < row["start"]:
                findings.error(row.place("end"), "is before the start", "Times run on along the whole cycle.")
    for rows in fleets.values() if not findings.errors else ():
        rows.sort(key=lambda row: row["seq"])
        _check_cycle(rows, findings)
    findings.settle()
    return tuple(Leg(**{**row.values, "fleet": key[0]}) for key in sorted(fleets) for row in fleets[key])


def _known(
    row: Row, column: str, names: Collection[str | None], known: Collection[str], what: str, findings: Findings
) -> bool:
    for name in names:
        if name is not None and name not in known:
            findings.error(row.place(column), f"{name!r} is not {what}", suggest(name, known))
    return all(name in known for name in names)


def _check_fleet(row: Row, scenario: Scenario, findings: Findings) -> None:
    """A visit may be of a fleet that the scenario does not name, but not of one that it spells in another way."""
    known = {*scenario.fleets, *limited_fleets(scenario)}
    if (
        (fleet := row["fleet"])
        and fleet not in known
        and (meant := [name for name in known if fold(name) == fold(fleet)])
    ):
        findings.error(row.place("fleet"), f"{fleet!r} is not a fleet", suggest(fleet, meant))


def _completed(row: Row, fleet: str, scenario: Scenario, findings: Findings) -> tuple[str, ...]:
    given = [scenario.activity[name] for name in row["activities"] if name in scenario.activity]
    for activity in given:
        if not activity.serves(fleet):
            mend = f"It is for {', '.join(activity.fleets)}: correct the visit's fleet or its activities."
            findings.error(row.place("activities"), f"{activity.id!r} is not for the fleet {fleet!r}", mend)
    return scenario.completed(fleet, [activity.id for activity in given])


def _window(start: int | Recurring, end: int | Recurring, scenario: Scenario) -> tuple[int, int]:
    if isinstance(start, Recurring) and isinstance(end, Recurring):
        first, *others = spans(start, end, scenario.period_days)
        if others:
            raise BadValue("does not say which day of the period is meant", "Write it as day 2 06:00.")
        return first
    if isinstance(start, Recurring) or isinstance(end, Recurring):
        raise BadValue("mixes minutes with clock times", "Write the start and the end in one way.")
    if end < start:
        raise BadValue("is before the start", "Minutes count on past the period's end.")
    return start % scenario.period, start % scenario.period + end - start


def _check_cycle(rows: list[Row], findings: Findings) -> None:
    for before, row in pairwise([rows[-1], *rows]):
        if row["origin"] != before["destination"]:
            message = (
                f"is {row['origin']!r}, but the leg before, in row {before.number}, ends at {before['destination']!r}"
            )
            findings.error(row.place("origin"), message, "Each fleet's legs form one closed cycle.")
        if row is not rows[0] and row["seq"] == before["seq"]:
            findings.error(row.place("seq"), f"is also in row {before.number}", "Number each fleet's legs in order.")
        elif row is not rows[0] and row["start"] < before["end"]:
            message = f"is before the end of the leg before, in row {before.number}"
            findings.error(row.place("start"), message, "Times run on along the whole cycle.")

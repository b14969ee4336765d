"""The table of real units and their counters."""

from data.io import limits
from data.io.reading.findings import Findings, Place, fold, suggest
from data.io.reading.tables import Column, Number, Row, Table, Text, Timestamp, unique
from data.model.scenario import DEFAULT_FLEET, Scenario, Unit

_COUNTERS = {
    "km_since": Number(0, limits.EXPIRY_KM, large=True, unit="km"),
    "days_since": Number(0, limits.EXPIRY_DAYS),
}


def unit_columns(scenario: Scenario) -> tuple[Column, ...]:
    counters = (
        Column(f"{counter}_{activity.id}", kind, required=False)
        for counter, kind in _COUNTERS.items()
        for activity in scenario.activities
    )
    return Column("unit_id", Text()), Column("fleet", Text(), required=False), *counters


def added_columns(scenario: Scenario) -> tuple[Column, ...]:
    """Those of format 2."""
    dates = "available_from", *(f"last_{activity.id}" for activity in scenario.activities)
    stamp = Timestamp(date_alone=True)
    return Column("location", Text(), required=False), *(Column(name, stamp, required=False) for name in dates)


def units_of(table: Table, scenario: Scenario, fleets: tuple[str, ...], findings: Findings) -> tuple[Unit, ...]:
    for title in table.unknown_columns:
        if fold(title).startswith(tuple(map(fold, _COUNTERS))):
            mend = suggest(title, [column.name for column in unit_columns(scenario)[2:]])
            findings.error(Place(table.file, None, title), "is the counter of no activity", mend)
    units, places = [], [*scenario.station, *scenario.workshop]
    for row in unique(table, "unit_id", findings):
        if row.sound and (fleet := fleet_of(row, fleets, findings)):
            km, days = (_counters(row, table, counter, scenario, fleet, findings) for counter in _COUNTERS)
            last = {a.id: done for a in scenario.activities if (done := row.values.get(f"last_{a.id}"))}
            for activity in last.keys() & days.keys():
                findings.error(
                    row.place(f"last_{activity}"), f"is given along with days_since_{activity}", "Keep one of them."
                )
            if (location := row.values.get("location")) and location not in places:
                findings.error(
                    row.place("location"), f"{location!r} is no station or workshop", suggest(location, places)
                )
            units.append(Unit(row["unit_id"], fleet, km, days, last, location, row.values.get("available_from")))
    return tuple(units)


def fleet_of(row: Row, fleets: tuple[str, ...], findings: Findings) -> str | None:
    """The row's fleet, which may be left out where the timetable has no more than one."""
    if row["fleet"] is None and len(fleets) > 1:
        findings.error(row.place("fleet"), "is blank, and there are several fleets", suggest("", fleets))
        return None
    return row["fleet"] or (fleets[0] if fleets else DEFAULT_FLEET)


def _counters(
    row: Row, table: Table, counter: str, scenario: Scenario, fleet: str, findings: Findings
) -> dict[str, float]:
    values = {}
    for activity in scenario.activities:
        column = f"{counter}_{activity.id}"
        expiry = activity.expiry_km if counter == "km_since" else activity.expiry_days
        if row[column] is not None:
            values[activity.id] = row[column]
        elif (
            expiry is not None
            and activity.serves(fleet)
            and not (counter == "days_since" and row.values.get(f"last_{activity.id}"))
        ):
            if column in table.columns:
                findings.warn(row.place(column), "is blank, so this counter will be assumed", "Fill it in.")
            else:
                findings.warn(
                    Place(table.file, None, column), "is missing, so these counters will be assumed", "Add it."
                )
    return values

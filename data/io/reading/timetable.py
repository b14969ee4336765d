"""The tables of the timetable: services, stations, links and connections."""

from collections.abc import Collection

from data.io import limits
from data.io.reading.days import Days
from data.io.reading.findings import Findings, Place, suggest
from data.io.reading.settings import KM, MINUTES, TRACKS
from data.io.reading.tables import Choice, Clock, Column, Flag, Number, Row, Table, Text, unique
from data.model.clock import DAY
from data.model.scenario import DEFAULT_FLEET, Connection, Link, Service, Station

STATION_COLUMNS = (
    Column("station_id", Text(), aliases=("station",)),
    Column("name", Text(), required=False, default="", aliases=("station_name",)),
    Column("lat", Number(-90, 90), required=False, aliases=("latitude",)),
    Column("lon", Number(-180, 180), required=False, aliases=("longitude", "lng", "long")),
    Column("turn_minutes", MINUTES, required=False),
    Column("platforms", TRACKS, required=False),
    Column("sidings", TRACKS, required=False),
    Column("platform_minutes", MINUTES, required=False, default=Station.platform_minutes),
    Column("empty_runs", Flag(), required=False, default=True),
    Column("overnight", Flag(), required=False, default=True),
)
LINK_COLUMNS = (Column("origin", Text()), Column("destination", Text()), Column("minutes", MINUTES), Column("km", KM))
CONNECTION_COLUMNS = (
    Column("from_service", Text()),
    Column("to_service", Text()),
    Column("rule", Choice(("required", "forbidden"))),
)


def service_columns(period_days: int) -> tuple[Column, ...]:
    return (
        Column("service_id", Text()),
        Column("fleet", Text(), required=False),
        Column("days", Days(period_days), required=False, default=tuple(range(1, period_days + 1))),
        Column("origin", Text()),
        Column("departure", Clock()),
        Column("destination", Text()),
        Column("arrival", Clock()),
        Column("km", KM),
    )


def services_of(table: Table, findings: Findings) -> tuple[Service, ...]:
    mend = "Give each row its own id, such as 9501-sat for the Saturday times of 9501."
    services = []
    for row in unique(table, "service_id", findings, mend):
        if row.sound:
            fleet, arrival = row["fleet"] or DEFAULT_FLEET, _arrival(row, findings)
            ends = row["origin"], row["departure"], row["destination"], arrival
            services.append(Service(row["service_id"], fleet, row["days"], *ends, row["km"]))
    if (trips := sum(len(service.days) for service in services)) > limits.TRIPS:
        message = f"has {trips:,} trips in a period, over the limit of {limits.TRIPS:,}"
        findings.error(Place(table.file), message, "Plan a shorter period, or each network by itself.")
    blank = [row for row in table if row.sound and row["fleet"] is None]
    if blank and not {row["fleet"] for row in table} <= {None, DEFAULT_FLEET}:
        message = f"is blank in {len(blank)} of the rows, which makes a fleet of their own, {DEFAULT_FLEET!r}"
        findings.warn(blank[0].place("fleet"), message, "Name the fleet in every row.")
    return tuple(services)


def _arrival(row: Row, findings: Findings) -> int:
    departure, arrival = row["departure"], row["arrival"]
    if arrival < departure and arrival < DAY:
        arrival = departure + (arrival - departure) % DAY
    if arrival <= departure:
        mend = "Correct it. Hours go on past 24:00: 06:00 on the next day is 30:00."
        findings.error(row.place("arrival"), "is not after the departure", mend)
    return arrival


def stations_of(table: Table, findings: Findings) -> dict[str, Station]:
    return {
        row["station_id"]: Station(*(row[column.name] for column in STATION_COLUMNS))
        for row in unique(table, "station_id", findings)
    }


def links_of(table: Table) -> tuple[Link, ...]:
    return tuple(Link(**row.values) for row in table if row.sound)


def connections_of(table: Table, service_ids: Collection[str] | None, findings: Findings) -> tuple[Connection, ...]:
    """`service_ids` is None if the services could not be read."""
    rules: dict[tuple[str, str], Row] = {}
    for row in table:
        for column in ("from_service", "to_service"):
            if row[column] is not None and service_ids is not None and row[column] not in service_ids:
                findings.error(
                    row.place(column), f"{row[column]!r} is not a service", suggest(row[column], service_ids)
                )
        if (
            row.sound
            and (first := rules.setdefault((row["from_service"], row["to_service"]), row))["rule"] != row["rule"]
        ):
            findings.error(row.place("rule"), f"contradicts row {first.number}", "Remove one of them.")
    return tuple(Connection(**row.values) for row in rules.values())

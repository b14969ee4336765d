"""The tables of the timetable: services, stations, links and connections."""

import math
import re
from collections.abc import Collection, Iterator
from typing import Any

from data.io import limits
from data.io.reading.cells import Parser, Peers, Verbatim
from data.io.reading.days import Days
from data.io.reading.findings import Findings, Place, suggest
from data.io.reading.settings import KM, METRES, MINUTES, MINUTES_UP, SEATS, TRACKS, TRAIN_UNITS
from data.io.reading.tables import Choice, Clock, Column, Flag, Number, Row, Table, Text, Words, unique
from data.model.clock import DAY
from data.model.scenario import DEFAULT_FLEET, Connection, Link, Service, Station

STATION_COLUMNS = (
    Column("station_id", Text(), aliases=("station",)),
    Column("name", Text(), required=False, default="", aliases=("station_name",)),
    Column("lat", Number(-90, 90), required=False, aliases=("latitude",)),
    Column("lon", Number(-180, 180), required=False, aliases=("longitude", "lng", "long")),
    Column("turn_minutes", MINUTES_UP, required=False),
    Column("platforms", TRACKS, required=False),
    Column("sidings", TRACKS, required=False),
    Column("platform_minutes", MINUTES, required=False, default=Station.platform_minutes),
    Column("empty_runs", Flag(), required=False, default=True),
    Column("overnight", Flag(), required=False, default=True),
)
COUPLING_COLUMNS = (
    Column("coupling", Flag(), required=False, default=True),
    Column("coupling_minutes", MINUTES, required=False),
    Column("max_length_m", METRES, required=False),
)
ONE_WAY_COLUMNS = (Column("one_way", Flag(), required=False, default=False),)
LINK_COLUMNS = (
    Column("origin", Text()),
    Column("destination", Text()),
    Column("minutes", MINUTES_UP),
    Column("km", KM),
)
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
        Column("departure", Clock(math.floor)),
        Column("destination", Text()),
        Column("arrival", Clock(math.ceil)),
        Column("km", KM),
    )


def train_columns(fleets: Collection[str]) -> tuple[Column, ...]:
    return (
        Column("fleets", Words(fleets), required=False),
        Column("min_units", TRAIN_UNITS, required=False, default=1),
        Column("max_units", TRAIN_UNITS, required=False),
        Column("seats", SEATS, required=False, default=0),
        Column("seats_first", SEATS, required=False, default=0),
        Column("max_length_m", METRES, required=False),
        Column("continues_as", Verbatim(), required=False),
    )


def fleets_of(row: Row) -> tuple[str, ...]:
    return tuple(dict.fromkeys(row.values.get("fleets") or (row["fleet"] or DEFAULT_FLEET,)))


def _train(row: Row, service_ids: Parser, findings: Findings) -> dict[str, Any]:
    """The fields of a service that format 2 adds."""
    if "fleets" not in row.values:
        return {}
    if row["fleet"] and row["fleets"] and row["fleet"] not in row["fleets"]:
        findings.error(row.place("fleets"), f"lacks the row's fleet, {row['fleet']!r}", "Fill in only one of the two.")
    own = {name: row[name] for name in ("min_units", "max_units", "seats", "seats_first", "max_length_m")}
    onward = service_ids(row["continues_as"]) if row["continues_as"] is not None else ()
    return own | {"other_fleets": fleets_of(row)[1:], "continues_as": tuple(dict.fromkeys(onward))}


def services_of(table: Table, findings: Findings) -> tuple[Service, ...]:
    services = []
    # An id with a space in it can be told from two ids only once all are known.
    service_ids = Words([id for row in table if re.search(r"[\s,;]", id := row["service_id"] or "")]).parser(Peers())
    for row in _on_their_own_days(table, findings):
        if row.sound:
            ends = row["origin"], row["departure"], row["destination"], _arrival(row, findings)
            train = _train(row, service_ids, findings)
            services.append(Service(row["service_id"], fleets_of(row)[0], row["days"], *ends, row["km"], **train))
    if (trips := sum(len(service.days) for service in services)) > limits.TRIPS:
        message = f"has {trips:,} trips in a period, over the limit of {limits.TRIPS:,}"
        findings.error(Place(table.file), message, "Plan a shorter period, or each network by itself.")
    blank = [row for row in table if row.sound and row["fleet"] is None and not row.values.get("fleets")]
    if blank and {fleet for row in table for fleet in fleets_of(row)} != {DEFAULT_FLEET}:
        message = f"is blank in {len(blank)} of the rows, which makes a fleet of their own, {DEFAULT_FLEET!r}"
        findings.warn(blank[0].place("fleet"), message, "Name the fleet in every row.")
    return tuple(services)


def _on_their_own_days(table: Table, findings: Findings) -> Iterator[Row]:
    """The rows, but for those that repeat an id on one of its days, which are reported."""
    taken: dict[str, dict[int, Row]] = {}
    for row in (row for row in table if row["service_id"] is not None):
        days = taken.setdefault(row["service_id"], {})
        if earlier := next((days[day] for day in row["days"] or () if day in days), None):
            message = f"{row['service_id']!r} is also in row {earlier.number}, on some of the same days"
            findings.error(row.place("service_id"), message, "Give the two rows different days, or different ids.")
        else:
            days.update(dict.fromkeys(row["days"] or (), row))
            yield row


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
        row["station_id"]: Station(
            row["station_id"], **{name: value for name, value in row.values.items() if name != "station_id"}
        )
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

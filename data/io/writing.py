"""Writing a scenario as a folder that reads back equal."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, fields
from datetime import datetime
from pathlib import Path
from typing import Any

import tomli_w

from data.io.reading.folder import SETTINGS, TABLES
from data.io.reading.names import limited_fleets
from data.io.reading.numbers import TWO_WAYS
from data.io.reading.sheets import FORMULA_START
from data.model.clock import DAY, WEEKDAYS, clock
from data.model.scenario import Fleet, Link, Scenario, Service, Station

Rows = Sequence[Sequence[Any]]
TRAIN_COLUMNS = ("min_units", "max_units", "seats", "seats_first", "max_length_m", "continues_as")


def write_scenario(scenario: Scenario, folder: Path | str) -> None:
    """Write scenario.toml and a CSV file for each table that the scenario has."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / SETTINGS).write_text(_settings(scenario), encoding="utf-8", newline="\n")
    tables = _tables(scenario)
    for name in TABLES:
        header, rows = tables[name]
        if rows or (name == "links" and scenario.links is not None):
            write_csv(folder / f"{name}.csv", header, rows)


def write_csv(file: Path, header: Sequence[str], rows: Iterable[Sequence[Any]], encoding: str = "utf-8") -> None:
    """Write a table in which no text is taken for a formula and no number is ambiguous."""
    with file.open("w", encoding=encoding, newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(header)
        writer.writerows([_cell(value) for value in row] for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes")
    if isinstance(value, float):
        return _number(value)
    if isinstance(value, str) and FORMULA_START.match(value.lstrip()) and not re.fullmatch(r"-\d+", value):
        return f"'{value}"
    return value


def _number(value: float) -> str:
    text = repr(float(value)).removesuffix(".0")
    return f"{text}0" if TWO_WAYS.fullmatch(text) else text


def hours(minute: int) -> str:
    return f"{minute // 60:02d}:{minute % 60:02d}"


def _days(days: Sequence[int], period_days: int) -> str:
    if len(days) == period_days:
        return ""
    return " ".join(WEEKDAYS[day - 1] if period_days == 7 else str(day) for day in days)


def _moment(minute: int, period_days: int) -> str:
    day = minute // DAY % period_days
    return f"{WEEKDAYS[day] if period_days <= 7 else f'day {day + 1}'} {clock(minute)}"


def _tables(scenario: Scenario) -> dict[str, tuple[Sequence[str], Rows]]:
    days = scenario.period_days
    closures: list[Sequence[Any]] = [
        (c.place, c.area, c.tracks, _moment(c.start, days), _moment(c.end, days)) for c in scenario.closures
    ]
    closures += [(c.place, c.area, c.tracks, c.start, c.end) for c in scenario.dated_closures]
    return {
        "services": _services(scenario),
        "stations": _without_defaults(("station_id", *(f.name for f in fields(Station)[1:])), scenario.stations, 10),
        "links": _without_defaults([f.name for f in fields(Link)], scenario.links or (), 4),
        "closures": (("place", "area", "tracks", "start", "end"), closures),
        "units": _units(scenario),
        "connections": (("from_service", "to_service", "rule"), [astuple(c) for c in scenario.connections]),
    }


def _without_defaults(header: Sequence[str], rows: Sequence[Any], always: int) -> tuple[Sequence[str], Rows]:
    """Beyond the first so many, only the columns in which some row differs from the default."""
    kept = [at for at in range(len(header)) if at < always or _differs(rows, at)]
    return [header[at] for at in kept], [[cells[at] for at in kept] for cells in map(astuple, rows)]


def _differs(rows: Sequence[Any], at: int) -> bool:
    return bool(rows) and any(getattr(row, (field := fields(rows[0])[at]).name) != field.default for row in rows)


def _services(scenario: Scenario) -> tuple[Sequence[str], Rows]:
    services = scenario.services
    mixed = any(service.other_fleets for service in services)
    columns: dict[str, list[Any]] = {
        "service_id": [s.id for s in services],
        "fleets" if mixed else "fleet": [" ".join(s.fleets) for s in services],
        "days": [_days(s.days, scenario.period_days) for s in services],
        "origin": [s.origin for s in services],
        "departure": [hours(s.departure) for s in services],
        "destination": [s.destination for s in services],
        "arrival": [hours(s.arrival) for s in services],
        "km": [s.km for s in services],
    }
    for name in TRAIN_COLUMNS:
        if any(getattr(s, name) != getattr(Service, name) for s in services):
            columns[name] = [" ".join(cell) if isinstance(cell := getattr(s, name), tuple) else cell for s in services]
    return list(columns), list(zip(*columns.values(), strict=True))


def _units(scenario: Scenario) -> tuple[Sequence[str], Rows]:
    """With only the columns that some unit fills."""
    units = scenario.units
    columns: dict[str, list[Any]] = {"unit_id": [u.id for u in units], "fleet": [u.fleet for u in units]}
    for name, field in ("km_since", "km_since"), ("days_since", "days_since"), ("last", "last_done"):
        columns |= {f"{name}_{id}": [getattr(u, field).get(id) for u in units] for id in scenario.activity}
    columns |= {"location": [u.location for u in units], "available_from": [u.available_from for u in units]}
    filled = {name: cells for name, cells in columns.items() if any(cell is not None for cell in cells)}
    return list(filled), list(zip(*filled.values(), strict=True))


def _settings(scenario: Scenario) -> str:
    top = {"format": scenario.format, "name": scenario.name, "period_days": scenario.period_days}
    top |= {"turn_minutes": scenario.turn_minutes, "night_time": clock(scenario.night_time)}
    if scenario.format > 1:
        top |= {"max_train_units": scenario.max_train_units, "coupling_minutes": scenario.coupling_minutes}
        top |= {"empty_km_cost": scenario.empty_km_cost, "operator_blocks": scenario.operator_blocks}
    blocks = [_block("", top | {"assumptions": scenario.assumptions})]
    named = limited_fleets(scenario) | {unit.fleet for unit in scenario.units}
    named |= {partner for kind in scenario.fleet_settings for partner in kind.couples_with}
    # A list of fleets is split at its spaces, but for the names that stand here.
    spaced = (fleet for s in scenario.services if scenario.format > 1 for fleet in s.fleets if len(fleet.split()) > 1)
    own = [*(kind.id for kind in scenario.fleet_settings), *scenario.max_units, *sorted(named - {*scenario.fleets})]
    for fleet in dict.fromkeys((*own, *spaced)):
        kind = {key: value for key, value in vars(scenario.fleet(fleet)).items() if value != getattr(Fleet, key, None)}
        blocks.append(_block("fleets", kind | {"max_units": scenario.max_units.get(fleet)}))
    for a in scenario.activities:
        expiry = {"id": a.id, "expiry_km": a.expiry_km, "expiry_days": a.expiry_days, "tolerance": a.tolerance or None}
        work = {"includes": a.includes, "planned": a.planned, "tasks": a.tasks, "fleets": a.fleets}
        blocks.append(_block("activities", expiry | work))
    for w in scenario.workshops:
        access = {"id": w.id, "station": w.station, "access_minutes": w.access_minutes, "access_km": w.access_km}
        areas = [{"id": a.id, "tracks": a.tracks, "tasks": list(a.tasks), "fleets": a.fleets} for a in w.areas]
        routes = [{"id": route.id, "steps": route.steps} for route in w.routes]
        layout = {"move_minutes": w.move_minutes, "fleets": w.fleets, "areas": areas, "routes": routes}
        blocks.append(_block("workshops", access | layout))
    return "\n".join(blocks)


def _block(heading: str, values: Mapping[str, Any]) -> str:
    """Laid out as in the manual, with inline tables, which tomli_w would spread over many sections."""
    return "".join(f"{line}\n" for line in ([f"[[{heading}]]"] if heading else []) + _pairs(values))


def _pairs(values: Mapping[str, Any]) -> list[str]:
    given = {key: value for key, value in values.items() if value is not None and value != ()}
    return [tomli_w.dumps({key: 0}).removesuffix("0\n") + _toml(value) for key, value in given.items()]


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list | tuple):
        items = [_toml(item) for item in value]
        line = f"[{', '.join(items)}]"
        return line if len(line) <= 80 else "[\n" + "".join(f"  {item},\n" for item in items) + "]"
    return tomli_w.dumps({"k": value})[4:-1] if isinstance(value, str) else _number(value)

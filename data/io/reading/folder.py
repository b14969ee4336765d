"""A scenario's folder: finding its files and putting their contents together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from data.errors import InputError, Problem
from data.io import limits
from data.io.reading import formats, timetable
from data.io.reading.closures import CLOSURE_COLUMNS, closures_of
from data.io.reading.findings import Findings, Place, fold, nearest
from data.io.reading.names import all_stations, check_fleets
from data.io.reading.sections import read_toml
from data.io.reading.settings import Settings, read_settings
from data.io.reading.slips import warn_of_slips
from data.io.reading.sources import Sources
from data.io.reading.synonyms import synonyms
from data.io.reading.tables import Cells, Column, Table, read_cells, typed, warn_of_ignored
from data.io.reading.trains import check_trains
from data.io.reading.units import added_columns, unit_columns, units_of
from data.model.scenario import Scenario

SETTINGS = "scenario.toml"
TABLES = ("services", "stations", "links", "closures", "units", "connections")
SUFFIXES = (".csv", ".xlsx", ".parquet")


@dataclass(frozen=True)
class Reading:
    """`scenario` is whole only if `findings` has no errors."""

    scenario: Scenario
    sources: Sources
    findings: Findings
    visits: Path | None


def read_folder(folder: Path, need_services: bool | None) -> Reading:
    """With `need_services` None, services are needed unless the folder holds visits, for `workshop`."""
    folder = folder.parent if folder.name.lower() == SETTINGS and folder.is_file() else folder
    files, findings, sources = _list(folder), Findings(), Sources()
    settings = _settings(_settings_file(folder, files), sources, findings)
    found = _table_files(files, findings)
    visits = next((file for file in files if file.stem.lower() == "visits" and file.suffix.lower() in SUFFIXES), None)

    # With bad settings, the tables are still read for what is wrong in them alone.
    base = settings.scenario if settings else Scenario("", limits.PERIOD_DAYS, 0)
    base = replace(base, period_days=base.period_days or limits.PERIOD_DAYS)
    tables = _read_tables(found, base, settings, findings)
    services, stations, links, closures, units, connections = (tables[name] for name in TABLES)
    if base.format > 1:
        formats.refuse_fleets_table([file for file in files if file.suffix.lower() in SUFFIXES], findings)
    else:
        formats.warn_of_directed_links(links, findings)
    if services.readable and not services.rows and (not visits if need_services is None else need_services):
        mend = "List the timetable in services.csv, .xlsx or .parquet. Only railroster workshop can do without."
        findings.error(Place(services.file), "has no services" if "services" in found else "is missing", mend)
    if "links" in found and links.readable and not links.rows:
        findings.warn(Place(links.file), "has no rows, so no empty run joins two stations", "Remove it to allow them.")
    sources.services.update(((row["service_id"], row["days"]), row) for row in reversed(services.rows))
    service_ids = {row["service_id"] for row in services if row["service_id"]}
    sources.stations.update((row["station_id"], row) for row in stations)
    sources.connections.extend(connections)
    scenario = replace(
        base,
        services=timetable.services_of(services, findings),
        stations=all_stations(base, timetable.stations_of(stations, findings), services, links, sources, findings),
        links=timetable.links_of(links) if "links" in found else None,
        connections=timetable.connections_of(connections, service_ids if services.rows else None, findings),
    )
    if settings and not findings.errors:
        check_trains(scenario, sources, findings)
    if settings and services.readable and stations.readable and links.readable:
        cyclic, dated = closures_of(closures, scenario, findings)
        scenario = replace(scenario, closures=cyclic, dated_closures=dated)
    if settings:
        scenario = _with_units(scenario, units, services, settings, sources, findings)
    warn_of_slips(scenario, links, sources, findings)
    return Reading(scenario, sources, findings, visits)


def _read_tables(
    files: Mapping[str, Path], base: Scenario, settings: Settings | None, findings: Findings
) -> dict[str, Table]:
    declared = (*base.max_units, *(settings.declared_fleets if settings else ()))
    # Each table's columns in format 1, those that format 2 adds, and its most rows.
    layouts: dict[str, tuple[Sequence[Column], Sequence[Column], int | None]] = {
        "services": (timetable.service_columns(base.period_days), timetable.train_columns(declared), limits.TRIPS),
        "stations": (timetable.STATION_COLUMNS, timetable.COUPLING_COLUMNS, limits.STATIONS),
        "links": (timetable.LINK_COLUMNS, timetable.ONE_WAY_COLUMNS, None),
        "closures": (CLOSURE_COLUMNS, (), None),
        "units": (unit_columns(base), added_columns(base), limits.UNITS),
        "connections": (timetable.CONNECTION_COLUMNS, (), None),
    }
    tables, read = {name: Table(f"{name}.csv") for name in TABLES}, {}
    for name in (name for name in files if settings or name != "units"):
        older, added, most = layouts[name]
        columns = [replace(c, synonyms=synonyms(name, c.name)) for c in (*older, *(added if base.format > 1 else ()))]
        tables[name] = Table(files[name].name, readable=False)
        if cells := read_cells(files[name], columns, findings, settings.encoding if settings else None, most):
            read[name] = cells, columns
    for name, (cells, columns) in read.items():
        tables[name] = table = typed(cells, columns, findings, _decimal_mark(cells, (own for own, _ in read.values())))
        if settings and base.format == 1:
            table = formats.warn_of_newer_columns(table, columns, layouts[name][1], findings)
        if settings:
            warn_of_ignored(table, columns, findings)
    return tables


def _decimal_mark(table: Cells, others: Iterable[Cells]) -> str | None:
    """A file with commas between its cells has decimal points, whoever wrote it, so it tells nothing of the rest."""
    commas = table.header.sheet.separator == ","
    marks = {mark for own in others if commas or own.header.sheet.separator != "," for mark in own.decimal_marks}
    return marks.pop() if len(marks) == 1 else None


def _settings(file: Path, sources: Sources, findings: Findings) -> Settings | None:
    try:
        return read_settings(read_toml(file, findings), file.parent, sources)
    except InputError as error:
        findings.errors.extend(error.problems)
        return None


def _with_units(
    scenario: Scenario, units: Table, services: Table, settings: Settings, sources: Sources, findings: Findings
) -> Scenario:
    sources.units.update((row["unit_id"], row) for row in units)
    check_fleets(services, units, settings.declared_fleets, sources, findings)
    fleets = tuple(sorted({fleet for row in services for fleet in timetable.fleets_of(row)}))
    return replace(scenario, units=units_of(units, scenario, fleets, findings))


def _list(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if not file.name.startswith((".", "~$")) and not file.is_dir())
    except OSError as error:
        mend = f"Give the folder that holds {SETTINGS}; railroster init makes one."
        if folder.suffix.lower() == ".zip":
            mend = "Unpack it or, if it is a GTFS feed, run railroster import-gtfs."
        raise InputError(Problem(f"is not a scenario folder ({error.strerror})", mend, str(folder))) from error


def _settings_file(folder: Path, files: list[Path]) -> Path:
    for file in sorted(files, key=lambda file: file.name != SETTINGS):
        if file.name.lower() == SETTINGS:
            return file
    close = nearest(SETTINGS, [file.name for file in files], 0.8)
    mend = f"Rename {close!r}." if close else "Give a scenario's folder; railroster init or import-gtfs makes one."
    raise InputError(Problem(f"has no {SETTINGS}", mend, str(folder)))


def _table_files(files: list[Path], findings: Findings) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for file in files:
        name = file.stem.lower()
        if name in TABLES and file.suffix.lower() in SUFFIXES and found.setdefault(name, file) != file:
            findings.error(Place(file.name), f"holds the same table as {found[name].name}", "Keep only one of them.")
    for file in files:
        stem = fold(file.name.split(".")[0])
        meant = stem if stem in TABLES else nearest(stem, TABLES, 0.8)
        if meant and meant not in found and file.suffix.lower() in (*SUFFIXES, ".txt", ".tsv", ".xls", ".ods"):
            mend = f"If it is the {meant} table, save it as {meant}.csv, .xlsx or .parquet."
            findings.warn(Place(file.name), "is not read", mend)
    return found

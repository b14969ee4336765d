"""Stations and fleets exist by being named, so a slip of the pen would make a new one. This finds such slips."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from data.io import limits
from data.io.reading.findings import Findings, Place, fold, nearest, suggest
from data.io.reading.sources import Sources
from data.io.reading.tables import Table
from data.io.reading.timetable import fleets_of
from data.model.scenario import Scenario, Station

_REPORTED_ROWS = 20


def all_stations(
    scenario: Scenario, listed: dict[str, Station], services: Table, links: Table, sources: Sources, findings: Findings
) -> tuple[Station, ...]:
    """Every station that anything names. The stations table need not be complete: two uses vouch for a name."""
    places: dict[str, list[Place]] = defaultdict(list)
    uses: dict[str, set[object]] = defaultdict(set)
    for table in (services, links):
        for row in table:
            for column in ("origin", "destination"):
                if (name := row[column]) is not None:
                    places[name].append(row.place(column))
                    uses[name].add(column if table is services else row.number)
    for workshop in scenario.workshops:
        if (name := workshop.station) is not None:
            place = sources.workshops[workshop.id].place("station")
            if services.rows and links.readable and name not in places and name not in listed:
                findings.error(place, f"{name!r} is not a station", _station_mend(name, listed, places))
                continue
            places[name].append(place)
            uses[name].add("workshop")
    names = sorted({*places, *listed})
    if len(names) > limits.STATIONS:
        findings.error(Place(services.file), f"names {len(names):,} stations, over the limit of {limits.STATIONS:,}")
        return ()
    misspelt = _second_spellings({name: len(places[name]) for name in names}, listed)
    for name in names:
        if name in scenario.workshop:
            mend = "Give the workshop an id of its own, and name its station in services and links."
            findings.error(sources.workshops[name].place("id"), f"{name!r} is also the id of a station", mend)
        elif name in misspelt or (listed and services.rows and name not in listed and len(uses[name]) < 2):
            mend = f"Did you mean {misspelt[name]!r}?" if name in misspelt else _station_mend(name, listed, ())
            for place in places[name][:_REPORTED_ROWS]:
                findings.error(place, f"{name!r} is not a known station", mend)
        elif listed and name not in listed and (close := nearest(name, listed, 0.8)):
            findings.warn(places[name][0], f"{name!r} is not in the stations table", f"Did you mean {close!r}?")
    return tuple(listed.get(name) or Station(name) for name in names)


def check_fleets(
    services: Table, units: Table, declared: Collection[str], sources: Sources, findings: Findings
) -> None:
    """`declared` fleets are meant, though they may have no service."""
    places: dict[str, list[Place]] = defaultdict(list)
    for row in services:
        for fleet in fleets_of(row):
            places[fleet].append(row.place("fleets" if row.values.get("fleets") else "fleet"))
    for name, meant in _second_spellings({name: len(rows) for name, rows in places.items()}, declared).items():
        findings.error(places[name][0], f"the fleet {name!r} is also spelt {meant!r}", "Spell it in one way.")
    named = [*sources.fleet_lists, *((row.place("fleet"), (row["fleet"],)) for row in units if row["fleet"])]
    for place, names in named if places else ():
        for name in names:
            if name not in places and name not in declared:
                report = findings.error if nearest(name, places, 0.75) else findings.warn
                mend = f"{suggest(name, places)} If it is meant, list it under [[fleets]] with only its id."
                report(place, f"the fleet {name!r} has no services", mend.strip())


def limited_fleets(scenario: Scenario) -> set[str]:
    """The fleets to which an activity, a workshop or an area is limited."""
    areas = (area for workshop in scenario.workshops for area in workshop.areas)
    return {fleet for part in (*scenario.activities, *scenario.workshops, *areas) for fleet in part.fleets}


def _second_spellings(counts: dict[str, int], listed: Collection[str]) -> dict[str, str]:
    """Each name that differs only in case, spacing or a final stop from a listed or commoner one, with that one."""
    first: dict[str, str] = {}
    found = {}
    for name in sorted(counts, key=lambda name: (name not in listed, -counts[name])):
        # Digits keep their punctuation: 1-12 is not 11-2.
        key = name.casefold() if any(map(str.isdigit, name)) or not fold(name) else fold(name)
        if (meant := first.setdefault(key, name)) != name and name not in listed:
            found[name] = meant
    return found


def _station_mend(name: str, listed: dict[str, Station], others: Iterable[str]) -> str:
    by_name = {station.name: id for id, station in listed.items() if station.name}
    if close := nearest(name, {*listed, *others, *by_name}, 0.5) or (name if name in by_name else None):
        return f"Did you mean {by_name[close] if close not in listed and close in by_name else close!r}?"
    return f"{suggest(name, sorted({*listed, *others}))} Or add it to the stations table.".strip()

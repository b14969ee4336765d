"""Which of a feed's routes are rail, which of those are wanted, and for which fleet."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from data.errors import InputError, Problem
from data.io.reading.findings import suggest
from railroster.gtfs.feed import Feed

METRO_TYPES = frozenset({1, *range(400, 405)})
RAIL_TYPES = METRO_TYPES | {2, *range(100, 118)}
# Replacement buses are often listed with the rail type of the line that they stand in for.
_BUS = re.compile(r"bus|sev", re.IGNORECASE)


@dataclass(frozen=True)
class Selection:
    """What to import. `fleets` are (name, pattern) pairs, of which the first to match a route counts."""

    week: date | None = None
    routes: str | None = None
    agencies: tuple[str, ...] = ()
    fleets: tuple[tuple[str, str], ...] = ()
    turn_minutes: int | None = None


@dataclass(frozen=True)
class Route:
    """A rail route. `unwanted` is the reason, if it is left out."""

    id: str
    name: str
    metro: bool = False
    agency: str = ""
    fleet: str | None = None
    unwanted: str = ""


def read_routes(feed: Feed, selection: Selection) -> dict[str, Route | None]:
    """Every route by its id; None for one that is not rail."""
    wanted = _compiled(selection.routes, "--routes") if selection.routes is not None else None
    fleets = [(name, _compiled(pattern, "--fleet")) for name, pattern in selection.fleets]
    agencies = _agency_ids(feed, selection.agencies)
    routes: dict[str, Route | None] = {}
    names: set[str] = set()
    optional = ("route_short_name", "route_long_name", "agency_id")
    for _, (id, kind, short, long, agency) in feed.rows("routes.txt", ("route_id", "route_type"), optional):
        if not re.fullmatch(r"\d{1,4}", kind) or int(kind) not in RAIL_TYPES:
            routes[id] = None
            continue
        own = [name for name in (short, long) if name]
        names.update(own)
        unwanted = ""
        if agencies and agency and agency not in agencies:
            unwanted = "its agency is not among --agency"
        elif wanted and not _matches(wanted, own):
            unwanted = "its route does not match --routes"
        elif _BUS.fullmatch(short):
            unwanted = "its route is named as a bus"
        fleet = next((name for name, pattern in fleets if _matches(pattern, own)), None)
        routes[id] = Route(id, short or long or id, int(kind) in METRO_TYPES, agency, fleet, unwanted)
    if not any(routes.values()):
        raise InputError(Problem("has no rail route", "Rail is route_type 1, 2, 100-117 or 400-404.", "routes.txt"))
    patterns = [("--routes", wanted), *(("--fleet", pattern) for _, pattern in fleets)]
    for flag, pattern in patterns:
        if pattern and not _matches(pattern, names):
            examples = ", ".join(map(repr, sorted(names, key=lambda name: (not pattern.search(name), name))[:8]))
            mend = f"It must match a whole short or long name, so a part needs .* beside it. Names include {examples}."
            raise InputError(Problem(f"{flag} {pattern.pattern!r} matches no rail route", mend))
    return routes


def _compiled(pattern: str, flag: str) -> re.Pattern[str]:
    try:
        return re.compile(pattern)
    except re.error as error:
        message = f"{flag} {pattern!r} is not a regular expression: {error}"
        raise InputError(Problem(message, "Write, for instance, 'AVE|AVLO' or 'ICE .*'.")) from error


def _matches(pattern: re.Pattern[str], names: Iterable[str]) -> bool:
    return any(pattern.fullmatch(name) for name in names)


def _agency_ids(feed: Feed, wanted: tuple[str, ...]) -> set[str]:
    agencies = [cells for _, cells in feed.rows("agency.txt", (), ("agency_id", "agency_name"))]
    ids = set()
    for given in wanted:
        found = {id for id, name in agencies if given == id or given.casefold() == name.casefold()}
        if not found:
            mend = suggest(given, dict.fromkeys(text for agency in agencies for text in agency if text))
            raise InputError(Problem(f"has no agency with the id or name {given!r}", mend, "agency.txt"))
        ids |= found
    return ids

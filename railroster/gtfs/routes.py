"""Which of a feed's routes are rail, which of those are wanted, and for which fleet."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cache

from data.errors import InputError, Problem
from data.io.reading.findings import suggest
from railroster.gtfs.feed import Feed

_KINDS = {
    "rail": (2, *range(100, 118)),
    "metro": (1, *range(400, 405)),
    "tram": (0, *range(900, 907)),
    "monorail": (12, 405),
    "bus": (3, 11, *range(200, 210), *range(700, 717), 800),
    "ferry": (4, 1000, 1200),
}
_RAIL_TYPES = frozenset((*_KINDS["rail"], *_KINDS["metro"]))
_BUS_TYPE = 3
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
    # Those to take as well as rail and metro.
    route_types: tuple[int, ...] = ()

    def takes(self, route_type: int | None) -> bool:
        return route_type in _RAIL_TYPES or route_type in self.route_types


@dataclass(frozen=True)
class Route:
    """`unwanted` is the reason, if it is left out."""

    id: str
    name: str
    type: int | None = 2
    agency: str = ""
    fleet: str | None = None
    unwanted: str = ""

    @property
    def kind(self) -> str:
        return kind_of(self.type)


@cache
def kind_of(route_type: int | None) -> str:
    return next((kind for kind, types in _KINDS.items() if route_type in types), "other")


def route_type(text: str) -> int | None:
    return int(text) if re.fullmatch(r"\d{1,4}", text) else None


def read_routes(feed: Feed, selection: Selection) -> dict[str, Route]:
    wanted = _compiled(selection.routes, "--routes") if selection.routes is not None else None
    fleets = [(name, _compiled(pattern, "--fleet")) for name, pattern in selection.fleets]
    agencies = _agency_ids(feed, selection.agencies)
    routes: dict[str, Route] = {}
    names: set[str] = set()
    optional = ("route_short_name", "route_long_name", "agency_id")
    for _, (id, kind, short, long, agency) in feed.rows("routes.txt", ("route_id", "route_type"), optional):
        own = [name for name in (short, long) if name]
        names.update(own if selection.takes(route_type(kind)) else ())
        unwanted = ""
        if agencies and agency and agency not in agencies:
            unwanted = "its agency is not among --agency"
        elif wanted and not _matches(wanted, own):
            unwanted = "its route does not match --routes"
        elif _BUS.fullmatch(short) and not selection.takes(_BUS_TYPE):
            unwanted = f"its route is named as a bus (--route-type {_BUS_TYPE} takes it)"
        fleet = next((name for name, pattern in fleets if _matches(pattern, own)), None)
        routes[id] = Route(id, short or long or id, route_type(kind), agency, fleet, unwanted)
    if not any(selection.takes(route.type) for route in routes.values()):
        types = ", ".join(sorted({str(route.type) for route in routes.values()}))
        mend = f"Rail is route_type 1, 2, 100-117 or 400-404. --route-type takes another: it has {types or 'none'}."
        raise InputError(Problem("has no rail route", mend, "routes.txt"))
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

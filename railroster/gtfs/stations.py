"""Stations from stops. Several stops are one station if they share a parent, a name nearby, or a place."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from networkx.utils import UnionFind

from data.io.reading.cells import tidy
from data.io.reading.findings import fold
from data.model.scenario import Station
from railroster.gtfs.feed import Feed
from railroster.gtfs.geometry import KM_A_DEGREE, Point, great_circle, point
from railroster.gtfs.trips import Trip, number_or_none

SAME_PLACE_KM = 0.3
SAME_NAME_KM = 1.5


@dataclass(frozen=True)
class Stop:
    name: str
    place: Point | None
    parent: str


def read_stops(feed: Feed) -> dict[str, Stop]:
    optional = ("stop_name", "stop_lat", "stop_lon", "parent_station")
    return {
        id: Stop(tidy(name) or "", point(number_or_none(lat), number_or_none(lon)), parent)
        for _, (id, name, lat, lon, parent) in feed.rows("stops.txt", ("stop_id",), optional)
    }


def merge_stops(stops: Mapping[str, Stop], trips: Sequence[Trip]) -> dict[str, Station]:
    """The station of each stop that the trips call at. It has the id of the parent, or of its busiest stop."""
    patterns = Counter(tuple(call.stop for call in trip.calls) for trip in trips)
    root = {stop: _root(stop, stops) for pattern in patterns for stop in pattern}
    places = {top: stops[top].place for top in root.values() if top in stops and stops[top].place}
    names = {top: stops[top].name for top in root.values() if top in stops and stops[top].name}
    callers: dict[str, set[int]] = defaultdict(set)
    calls: Counter[str] = Counter()
    for number, (pattern, count) in enumerate(patterns.items()):
        for stop in pattern:
            callers[root[stop]].add(number)
            calls[root[stop]] += count
    for stop, top in root.items():
        if stop in stops:
            places[top] = places.get(top) or stops[stop].place
            names[top] = names.get(top) or stops[stop].name
    groups = UnionFind(calls)
    parents = {top for stop, top in root.items() if top != stop}
    located = {top: place for top, place in places.items() if place}
    for _, a, b in sorted(_alike(located, names)):
        # Two parents, or a train that calls at both, show that they are two stations, however close.
        pair = {groups[a], groups[b]}
        if len(pair) > 1 and not pair <= parents and not callers[groups[a]] & callers[groups[b]]:
            both = callers[groups[a]] | callers[groups[b]]
            groups.union(a, b)
            callers[groups[a]] = both
            parents |= {groups[a]} if pair & parents else set()
    stations = {}
    for group in groups.to_sets():
        ranked = sorted(group, key=lambda top: (-calls[top], top))
        lat, lon = next((located[top] for top in ranked if top in located), (None, None))
        rounded = (None if degrees is None else round(degrees, 5) for degrees in (lat, lon))
        station = Station(tidy(ranked[0]) or "?", names.get(ranked[0], ""), *rounded)  # type: ignore[arg-type]
        stations.update(dict.fromkeys(group, station))
    return {stop: stations[top] for stop, top in root.items()}


def _root(stop: str, stops: Mapping[str, Stop]) -> str:
    # A boarding area has a platform for its parent, and that a station.
    for _ in range(2):
        stop = stops[stop].parent or stop if stop in stops else stop
    return stop


def _alike(places: Mapping[str, Point], names: Mapping[str, str]) -> Iterator[tuple[float, str, str]]:
    """Pairs that may be one station, with the km between them."""
    northward = sorted(places, key=places.__getitem__)
    for index, a in enumerate(northward):
        for later in range(index + 1, len(northward)):
            b = northward[later]
            if (places[b][0] - places[a][0]) * KM_A_DEGREE > SAME_NAME_KM:
                break
            km = great_circle(places[a], places[b])
            if km <= SAME_PLACE_KM or (km <= SAME_NAME_KM and names[a] and fold(names[a]) == fold(names[b])):
                yield km, a, b
    namesakes = defaultdict(list)
    for top, name in names.items():
        if fold(name):
            namesakes[fold(name)].append(top)
    for tops in namesakes.values():
        # A stop without a place goes by its name, if that name is in one place only.
        known = [places[top] for top in tops if top in places]
        if all(great_circle(a, b) <= SAME_NAME_KM for a, b in combinations(known, 2)):
            anchor = next((top for top in tops if top in places), tops[0])
            yield from ((SAME_NAME_KM, anchor, top) for top in tops if top not in places)

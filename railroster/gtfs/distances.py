"""The km along each trip, from the best that the feed has: stated distances, shapes, stops' places, or time."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import log
from statistics import median

from data.model.scenario import Station
from railroster.gtfs.feed import Feed
from railroster.gtfs.geometry import Point, Shape, great_circle, point
from railroster.gtfs.trips import Trip, number_or_none

# Track length to the straight line between stops.
WINDING = 1.1
USUAL_KMH = 60
_KM_PER_UNIT = {"feet": 0.0003048, "metres": 0.001, "km": 1.0, "miles": 1.609344}
# A stated length or a shape is believed within these multiples of the straight line.
_SHORTEST, _LONGEST = 0.9, 4.0
_CREDIBLE_KMH = 15, 300
_OFF_SHAPE_KM = 2.0
# A stop is misplaced if getting there takes this speed, and this many km more.
_IMPOSSIBLE_KMH = 600
_MISPLACED_KM = 200

Marks = list[float | None]


@dataclass(frozen=True)
class Distances:
    """`km[trip id]` runs from 0 at its first call. `methods` counts the trips that each method measured."""

    km: dict[str, list[float]]
    methods: Counter[str]


def measure(feed: Feed, trips: Sequence[Trip], station_of: Mapping[str, Station]) -> Distances:
    distinct = list({trip.id: trip for trip in trips}.values())
    places = {stop: point(station.lat, station.lon) for stop, station in station_of.items()}
    straight = {trip.id: _straight(trip, places) for trip in distinct}
    units = _units(distinct, straight)
    stated = {trip.id: _stated(trip, units.get(trip.route.agency), straight[trip.id]) for trip in distinct}
    shapes = _read_shapes(feed, {trip.shape for trip in distinct if trip.shape and None in stated[trip.id]})
    fits: dict[tuple[str, ...], Marks] = {}
    result = Distances({}, Counter())
    for trip in distinct:
        key = (trip.shape, *(call.stop for call in trip.calls))
        if key not in fits:
            fits[key] = _along_shape(shapes.get(trip.shape), [places[stop] for stop in key[1:]])
        km = _by_time(trip, straight[trip.id])
        km = _refined(km, fits[key])
        result.km[trip.id] = _refined(km, stated[trip.id])
        if _span(stated[trip.id]):
            result.methods[f"shape_dist_traveled, taken to be in {units[trip.route.agency]}"] += 1
        elif _span(fits[key]):
            result.methods["the trip's part of its shape"] += 1
        elif any(straight[trip.id]):
            result.methods[f"{WINDING} times the straight line from stop to stop"] += 1
        else:
            result.methods[f"the running time at {USUAL_KMH} km/h"] += 1
    return result


def _times(trip: Trip) -> list[float]:
    """Hours at each call, evenly spread where they are blank."""
    marks: Marks = [None if call.arrival is None else call.arrival / 3600 for call in trip.calls]
    return _refined([float(index) for index in range(len(marks))], marks)


def _straight(trip: Trip, places: Mapping[str, Point | None]) -> Marks:
    """The straight km to each call from the one before, or None. A stop without a credible place is bridged."""
    hours = _times(trip)

    def km_between(a: tuple[int, Point], b: tuple[int, Point]) -> float | None:
        km, spent = great_circle(a[1], b[1]), hours[b[0]] - hours[a[0]]
        timed = spent > 0 and None not in (trip.calls[a[0]].arrival, trip.calls[b[0]].arrival)
        return km if km <= _MISPLACED_KM + _IMPOSSIBLE_KMH * (spent if timed else hours[-1]) else None

    known = [(index, place) for index, call in enumerate(trip.calls) if (place := places[call.stop])]
    lengths = list(map(km_between, known, known[1:]))
    if None in lengths:
        known = [
            call
            for at, call in enumerate(known)
            if not 0 < at < len(lengths) or lengths[at - 1 : at + 1] != [None, None]
        ]
        lengths = list(map(km_between, known, known[1:]))
    hops: Marks = [None] * (len(hours) - 1)
    for ((first, _), (last, _)), km in zip(pairwise(known), lengths, strict=True):
        hops[first:last] = [None if km is None else km / (last - first)] * (last - first)
    return hops


def _by_time(trip: Trip, hops: Marks) -> list[float]:
    """Km along the trip by straight lines, and at the trip's own speed where there are none."""
    hours = [b - a for a, b in pairwise(_times(trip))]
    measured = sum(spent for spent, hop in zip(hours, hops, strict=True) if hop is not None)
    km = WINDING * sum(hop or 0 for hop in hops)
    speed = km / measured if km and measured else USUAL_KMH
    lengths = (
        speed * spent if hop is None or not km else WINDING * hop for spent, hop in zip(hours, hops, strict=True)
    )
    return list(accumulate(lengths, initial=0.0))


def _refined(rough: list[float], marks: Marks) -> list[float]:
    """`rough`, stretched so that it agrees with the differences between the marks that there are."""
    hops = [b - a for a, b in pairwise(rough)]
    known = [(index, mark) for index, mark in enumerate(marks) if mark is not None]
    for (first, a), (last, b) in pairwise(known):
        whole = rough[last] - rough[first]
        hops[first:last] = [max(b - a, 0) * (hop / whole if whole else 1 / (last - first)) for hop in hops[first:last]]
    return list(accumulate(hops, initial=0.0))


def _span(marks: Sequence[float | None]) -> tuple[int, int, float] | None:
    """The first and last calls with marks, and the length between them, if the marks grow."""
    known = [(index, mark) for index, mark in enumerate(marks) if mark is not None]
    if len(known) < 2 or known[-1][1] <= known[0][1] or any(b < a for (_, a), (_, b) in pairwise(known)):
        return None
    return known[0][0], known[-1][0], known[-1][1] - known[0][1]


def _line(hops: Marks, first: int, last: int) -> float:
    """The straight km between two calls; 0 if any part is unknown."""
    return 0 if None in hops[first:last] else sum(hop or 0 for hop in hops[first:last])


def _ratios(marks: Marks, hops: Marks) -> list[float]:
    """From each mark to the next, the length over the straight line. A misplaced stop spoils only two of them."""
    known = [(index, mark) for index, mark in enumerate(marks) if mark is not None]
    return [(b - a) / line for (first, a), (last, b) in pairwise(known) if (line := _line(hops, first, last))]


def _units(trips: Sequence[Trip], straight: Mapping[str, Marks]) -> dict[str, str]:
    """Each agency's unit of distance: the smallest that makes most hops no shorter than their straight lines."""
    ratios: dict[str, list[float]] = defaultdict(list)
    speeds = defaultdict(list)
    for trip in trips:
        if span := _span([call.distance for call in trip.calls]):
            speeds[trip.route.agency].append(span[2] * 3600 / trip.seconds)
            ratios[trip.route.agency] += _ratios([call.distance for call in trip.calls], straight[trip.id])
    units = {}
    for agency, own in speeds.items():
        if ratios[agency]:
            ratio = median(ratios[agency])
            units[agency] = next((unit for unit, km in _KM_PER_UNIT.items() if ratio * km >= 0.93), "miles")
        else:
            units[agency] = min(
                ("metres", "km"), key=lambda unit: abs(log(median(own) * _KM_PER_UNIT[unit] / USUAL_KMH))
            )
    return units


def _stated(trip: Trip, unit: str | None, hops: Marks) -> Marks:
    marks = [None if call.distance is None or not unit else call.distance * _KM_PER_UNIT[unit] for call in trip.calls]
    if span := _span(marks):
        # A feed's km are more often right than its stops' places, so a credible speed is enough.
        ratios, speed = _ratios(marks, hops), span[2] * 3600 / trip.seconds
        fits = _SHORTEST <= median(ratios) <= _LONGEST if ratios else speed <= _IMPOSSIBLE_KMH
        if fits or _CREDIBLE_KMH[0] <= speed <= _CREDIBLE_KMH[1]:
            return marks
    return [None] * len(marks)


def _along_shape(shape: Shape | None, places: list[Point | None]) -> Marks:
    marks: Marks = [None] * len(places)
    known = [(index, place) for index, place in enumerate(places) if place]
    if shape is None or len(known) < 2:
        return marks
    along, off = shape.positions([place for _, place in known])
    near = [
        (index, place, km) for (index, place), km, away in zip(known, along, off, strict=True) if away <= _OFF_SHAPE_KM
    ]
    line = sum(great_circle(a[1], b[1]) for a, b in pairwise(near))
    if line and _SHORTEST * line <= near[-1][2] - near[0][2] <= _LONGEST * line:
        for index, _, km in near:
            marks[index] = km
    return marks


def _read_shapes(feed: Feed, ids: set[str]) -> dict[str, Shape]:
    points: dict[str, list[tuple[int, Point]]] = defaultdict(list)
    columns = ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence")
    for _, (id, lat, lon, sequence) in feed.rows("shapes.txt", (), columns) if ids else ():
        if id in ids and sequence.isdecimal() and (place := point(number_or_none(lat), number_or_none(lon))):
            points[id].append((int(sequence), place))
    return {id: Shape([place for _, place in sorted(own)]) for id, own in points.items() if len(own) > 1}

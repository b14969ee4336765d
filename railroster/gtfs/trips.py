"""A week's rail trips, with their calls in order and their times running forward."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from data.errors import InputError, Problem
from data.io import limits
from railroster.gtfs.calendar import Calendar, monday_of
from railroster.gtfs.feed import Feed
from railroster.gtfs.routes import Route, Selection, read_routes, route_type

SECONDS_A_DAY = 86_400
SECONDS_A_WEEK = 7 * SECONDS_A_DAY
# A clock that goes back by more has wrapped at midnight. By less, it has crossed into another time zone, or slipped.
_WRAP_SECONDS = 3 * 3600
_TIME = re.compile(r"(\d{1,4}):([0-5]?\d)(?::([0-5]?\d))?", re.ASCII)


class Call(NamedTuple):
    """Times are seconds from the start of the service day."""

    stop: str
    arrival: int | None
    departure: int | None
    distance: float | None


@dataclass(frozen=True)
class Trip:
    """One departure on some days of the week. A trip of frequencies.txt is several, each `repeated`."""

    id: str
    route: Route
    number: str
    shape: str
    days: tuple[int, ...]
    calls: tuple[Call, ...] = ()
    start: int | None = None
    seconds: int = 0
    repeated: bool = False
    block: str = ""
    # The reason, if it is left out.
    fault: str = ""

    @property
    def departure(self) -> int:
        return (self.start or 0) // 60

    @property
    def arrival(self) -> int:
        return -(-((self.start or 0) + self.seconds) // 60)


@dataclass(frozen=True)
class Week:
    """Each rail trip that runs in it, whether it can be used or not. The rest counts other rows of trips.txt."""

    monday: date
    trips: list[Trip]
    other_types: Counter[int | None]
    other_weeks: int
    resting_routes: list[str]


def read_week(feed: Feed, selection: Selection) -> Week:
    other_types: Counter[int | None] = Counter()
    listed = list(_listed(feed, selection, other_types))
    calendar = Calendar(feed, {service for service, _ in listed})
    wanted = Counter((service, trip.route.name) for service, trip in listed if not trip.fault)
    monday = monday_of(selection.week) if selection.week else calendar.typical_week(wanted)
    days = {service: calendar.days(service, monday) for service in dict(listed)} if monday else {}
    trips = [replace(trip, days=days[service]) for service, trip in listed if days.get(service)]
    if monday is None or all(trip.fault for trip in trips):
        span, typical = calendar.span(), calendar.typical_week(wanted)
        mend = f"Its trains run from {span[0]} to {span[1]}; try --week {typical}." if span and typical else ""
        when = f" in the week of {monday}" if monday else " on any date"
        raise InputError(Problem(f"has none of the chosen rail trips{when}", mend, str(feed.path)))
    resting = sorted({route for _, route in wanted} - {trip.route.name for trip in trips})
    return Week(monday, _repeated(feed, timed_trips(feed, trips)), other_types, len(listed) - len(trips), resting)


def timed_trips(feed: Feed, trips: list[Trip]) -> list[Trip]:
    calls = _read_calls(feed, {trip.id for trip in trips if not trip.fault})
    return [trip if trip.fault else _timed(trip, calls[trip.id]) for trip in trips]


def _listed(feed: Feed, selection: Selection, other_types: Counter[int | None]) -> Iterator[tuple[str, Trip]]:
    """The rail trips with their service ids. The rest are counted in `other_types`."""
    routes, seen = read_routes(feed, selection), set()
    optional = ("trip_short_name", "shape_id", "block_id", "trip_route_type")
    for _, (id, route_id, service, number, shape, block, own_type) in feed.rows(
        "trips.txt", ("trip_id", "route_id", "service_id"), optional
    ):
        route = routes.get(route_id) or Route(route_id, route_id, unwanted="its route is not in routes.txt")
        if (kind := route_type(own_type)) is not None and selection.takes(kind):
            route = replace(route, type=kind)
        elif not selection.takes(route.type):
            other_types[route.type] += 1
            continue
        elif kind is not None:
            route = replace(route, unwanted=f"its trip_route_type is {kind} (--route-type {kind} takes it)")
        fault = "its trip_id is used twice" if id in seen else route.unwanted
        yield service, Trip(id, route, number, shape, (), block=block, fault=fault)
        seen.add(id)


@lru_cache(maxsize=1 << 17)
def seconds(text: str) -> int | None:
    """`5:07:00` or `110:29:00`; None if blank."""
    if not text:
        return None
    if not (found := _TIME.fullmatch(text)):
        raise ValueError(f"{text!r} is not a time")
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0)


def _read_calls(feed: Feed, trip_ids: Collection[str]) -> dict[str, list[tuple[int, list[str]]]]:
    rows = defaultdict(list)
    optional = ("arrival_time", "departure_time", "shape_dist_traveled")
    for row, cells in feed.rows("stop_times.txt", ("trip_id", "stop_id", "stop_sequence"), optional):
        if cells[0] in trip_ids:
            rows[cells[0]].append((row, cells))
    return rows


def _timed(trip: Trip, rows: list[tuple[int, list[str]]]) -> Trip:
    by_sequence: dict[int, Call] = {}
    for row, (_, stop, sequence, arrival, departure, distance) in rows:
        try:
            if not sequence.isdecimal():
                raise ValueError(f"{sequence!r} is not a stop_sequence")
            call = Call(stop, seconds(arrival or departure), seconds(departure or arrival), number_or_none(distance))
            if by_sequence.setdefault(int(sequence), call) != call:
                raise ValueError(f"stop_sequence {sequence} is used twice")
        except ValueError as error:
            return replace(trip, fault=f"its stop times cannot be read: stop_times.txt, row {row}: {error}")
    if len(by_sequence) < 2:
        return replace(trip, fault="it has fewer than two stops")
    calls = _unwrapped([call for _, call in sorted(by_sequence.items())])
    start, end = calls[0].departure, calls[-1].arrival
    if start is None or end is None:
        return replace(trip, fault="its first or last stop has no time")
    if end <= start or end > limits.MINUTES * 60:
        return replace(
            trip, start=start, fault="it arrives no later than it leaves" if end <= start else "it ends too late"
        )
    return replace(trip, calls=calls, start=start, seconds=end - start)


def _unwrapped(calls: list[Call]) -> tuple[Call, ...]:
    # The train may have come in the day before it leaves, and may leave again the day after it ends.
    calls[0] = calls[0]._replace(arrival=calls[0].departure)
    calls[-1] = calls[-1]._replace(departure=calls[-1].arrival)
    latest = 0
    for index, call in enumerate(calls):
        if call.arrival is not None and call.departure is not None:
            arrival = unwrapped_seconds(latest, call.arrival)
            latest = unwrapped_seconds(arrival, call.departure)
            if (arrival, latest) != (call.arrival, call.departure):
                calls[index] = call._replace(arrival=arrival, departure=latest)
    return tuple(calls)


def unwrapped_seconds(latest: int, time: int) -> int:
    """`time`, moved on by whole days until it is not long before `latest`."""
    return time + SECONDS_A_DAY * max(0, -((time + _WRAP_SECONDS - latest) // SECONDS_A_DAY))


def number_or_none(text: str) -> float | None:
    try:
        value = float(text) if text else None
    except ValueError:
        return None
    return value if value is not None and abs(value) < 1e15 else None


def frequency_windows(feed: Feed, ids: Collection[str]) -> tuple[dict[str, list[range]], dict[str, str]]:
    """Each trip's departures (from the start time, by the headway, until before the end time), or else its fault."""
    windows: dict[str, list[range]] = defaultdict(list)
    faults = {}
    for row, (id, first, last, headway) in feed.rows(
        "frequencies.txt", ("trip_id", "start_time", "end_time", "headway_secs")
    ):
        try:
            if id in ids:
                start, end = seconds(first or "?") or 0, seconds(last or "?") or 0
                if int(headway) <= 0:
                    raise ValueError("the headway is not above 0")
                if end > limits.MINUTES * 30:
                    raise ValueError("the end time is over a month away")
                windows[id].append(range(start, max(unwrapped_seconds(start, end), start + 1), int(headway)))
        except ValueError as error:
            faults[id] = f"its frequency cannot be read: frequencies.txt, row {row}: {error}"
    return windows, faults


def _repeated(feed: Feed, trips: list[Trip]) -> list[Trip]:
    windows, faults = frequency_windows(feed, {trip.id for trip in trips})
    total = sum(len(trip.days) * (sum(map(len, windows.get(trip.id, ()))) or 1) for trip in trips if not trip.fault)
    if total > limits.TRIPS:
        message = f"has {total:,} rail trips in this week, over the limit of {limits.TRIPS:,}"
        raise InputError(Problem(message, "Choose some with --routes or --agency.", str(feed.path)))
    result = []
    for trip in trips:
        starts = windows.get(trip.id)
        if trip.id in faults or not starts or sum(map(len, starts)) > limits.TRIPS:
            result.append(replace(trip, fault=trip.fault or faults[trip.id]) if trip.id in faults else trip)
        else:
            result.extend(replace(trip, start=start, repeated=True) for start in sorted(set().union(*starts)))
    return result

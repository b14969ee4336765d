"""From a feed to a scenario that can be planned at once."""

from collections import Counter
from dataclasses import dataclass, replace
from statistics import median

from data.errors import InputError, Problem
from data.io import limits
from data.io.reading.cells import tidy
from data.model.clock import WEEKDAYS
from data.model.scenario import Scenario, Service
from railroster.gtfs.distances import measure
from railroster.gtfs.feed import Feed
from railroster.gtfs.fleets import assign_fleets
from railroster.gtfs.links import derive_links
from railroster.gtfs.maintenance import ACTIVITIES, LONGEST_SERVICE_KM, place_workshops
from railroster.gtfs.portions import with_portions_coupled
from railroster.gtfs.routes import Selection
from railroster.gtfs.runs import Run, without_twins
from railroster.gtfs.services import name_services
from railroster.gtfs.stations import merge_stops, read_stops
from railroster.gtfs.through import peak_blocks, through_trains
from railroster.gtfs.tracks import Tracks, with_railways_apart
from railroster.gtfs.trips import Trip, Week, read_week

# Minutes to turn, by the median trip's minutes: long-distance trains need longer.
_TURN_MINUTES = ((30, 5), (90, 10), (180, 20))
_LONG_TURN_MINUTES = 30


@dataclass(frozen=True)
class Imported:
    """Each rail trip of the week is, on each of its days, in `services` or in `left_out`."""

    scenario: Scenario
    week: Week
    services: list[tuple[Service, list[Trip]]]
    left_out: list[Trip]
    # The station of each stop that is not a station by itself, with the stop's name.
    merged_stops: dict[str, tuple[str, str]]

    @property
    def taken(self) -> int:
        """The feed's trips. Portions of one train make more trips than that in the scenario."""
        return sum(len(trip.days) for trip in self.week.trips) - self.reasons.total()

    @property
    def reasons(self) -> Counter[str]:
        """The trips left out, by the general part of their reasons."""
        return Counter(trip.fault.split(":")[0] for trip in self.left_out for _ in trip.days)

    @property
    def empty_days(self) -> list[str]:
        run = {day for service, _ in self.services for day in service.days}
        return [name for day, name in enumerate(WEEKDAYS, start=1) if day not in run]


def import_feed(feed: Feed, selection: Selection) -> Imported:
    week = read_week(feed, selection)
    stops, trips = read_stops(feed), list(week.trips)
    for index, trip in enumerate(trips):
        if unknown := [call.stop for call in (*trip.calls[:1], *trip.calls[-1:]) if call.stop not in stops]:
            trips[index] = replace(trip, fault=f"its first or last stop is not in stops.txt: {unknown[0]}")
    left_out, trips = [trip for trip in trips if trip.fault], [trip for trip in trips if not trip.fault]
    station_of = merge_stops(stops, trips)
    distances = measure(feed, trips, station_of)
    runs = [Run(trip, tuple(station_of[call.stop].id for call in trip.calls), distances.km[trip.id]) for trip in trips]
    too_long = [run for run in runs if run.km > LONGEST_SERVICE_KM]
    left_out += [replace(run.trip, fault=f"it is longer than the shortest expiry: {run.km:.0f} km") for run in too_long]
    runs = [run for run in runs if run.km <= LONGEST_SERVICE_KM]
    if not runs:
        problems = (
            Problem(f"trip {trip.id} cannot be used, as {trip.fault}", file=str(feed.path)) for trip in left_out[:10]
        )
        raise InputError(
            [*problems, Problem("no rail trip of this week can be used", "Mend the feed.", str(feed.path))]
        )
    through, blocks = through_trains(feed, runs), peak_blocks(runs)
    runs, twins, same = without_twins(runs)
    runs, through = with_portions_coupled(runs, {(same.get(a, a), same.get(b, b)) for a, b in through})
    runs, stations = with_railways_apart(runs, {station.id: station for station in station_of.values()})
    if len(stations) > limits.STATIONS:
        message = f"has {len(stations):,} terminals, over the limit of {limits.STATIONS:,}"
        raise InputError(Problem(message, "Choose some with --routes or --agency.", str(feed.path)))
    tracks = Tracks(runs)
    links, runs = derive_links(runs, tracks), assign_fleets(runs, tracks, stations)
    services = name_services(runs, through)
    turn = _turn_minutes(runs) if selection.turn_minutes is None else selection.turn_minutes
    scenario = Scenario(
        name=tidy(f"{feed.path.resolve().stem}, week of {week.monday}"),
        format=2,
        operator_blocks=blocks,
        period_days=7,
        turn_minutes=turn,
        activities=ACTIVITIES,
        workshops=place_workshops(runs, links, set(stations)),
        services=tuple(service for service, _ in services),
        stations=tuple(stations[id] for id in sorted(stations)),
        links=links or None,
        assumptions=_assumptions(distances.methods, turn if selection.turn_minutes is None else None),
    )
    merged = {
        stop: (station.id, stops[stop].name)
        for stop, station in station_of.items()
        if station.id != stop and stop in stops
    }
    return Imported(scenario, week, services, left_out + twins, merged)


def _turn_minutes(runs: list[Run]) -> int:
    usual = median(run.trip.seconds / 60 for run in runs for _ in run.trip.days)
    return next((turn for longest, turn in _TURN_MINUTES if usual <= longest), _LONG_TURN_MINUTES)


def _assumptions(methods: Counter[str], turn: int | None) -> tuple[str, ...]:
    shares = (f"{method} ({trips:,} of {methods.total():,} trips)" for method, trips in methods.most_common())
    return (
        "Activities I-VI and the workshops, with their places and tracks, are invented: a feed does not give them.",
        *([f"A unit needs {turn} minutes to turn at any station."] if turn is not None else []),
        f"Kilometres come from {' or '.join(shares) if len(methods) > 1 else next(iter(methods))}.",
        "Links follow the trips, at the best credible time. Lines join only where they share a stretch or a terminal.",
        "Lines that are joined make one fleet, unless --fleet named theirs. Any of its units may run any of them.",
        "Each trip of the feed takes one unit, and stations have room for all.",
    )

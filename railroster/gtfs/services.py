"""Services from runs, under the numbers that planners know them by."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from data.io.reading.cells import tidy
from data.model.clock import clock
from data.model.scenario import Service
from railroster.gtfs.runs import Run
from railroster.gtfs.trips import Trip


def name_services(runs: Sequence[Run]) -> list[tuple[Service, list[Trip]]]:
    """Each service with its trips. Trips of one number that differ only in their days are one service."""
    daily = Counter((run.trip.route.name, day) for run in runs for day in run.trip.days)
    lines = {name for (name, _), trips in daily.items() if trips > 2}
    groups: dict[tuple[int, str, str, str, int, str, float], list[list[Trip]]] = defaultdict(list)
    for run in runs:
        trip = run.trip
        alike = groups[
            trip.departure, _number(trip, lines), run.fleet, run.origin, trip.arrival, run.destination, run.km
        ]
        free = next((trips for trips in alike if all(set(trip.days).isdisjoint(t.days) for t in trips)), None)
        if free is None:
            alike.append([trip])
        else:
            free.append(trip)
    services = []
    taken = {key[1] for key in groups}
    used: Counter[str] = Counter()
    for (departure, number, fleet, origin, arrival, destination, km), alike in sorted(groups.items()):
        for trips in alike:
            used[number] += 1
            while used[number] > 1 and f"{number}-{used[number]}" in taken:
                used[number] += 1
            id = number if used[number] == 1 else f"{number}-{used[number]}"
            days = tuple(sorted(day for trip in trips for day in trip.days))
            services.append((Service(id, fleet, days, origin, departure, destination, arrival, km), trips))
    return services


def _number(trip: Trip, lines: set[str]) -> str:
    """The train's number or, where each train has a route to itself (`ICE 1672`), that. Failing both, the trip's id."""
    route = trip.route.name
    own_route = route not in lines and any(map(str.isdigit, route)) and trip.id.isdecimal()
    number = tidy(trip.number or (route if own_route else trip.id)) or "trip"
    return f"{number}@{clock(trip.departure).replace(':', '')}" if trip.repeated else number

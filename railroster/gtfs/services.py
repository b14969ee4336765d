"""Services from runs, under the numbers that planners know them by."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from data.io.reading.cells import tidy
from data.model.clock import clock
from data.model.scenario import Service
from railroster.gtfs.runs import Departure, Run, Succession
from railroster.gtfs.trips import SECONDS_A_WEEK, Trip


def name_services(runs: Sequence[Run], through: set[Succession]) -> list[tuple[Service, list[Trip]]]:
    """Each service with its trips. It has several rows if it runs on as other services on some of its days."""
    named = dict(_named(runs))
    linked = {departure for pair in through for departure in pair}
    known = {own: (id, run) for id, alike in named.items() for run in alike for own in run.departures if own in linked}
    onward: dict[Departure, dict[str, int]] = defaultdict(dict)
    joining: Counter[Departure] = Counter()
    for first, then in sorted(through):
        minutes = (then.second // 60 - first.second // 60) % (SECONDS_A_WEEK // 60)
        if first in known and then in known and known[first][1].fleet == known[then][1].fleet and minutes:
            onward[first][known[then][0]] = minutes
            joining[then] += 1
    return [row for id, alike in named.items() for row in _rows(id, alike, onward, joining)]


def _rows(
    id: str, runs: list[Run], onward: Mapping[Departure, Mapping[str, int]], joining: Counter[Departure]
) -> Iterator[tuple[Service, list[Trip]]]:
    rows: dict[tuple[tuple[str, ...], int, int], list[tuple[int, Run]]] = defaultdict(list)
    for run in runs:
        for own in run.departures:
            then = onward.get(own, {})
            # Rounding must not make it arrive after it runs on.
            arrival = min([run.trip.arrival, *(run.trip.departure + minutes for minutes in then.values())])
            rows[tuple(then), max(1 + len(run.portions), len(then), joining[own]), arrival].append((own.day, run))
    for (continues_as, units, arrival), days in rows.items():
        run = runs[0]
        ends = run.origin, run.trip.departure, run.destination, arrival
        on = tuple(sorted(day for day, _ in days))
        trips = {(trip.id, trip.days): trip for _, own in days for trip in (own.trip, *own.portions)}
        yield Service(id, run.fleet, on, *ends, run.km, min_units=units, continues_as=continues_as), [*trips.values()]


def _named(runs: Sequence[Run]) -> Iterator[tuple[str, list[Run]]]:
    """Runs of one number that differ only in their days share an id."""
    daily = Counter((run.trip.route.name, day) for run in runs for day in run.trip.days)
    lines = {name for (name, _), trips in daily.items() if trips > 2}
    groups: dict[tuple[int, str, str, str, int, str, float], list[list[Run]]] = defaultdict(list)
    for run in runs:
        trip = run.trip
        alike = groups[
            trip.departure, _number(trip, lines), run.fleet, run.origin, trip.arrival, run.destination, run.km
        ]
        free = next((own for own in alike if all(set(trip.days).isdisjoint(r.trip.days) for r in own)), None)
        if free is None:
            alike.append([run])
        else:
            free.append(run)
    taken = {key[1] for key in groups}
    used: Counter[str] = Counter()
    for (_, number, *_), alike in sorted(groups.items()):
        for own in alike:
            used[number] += 1
            while used[number] > 1 and f"{number}-{used[number]}" in taken:
                used[number] += 1
            yield number if used[number] == 1 else f"{number}-{used[number]}", own


def _number(trip: Trip, lines: set[str]) -> str:
    """The train's number or, where each train has a route to itself (`ICE 1672`), that. Failing both, the trip's id."""
    route = trip.route.name
    own_route = route not in lines and any(map(str.isdigit, route)) and trip.id.isdecimal()
    number = tidy(trip.number or (route if own_route else trip.id)) or "trip"
    return f"{number}@{clock(trip.departure).replace(':', '')}" if trip.repeated else number

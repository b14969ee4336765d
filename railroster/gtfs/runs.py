"""Trips as they run between stations, each train once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

from railroster.gtfs.trips import SECONDS_A_DAY, SECONDS_A_WEEK, Trip


class Departure(NamedTuple):
    """A trip on one day. It leaves at `start`, in seconds from that day's beginning."""

    trip_id: str
    start: int
    day: int

    @property
    def second(self) -> int:
        return (self.day - 1) * SECONDS_A_DAY + self.start


# A train runs on from the first as the second.
Succession = tuple[Departure, Departure]


@dataclass(frozen=True)
class Run:
    """A trip with the station of each call, and the km to it. `portions` are the trips that run coupled to it."""

    trip: Trip
    stations: tuple[str, ...]
    along: Sequence[float]
    fleet: str = ""
    portions: tuple[Trip, ...] = ()

    @property
    def departures(self) -> list[Departure]:
        return [Departure(self.trip.id, self.trip.start or 0, day) for day in self.trip.days]

    def on(self, days: tuple[int, ...]) -> "Run":
        return replace(self, trip=replace(self.trip, days=days))

    def part(self, first: int, last: int) -> "Run":
        """From one call to another, both of which have times."""
        calls = self.trip.calls[first : last + 1]
        start, along = calls[0].departure or 0, [km - self.along[first] for km in self.along[first : last + 1]]
        trip = replace(self.trip, calls=calls, start=start, seconds=(calls[-1].arrival or 0) - start)
        return replace(self, trip=trip, stations=self.stations[first : last + 1], along=along)

    @property
    def origin(self) -> str:
        return self.stations[0]

    @property
    def destination(self) -> str:
        return self.stations[-1]

    @property
    def km(self) -> float:
        return max(round(self.along[-1], 1), 0.1)


def without_twins(runs: Sequence[Run]) -> tuple[list[Run], list[Trip], dict[Departure, Departure]]:
    """The runs; the trips left out on the days when another has the same ends, times and way; and that other."""
    seen: dict[tuple[str, int, str, int], list[tuple[Run, Departure]]] = defaultdict(list)
    kept, twins, same = [], [], {}
    for run in sorted(runs, key=lambda run: (-len(run.stations), -len(run.trip.days), run.trip.id)):
        trip = run.trip
        for own in run.departures:
            alike = seen[run.origin, own.second % SECONDS_A_WEEK // 60, run.destination, trip.arrival - trip.departure]
            if first := next((it for other, it in alike if other.trip.id != trip.id and _same_way(run, other)), None):
                fault = f"it is listed twice: the same train as trip {first.trip_id}"
                twins.append(replace(trip, days=(own.day,), fault=fault))
                same[own] = first
            else:
                alike.append((run, own))
        if days := tuple(own.day for own in run.departures if own not in same):
            kept.append(run.on(days))
    return kept, twins, same


def most_at_once(spans: Iterable[tuple[int, int]], period: int) -> int:
    """Of spans that come back in every period."""
    changes, across = [], 0
    for start, end in spans:
        changes += [(start % period, 1), (end % period, -1)]
        across += end // period - start // period
    return max(accumulate((change for _, change in sorted(changes)), initial=across))


def _same_way(run: Run, other: Run) -> bool:
    """Whether the other calls at all of this one's stations, in order. Two ways round a ring do not."""
    rest = iter(other.stations)
    return all(station in rest for station in run.stations)

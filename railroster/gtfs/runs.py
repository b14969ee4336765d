"""Trips as they run between stations, each train once."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from data.model.clock import DAY
from railroster.gtfs.trips import Trip


@dataclass(frozen=True)
class Run:
    """A trip with the station of each call, and the km to it."""

    trip: Trip
    stations: tuple[str, ...]
    along: Sequence[float]
    fleet: str = ""

    @property
    def origin(self) -> str:
        return self.stations[0]

    @property
    def destination(self) -> str:
        return self.stations[-1]

    @property
    def km(self) -> float:
        return max(round(self.along[-1], 1), 0.1)


def without_twins(runs: Sequence[Run]) -> tuple[list[Run], list[Trip]]:
    """The runs, and the trips left out on the days when another has the same ends, times and way."""
    seen: dict[tuple[str, int, str, int], list[Run]] = defaultdict(list)
    kept, twins = [], []
    for run in sorted(runs, key=lambda run: (-len(run.stations), -len(run.trip.days), run.trip.id)):
        trip, days = run.trip, []
        for day in trip.days:
            midnight = (day - 1) * DAY
            alike = seen[run.origin, midnight + trip.departure, run.destination, midnight + trip.arrival]
            if first := next((other for other in alike if other.trip.id != trip.id and _same_way(run, other)), None):
                twins.append(
                    replace(trip, days=(day,), fault=f"it is listed twice: the same train as trip {first.trip.id}")
                )
            else:
                alike.append(run)
                days.append(day)
        if days:
            kept.append(replace(run, trip=replace(trip, days=tuple(days))))
    return kept, twins


def _same_way(run: Run, other: Run) -> bool:
    """Whether the other calls at all of this one's stations, in order. Two ways round a ring do not."""
    rest = iter(other.stations)
    return all(station in rest for station in run.stations)

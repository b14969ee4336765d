"""A fleet's maintenance rules as the search sees them: gauges that fill, and stopovers that reset them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

from data.model.scenario import Activity, Scenario, Trip
from data.rules.routes import Passage, passages
from roster.limits import Limits

# Past this many rostered activities, only single ones and runs of neighbours are combined in a visit.
_ALL_SUBSETS = 7


@dataclass(frozen=True)
class Gauge:
    """Kilometres, or minutes if `timed`, since an activity."""

    activity: str
    limit: float
    timed: bool = False


@dataclass(frozen=True)
class Stopover:
    """What may lie between two services: a visit by one passage, or with no passage a spell parked at a station.

    `within_reach` are the dated activities that its workshop could do.
    """

    place: str
    activities: tuple[str, ...] = ()
    passage: Passage | None = None
    within_reach: tuple[str, ...] = ()

    @property
    def window(self) -> int:
        return max(1, self.passage.window) if self.passage else 0

    def resets(self, gauge: Gauge) -> bool:
        return gauge.activity in self.activities or gauge.activity in self.within_reach


def rostered(scenario: Scenario, fleet: str) -> list[Activity]:
    return [activity for activity in scenario.activities_of(fleet) if activity.planned == "roster"]


def gauges_of(activity: Activity) -> list[Gauge]:
    if activity.every_visit:
        return [Gauge(activity.id, math.inf)]
    km = [] if activity.limit_km is None else [Gauge(activity.id, activity.limit_km)]
    return km + ([] if activity.limit_minutes is None else [Gauge(activity.id, activity.limit_minutes, timed=True)])


def least_resets(gauge: Gauge, trips: Iterable[Trip]) -> int:
    """Between two resets a unit runs at most the limit in service."""
    in_service = sum(trip.end - trip.start if gauge.timed else trip.km for trip in trips)
    return max(1, math.ceil(in_service / gauge.limit - 1e-9))


def visit_kinds(scenario: Scenario, fleet: str, limits: Limits, stands_matter: bool) -> list[Stopover]:
    """Every visit worth making. Work that adds no time is always taken along, and dropped later if it is not due."""
    packages = sorted(set(_packages(scenario, fleet)), key=lambda package: (-len(package), package))
    tasks = {package: scenario.tasks_of(package) for package in packages}
    worthwhile = [p for p in packages if not any(set(p) < set(q) and tasks[p] == tasks[q] for q in packages)]
    kinds = []
    for workshop in scenario.workshops:
        counted = {area for place, area in limits.counted if place == workshop.id}
        reach = tuple(
            activity
            for activity in limits.within_reach
            if workshop.routes_for(fleet, scenario.tasks_of(scenario.completed(fleet, [activity])))
        )
        for package in worthwhile:
            ways = sorted(passages(workshop, fleet, tasks[package]), key=lambda way: (way.window, way.moves))
            kept: list[Passage] = []
            for way in ways:
                if not any(_serves_as_well(other, way, counted, stands_matter) for other in kept):
                    kept.append(way)
            kinds += [Stopover(workshop.id, package, way, reach) for way in kept]
    return kinds


def binding_gauges(scenario: Scenario, fleet: str, kinds: list[Stopover]) -> list[Gauge]:
    """The gauges that no other implies, the most often reset first."""
    dated = [a for a in scenario.activities_of(fleet) if any(a.id in kind.within_reach for kind in kinds)]
    gauges = [gauge for activity in rostered(scenario, fleet) + dated for gauge in gauges_of(activity)]
    kept: list[Gauge] = []

    def resetting(gauge: Gauge) -> set[int]:
        return {at for at, kind in enumerate(kinds) if kind.resets(gauge)}

    for gauge in sorted(gauges, key=lambda gauge: (gauge.limit, len(resetting(gauge)))):
        tighter = (other for other in kept if other.timed == gauge.timed or math.isinf(gauge.limit))
        if not any(resetting(other) <= resetting(gauge) for other in tighter):
            kept.append(gauge)
    return sorted(kept, key=lambda gauge: (-len(resetting(gauge)), gauge.timed, gauge.limit))


def _packages(scenario: Scenario, fleet: str) -> Iterator[tuple[str, ...]]:
    ids = [activity.id for activity in rostered(scenario, fleet) if not activity.every_visit]
    for size in range(len(ids) + 1):
        runs = (tuple(ids[at : at + size]) for at in range(len(ids) - size + 1))
        for chosen in combinations(ids, size) if len(ids) <= _ALL_SUBSETS else runs:
            yield scenario.completed(fleet, chosen)


def _serves_as_well(quicker: Passage, other: Passage, counted: set[str], stands_matter: bool) -> bool:
    """Whether a passage fits within the other's time and counted tracks.

    Where stations are short of tracks, it must also let a unit wait in the workshop wherever the other does.
    """
    ends = ((quicker.route.steps[end], other.route.steps[end]) for end in (0, -1))
    if stands_matter and any(own in counted and theirs != own for own, theirs in ends):
        return False
    ours, theirs = _held(quicker, counted), _held(other, counted)
    shifts = {0, *(begin - start for _, start, _ in ours for _, begin, _ in theirs)}
    shifts |= {finish - end for _, _, end in ours for _, _, finish in theirs}
    return any(
        all(
            any(area == a and b <= start + shift and end + shift <= f for a, b, f in theirs)
            for area, start, end in ours
        )
        for shift in shifts
        if 0 <= shift <= other.window - quicker.window
    )


def _held(way: Passage, counted: set[str]) -> list[tuple[str, int, int]]:
    steps = zip(way.route.steps, way.starts, way.minutes, strict=True)
    return [(area, start, start + minutes) for area, start, minutes in steps if area in counted and minutes]

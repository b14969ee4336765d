"""A fleet's maintenance rules as the search sees them: counters that fill, and stopovers that reset them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from data.model.scenario import Activity, Scenario, Trip
from data.rules.counters import Counter, counters_of
from data.rules.routes import Mode, modes
from data.rules.work import heavy, packages
from roster.side_constraints import SideConstraints


@dataclass(frozen=True)
class Stopover:
    """What may lie between two services: a visit by one mode, or with no mode a spell parked at a station."""

    place: str
    activities: tuple[str, ...] = ()
    mode: Mode | None = None

    @property
    def window(self) -> int:
        return max(1, self.mode.window) if self.mode else 0

    def resets(self, counter: Counter) -> bool:
        return counter.activity in self.activities


def rostered(scenario: Scenario, fleet: str) -> list[Activity]:
    return [activity for activity in scenario.activities_of(fleet) if activity.planned == "roster"]


def reset_rate(counter: Counter, trips: Iterable[Trip]) -> float:
    """The least resets in an average period. Between two, a unit runs at most the limit in service."""
    return sum(trip.end - trip.start if counter.timed else trip.km for trip in trips) / counter.limit


def least_resets(counter: Counter, trips: Iterable[Trip]) -> int:
    return max(1, math.ceil(reset_rate(counter, trips) - 1e-9))


def visit_kinds(scenario: Scenario, fleet: str, constraints: SideConstraints, stands_matter: bool) -> list[Stopover]:
    """Every visit worth making. Work that is not due is dropped from it later."""
    worthwhile = packages(
        scenario, fleet, rostered(scenario, fleet) + heavy(scenario, fleet) * constraints.long_windows
    )
    kinds = []
    for workshop in scenario.workshops:
        counted = {area for place, area in constraints.counted if place == workshop.id}
        for package in worthwhile:
            options = sorted(
                modes(workshop, fleet, scenario.tasks_of(package)), key=lambda mode: (mode.window, mode.moves)
            )
            kept: list[Mode] = []
            for mode in options:
                if not any(_serves_as_well(other, mode, counted, stands_matter) for other in kept):
                    kept.append(mode)
            kinds += [Stopover(workshop.id, package, mode) for mode in kept]
    return kinds


def binding_counters(scenario: Scenario, fleet: str, kinds: list[Stopover]) -> list[Counter]:
    """The counters that no other implies, the most often reset first."""
    counters = [counter for activity in rostered(scenario, fleet) for counter in counters_of(activity)]
    kept: list[Counter] = []

    def resetting(counter: Counter) -> set[int]:
        return {at for at, kind in enumerate(kinds) if kind.resets(counter)}

    for counter in sorted(counters, key=lambda counter: (counter.limit, len(resetting(counter)))):
        tighter = (other for other in kept if other.timed == counter.timed or math.isinf(counter.limit))
        if not any(resetting(other) <= resetting(counter) for other in tighter):
            kept.append(counter)
    return sorted(kept, key=lambda counter: (-len(resetting(counter)), counter.timed, counter.limit))


def _serves_as_well(quicker: Mode, other: Mode, counted: set[str], stands_matter: bool) -> bool:
    """Whether a mode fits within the other's time and counted tracks.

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


def _held(mode: Mode, counted: set[str]) -> list[tuple[str, int, int]]:
    steps = zip(mode.route.steps, mode.starts, mode.minutes, strict=True)
    return [(area, start, start + minutes) for area, start, minutes in steps if area in counted and minutes]

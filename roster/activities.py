"""Which activities each visit of a cycle does: as few as the limits allow, each as late as it can be.

A long window lists the heavy work that it has time for.
"""

from collections.abc import Sequence
from typing import NamedTuple

from data.model.scenario import Activity, Scenario
from data.rules.counters import Chance, counters_of, latest
from data.rules.work import heavy
from roster.stopovers import rostered

# With no visit forced, so many are tried as the first.
_FIRSTS_TRIED = 50


class Window(NamedTuple):
    """A visit's distance and time along the cycle, and the activities that it has time for."""

    km: float
    start: int
    possible: tuple[str, ...]


def due_activities(
    scenario: Scenario, fleet: str, windows: Sequence[Window], lap_km: float, lap: int
) -> list[tuple[str, ...]]:
    long = {activity.id for activity in heavy(scenario, fleet)}
    done = [scenario.completed(fleet, long.intersection(window.possible)) for window in windows]
    twice = [*windows, *(Window(w.km + lap_km, w.start + lap, w.possible) for w in windows)]
    expiring = [activity for activity in rostered(scenario, fleet) if not activity.every_visit]
    for activity in sorted(expiring, key=lambda activity: -len(scenario.completed(fleet, [activity.id]))):
        forced = [activity.id in activities for activities in done]
        able = [at for at, window in enumerate(windows) if activity.id in window.possible]
        firsts = [forced.index(True)] if any(forced) else able[:_FIRSTS_TRIED]
        for at in min((_latest(activity, twice, forced, first) for first in firsts), key=len):
            done[at] = scenario.completed(fleet, [*done[at], activity.id])
    return done


def _latest(activity: Activity, twice: Sequence[Window], forced: Sequence[bool], first: int) -> list[int]:
    """Once round the cycle from `first`."""
    count = len(forced)
    able = [at for at in range(first, first + count + 1) if activity.id in twice[at].possible]
    last, *chances, end = (Chance(twice[at].km, twice[at].start, forced[at % count]) for at in able)
    return [first, *(able[1 + at] % count for at in latest(counters_of(activity), last, chances, end))]

"""The windows that a cycle holds for heavy work. On dates, whichever unit is due is brought to one."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from data.model.scenario import Scenario, Trip
from data.rules.counters import counters_of
from data.rules.work import heavy
from roster.params import WindowParams
from roster.stopovers import Stopover, reset_rate

# However full a workshop is reckoned to be, this share of its time is taken to be free.
_LEAST_FREE = 0.1
_CROWDED = 0.5


class HeavyLevel(NamedTuple):
    """How often an activity is done in an average period: at the `least`, and as `expected` on dates.

    Each time that it finds no window, its time beyond that of a light visit takes so many `reserves`.
    """

    activity: str
    least: float
    expected: float
    reserves: float


def heavy_levels(
    scenario: Scenario, trips: Sequence[Trip], kinds: Sequence[Stopover], units: int, params: WindowParams
) -> list[HeavyLevel]:
    """The most frequent first."""
    fleet, levels = trips[0].fleet, list[HeavyLevel]()

    def shortest(activity: str | None) -> int:
        return min((kind.window for kind in kinds if kind.mode and activity in (None, *kind.activities)), default=0)

    # A reserve's work must find a long gap on the tracks, and crowded workshops have next to none.
    load = workshop_load(scenario)
    use = params.reserve_use * max(1 - load, _LEAST_FREE) * (params.crowded_use if load >= _CROWDED else 1)
    for activity in heavy(scenario, fleet):
        counters = counters_of(activity)
        least = max(reset_rate(counter, trips) for counter in counters)
        # Days pass while a unit stands, too.
        expected = (
            max([least, *(units * scenario.period / counter.limit for counter in counters if counter.timed)])
            / params.use
        )
        if shortest(activity.id):
            minutes = shortest(activity.id) - shortest(None)
            levels.append(HeavyLevel(activity.id, least, expected, minutes / scenario.period / use))
    levels.sort(key=lambda level: (-level.expected, level.reserves))
    if levels and load >= _CROWDED:
        levels[0] = levels[0]._replace(expected=levels[0].expected * params.crowded_spare)
    return levels


def is_crowded(scenario: Scenario) -> bool:
    """Whether the workshops lack room for visits that the cycle does not foresee."""
    return workshop_load(scenario) >= _CROWDED


def crowded_areas(scenario: Scenario) -> tuple[tuple[str, str], ...]:
    crowded = {task for task, load in _task_loads(scenario).items() if load >= _CROWDED}
    return tuple((w.id, area.id) for w in scenario.workshops for area in w.areas if crowded.intersection(area.tasks))


def workshop_load(scenario: Scenario) -> float:
    return max(_task_loads(scenario).values(), default=0)


def _task_loads(scenario: Scenario) -> dict[str, float]:
    """The share of their time for which the tracks of each task are taken, at the least."""
    minutes: dict[str, float] = defaultdict(float)
    for fleet in scenario.fleets:
        trips, done = [trip for trip in scenario.trips if trip.fleet == fleet], list[str]()
        rates = {
            a.id: max((reset_rate(c, trips) for c in counters_of(a)), default=0) for a in scenario.activities_of(fleet)
        }
        # Rarer work is done along with the more frequent, so only its further minutes count.
        for activity in sorted(rates, key=lambda activity: -rates[activity]):
            before = scenario.tasks_of(done)
            done += scenario.completed(fleet, [activity]) if rates[activity] else ()
            for task, length in scenario.tasks_of(done).items():
                minutes[task] += rates[activity] * (length - before.get(task, 0))
    areas = [area for workshop in scenario.workshops for area in workshop.areas]
    tracks = {task: sum(area.tracks for area in areas if task in area.tasks) for task in minutes}
    return {task: minutes[task] / max(1, tracks[task]) / scenario.period for task in minutes}

"""The windows that a cycle holds for heavy work. On dates, whichever unit is due is brought to one."""

from collections.abc import Sequence
from typing import NamedTuple

from data.model.scenario import Scenario, Trip
from data.rules.counters import counters_of
from data.rules.work import heavy
from roster.params import WindowParams
from roster.stopovers import Stopover, reset_rate


class HeavyLevel(NamedTuple):
    """How often an activity is done in an average period: at the `least`, and as `expected` on dates.

    Each time that it finds no window, its time beyond that of the levels below takes so many `reserves`.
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

    for activity in heavy(scenario, fleet):
        counters, lower = counters_of(activity), set(scenario.completed(fleet, [activity.id])) - {activity.id}
        least = max(reset_rate(counter, trips) for counter in counters)
        # Days pass while a unit stands, too.
        expected = (
            max([least, *(units * scenario.period / counter.limit for counter in counters if counter.timed)])
            / params.use
        )
        if shortest(activity.id):
            minutes = max(0, shortest(activity.id) - max(map(shortest, (None, *lower))))
            levels.append(HeavyLevel(activity.id, least, expected, minutes / scenario.period / params.reserve_use))
    return sorted(levels, key=lambda level: (-level.expected, level.reserves))

"""A job's stays: the steps of its several ways, merged by area, as only one way is taken.

The merging is what makes a model strong: where every route passes the shed, its stay is there before the route is
chosen.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from workshop.ways import Way


@dataclass(frozen=True)
class Reach:
    """The ranges of a stay. `steps` gives its step in each way that has it, by the way's position."""

    area: str
    steps: dict[int, int]
    low: int
    latest_start: int
    earliest_end: int
    high: int
    least: int


def reaches(ways: Sequence[Way]) -> list[Reach]:
    """Ways share a stay by its area and its rank there. Longest first, so that work meets work."""
    shared: dict[tuple[str, int], dict[int, int]] = {}
    for index, way in enumerate(ways):
        seen: Counter[str] = Counter()
        for step in sorted(range(len(way.areas)), key=lambda step: -way.mode.minutes[step]):
            shared.setdefault((way.areas[step], seen[way.areas[step]]), {})[index] = step
            seen[way.areas[step]] += 1
    found = []
    for (area, _), steps in shared.items():
        low, latest_start, earliest_end, high, least = zip(
            *(ways[i].range_of(s) for i, s in steps.items()), strict=True
        )
        found.append(Reach(area, steps, min(low), max(latest_start), min(earliest_end), max(high), min(least)))
    return found

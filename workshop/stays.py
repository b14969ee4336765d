"""A job's stays: the steps of its several alternatives, merged by area, as only one alternative is taken.

The merging is what makes a model strong: where every route passes the shed, its stay is there before the route is
chosen.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from workshop.alternatives import Alternative


@dataclass(frozen=True)
class StayRange:
    """The ranges of a stay. `steps` gives its step in each alternative that has it, by the alternative's position."""

    area: str
    steps: dict[int, int]
    low: int
    latest_start: int
    earliest_end: int
    high: int
    least: int


def stay_ranges(alternatives: Sequence[Alternative]) -> list[StayRange]:
    """Alternatives share a stay by its area and its rank there. Longest first, so that work meets work."""
    shared: dict[tuple[str, int], dict[int, int]] = {}
    for index, alternative in enumerate(alternatives):
        seen: Counter[str] = Counter()
        for step in sorted(range(len(alternative.areas)), key=lambda step: -alternative.mode.minutes[step]):
            shared.setdefault((alternative.areas[step], seen[alternative.areas[step]]), {})[index] = step
            seen[alternative.areas[step]] += 1
    found = []
    for (area, _), steps in shared.items():
        low, latest_start, earliest_end, high, least = zip(
            *(alternatives[i].range_of(s) for i, s in steps.items()), strict=True
        )
        found.append(StayRange(area, steps, min(low), max(latest_start), min(earliest_end), max(high), min(least)))
    return found

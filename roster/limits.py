"""What the later stages have told the roster about tracks."""

from dataclasses import dataclass

import numpy as np

from data.model.scenario import PLATFORM, SIDING, Closure, Scenario
from roster.arrays import Ints

# A station's platforms and sidings together.
STANDING = "standing"
PLENTY = 10**6


@dataclass(frozen=True)
class Limits:
    """The roster is blind to tracks but for the (place, area) pairs in `counted`, where it reserves what it uses.

    `kept_free` are tracks left for the calendar's heavy work. `within_reach` are activities planned on dates that the
    cycle must bring each unit near enough to. These two steer the search but never the bounds.
    """

    counted: tuple[tuple[str, str], ...] = ()
    kept_free: tuple[Closure, ...] = ()
    within_reach: tuple[str, ...] = ()


def open_tracks(scenario: Scenario, place: str, area: str, kept_free: tuple[Closure, ...] = ()) -> Ints:
    """The tracks that are open in each minute of the period."""
    if area == STANDING:
        return sum(open_tracks(scenario, place, part, kept_free) for part in (PLATFORM, SIDING))  # type: ignore[return-value]
    if place in scenario.workshop:
        tracks: int | None = scenario.workshop[place].area[area].tracks
    else:
        station = scenario.station[place]
        tracks = station.platforms if area == PLATFORM else station.sidings
    profile = np.full(scenario.period, PLENTY if tracks is None else tracks, dtype=np.int64)
    for closure in (*scenario.closures, *kept_free):
        if (closure.place, closure.area) == (place, area):
            profile[np.arange(closure.start, closure.end) % scenario.period] -= closure.tracks
    return np.maximum(profile, 0)

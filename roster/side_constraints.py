"""What the later stages have told the roster about tracks."""

from dataclasses import dataclass

from data.model.scenario import Closure, Scenario
from data.rules.track_load import TrackLoad

# A station's platforms and sidings together.
STANDING = "standing"


@dataclass(frozen=True)
class SideConstraints:
    """The roster is blind to tracks but for the (place, area) pairs in `counted`, where it reserves what it uses.

    `kept_free` are tracks left for the calendar's heavy work. `within_reach` are activities planned on dates that the
    cycle must bring each unit near enough to. These two steer the search but never the bounds.
    """

    counted: tuple[tuple[str, str], ...] = ()
    kept_free: tuple[Closure, ...] = ()
    within_reach: tuple[str, ...] = ()


def empty_load(scenario: Scenario, place: str, area: str, kept_free: tuple[Closure, ...] = ()) -> TrackLoad:
    """An area with its closures, before any unit is on it."""
    tracks = scenario.tracks(place)
    closures = (closure for closure in (*scenario.closures, *kept_free) if closure.place == place)
    return TrackLoad.of_areas(tracks if area == STANDING else {area: tracks[area]}, closures, scenario.period)


def area_name(place: str, area: str) -> str:
    return f"station {place}" if area == STANDING else f"{place} {area}"

"""What the later stages have told the roster about tracks."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from data.model.scenario import Closure, Scenario
from data.rules.track_load import TrackLoad

# A station's platforms and sidings together.
STANDING = "standing"


@dataclass(frozen=True)
class SideConstraints:
    """The roster is blind to tracks but for the (place, area) pairs in `counted`, where it reserves what it uses.

    `kept_free` are tracks left for the calendar's heavy work. With `long_windows`, the cycle holds visits that have
    time for that work. These two steer the search but never the bounds.

    The choice of trains adds the rest: for each service, one that stands for all that are `alike`, and the units of
    each fleet that are `paid` for by the empty km that they save.
    """

    counted: tuple[tuple[str, str], ...] = ()
    kept_free: tuple[Closure, ...] = ()
    long_windows: bool = False
    alike: Mapping[str, str] = field(default_factory=dict)
    paid: Mapping[str, int] = field(default_factory=dict)


def empty_load(scenario: Scenario, place: str, area: str, kept_free: tuple[Closure, ...] = ()) -> TrackLoad:
    """An area with its closures, before any unit is on it."""
    tracks = scenario.tracks(place)
    closures = (closure for closure in (*scenario.closures, *kept_free) if closure.place == place)
    return TrackLoad.of_areas(tracks if area == STANDING else {area: tracks[area]}, closures, scenario.period)


def area_name(place: str, area: str) -> str:
    return f"station {place}" if area == STANDING else f"{place} {area}"

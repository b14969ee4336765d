"""A station's period, cut into slots in which nothing changes, with the units and open tracks of each.

A movement takes no time, so these counts alone decide whether the stands fit.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from data.arrays import Ints
from data.model.cycle import Leg
from data.model.scenario import PLATFORM, SIDING, Scenario, Station
from data.rules.stands import Stand
from data.rules.track_load import TrackLoad


@dataclass(frozen=True)
class StationLoad:
    """`whole` and `middles` have a (start, end) for each stand. The other arrays have a value for each slot."""

    period: int
    whole: Ints
    middles: Ints
    starts: Ints
    ends: Ints
    units: Ints
    tied_to_platform: Ints
    platforms: Ints
    sidings: Ints

    @property
    def platforms_lacking(self) -> Ints:
        return self.tied_to_platform - self.platforms

    @property
    def tracks_lacking(self) -> Ints:
        return self.units - self.platforms - self.sidings

    @property
    def fits(self) -> bool:
        return bool(self.platforms_lacking.max() <= 0 and self.tracks_lacking.max() <= 0)


def load_of(scenario: Scenario, station: Station, stands: Sequence[Stand[Leg]]) -> StationLoad:
    period, closures = scenario.period, scenario.closures_at(station.id)
    whole = [(stand.start, stand.end) for stand in stands]
    middles = [stand.middle(station) for stand in stands]
    starts = np.unique(np.array([(0, 0), *whole, *middles, *((c.start, c.end) for c in closures)]) % period)

    def open_tracks(area: str, tracks: int | None) -> Ints:
        closed = TrackLoad.of_areas({area: tracks}, closures, period)
        return closed.tracks - closed.taken_at(starts)

    units, aside = (TrackLoad(0, period).add_all(spans).taken_at(starts) for spans in (whole, middles))
    tracks = open_tracks(PLATFORM, station.platforms), open_tracks(SIDING, station.sidings)
    ends = np.append(starts[1:], period)
    return StationLoad(period, np.array(whole), np.array(middles), starts, ends, units, units - aside, *tracks)


def times_covering(spans: Ints, minute: int, period: int) -> Ints:
    """How often each span covers a minute of the period: more than once only if it is longer than the period."""
    return (minute - spans[:, 0]) // period - (minute - spans[:, 1]) // period

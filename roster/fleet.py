"""One fleet's trips and stopovers as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from data.arrays import Bools, Floats, Ints
from data.model.scenario import Trip
from data.rules.counters import Counter
from roster.long_windows import HeavyLevel
from roster.objective import STOPOVER, VISIT, WINDOW_MINUTE
from roster.stopovers import Stopover

NONE = -1


@dataclass(frozen=True)
class StopoverKinds:
    """A fleet's stopovers. Each array ends with an entry for no stopover, so that `NONE` indexes it.

    `holds` lists (row, offset, minutes) for the counted tracks that a stopover takes. `row_before` and `row_after` are
    the rows on which a unit waits there. `resets` is by counter, and `long` says which heavy levels it has time for.
    """

    stopovers: tuple[Stopover, ...]
    place: Ints
    window: Ints
    is_visit: Bools
    resets: Bools
    long: Bools
    holds: tuple[tuple[tuple[int, int, int], ...], ...]
    row_before: Ints
    row_after: Ints

    @cached_property
    def fee(self) -> Floats:
        """What a stopover costs, apart from its empty runs and its time."""
        return STOPOVER * (self.place != NONE) + VISIT * self.is_visit + WINDOW_MINUTE * self.window


@dataclass(frozen=True)
class FleetData:
    """Arrays are by trip. `required` and `preferred` name the next trip, or `NONE`.

    Each preferred connection is worth `kept_km`, and so many units are `paid` for already.
    """

    name: str
    trips: tuple[Trip, ...]
    origin: Ints
    destination: Ints
    start: Ints
    end: Ints
    km: Floats
    service: Ints
    counters: tuple[Counter, ...]
    heavy: tuple[HeavyLevel, ...]
    kinds: StopoverKinds
    required: Ints
    forbidden: Ints
    preferred: Ints
    kept_km: float
    paid: int
    ends_at_siding: Bools
    max_units: int | None
    one_rotation: bool

    @cached_property
    def may_shunt(self) -> bool:
        return bool(self.ends_at_siding.any())

    @cached_property
    def siblings(self) -> Ints:
        """For each trip, those of its service on other days, padded with `NONE`."""
        order = np.argsort(self.service, kind="stable")
        first, last = (np.searchsorted(self.service[order], self.service, side) for side in ("left", "right"))
        at = first[:, None] + np.arange((last - first).max())
        trips = order[np.minimum(at, self.size - 1)]
        return np.where((at < last[:, None]) & (trips != np.arange(self.size)[:, None]), trips, NONE)

    @property
    def size(self) -> int:
        return len(self.trips)

    def nearest_kind(self, place: str, activities: tuple[str, ...], like: Stopover | None = None) -> int:
        """The fleet's stopover there that does at least these activities: one like the given, or else the shortest."""
        matches = [
            ((own.mode != (like and like.mode), own.window), kind)
            for kind, own in enumerate(self.kinds.stopovers)
            if own.place == place and set(activities) <= set(own.activities)
        ]
        return min(matches)[1] if matches else NONE

    def reserves_for(self, windows: Ints) -> Floats:
        """The units that heavy work takes beside a cycle with so many windows for each level, along the last axis."""
        expected, reserves = np.array([(level.expected, level.reserves) for level in self.heavy]).reshape(-1, 2).T
        return np.maximum(expected - windows, 0) @ reserves

    def service_pair(self, inbound: Ints, outbound: Ints) -> Ints:
        return self.service[inbound] * self.size + self.service[outbound]

"""A stand at a station, and what it needs of the platforms."""

from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from data.arrays import Ints
from data.model.clock import DAY
from data.model.scenario import Scenario, Station
from data.rules.track_load import Span


class Movement(Protocol):
    @property
    def kind(self) -> str: ...

    @property
    def train(self) -> object: ...


Neighbour = TypeVar("Neighbour", bound=Movement | None, covariant=True)


def platform_times(stand: ArrayLike, after_arrival: ArrayLike, before_departure: ArrayLike) -> tuple[Ints, Ints]:
    """The minutes at the start and at the end of stands that must be on a platform. A short one is there throughout."""
    alighting = np.minimum(after_arrival, stand)
    return alighting, np.minimum(before_departure, np.subtract(stand, alighting))


@dataclass(frozen=True, slots=True)
class Stand(Generic[Neighbour]):
    """A unit at a station between two legs. On dates, its first stand has no leg before it and its last none after."""

    station: str
    start: int
    end: int
    before: Neighbour
    after: Neighbour

    def middle(self, station: Station) -> Span:
        """The part that may be spent on a siding. It may have no length."""
        legs: tuple[Movement | None, ...] = self.before, self.after
        ends = (station.platform_minutes * bool(leg and leg.kind == "service") for leg in legs)
        alighting, boarding = platform_times(self.end - self.start, *ends)
        return self.start + int(alighting), self.end - int(boarding)

    def stables(self, scenario: Scenario, since: int) -> bool:
        return stables(scenario, self.station, self.start, self.end, since)


def stables(scenario: Scenario, station: str, start: int, end: int, since: int | None = None) -> bool:
    """Whether a stand takes in a night, from that minute on, which a station may forbid."""
    since = start if since is None else max(start, since)
    return end - start > scenario.turn(station) and (scenario.night_time - since) % DAY < end - since

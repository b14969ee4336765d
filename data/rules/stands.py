"""What a stand at a station needs of its platforms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from data.model.cycle import Leg
from data.model.dated import DatedLeg, Position
from data.model.scenario import Station
from data.rules.track_load import Span

Minutes = NDArray[np.int64]
Neighbour = TypeVar("Neighbour", Leg, DatedLeg | None)


def platform_times(stand: ArrayLike, after_arrival: ArrayLike, before_departure: ArrayLike) -> tuple[Minutes, Minutes]:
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
        ends = (station.platform_minutes * bool(leg and leg.kind == "service") for leg in (self.before, self.after))
        alighting, boarding = platform_times(self.end - self.start, *ends)
        return self.start + int(alighting), self.end - int(boarding)


def dated_stands(position: Position, legs: Sequence[DatedLeg], horizon: int) -> Iterator[Stand[DatedLeg | None]]:
    """What lies before each of a unit's legs, and after the last, whether at a station or not."""
    for before, after in pairwise([None, *legs, None]):
        place = before.destination if before else position.place
        yield Stand(place, before.end if before else 0, after.start if after else horizon, before, after)

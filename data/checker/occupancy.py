"""Counting the units on an area's tracks, modulo the period. Workshops and stations share these rules."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from data.model.clock import moment, span
from data.model.scenario import Scenario


class Hold(NamedTuple):
    """One row's use of a track."""

    who: str
    track: int | None
    start: int
    end: int


@dataclass(frozen=True)
class AreaUse:
    """`tracks` is None where there is no limit."""

    scenario: Scenario
    place: str
    area: str
    tracks: int | None
    holds: Sequence[Hold]

    def over_capacity(self) -> Iterator[str]:
        if self.tracks is None:
            return
        for start, end, units, closed in self._levels():
            if units > (available := max(0, self.tracks - closed)):
                when = span(start, end, self.scenario.period)
                yield f"{self.place} {self.area}, {when}: {units} units on {available} open tracks"

    def misnumbered(self) -> Iterator[str]:
        on_track = defaultdict(list)
        for hold in self.holds:
            if hold.track is None:
                continue
            if hold.track < 1 or (self.tracks is not None and hold.track > self.tracks):
                yield f"{hold.who}: {self.place} {self.area} has no track {hold.track}"
            elif hold.end > hold.start:
                on_track[hold.track].append(hold)
        for track, holds in on_track.items():
            yield from self._overlaps(track, holds)
        unnumbered = [hold for hold in self.holds if hold.track is None and hold.end > hold.start]
        if unnumbered and self._surely_has_numbering():
            for hold in unnumbered:
                yield f"{hold.who} has no track in {self.place} {self.area}, though a numbering repeats every period"

    def _overlaps(self, track: int, holds: list[Hold]) -> Iterator[str]:
        period = self.scenario.period
        arcs = sorted((hold.start % period, hold.end - hold.start, hold.who) for hold in holds)
        held_until, holder = max((start + minutes - period, who) for start, minutes, who in arcs)
        for start, minutes, who in arcs:
            if start < held_until:
                yield f"{self.place} {self.area} track {track}, {moment(start, period)}: {who} meets {holder}"
            held_until, holder = max((held_until, holder), (start + minutes, who))

    def _surely_has_numbering(self) -> bool:
        """Deciding this in general is NP-hard, so a null track gets the benefit of any doubt.

        Give the rows that cover the quietest moment a track each: the others then need no more than the peak.
        """
        if any(hold.end - hold.start > self.scenario.period for hold in self.holds):
            return False
        loads = [units + closed for _, _, units, closed in self._levels()]
        return self.tracks is None or min(loads) + max(loads) <= self.tracks

    def _levels(self) -> Iterator[tuple[int, int, int, int]]:
        """Start, end, units and closed tracks of each stretch of the period in which nothing changes."""
        period = self.scenario.period
        closures = [c for c in self.scenario.closures if (c.place, c.area) == (self.place, self.area)]
        arrivals = _changes(((hold.start, hold.end, 1) for hold in self.holds), period)
        closings = _changes(((c.start, c.end, c.tracks) for c in closures), period)
        units = closed = 0
        for start, end in pairwise(sorted({0, period, *arrivals, *closings})):
            units += arrivals.get(start, 0)
            closed += closings.get(start, 0)
            yield start, end, units, closed


def _changes(spans: Iterable[tuple[int, int, int]], period: int) -> dict[int, int]:
    """How the sum of weights changes at each minute of the period, starting from nothing."""
    changes: dict[int, int] = defaultdict(int)
    for start, end, weight in spans:
        if end > start:
            changes[0] += weight * (end // period - start // period)
            changes[start % period] += weight
            changes[end % period] -= weight
    return {minute: change for minute, change in changes.items() if change}

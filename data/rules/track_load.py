"""How many tracks of an area are taken, minute by minute."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import accumulate, pairwise

import numpy as np

from data.arrays import Ints
from data.model.scenario import Closure

Span = tuple[int, int]
# The tracks of an area that has no limit.
UNLIMITED = 10**6
_FOREVER = 10**12


class TrackLoad:
    """A step function of time, which repeats if there is a period. Closed tracks count as taken.

    `missing` sums the minutes of track that are taken beyond those that there are.
    """

    def __init__(self, tracks: int, period: int | None) -> None:
        self.tracks = tracks
        self.period = period
        self._times = [0, period] if period else [-_FOREVER, _FOREVER]
        self._taken = [0, 0]
        self.missing = 0

    @classmethod
    def of_areas(cls, tracks: Mapping[str, int | None], closures: Iterable[Closure], period: int | None) -> "TrackLoad":
        """Some areas of one place taken together, with no unit on them yet. `closures` are that place's."""
        areas = {area: cls(UNLIMITED if count is None else count, period) for area, count in tracks.items()}
        for closure in closures:
            if tracks.get(closure.area):
                areas[closure.area].add(closure.start, closure.end, closure.tracks)
        pooled = cls(sum(load.tracks for load in areas.values()), period)
        for load in areas.values():
            for start, end, closed in load.levels():
                # Closures may overlap, but cannot take more tracks than there are.
                pooled.add(start, end, min(closed, load.tracks))
        return pooled

    def copy(self) -> "TrackLoad":
        twin = TrackLoad(self.tracks, self.period)
        twin._times, twin._taken, twin.missing = self._times.copy(), self._taken.copy(), self.missing
        return twin

    def add(self, start: int, end: int, count: int = 1) -> None:
        for low, high, _ in self._laps(start, end):
            first, last = self._split(low), self._split(high)
            for index in range(first, last):
                over = self._taken[index] - self.tracks
                if over > 0 or over + count > 0:
                    self.missing += (max(0, over + count) - max(0, over)) * (
                        self._times[index + 1] - self._times[index]
                    )
                self._taken[index] += count
            self._join(last)
            self._join(first)

    def add_all(self, spans: Iterable[Span]) -> "TrackLoad":
        """One more unit for each span, in a single sweep."""
        changes = Counter({self._times[0]: self._taken[0], self._times[-1]: 0})
        changes.update(dict(zip(self._times[1:-1], (b - a for a, b in pairwise(self._taken)), strict=False)))
        for span in spans:
            for low, high, _ in self._laps(*span):
                changes[low] += 1
                changes[high] -= 1
        self._times = sorted(time for time in changes if changes[time] or time in (self._times[0], self._times[-1]))
        self._taken = list(accumulate(changes[time] for time in self._times))
        self.missing = sum(
            (taken - self.tracks) * (end - start) for start, end, taken in self.levels() if taken > self.tracks
        )
        return self

    def free_by_minute(self) -> Ints:
        """The free tracks in each minute of the period: below 0 where some are missing."""
        return self.tracks - np.repeat(self._taken[:-1], np.diff(self._times))

    def taken_at(self, minutes: Ints) -> Ints:
        """The tracks taken at each of these minutes of the first period."""
        return np.array(self._taken)[np.searchsorted(self._times, minutes, side="right") - 1]

    def levels(self, start: int = -_FOREVER, end: int = _FOREVER) -> Iterator[tuple[int, int, int]]:
        """Start, end and tracks taken of each level stretch between two times; by default, of the period."""
        if self.period and start == -_FOREVER:
            start, end = 0, self.period
        times = self._times
        for low, high, shift in self._laps(start, end):
            index = bisect_right(times, low) - 1
            while low < high:
                stop = min(times[index + 1], high)
                yield low + shift, stop + shift, self._taken[index]
                low, index = stop, index + 1

    def level_at(self, time: int) -> int:
        """A number that tells this time's level stretch from the others."""
        return bisect_right(self._times, time % self.period if self.period else time)

    def gaps(self, start: int, end: int) -> list[Span]:
        """The longest spans between two times in which a track is free."""
        found: list[Span] = []
        # Not by way of `levels`, as the dated engine spends much of its time here.
        for low, high, shift in self._laps(start, end):
            first, last = bisect_right(self._times, low) - 1, bisect_left(self._times, high)
            times = [low, *self._times[first + 1 : last], high]
            levels = zip(times, times[1:], self._taken[first:last], strict=False)
            found += [(a + shift, b + shift) for a, b, taken in levels if taken < self.tracks]
        return _joined(found)

    def first_gap(self, start: int) -> int:
        """The first minute from then on with a free track."""
        return next((low for low, _, taken in self.levels(start) if taken < self.tracks), _FOREVER)

    def overflows(self, start: int = -_FOREVER, end: int = _FOREVER) -> list[Span]:
        """The longest spans in which tracks are missing."""
        return _joined((low, high) for low, high, taken in self.levels(start, end) if taken > self.tracks)

    def overloaded(self, start: int, end: int) -> bool:
        return self.missing > 0 and any(taken > self.tracks for _, _, taken in self.levels(start, end))

    def _laps(self, start: int, end: int) -> Iterator[tuple[int, int, int]]:
        """The span cut at each end of the period and moved into the first, with how far each piece was moved."""
        while start < end:
            shift = start - start % self.period if self.period else 0
            stop = min(end, shift + self._times[-1])
            yield start - shift, stop - shift, shift
            start = stop

    def _split(self, time: int) -> int:
        index = bisect_right(self._times, time)
        if self._times[index - 1] == time:
            return index - 1
        self._times.insert(index, time)
        self._taken.insert(index, self._taken[index - 1])
        return index

    def _join(self, index: int) -> None:
        if 0 < index < len(self._times) - 1 and self._taken[index] == self._taken[index - 1]:
            del self._times[index], self._taken[index]


def _joined(spans: Iterable[Span]) -> list[Span]:
    found: list[Span] = []
    for start, end in spans:
        found.append((found.pop()[0] if found and found[-1][1] == start else start, end))
    return found

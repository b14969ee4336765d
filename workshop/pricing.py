"""The cheapest timing of every way at once, when each minute on a track has a price.

Time i of a way is its soonest value plus a wait that never shrinks from one time to the next. The price of a way is a
sum of one term for each time, so a running minimum over the waits finds the best.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from workshop.part import Part
from workshop.ways import Placement, Way

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


class Timeline:
    """The minutes of a part, in ticks of the longest length that divides all of its times."""

    def __init__(self, part: Part) -> None:
        self.areas = {area: index for index, area in enumerate(part.contested)}
        self.start, end = part.horizon
        levels = [list(part.taken[area].levels(self.start, end)) for area in self.areas]
        ways = [way for id in part.jobs for way in part.ways[id]]
        times = {time for way in ways for time in (*way.earliest, *way.latest)} | {s for a in levels for s, _, _ in a}
        lengths = {minutes for way in ways for minutes in (*way.mode.minutes, way.mode.move_minutes)}
        self.tick = math.gcd(end - self.start, *lengths, *(time - self.start for time in times)) or 1
        self.length = max(1, (end - self.start) // self.tick)
        self.open = np.zeros((len(self.areas), self.length))
        for area, row, stretches in zip(self.areas, self.open, levels, strict=True):
            for low, high, taken in stretches:
                row[self.at(low) : self.at(high)] = part.taken[area].tracks - taken

    def at(self, time: int) -> int:
        return (time - self.start) // self.tick

    def holds(self, placement: Placement) -> list[tuple[int, int, int]]:
        """The index of the area, and the first and the end tick, of each step in an area that can be short."""
        steps = placement.holds()
        return [(self.areas[area], self.at(start), self.at(end)) for area, start, end in steps if area in self.areas]

    def laps(self, start: Integers | int, end: Integers | int, tick: Integers | int) -> Integers:
        """How often a span covers a tick, as the period repeats."""
        return np.asarray((end - tick - 1) // self.length - (start - tick - 1) // self.length)

    def load(self, area: Integers, start: Integers, end: Integers, share: Floats) -> Floats:
        """The tracks that these shares of spans take, by area and tick."""
        change = np.zeros_like(self.open)
        np.add.at(change, (area, start % self.length), share)
        np.add.at(change, (area, end % self.length), -share)
        np.add.at(change[:, 0], area, share * (end // self.length - start // self.length))
        return change.cumsum(axis=1)


class Pricer:
    def __init__(self, timeline: Timeline, ways: Sequence[Way]) -> None:
        self.ways, self._timeline = ways, timeline
        length = timeline.length
        self._first_lap = min(timeline.at(way.earliest[0]) for way in ways) // length
        self._laps = max(timeline.at(way.latest[-1] + way.mode.move_minutes) for way in ways) // length + 1
        self._laps -= self._first_lap
        alike: dict[tuple[int, int], list[int]] = {}
        for index, way in enumerate(ways):
            alike.setdefault((len(way.areas), self._waits(way).bit_length()), []).append(index)
        self._batches = [(np.array(indices), *self._lookups(indices)) for indices in alike.values()]

    def cheapest(self, prices: Floats) -> tuple[Floats, Mapping[int, Floats]]:
        """Each way's least price, and a table of the least price so far for each of its times and waits."""
        running = np.zeros((len(prices) + 1, self._laps * prices.shape[1] + 1))
        running[:-1, 1:] = np.tile(prices, self._laps).cumsum(axis=1)
        least = np.empty(len(self.ways))
        tables: dict[int, Floats] = {}
        for indices, leaves, enters, barred in self._batches:
            table = running.take(leaves, mode="clip") - running.take(enters, mode="clip") + barred
            for time in range(1, table.shape[1]):
                table[:, time] += np.minimum.accumulate(table[:, time - 1], axis=1)
            least[indices] = table[:, -1].min(axis=1)
            tables.update(zip(indices.tolist(), table, strict=True))
        return least, tables

    def placement(self, index: int, table: Floats, *, late: bool = False) -> Placement:
        """The way at its least price. Ties go to the soonest times, or the latest."""
        waits = [table.shape[1] - 1]
        for row in table[::-1]:
            allowed = row[: waits[-1] + 1]
            waits.append(int(np.flatnonzero(allowed <= allowed.min() + 1e-9)[-late]))
        way, tick = self.ways[index], self._timeline.tick
        return Placement(way, tuple(time + wait * tick for time, wait in zip(_soonest(way), waits[:0:-1], strict=True)))

    def _waits(self, way: Way) -> int:
        return (way.latest[-1] - _soonest(way)[-1]) // self._timeline.tick + 1

    def _lookups(self, indices: list[int]) -> tuple[Integers, Integers, Floats]:
        """Where to read the running price of the track left and of that entered, and which waits are out of range."""
        line, ways = self._timeline, [self.ways[index] for index in indices]
        waits = np.arange(max(map(self._waits, ways))) * line.tick
        times = np.array([_soonest(way) for way in ways])[:, :, None] + waits
        earliest, latest = (np.array([getattr(way, end) for way in ways])[:, :, None] for end in ("earliest", "latest"))
        free = len(line.areas)
        areas = np.array([[free, *(line.areas.get(area, free) for area in way.areas), free] for way in ways])
        rows = areas[:, :, None] * (self._laps * line.length + 1) - self._first_lap * line.length
        ticks = (times - line.start) // line.tick
        move = ways[0].mode.move_minutes // line.tick
        barred = np.where((times < earliest) | (times > latest), np.inf, 0.0)
        return rows[:, :-1] + ticks + move, rows[:, 1:] + ticks, barred


def _soonest(way: Way) -> list[int]:
    times = [way.earliest[0]]
    for minutes in way.mode.minutes:
        times.append(times[-1] + minutes - way.mode.move_minutes)
    return times

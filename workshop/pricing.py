"""The cheapest timing of every alternative at once, when each minute on a track has a price.

Time i of an alternative is its soonest value plus a wait that never shrinks from one time to the next. The price of an
alternative is a sum of one term for each time, so a running minimum over the waits finds the best.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from data.arrays import Floats
from workshop.alternatives import Alternative, Placement
from workshop.subproblem import Subproblem

Integers = NDArray[np.int64]


class Ticks:
    """The minutes of a subproblem, in ticks of the longest length that divides all of its times."""

    def __init__(self, sub: Subproblem) -> None:
        self.areas = {area: index for index, area in enumerate(sub.contested)}
        self.start, end = sub.horizon
        levels = [list(sub.taken[area].levels(self.start, end)) for area in self.areas]
        alternatives = [alternative for id in sub.jobs for alternative in sub.alternatives[id]]
        times = {time for alternative in alternatives for time in (*alternative.earliest, *alternative.latest)} | {
            s for a in levels for s, _, _ in a
        }
        lengths = {
            minutes
            for alternative in alternatives
            for minutes in (*alternative.mode.minutes, alternative.mode.move_minutes)
        }
        self.tick = math.gcd(end - self.start, *lengths, *(time - self.start for time in times)) or 1
        self.length = max(1, (end - self.start) // self.tick)
        self.open = np.zeros((len(self.areas), self.length))
        for area, row, stretches in zip(self.areas, self.open, levels, strict=True):
            for low, high, taken in stretches:
                row[self.at(low) : self.at(high)] = sub.taken[area].tracks - taken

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


class TimingPricer:
    def __init__(self, timeline: Ticks, alternatives: Sequence[Alternative]) -> None:
        self.alternatives, self._timeline = alternatives, timeline
        length = timeline.length
        self._first_lap = min(timeline.at(alternative.earliest[0]) for alternative in alternatives) // length
        self._laps = (
            max(timeline.at(alternative.latest[-1] + alternative.mode.move_minutes) for alternative in alternatives)
            // length
            + 1
        )
        self._laps -= self._first_lap
        alike: dict[tuple[int, int], list[int]] = {}
        for index, alternative in enumerate(alternatives):
            alike.setdefault((len(alternative.areas), self._waits(alternative).bit_length()), []).append(index)
        self._batches = [(np.array(indices), *self._lookups(indices)) for indices in alike.values()]

    def cheapest(self, prices: Floats) -> tuple[Floats, Mapping[int, Floats]]:
        """Each alternative's least price, and a table of the least price so far for each of its times and waits."""
        running = np.zeros((len(prices) + 1, self._laps * prices.shape[1] + 1))
        running[:-1, 1:] = np.tile(prices, self._laps).cumsum(axis=1)
        least = np.empty(len(self.alternatives))
        tables: dict[int, Floats] = {}
        for indices, leaves, enters, barred in self._batches:
            table = running.take(leaves, mode="clip") - running.take(enters, mode="clip") + barred
            for time in range(1, table.shape[1]):
                table[:, time] += np.minimum.accumulate(table[:, time - 1], axis=1)
            least[indices] = table[:, -1].min(axis=1)
            tables.update(zip(indices.tolist(), table, strict=True))
        return least, tables

    def placement(self, index: int, table: Floats, *, late: bool = False) -> Placement:
        """The alternative at its least price. Ties go to the soonest times, or the latest."""
        waits = [table.shape[1] - 1]
        for row in table[::-1]:
            allowed = row[: waits[-1] + 1]
            waits.append(int(np.flatnonzero(allowed <= allowed.min() + 1e-9)[-late]))
        alternative, tick = self.alternatives[index], self._timeline.tick
        return Placement(
            alternative,
            tuple(time + wait * tick for time, wait in zip(_soonest(alternative), waits[:0:-1], strict=True)),
        )

    def _waits(self, alternative: Alternative) -> int:
        return (alternative.latest[-1] - _soonest(alternative)[-1]) // self._timeline.tick + 1

    def _lookups(self, indices: list[int]) -> tuple[Integers, Integers, Floats]:
        """Where to read the running price of the track left and of that entered, and which waits are out of range."""
        line, alternatives = self._timeline, [self.alternatives[index] for index in indices]
        waits = np.arange(max(map(self._waits, alternatives))) * line.tick
        times = np.array([_soonest(alternative) for alternative in alternatives])[:, :, None] + waits
        earliest, latest = (
            np.array([getattr(alternative, end) for alternative in alternatives])[:, :, None]
            for end in ("earliest", "latest")
        )
        free = len(line.areas)
        areas = np.array(
            [[free, *(line.areas.get(area, free) for area in alternative.areas), free] for alternative in alternatives]
        )
        rows = areas[:, :, None] * (self._laps * line.length + 1) - self._first_lap * line.length
        ticks = (times - line.start) // line.tick
        move = alternatives[0].mode.move_minutes // line.tick
        barred = np.where((times < earliest) | (times > latest), np.inf, 0.0)
        return rows[:, :-1] + ticks + move, rows[:, 1:] + ticks, barred


def _soonest(alternative: Alternative) -> list[int]:
    times = [alternative.earliest[0]]
    for minutes in alternative.mode.minutes:
        times.append(times[-1] + minutes - alternative.mode.move_minutes)
    return times

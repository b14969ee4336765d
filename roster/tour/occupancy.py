"""How full the counted tracks are in each minute of the period."""

from collections import Counter

import numpy as np

from roster.arrays import Bools, Ints, ints
from roster.problem import NONE, Fleet, Problem
from roster.tour.links import Links, spare_minutes

Hold = tuple[int, int, int]


class Occupancy:
    """`over` is units less open tracks, by row and minute."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.over = (-problem.tracks).astype(np.int32)
        self._overflow = [0] * len(self.over)
        self._stale: set[int] = set()
        self._full: dict[int, tuple[Ints, Ints]] = {}
        self._blocked: dict[tuple[Hold, ...], tuple[Ints, Ints]] = {}

    def add(self, holds: list[Hold], units: int = 1) -> None:
        period = self.problem.period
        for row, start, minutes in holds:
            line = self.over[row]
            start %= period
            laps, rest = divmod(minutes, period)
            if laps:
                line += units * laps
            line[start : start + rest] += units
            if start + rest > period:
                line[: start + rest - period] += units
        touched = {row for row, _, _ in holds}
        self._stale |= touched
        for row in touched:
            self._full.pop(row, None)
        self._blocked = {key: spans for key, spans in self._blocked.items() if touched.isdisjoint(h[0] for h in key)}

    def exchange(self, freed: list[Hold], taken: list[Hold]) -> None:
        if freed or taken:
            old, new = Counter(freed), Counter(taken)
            self.add(list((old - new).elements()), -1)
            self.add(list((new - old).elements()))

    @property
    def overflow(self) -> int:
        """Minutes of track that are missing."""
        for row in self._stale:
            self._overflow[row] = int(np.maximum(self.over[row], 0).sum())
        self._stale.clear()
        return sum(self._overflow)

    def prices(self, overfull_only: bool) -> Ints:
        """Running totals of the full minutes of each row, and a last row of zeros for `NONE`."""
        totals = np.zeros((len(self.over) + 1, self.problem.period + 1), dtype=np.int64)
        np.cumsum(self.over >= int(overfull_only), axis=1, out=totals[:-1, 1:])
        return totals.ravel()

    def overfull_minutes(self, holds: list[Hold], adding: bool = False) -> int:
        """The minutes of these holds that lack a track, or that would if they were added."""
        period = self.problem.period
        return sum(
            int(np.count_nonzero(self.over[row].take(np.arange(start, start + minutes) % period) > -adding))
            for row, start, minutes in holds
            if adding or self._overflow[row] or row in self._stale
        )

    def room(self, row: int, start: int, most: int, direction: int) -> int:
        """How many minutes from `start`, forward or backward, still have a free track."""
        if row == NONE:
            return most
        most = min(most, self.problem.period)
        minutes = (start + direction * np.arange(most) - (direction < 0)) % self.problem.period
        full = np.flatnonzero(self.over[row, minutes] >= 0)
        return int(full[0]) if len(full) else most

    def nearest_fit(self, holds: tuple[Hold, ...], wished: Ints, direction: int) -> tuple[Ints, Bools]:
        """The first start from each wished one, forward or backward, at which all of a stopover's tracks are free."""
        if holds not in self._blocked:
            self._blocked[holds] = self._blocked_starts(holds)
        firsts, lasts = self._blocked[holds]
        if not len(firsts):
            return wished, np.ones(len(wished), dtype=bool)
        time = wished % self.problem.period
        span = np.maximum(np.searchsorted(firsts, time, side="right") - 1, 0)
        blocked = (firsts[span] <= time) & (time <= lasts[span])
        shift = np.where(blocked, (lasts[span] + 1 if direction > 0 else firsts[span] - 1) - time, 0)
        return wished + shift, abs(shift) < self.problem.period

    def _blocked_starts(self, holds: tuple[Hold, ...]) -> tuple[Ints, Ints]:
        period = self.problem.period
        spans = [(self._full_spans(row), offset, minutes) for row, offset, minutes in holds]
        firsts = np.concatenate([starts - offset - minutes + 1 for (starts, _), offset, minutes in spans])
        if not len(firsts):
            return firsts, firsts
        lengths = np.concatenate([ends - starts + minutes - 2 for (starts, ends), _, minutes in spans])
        firsts = (firsts % period + ints([[-2], [-1], [0], [1]]) * period).ravel()
        order = np.argsort(firsts, kind="stable")
        firsts = firsts[order]
        lasts = np.maximum.accumulate(firsts + np.tile(lengths, 4)[order])
        opens = np.flatnonzero(firsts[1:] > lasts[:-1] + 1)
        return firsts[np.append(0, opens + 1)], lasts[np.append(opens, -1)]

    def _full_spans(self, row: int) -> tuple[Ints, Ints]:
        if row not in self._full:
            full = np.zeros(self.problem.period + 2, dtype=bool)
            full[1:-1] = self.over[row] >= 0
            edges = np.flatnonzero(full[1:] != full[:-1])
            self._full[row] = edges[::2], edges[1::2]
        return self._full[row]


def holds_of(problem: Problem, fleet: Fleet, heads: Ints, links: Links) -> list[Hold]:
    """The counted tracks that links take, as (row, start, minutes)."""
    if not len(problem.tracks):
        return []
    stopping = links["kind"] != NONE
    slots = (fleet.end[heads] + links["offset"])[stopping].tolist()
    holds = [
        (row, slot + offset, minutes)
        for kind, slot in zip(links["kind"][stopping].tolist(), slots, strict=True)
        for row, offset, minutes in fleet.kinds.holds[kind]
    ]
    return holds + _stands(problem, fleet, heads, links) if problem.stands_matter else holds


def _stands(problem: Problem, fleet: Fleet, heads: Ints, links: Links) -> list[Hold]:
    kinds, kind, stopping = fleet.kinds, links["kind"], links["kind"] != NONE
    arrival, here, there = fleet.end[heads], fleet.destination[heads], fleet.origin[links["tail"]]
    departure = arrival + links["gap"]
    middle = np.where(stopping, kinds.place[kind], there)
    entered = np.where(stopping, arrival + links["offset"], departure)
    left = entered + kinds.window[kind]
    first, before = _stand_lengths(problem, here, middle, entered - arrival, links["late_in"])
    after, last = _stand_lengths(problem, middle, there, departure - left, links["late_out"])
    after, last = after * stopping, last * stopping
    row_before = np.where(stopping, kinds.row_before[kind], problem.standing_row[there])
    pieces = [
        (problem.standing_row[here], arrival, first),
        (row_before, entered - before, before),
        (kinds.row_after[kind], left, after),
        (problem.standing_row[there], departure - last, last),
    ]
    if (problem.platform_row != NONE).any():
        stations = problem.scenario.station
        minutes = ints([stations[p].platform_minutes if p in stations else 0 for p in problem.geography.places])
        stays = (here == middle) & (middle == there)
        opening = np.where(here == middle, entered - arrival + after, first)
        closing = np.where(middle == there, before + departure - left, last)
        alighting = np.minimum(minutes[here], np.where(stays, links["gap"], opening))
        boarding = np.minimum(minutes[there], np.where(stays, links["gap"] - alighting, closing))
        pieces += [
            (problem.platform_row[here], arrival, alighting),
            (problem.platform_row[there], departure - boarding, boarding),
        ]
    table = np.concatenate([np.stack(piece, axis=1) for piece in pieces])
    return list(map(tuple, table[(table[:, 0] != NONE) & (table[:, 2] > 0)].tolist()))


def _stand_lengths(problem: Problem, origin: Ints, destination: Ints, minutes: Ints, late: Bools) -> tuple[Ints, Ints]:
    """How long a hop stands at each of its ends. One that goes nowhere has only the first stand."""
    turn, pair = problem.geography.turn, origin * problem.geography.size + destination
    spare, stays = spare_minutes(problem, pair, minutes), origin == destination
    return np.where(stays, minutes, turn[origin] + spare * late), np.where(stays, 0, turn[destination] + spare * ~late)

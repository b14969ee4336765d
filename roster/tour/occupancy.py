"""The load that the roster puts on its counted tracks."""

from collections import Counter

import numpy as np

from data.arrays import Bools, Ints, ints
from data.rules.stands import platform_times
from roster.fleet import NONE, FleetData
from roster.problem import RosterProblem
from roster.tour.connections import Connections, spare_minutes

# A row of the counted tracks, a start and a number of minutes.
Hold = tuple[int, int, int]


class Occupancy:
    """A load for each row of counted tracks, and what the search asks of many times at once."""

    def __init__(self, problem: RosterProblem) -> None:
        self.period = problem.period
        self.loads = [load.copy() for load in problem.loads]
        # Prices and blocked starts are worked out when asked for, and again once their row has changed.
        self._prices = np.zeros((len(self.loads) + 1, self.period + 1), np.int64)
        self._unpriced = set(range(len(self.loads)))
        self._blocked: dict[tuple[Hold, ...], tuple[Ints, Ints]] = {}

    def add(self, holds: list[Hold], units: int = 1) -> None:
        for row, start, minutes in holds:
            self.loads[row].add(start, start + minutes, units)
        touched = {row for row, _, _ in holds}
        self._unpriced |= touched
        self._blocked = {key: spans for key, spans in self._blocked.items() if touched.isdisjoint(h[0] for h in key)}

    def exchange(self, freed: list[Hold], taken: list[Hold]) -> None:
        if freed or taken:
            old, new = Counter(freed), Counter(taken)
            self.add(list((old - new).elements()), -1)
            self.add(list((new - old).elements()))

    @property
    def missing(self) -> int:
        """Minutes of track that are missing."""
        return sum(load.missing for load in self.loads)

    def prices(self) -> Ints:
        """Running totals of the full minutes of each row, and a last row of zeros for `NONE`."""
        while self._unpriced:
            row = self._unpriced.pop()
            np.cumsum(self.loads[row].free_by_minute() <= 0, out=self._prices[row, 1:])
        return self._prices.ravel()

    def overfull_minutes(self, holds: list[Hold]) -> int:
        """The minutes of these holds that lack a track."""
        spans = (self.loads[row].overflows(start, start + minutes) for row, start, minutes in holds)
        return sum(end - start for own in spans for start, end in own)

    def room(self, row: int, edge: int, most: int, direction: int) -> int:
        """How many minutes from `edge`, forward or backward, still have a free track."""
        if row == NONE:
            return most
        gaps = self.loads[row].gaps(*sorted((edge, edge + direction * min(most, self.period))))
        return next((end - start for start, end in gaps if edge in (start, end)), 0)

    def nearest_fit(self, holds: tuple[Hold, ...], wished: Ints, direction: int) -> tuple[Ints, Bools]:
        """The first start from each wished one, forward or backward, at which all of a stopover's tracks are free."""
        if holds not in self._blocked:
            self._blocked[holds] = self._blocked_starts(holds)
        firsts, lasts = self._blocked[holds]
        if not len(firsts):
            return wished, np.ones(len(wished), dtype=bool)
        time = wished % self.period
        span = np.maximum(np.searchsorted(firsts, time, side="right") - 1, 0)
        blocked = (firsts[span] <= time) & (time <= lasts[span])
        shift = np.where(blocked, (lasts[span] + 1 if direction > 0 else firsts[span] - 1) - time, 0)
        return wished + shift, abs(shift) < self.period

    def _blocked_starts(self, holds: tuple[Hold, ...]) -> tuple[Ints, Ints]:
        """The first and the last minute of each span of starts that would meet a full area, over four periods."""
        blocked = [
            (start - offset - minutes + 1, end - start + minutes - 2)
            for row, offset, minutes in holds
            for start, end, taken in self.loads[row].levels()
            if taken >= self.loads[row].tracks
        ]
        firsts, lengths = ints(blocked).reshape(-1, 2).T
        if not len(firsts):
            return firsts, firsts
        firsts = (firsts % self.period + ints([[-2], [-1], [0], [1]]) * self.period).ravel()
        order = np.argsort(firsts, kind="stable")
        firsts = firsts[order]
        lasts = np.maximum.accumulate(firsts + np.tile(lengths, 4)[order])
        opens = np.flatnonzero(firsts[1:] > lasts[:-1] + 1)
        return firsts[np.append(0, opens + 1)], lasts[np.append(opens, -1)]


def holds_of(problem: RosterProblem, fleet: FleetData, inbound: Ints, connections: Connections) -> list[Hold]:
    """The counted tracks that connections take."""
    if not problem.loads:
        return []
    stopping = connections["kind"] != NONE
    slots = (fleet.end[inbound] + connections["offset"])[stopping].tolist()
    holds = [
        (row, slot + offset, minutes)
        for kind, slot in zip(connections["kind"][stopping].tolist(), slots, strict=True)
        for row, offset, minutes in fleet.kinds.holds[kind]
    ]
    return holds + _stands(problem, fleet, inbound, connections) if problem.stands_matter else holds


def _stands(problem: RosterProblem, fleet: FleetData, inbound: Ints, connections: Connections) -> list[Hold]:
    kinds, kind, stopping = fleet.kinds, connections["kind"], connections["kind"] != NONE
    arrival, here, there = fleet.end[inbound], fleet.destination[inbound], fleet.origin[connections["successor"]]
    departure = arrival + connections["gap"]
    middle = np.where(stopping, kinds.place[kind], there)
    entered = np.where(stopping, arrival + connections["offset"], departure)
    left = entered + kinds.window[kind]
    first, before = _stand_lengths(problem, here, middle, entered - arrival, connections["late_in"])
    after, last = _stand_lengths(problem, middle, there, departure - left, connections["late_out"])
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
        minutes = ints([stations[p].platform_minutes if p in stations else 0 for p in problem.paths.places])
        stays = (here == middle) & (middle == there)
        opening = np.where(stays, connections["gap"], np.where(here == middle, entered - arrival + after, first))
        closing = np.where(middle == there, before + departure - left, last)
        alighting, boarding = platform_times(opening, minutes[here], minutes[there])
        boarding = np.where(stays, boarding, platform_times(closing, 0, minutes[there])[1])
        pieces += [
            (problem.platform_row[here], arrival, alighting),
            (problem.platform_row[there], departure - boarding, boarding),
        ]
    table = np.concatenate([np.stack(piece, axis=1) for piece in pieces])
    return list(map(tuple, table[(table[:, 0] != NONE) & (table[:, 2] > 0)].tolist()))


def _stand_lengths(
    problem: RosterProblem, origin: Ints, destination: Ints, minutes: Ints, late: Bools
) -> tuple[Ints, Ints]:
    """How long a hop stands at each of its ends. One that goes nowhere has only the first stand."""
    turn, pair = problem.paths.turn, origin * problem.paths.size + destination
    spare, stays = spare_minutes(problem, pair, minutes), origin == destination
    return np.where(stays, minutes, turn[origin] + spare * late), np.where(stays, 0, turn[destination] + spare * ~late)

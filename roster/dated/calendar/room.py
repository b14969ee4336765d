"""A workshop's free tracks, minute by minute, and the earliest way through them."""

import copy
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from data.model.clock import DAY
from data.model.scenario import Closure, Workshop
from data.rules.routes import Mode
from roster.dated.calendar.way import OPEN, Way

# In choosing where a reserve waits, it is taken to wait so long.
_TYPICAL_WAIT = 3 * DAY
_MINUTES_PER_MOVEMENT = 20


class Room:
    """Visits hold their tracks firmly, or pencilled in: those may be pushed out. Every change can be undone.

    `scarcity` says, from 0 to 1, how bad it is to wait in each area. Nothing is known outside `first` to `last`.
    """

    def __init__(self, workshop: Workshop, first: int, last: int, scarcity: dict[str, float] | None = None) -> None:
        self.workshop, self.first, self.last = workshop, first, last
        self.scarcity = scarcity or {area.id: float(bool(area.tasks)) for area in workshop.areas}
        self.free = {area.id: np.full(last - first, min(area.tracks, 2**14), np.int16) for area in workshop.areas}
        self.unclaimed = {area: free.copy() for area, free in self.free.items()}
        self.firm: dict[str, Way] = {}
        self.pencilled: dict[str, Way] = {}
        self.changes: list[tuple[str, Way | None, bool]] = []

    def copy(self) -> "Room":
        twin = copy.copy(self)
        twin.free = {area: free.copy() for area, free in self.free.items()}
        twin.unclaimed = {area: free.copy() for area, free in self.unclaimed.items()}
        twin.firm, twin.pencilled, twin.changes = dict(self.firm), dict(self.pencilled), []
        return twin

    def close(self, closures: Iterable[Closure]) -> None:
        """Take away the closed tracks, before any is held."""
        for area, tracks, start, end in ((c.area, c.tracks, c.start, c.end) for c in closures):
            for profile in (self.free, self.unclaimed) if area in self.free else ():
                part = profile[area][self._minutes(start, end)]
                part -= np.minimum(part, min(tracks, 2**14))

    def put(self, visit_id: str, way: Way | None, firm: bool = True) -> None:
        """Replace what the visit holds."""
        self.changes.append((visit_id, *self._replace(visit_id, way, firm)))

    def undo(self, changes: int) -> None:
        """Go back to when there were so many changes."""
        while len(self.changes) > changes:
            self._replace(*self.changes.pop())

    def claim(self, visit_id: str, way: Way) -> None:
        """Hold the way firmly, and push out the pencilled visits that it leaves no room for."""
        self.put(visit_id, way)
        for area, start, end in way.spans():
            self.clear(area, start, end)

    def clear(self, area: str, start: int, end: int) -> None:
        """Push pencilled visits out until the area holds them all. Those that leave last have most time to recover."""
        over = np.flatnonzero(self.free[area][self._minutes(start, end)] < 0) + max(start, self.first)
        if not len(over):
            return
        first, last = int(over[0]), int(over[-1])
        near = [(way.end, id) for id, way in self.pencilled.items() if way.end > first and way.starts[0] <= last]
        for _, visit_id in sorted(near, reverse=True):
            if any(
                at == area and self.least(self.free, at, *span) < 0 for at, *span in self.pencilled[visit_id].spans()
            ):
                self.put(visit_id, None)

    def least(self, profile: dict[str, np.ndarray], area: str, start: int, end: int) -> int:
        return int(profile[area][self._minutes(start, end)].min(initial=1))

    def allows(self, way: Way) -> bool:
        """Whether the way fits among the firm ones."""
        return all(self.least(self.unclaimed, *span) > 0 for span in way.spans())

    def best(
        self,
        modes: Iterable[Mode],
        start: int,
        end: int,
        pushing: bool = False,
        begun: Sequence[int] = (),
        now: int = 0,
    ) -> Way | None:
        """The way that wastes least of the scarce tracks and, in an `OPEN` stay, is done soonest.

        `pushing` disregards pencilled visits. With `begun`, the first steps started then and the rest start from `now`.
        """
        search = _Search(self, self.unclaimed if pushing else self.free, start, end, begun, now)
        return min(filter(None, map(search.earliest, modes)), key=self.cost, default=None)

    def cost(self, way: Way) -> float:
        idle = way.until(way.ready + _TYPICAL_WAIT) if way.end == OPEN else way
        held = sum(self.scarcity[area] * (end - start) for area, start, end in idle.spans())
        return held + way.mode.moves * _MINUTES_PER_MOVEMENT + (way.ready if way.end == OPEN else 0)

    def taken(self, start: int, end: int) -> Iterator[tuple[str, int, int, int]]:
        """The tracks that are held or closed in the span, as (area, tracks, start, end)."""
        for area in self.workshop.areas:
            taken = min(area.tracks, 2**14) - self.free[area.id][self._minutes(start, end)]
            cuts = [0, *(np.flatnonzero(np.diff(taken)) + 1).tolist(), len(taken)]
            for left, right in pairwise(cuts):
                if right > left and taken[left]:
                    yield area.id, int(taken[left]), start + left, start + right

    def _minutes(self, start: int, end: int) -> slice:
        return slice(max(0, start - self.first), max(0, end - self.first))

    def _replace(self, visit_id: str, way: Way | None, firm: bool) -> tuple[Way | None, bool]:
        was_firm = visit_id in self.firm
        old = self.firm.pop(visit_id) if was_firm else self.pencilled.pop(visit_id, None)
        if not (old and way and old.starts is way.starts and old.end == way.end):
            self._add(self.free, old, 1)
            self._add(self.free, way, -1)
        self._add(self.unclaimed, old if was_firm else None, 1)
        self._add(self.unclaimed, way if firm else None, -1)
        if way:
            (self.firm if firm else self.pencilled)[visit_id] = way
        return old, was_firm

    def _add(self, profile: dict[str, np.ndarray], way: Way | None, tracks: int) -> None:
        for area, start, end in way.spans() if way else ():
            profile[area][start - self.first : end - self.first] += tracks


class _Search:
    """Ways for one window. A unit is always on a track, so each step lies within one spell in which its area has room.

    Times count from the window's start here.
    """

    def __init__(
        self, room: Room, profile: dict[str, np.ndarray], start: int, end: int, begun: Sequence[int], now: int
    ) -> None:
        self.room, self.profile, self.start, self.end = room, profile, start, end
        self.length = min(end, room.last) - start
        self.begun = [minute - start for minute in begun] or [0]
        self.now = now - start if begun else 0
        self._open: dict[tuple[str, int], bytes] = {}

    def earliest(self, mode: Mode) -> Way | None:
        if mode.window > self.length or not (spells := self._enter(mode, 0, 0, 0)):
            return None
        starts, areas, move = [start for start, _ in spells], mode.route.steps, mode.move_minutes
        # Wait before a scarce area and not in it.
        for step in range(len(starts) - 2, len(self.begun) - 1, -1):
            if self.room.scarcity[areas[step - 1]] <= self.room.scarcity[areas[step]]:
                starts[step] = min(starts[step + 1] + move - mode.minutes[step], spells[step - 1][1] - move)
        return Way(mode, tuple(self.start + start for start in starts), self.end)

    def _enter(self, mode: Mode, step: int, earliest: int, latest: int) -> list[tuple[int, int]] | None:
        """For this step and the rest: the earliest entry, and the end of the spell that it lies in."""
        areas, least, move = mode.route.steps, mode.minutes[step], mode.move_minutes
        if step < len(self.begun):
            earliest, latest = max(earliest, self.begun[step]), min(latest, self.begun[step])
        else:
            earliest = max(earliest, self.now)
        # A movement within one area holds two of its tracks.
        is_open = self._spells(areas[step], 1 + (step > 0 and areas[step - 1] == areas[step]))
        while (entry := is_open.find(1, earliest, latest + 1)) >= 0:
            earliest = is_open.find(0, entry)
            if entry + least > earliest:
                continue
            if step + 1 == len(areas):
                if earliest == self.length:
                    return [(entry, earliest)]
            elif rest := self._enter(mode, step + 1, entry + least - move, earliest - move):
                return [(entry, earliest), *rest]
        return None

    def _spells(self, area: str, tracks: int) -> bytes:
        if (area, tracks) not in self._open:
            first = self.start - self.room.first
            self._open[area, tracks] = (self.profile[area][first : first + self.length] >= tracks).tobytes() + b"\0"
        return self._open[area, tracks]

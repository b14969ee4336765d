"""Finds one visit its tracks, disturbing the others as little as it can."""

from collections.abc import Mapping, Sequence

from data.rules.routes import Mode
from roster.dated.calendar.begun import Begun
from roster.dated.calendar.lines import Slot
from roster.dated.calendar.opening import Opening
from roster.dated.calendar.room import Room
from roster.dated.calendar.way import OPEN, Way

# A unit that a reserve stands in for waits this long rather than push others out of their windows.
PATIENCE = 600


def settle(room: Room, slot: Slot, modes: Sequence[Mode]) -> bool:
    """Do the work inside the slot's window: on the cycle's own steps, if they still serve."""
    if (pencilled := room.pencilled.get(slot.id)) and (way := pencilled.doing(modes)):
        room.put(slot.id, way)
        return True
    room.put(slot.id, None)
    way = room.best(modes, slot.start, slot.end) or room.best(modes, slot.start, slot.end, pushing=True)
    if way:
        room.claim(slot.id, way)
    return way is not None


def park(room: Room, visit_id: str, modes: Sequence[Mode], start: int, after: int | None = None) -> Way | None:
    """Do the work soon, and keep the last track for as long as may be. With `after`, queue until then if possible."""
    room.put(visit_id, None)
    way = room.best(modes, start, OPEN)
    if way is None or way.ready > start + way.mode.window + PATIENCE:
        queueing = [mode for mode in modes if mode.minutes[0] < max(mode.minutes)]
        pushing = None if after is None else room.best(queueing, start, OPEN, True, [start], after)
        pushing = pushing or room.best(modes, start, OPEN, pushing=True)
        way = pushing if way is None or (pushing and room.cost(pushing) + PATIENCE < room.cost(way)) else way
    if way:
        room.claim(visit_id, way)
    return way


def keep_going(rooms: Mapping[str, Room], opening: Opening) -> Begun | None:
    """Put every visit that is under way back on its tracks. Returns one that a new closure leaves none."""
    ends = [(begun, OPEN) for _, begun in opening.in_reserve]
    ends += [(s.begun, max(s.begun.way.ready, s.approach.first_visit()[1])) for s in opening.on_lines if s.begun]
    for begun, end in ends:
        rooms[begun.pool[1]].claim(begun.id, begun.way.until(end))

    def goes_on(begun: Begun, end: int) -> bool:
        return any(go_on(rooms[begun.pool[1]], begun.id, begun.modes, until) for until in (end, OPEN))

    # Those that are furthest from done give way first, and those that cannot get a second try.
    stuck = [pair for pair in sorted(ends, key=lambda pair: -pair[0].way.ready) if not goes_on(*pair)]
    return next((begun for begun, end in stuck if not goes_on(begun, end)), None)


def go_on(room: Room, visit_id: str, modes: Sequence[Mode], end: int) -> Way | None:
    """Give a visit that is under way this end. The steps that it has begun stay, and if they can the others too."""
    changes, old = len(room.changes), room.firm[visit_id]
    room.put(visit_id, None)
    way: Way | None = old.until(end)
    # A unit that was to leave from a scarce area must not wait there now.
    in_the_way = end == OPEN and any(4 * _parking(room, p) < _parking(room, old.mode) for p in modes)
    if old.ready > end or not room.allows(old.until(end)) or in_the_way:
        begun = [start for start in old.starts if start < 0]
        way = room.best(modes, old.starts[0], end, pushing=True, begun=begun)
    if way:
        room.claim(visit_id, way)
    else:
        room.undo(changes)
    return way


def _parking(room: Room, mode: Mode) -> float:
    return room.scarcity[mode.route.steps[-1]]

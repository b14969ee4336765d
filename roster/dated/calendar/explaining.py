"""Why a dispatch stuck, and what the one that got through had to do."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from data.model.clock import duration
from data.model.dated import Calendar, CalendarResult, Remedy
from data.model.results import Conflict, Status
from data.wording import counted
from roster.dated.calendar.dispatch import Dispatch
from roster.dated.calendar.ledger import Overrun
from roster.dated.calendar.room import Room
from roster.dated.calendar.search import Outcome, spares_of
from roster.dated.calendar.turns import Snag
from roster.dated.calendar.way import OPEN
from roster.dated.calendar.words import listing


def failure(needed: Outcome, outcome: Outcome) -> CalendarResult:
    """`needed` had as many reserves as it wanted; `outcome` had those that there are, and stuck."""
    dispatch, snag = outcome.dispatch, outcome.snag
    assert snag is not None
    conflict = _conflict(dispatch, snag)
    lacking = spares_of(needed.spares, snag.pool[0]) - spares_of(outcome.spares, snag.pool[0])
    if lacking > 0 and not snag.blocked:
        conflicts = (conflict,) if _fits_its_window(dispatch, snag) else ()
        return CalendarResult(Status.NOT_FOUND, None, (_too_few_reserves(dispatch, snag, lacking),), conflicts)
    causes = [f"{conflict.cause}. {conflict.mend}"]
    if needed.snag is None and (surplus := outcome.spares.total() - needed.spares.total()) > 0:
        causes.append(
            f"Every idle unit holds a track. With {counted(surplus, 'spare unit')} fewer there is a calendar."
        )
    # No cycle can move work that is under way.
    movable = conflict.areas and (snag.slot >= 0 or snag.end == OPEN)
    return CalendarResult(Status.NOT_FOUND, None, tuple(causes), (conflict,) if movable else ())


def _conflict(dispatch: Dispatch, snag: Snag) -> Conflict:
    """The areas and the time of the period in which the cycle would have to leave a track free."""
    diary, (fleet, workshop) = dispatch.diary, snag.pool
    room, upkeep, period = dispatch.rooms[workshop], diary.cycles[fleet].upkeep, diary.scenario.period
    modes = upkeep.modes(workshop, snag.work)
    least = min((mode.window for mode in modes), default=0)
    end = snag.start + min(period, max(least, snag.end - snag.start))
    used = dict.fromkeys(area for mode in modes for area in mode.route.steps)
    areas = tuple(area for area in used if room.least(room.free, area, snag.start, end) < 1)
    if not areas:
        ends = dict.fromkeys(mode.route.steps[-1] for mode in modes)
        areas = tuple(area for area in ends if _ever_full(room, area)) or tuple(ends)
    # Heavy work and reserves come at any time of the period; only a dated closure ties the trouble to one.
    once = (c for c in diary.scenario.dated_closures if c.place == workshop)
    if not any(diary.dates.minute(c.start) < end and snag.start < diary.dates.minute(c.end) for c in once):
        end = snag.start + period
    if not modes:
        cause = f"{_job(dispatch, snag)}, and no route there offers all of that work"
    elif snag.end == OPEN:
        cause = f"{workshop} {', '.join(areas)}: no track is free for the reserve unit {snag.unit} to wait on"
    else:
        lack = "no track is free for it" if snag.blocked else "no reserve unit is ready to take its duty"
        cause = f"{_job(dispatch, snag)}; tracks in {listing(areas)} are taken or closed, and {lack}"
    mend = f"Give {workshop} another track in {' or '.join(areas)}, or move a closure." if modes else "Add a route."
    start = (snag.start + diary.dates.phase) % period
    members = (diary.slots[snag.slot].stop.visit.visit_id,) if snag.slot >= 0 else ()
    return Conflict("workshop", workshop, areas, start, start + end - snag.start, members, cause, mend, proven=False)


def _fits_its_window(dispatch: Dispatch, snag: Snag) -> bool:
    modes = dispatch.diary.cycles[snag.pool[0]].upkeep.modes(snag.pool[1], snag.work)
    return any(mode.window <= snag.end - snag.start for mode in modes)


def _too_few_reserves(dispatch: Dispatch, snag: Snag, lacking: int) -> str:
    fleet = snag.pool[0]
    listed = sum(unit.fleet == fleet for unit in dispatch.diary.scenario.units)
    cycle = dispatch.diary.cycles[fleet].units
    return (
        f"Fleet {fleet} is too small: the units table has {counted(listed, 'unit')}, of which the cycle takes {cycle}. "
        f"{_job(dispatch, snag)}, and no reserve unit is ready to take its duty. "
        f"Add {counted(lacking, 'unit')} to the table, or plan fewer --days."
    )


def overrun_cause(dispatch: Dispatch, overruns: list[Overrun]) -> str:
    first = min(overruns, key=lambda overrun: overrun.by)
    names = listing([overrun.unit_id for overrun in overruns if overrun.activity == first.activity])
    return (
        f"{names} would run past the limit of {first.activity}, the first by {dispatch.diary.dates.words(first.by)}: "
        f"the cycle of {first.fleet} comes too seldom to a workshop that can do it. "
        f"Offer its tasks at a workshop that the cycle visits, or plan {first.activity} in the roster."
    )


def remedies(dispatch: Dispatch, calendar: Calendar) -> Iterator[Remedy]:
    diary = dispatch.diary
    turns = [(s, turn) for s, turn in zip(diary.slots, dispatch.turns, strict=False) if s.start < calendar.horizon]
    extra = [(slot.pool[1], turn.arrived.train.id) for slot, turn in turns if slot.back and slot.id not in diary.begun]
    for workshop in dict.fromkeys(workshop for workshop, _ in extra):
        names = [unit_id for place, unit_id in extra if place == workshop]
        cause = f"{listing(names)} would not last until the cycle's first visit on any line that is left"
        yield Remedy("workshop", workshop, cause, f"The calendar adds {counted(len(names), 'visit')} to {workshop}")
    early = set(calendar.brought_forward)
    for workshop, count in Counter(slot.pool[1] for slot, _ in turns if slot.id in early).items():
        cause = f"{workshop}: heavy work left to each unit's last visit would need more reserve units or tracks"
        yield Remedy("workshop", workshop, cause, f"The calendar moves {counted(count, 'job')} to an earlier visit")
    for pool, size in Counter(pool for pool, _ in dispatch.first_stays).items():
        late = [slot for slot, turn in turns if slot.pool == pool and turn.arrived.ready > slot.end]
        if late:
            cause = (
                f"{pool[1]}: the work of {counted(len(late), 'dated visit')} of {pool[0]} outlasts its window, "
                f"first on {diary.dates.words(late[0].start)}"
            )
            yield Remedy("workshop", pool[1], cause, f"The calendar keeps {counted(size, 'reserve unit')} there")


def _job(dispatch: Dispatch, snag: Snag) -> str:
    upkeep = dispatch.diary.cycles[snag.pool[0]].upkeep
    included = {b for a in snag.work for b in upkeep.completed([a]) if b != a}
    names = " and ".join(upkeep.names(snag.work - included or snag.work)) or "a visit"
    when = dispatch.diary.dates.words(snag.start)
    if snag.slot < 0:
        return f"{snag.unit} is in {snag.pool[1]} for {names} on {when}"
    window = f"{duration(upkeep.minutes(snag.work))} of work in a window of {duration(snag.end - snag.start)}"
    return f"{snag.unit} is due {names} at {snag.pool[1]} on {when} ({window})"


def _ever_full(room: Room, area: str) -> bool:
    return bool(np.any(room.free[area][-room.first :] < 1))

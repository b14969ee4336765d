"""Units that wait in a workshop: how they come there, what work they get, and which of them takes a duty."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, takewhile
from typing import NamedTuple

from data.model.clock import DAY
from roster.dated.calendar import stagger
from roster.dated.calendar.cycle import Cycle
from roster.dated.calendar.diary import Diary
from roster.dated.calendar.known import FIRST_STAY
from roster.dated.calendar.lines import Slot
from roster.dated.calendar.placing import park
from roster.dated.calendar.room import Room
from roster.dated.calendar.upkeep import Train, Upkeep, Work
from roster.dated.calendar.way import OPEN

# Heavy work that falls due by days is done if it would within so long of the unit's being ready.
_LIKELY_WAIT = 2 * DAY


class Stay(NamedTuple):
    """A dated visit. `train` is as it arrived, in the `slot` of that index or, with -1, before the first."""

    id: str
    train: Train
    start: int
    work: Work
    ready: int
    slot: int = -1
    signed_off: Work = frozenset()

    def after(self, upkeep: Upkeep, end: int) -> Train:
        train = upkeep.serviced(self.train, self.work, self.start)
        return upkeep.serviced(train, self.signed_off, end) if self.signed_off else train


def fit_for_any_duty(cycle: Cycle, workshop: str, train: Train, work: Work, now: int) -> Work:
    """The heavy work of a unit that does not know its next duty. Lighter work is settled when it does."""
    upkeep = cycle.upkeep
    work = upkeep.completed(work & upkeep.heavy)
    if ceiling := cycle.any_duty.get(workshop):
        due = ceiling.passed(train, now + upkeep.minutes(work) + _LIKELY_WAIT)
        work = upkeep.widened(work, upkeep.heavy.intersection(due), workshop)
    return upkeep.bundled(work, train, now, workshop)


def first_stay(diary: Diary, room: Room, cycle: Cycle, train: Train, gently: bool) -> Stay | None:
    """The visit in which a reserve first waits.

    An invented unit has had its routine work done in the days before the start. A known one has its work done from the
    start, unless that is only the routine and the workshop has no room for it that day. `gently`, it waits for as
    long as it takes to push no other visit aside.
    """
    workshop, dates, upkeep = room.workshop.id, diary.dates, cycle.upkeep
    work = fit_for_any_duty(cycle, workshop, train, frozenset(), 0)
    modes = upkeep.modes(workshop, work)
    visit_id = dates.visit_id(FIRST_STAY + train.id, 0)
    known = train in diary.opening.spares[cycle.fleet]
    tries = [(0, upkeep.minutes(work) + DAY)] if known else []
    if not diary.opening.seamless and (work == upkeep.routine or not known):
        tries += [(start, 0) for start in range(-DAY, room.first, -DAY)]
    for start, ready in [*tries, *[(0, OPEN)] * gently]:
        if (way := room.best(modes, start, OPEN)) and way.ready <= ready:
            room.claim(visit_id, way)
            return Stay(visit_id, train, start, work, way.ready)
    way = park(room, visit_id, modes, 0)
    return Stay(visit_id, train, 0, work, way.ready) if way else None


def borrowed(cycle: Cycle, slot: Slot, number: int) -> Stay:
    """A reserve that holds no track and is fit for the slot's duty."""
    train = stagger.in_reserve(f"a further reserve ({number})", cycle, number)
    train = train._replace(done=tuple(done + slot.start for done in train.done))
    train = cycle.upkeep.serviced(train, frozenset(slot.stop.safe.passed(train, slot.start)), slot.start)
    return Stay(train.id, train, slot.start, cycle.upkeep.routine, slot.start)


def readied(stay: Stay, slot: Slot, signing: bool = False) -> Stay | None:
    """The stay with all that the slot's duty needs and its tasks already cover, if that makes the unit fit for it."""
    upkeep = slot.cycle.upkeep
    needed = slot.stop.keeps.passed(stay.after(upkeep, slot.end), slot.start)
    stay = stay._replace(work=upkeep.completed([*stay.work, *(a for a in needed if upkeep.covers(stay.work, a))]))
    lacking = slot.stop.safe.passed(stay.after(upkeep, slot.end), slot.start)
    if lacking and signing and stay.work.issuperset(lacking):
        return stay._replace(signed_off=frozenset(lacking))
    return None if lacking else stay


def standing_by(slot: Slot, pool: Sequence[Stay], promised: Mapping[str, int]) -> list[Stay]:
    """The reserves that are ready and not promised to a later duty. The one that has waited longest comes first."""
    ready = [stay for stay in pool if max(stay.ready, promised.get(stay.id, -1)) <= slot.end]
    return sorted(ready, key=lambda stay: (promised.get(stay.id, -1) != slot.end, stay.ready))


def called_on(diary: Diary, index: int, pool: Sequence[Stay], keep_promises: bool) -> Stay | None:
    """A reserve that must take this duty even if the slot's own unit could: an earlier calendar had it do so, or
    its days would run out before it got another."""
    slot, promised = diary.slots[index], diary.promised if keep_promises else {}
    if not (slot.cycle.upkeep.timed or promised):
        return None
    indices = diary.slots_of[slot.pool]
    later = range(bisect_right(indices, index), len(indices))
    ready = [stay for stay in pool if stay.ready <= slot.end]
    owed = [stay for stay in ready if promised.get(stay.id, -1) == slot.end]
    same_time = takewhile(lambda i: diary.slots[indices[i]].end == slot.end, later)
    if len(owed) > len(list(same_time)):
        return next(filter(None, (readied(stay, slot, signing=True) for stay in owed)), None)
    for stay in ready if slot.cycle.upkeep.timed else ():
        others = (diary.slots[indices[i]] for i in later)
        now = readied(stay, slot) if promised.get(stay.id, -1) <= slot.end else None
        if now and _runs_out(stay, slot.cycle.upkeep, others, len(pool), diary.until):
            return now
    return None


def _runs_out(stay: Stay, upkeep: Upkeep, later: Iterable[Slot], rivals: int, until: int) -> bool:
    """Whether the unit is fit for fewer later duties than there are reserves to share them."""
    renewable = frozenset(a for a in upkeep.index.values() if upkeep.covers(stay.work, a))
    done = upkeep.serviced(stay.train, renewable, stay.start).done
    last_day = min(at + limit for at, limit in zip(done, upkeep.limit.minutes, strict=True))
    chances = (slot for slot in takewhile(lambda slot: slot.start <= last_day, later) if readied(stay, slot))
    return last_day < until and len(list(islice(chances, rivals))) < rivals

"""Goes through the slots in order: what each arriving unit is due, where it is done, and which unit leaves."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Protocol

from data.model.clock import DAY
from roster.dated.calendar import reserves
from roster.dated.calendar.begun import Begun
from roster.dated.calendar.diary import Diary, Pool
from roster.dated.calendar.lines import Slot
from roster.dated.calendar.opening import Start
from roster.dated.calendar.placing import go_on, keep_going, park, settle
from roster.dated.calendar.renewal import Outing, Renewer
from roster.dated.calendar.reserves import Stay
from roster.dated.calendar.turns import Mark, Policy, Snag, Turn
from roster.dated.calendar.upkeep import Train, Work
from roster.dated.calendar.way import OPEN, Way

# Heavy work is brought forward by at most this share of its expiry before its tolerance band.
_EARLY = 0.05


class MakesWay(Protocol):
    def make_way(self, dispatch: "Dispatch", slot: Slot, work: Work) -> bool: ...


class Dispatch:
    """`marks` holds the ids of the slots that get each kind of special treatment."""

    def __init__(self, diary: Diary, refitter: MakesWay, renewer: Renewer, policy: Policy) -> None:
        self.diary, self.refitter, self.renewer, self.policy = diary, refitter, renewer, policy
        self.rooms = {name: room.copy() for name, room in diary.rooms.items()}
        self.pools: dict[Pool, tuple[Stay, ...]] = dict.fromkeys(diary.slots_of, ())
        self.trains = [_at_first_stop(start) for start in diary.opening.on_lines]
        self.first_stays: list[tuple[Pool, Stay]] = []
        self.turns: list[Turn] = []
        self.marks: dict[Mark, set[str]] = {"early": set(), "wait": set(), "refit": set()}
        self.borrowed: list[int] = []
        self.steps = 0
        self._outings: tuple[Outing, ...] = ()

    def open(self, spares: Mapping[Pool, int], gently: bool) -> Snag | None:
        """Put the work under way on its tracks, and so many more reserves in each pool."""
        opening = self.diary.opening
        if stuck := keep_going(self.rooms, opening):
            return Snag(-1, stuck.pool, stuck.visit.leg.unit_id, stuck.work, 0, max(stuck.way.ready, DAY), True)
        for train, begun in opening.in_reserve:
            way = self.rooms[begun.pool[1]].firm[begun.id]
            self._enlist(begun.pool, Stay(begun.id, train, way.starts[0], begun.work, way.ready))
        numbers: Counter[str] = Counter()
        for pool in (pool for pool, count in spares.items() for _ in range(count)):
            cycle = self.diary.cycles[pool[0]]
            train = opening.spare(cycle, numbers[cycle.fleet])
            numbers[cycle.fleet] += 1
            if (stay := reserves.first_stay(self.diary, self.rooms[pool[1]], cycle, train, gently)) is None:
                return Snag(-1, pool, train.id, cycle.upkeep.routine, 0, OPEN, True)
            self._enlist(pool, stay)
        return None

    def run(self, slots: int) -> Snag | None:
        """Go on until so many slots are done."""
        while len(self.turns) < slots:
            self.steps += 1
            slot = self.diary.slots[len(self.turns)]
            room = self.rooms[slot.pool[1]]
            changes, self._outings = len(room.changes), ()
            outcome = self._dispatch(slot)
            if isinstance(outcome, Snag):
                room.undo(changes)
                return outcome
            arrived, leaves = outcome
            pool = self.pools[slot.pool]
            self.turns.append(Turn(arrived, leaves, self._outings, pool, changes))
            if arrived.id != leaves.id:
                self.pools[slot.pool] = (*(stay for stay in pool if stay.train.id != leaves.train.id), arrived)
            train = leaves.after(slot.cycle.upkeep, slot.end)
            km = tuple(run + slot.stop.km_on for run in train.km)
            self.trains[slot.line] = Train(train.id, km, train.done, len(self.turns) - 1)
        return None

    def rewind(self, slots: int) -> None:
        """Go back until only so many slots are done."""
        while len(self.turns) > slots:
            turn = self.turns.pop()
            slot = self.diary.slots[len(self.turns)]
            self.rooms[slot.pool[1]].undo(turn.changes)
            self.pools[slot.pool], self.trains[slot.line] = turn.pool, turn.arrived.train

    def borrow(self, pool: Pool, counts: bool) -> None:
        """Let a reserve appear from nowhere. If it `counts`, this dispatch only tells how many are needed."""
        self.borrowed += [len(self.turns)] * counts
        cycle, slot = self.diary.cycles[pool[0]], self.diary.slots[len(self.turns)]
        self.pools[pool] += (reserves.borrowed(cycle, slot, len(self.turns)),)

    def surplus(self) -> Counter[Pool]:
        """In each pool, the fewest reserves that were ever left standing ready."""
        fewest = Counter(pool for pool, _ in self.first_stays)
        for slot, turn in zip(self.diary.slots, self.turns, strict=False):
            if turn.arrived.id != turn.leaves.id:
                fewest[slot.pool] = min(fewest[slot.pool], sum(stay.ready <= slot.end for stay in turn.pool) - 1)
        return +fewest

    def may_bring_forward(self, slot: Slot, train: Train, a: int) -> bool:
        upkeep = slot.cycle.upkeep
        tolerance = upkeep.activities[a].tolerance
        band = (1 - tolerance - _EARLY) / (1 + tolerance)
        # A band that is narrower than two duties leaves no choice of visit.
        two_duties = 1 - 2 * slot.cycle.duty_share(a)
        return a in slot.stop.can and upkeep.share(train, a, slot.start) >= max(0.5, min(band, two_duties))

    def _enlist(self, pool: Pool, stay: Stay) -> None:
        self.first_stays.append((pool, stay))
        self.pools[pool] = (*self.pools.get(pool, ()), stay)

    def _due(self, slot: Slot, train: Train) -> Work:
        upkeep, workshop = slot.cycle.upkeep, slot.pool[1]
        work = upkeep.completed(slot.stop.due.passed(train, slot.start))
        if slot.id in self.marks["early"]:
            a = upkeep.most_urgent(train, slot.stop.can - work, slot.start)
            if a is not None and self.may_bring_forward(slot, train, a):
                work = upkeep.widened(work, [a], workshop)
        return upkeep.bundled(work, train, slot.start, workshop) if work & upkeep.heavy else work

    def _dispatch(self, slot: Slot) -> tuple[Stay, Stay] | Snag:
        """The stay of the unit that arrives, and that of the one that leaves."""
        index, train, pool = len(self.turns), self.trains[slot.line], self.pools[slot.pool]
        begun = self.diary.begun.get(slot.id)
        work = begun.work if begun else self._due(slot, train)
        own = Stay(slot.id, train, begun.way.starts[0] if begun else slot.start, work, slot.end, index)
        reserve = reserves.called_on(self.diary, index, pool, self.policy.keep_promises) if pool else None
        if begun and self.policy.keep_promises and begun.way.end > slot.end:
            reserve = self._reserve(slot, pool)
        if reserve is None and (leaves := self._in_window(slot, own, begun)):
            return leaves, leaves
        if (reserve := reserve or self._reserve(slot, pool)) is None:
            blocked = not begun and not slot.cycle.upkeep.modes(slot.pool[1], work)
            return Snag(index, slot.pool, train.id, work, slot.start, slot.end, blocked)
        room = self.rooms[slot.pool[1]]
        if way := room.firm.get(reserve.id):
            room.put(reserve.id, way.until(slot.end))
        if begun:
            way = go_on(room, slot.id, begun.modes, OPEN)
        else:
            work = reserves.fit_for_any_duty(slot.cycle, slot.pool[1], train, work, slot.start)
            after = self._queue_ends(slot) if slot.id in self.marks["wait"] else None
            way = park(room, slot.id, slot.cycle.upkeep.modes(slot.pool[1], work), slot.start, after)
            way = way or self._squeeze_in(slot, work)
        if way is None:
            return Snag(index, slot.pool, train.id, work, slot.start, slot.end, True)
        return own._replace(work=work, ready=way.ready), reserve

    def _in_window(self, slot: Slot, own: Stay, begun: Begun | None) -> Stay | None:
        room = self.rooms[slot.pool[1]]
        if begun:
            leaves = reserves.readied(own, slot, signing=True)
            return leaves if leaves and go_on(room, slot.id, begun.modes, slot.end) else None
        if settle(room, slot, slot.cycle.upkeep.modes(slot.pool[1], own.work)):
            return own
        return own if slot.id in self.marks["refit"] and self.refitter.make_way(self, slot, own.work) else None

    def _squeeze_in(self, slot: Slot, work: Work) -> Way | None:
        """Park the unit as if it had come first, and refit the visits that it displaces in their windows."""
        room, slots = self.rooms[slot.pool[1]], self.diary.slots
        near = takewhile(lambda index: slots[index].end > slot.start, reversed(range(len(self.turns))))
        others = [
            (slots[index], turn.arrived.work)
            for index in near
            if slots[index].pool[1] == slot.pool[1]
            and (turn := self.turns[index]).arrived.id == turn.leaves.id
            and turn.arrived.id not in self.diary.begun
        ]
        for other, _ in others:
            room.put(other.id, room.firm[other.id], firm=False)
        way = park(room, slot.id, slot.cycle.upkeep.modes(slot.pool[1], work), slot.start)
        for other, its_work in sorted(others, key=lambda pair: pair[0].id not in room.pencilled) if way else ():
            modes = other.cycle.upkeep.modes(slot.pool[1], its_work)
            if not (settle(room, other, modes) or self.refitter.make_way(self, other, its_work)):
                return None
        return way

    def _queue_ends(self, slot: Slot) -> int:
        """A day after the last unit that waits in the workshop is ready, so that others can catch up."""
        waiting = (stay.ready for pool, stays in self.pools.items() if pool[1] == slot.pool[1] for stay in stays)
        return max([slot.start, *waiting]) + DAY

    def _reserve(self, slot: Slot, pool: Sequence[Stay]) -> Stay | None:
        """One that is fit for the duty; else one that a fresh visit makes fit; else one that is signed off."""
        ready = reserves.standing_by(slot, pool, self.diary.promised if self.policy.keep_promises else {})
        if fit := next(filter(None, (reserves.readied(stay, slot) for stay in ready)), None):
            return fit
        for stay in ready if self.diary.opening.detours else ():
            if found := self.renewer.renewed(self.rooms[slot.pool[1]], slot, stay):
                self._outings, fit = found
                return fit
        hopeless = (stay for stay in ready if self.policy.sign_freely or self.renewer.too_late(slot, stay))
        return next(filter(None, (reserves.readied(stay, slot, signing=True) for stay in hopeless)), None)


def _at_first_stop(start: Start) -> Train:
    line, run = start.approach.line, start.approach.km
    if not start.approach.visit:
        number = next(line.cycle.stops_from(line.first), (line.first,))[0]
        run += line.cycle.odometer(number) - line.cycle.odometer(line.first)
    return start.train._replace(km=tuple(km + run for km in start.train.km))

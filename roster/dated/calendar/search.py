"""The fewest reserves: dispatch with a given number, and mend each shortage by moving heavy work."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from data.budget import stop_if_cancelled
from data.model.clock import DAY
from roster.dated.calendar.diary import Diary, Pool
from roster.dated.calendar.dispatch import Dispatch
from roster.dated.calendar.refit import Refitter
from roster.dated.calendar.renewal import Renewer
from roster.dated.calendar.turns import Mark, Policy, Snag

# What a unit of a repeatable budget buys.
_STEPS_PER_SECOND = 10_000
_GRACE_STEPS = 10_000
_TRIALS_PER_SNAG = 40
_DEPTH = 3
_VISITS_BACK = 5
_MOST_PASSES = 25
# Heavy work that ended longer ago has no part in a queue.
_QUEUE_MINUTES = 4 * DAY


class Move(NamedTuple):
    """Mark a slot or, if it is marked, no longer."""

    slot: int
    mark: Mark = "early"


class Outcome(NamedTuple):
    """A whole dispatch with these spare units in its pools or, with a `snag`, as far as it got."""

    dispatch: Dispatch
    spares: Counter[Pool]
    snag: Snag | None = None


def spares_of(spares: Mapping[Pool, int], fleet: str) -> int:
    return sum(count for pool, count in spares.items() if pool[0] == fleet)


class Search:
    """Slots that end from `covered` on may go without a unit."""

    def __init__(self, diary: Diary, refitter: Refitter, early: frozenset[str], covered: int) -> None:
        self.diary, self.budget, self.early = diary, refitter.budget, early
        self.covered = covered
        self.refitter = refitter
        self.renewer = Renewer(diary)
        self.policy = Policy(sign_freely=not diary.opening.detours)
        self._steps = self._trials = self._grace = 0

    @property
    def spent(self) -> bool:
        stop_if_cancelled()
        if self._steps < self._grace:
            return False
        return self._steps > self.budget.seconds * _STEPS_PER_SECOND if self.budget.repeatable else self.budget.spent

    def insist(self) -> None:
        """Go on for a while even if the budget is spent: what follows decides whether there is a calendar at all."""
        self._grace = self._steps + _GRACE_STEPS + 3 * len(self.diary.slots)

    def enough(self, spares: Mapping[Pool, int], mending: bool) -> Outcome:
        """Add reserves to these until they suffice."""
        counts = Counter(spares)
        firsts: Counter[int] = Counter()
        for _ in range(_MOST_PASSES):
            outcome = self.attempt(counts, mending, borrowing=True)
            if outcome.snag or not (borrowed := outcome.dispatch.borrowed):
                return outcome
            # More reserves are no use to a slot that comes before any can be ready.
            firsts[borrowed[0]] += 1
            if firsts[borrowed[0]] > _MOST_PASSES // 5:
                break
            counts = counts + Counter(self.diary.slots[index].pool for index in borrowed)
        return self.attempt(counts, mending=True)

    def fewest(self, best: Outcome) -> Outcome:
        """Drop the reserves that were never needed. Then take some from each pool in turn, until none can spare one."""
        while not self.spent and (fewer := best.spares - best.dispatch.surplus()) != best.spares:
            if (outcome := self.attempt(fewer, mending=True)).snag:
                break
            best = outcome
        cuts = [(pool, max(1, count // 3)) for pool, count in best.spares.most_common()]
        while cuts and not self.spent:
            pool, cut = cuts.pop(0)
            outcome = self.attempt(best.spares - Counter({pool: cut}), mending=True)
            if outcome.snag is None:
                best = outcome
                cuts += [(pool, min(cut, max(1, best.spares[pool] // 3)))] * bool(best.spares[pool])
            elif cut > 1:
                cuts.append((pool, cut // 2))
        return best

    def filled(self, fewest: Outcome, sizes: Mapping[str, int]) -> Outcome:
        """Find a pool for every spare unit of these fleets, though fewer would do. Busy workshops get most."""
        counts = Counter(fewest.spares)
        for fleet, size in sizes.items():
            for _ in range(size - spares_of(counts, fleet)):
                counts[max(self.diary.pools_for(fleet), key=lambda pool: self._want(pool, counts))] += 1
        outcome = fewest if counts == fewest.spares else self.attempt(counts, mending=True)
        if gently := outcome.snag is not None:
            outcome = self.attempt(counts, mending=True, gently=True)
        seen = [counts]
        while (snag := outcome.snag) and len(seen) < _MOST_PASSES:
            others = [pool for pool in self.diary.pools_for(snag.pool[0]) if pool != snag.pool]
            transfers = [(snag.pool, other) if snag.blocked else (other, snag.pool) for other in others]
            options = [counts - Counter([a]) + Counter([b]) for a, b in transfers if counts[a] > fewest.spares[a]]
            if not (options := [option for option in options if option not in seen]):
                break
            seen.append(counts := options[0])
            outcome = self.attempt(counts, mending=True, gently=gently)
        return outcome

    def _want(self, pool: Pool, counts: Counter[Pool]) -> float:
        return len(self.diary.slots_of.get(pool, ())) / (counts[pool] + 1)

    def attempt(self, spares: Counter[Pool], mending: bool, borrowing: bool = False, gently: bool = False) -> Outcome:
        dispatch = Dispatch(self.diary, self.refitter, self.renewer, self.policy)
        dispatch.marks["early"] |= self.early
        snag = dispatch.open(Counter(dict(sorted(spares.items()))), gently)
        while snag is None and (snag := self._run(dispatch, len(self.diary.slots))):
            self._trials = _TRIALS_PER_SNAG
            if (mending or snag.blocked) and self._mend(dispatch, snag, snag.slot + 1, _DEPTH, set()):
                snag = None
                continue
            self._run(dispatch, snag.slot)
            if not snag.blocked and (borrowing or snag.end >= self.covered):
                dispatch.borrow(snag.pool, counts=snag.end < self.covered)
                snag = self._run(dispatch, snag.slot + 1)
        return Outcome(dispatch, spares, snag)

    def _run(self, dispatch: Dispatch, slots: int) -> Snag | None:
        stop_if_cancelled()
        before = dispatch.steps
        snag = dispatch.run(slots)
        self._steps += dispatch.steps - before
        return snag

    def _mend(self, dispatch: Dispatch, snag: Snag, goal: int, depth: int, tried: set[Move]) -> bool:
        """Get `goal` slots done by at most `depth` moves. On failure no move stays, though the dispatch is rewound."""
        moves = [move for move in dict.fromkeys(self._moves(dispatch, snag)) if move not in tried]
        moves = [move for move in moves if move.mark != "refit" or not tried]
        further = []
        for move in moves:
            if self._trials <= 0 or self.spent:
                return False
            self._trials -= 1
            if (left := self._toggle(dispatch, move, goal)) is None:
                return True
            further.append((-left.slot, move))
            self._toggle(dispatch, move, 0)
        for _, move in sorted(further) if depth > 1 else ():
            if self._trials <= 0:
                break
            left = self._toggle(dispatch, move, goal)
            if left is None or self._mend(dispatch, left, goal, depth - 1, tried | {move}):
                return True
            self._toggle(dispatch, move, 0)
        return False

    def _toggle(self, dispatch: Dispatch, move: Move, goal: int) -> Snag | None:
        dispatch.marks[move.mark] ^= {self.diary.slots[move.slot].id}
        dispatch.rewind(move.slot)
        return self._run(dispatch, goal)

    def _moves(self, dispatch: Dispatch, snag: Snag) -> Iterator[Move]:
        """The nearest first, as those waste least."""
        slots, slot = self.diary.slots, self.diary.slots[snag.slot]
        upkeep = slot.cycle.upkeep
        jobs = [(snag.slot, dispatch.trains[slot.line], snag.work)]
        waiting = [stay for stay in dispatch.pools[snag.pool] if stay.ready > slot.end and stay.slot >= 0]
        jobs += [(stay.slot, stay.train, stay.work) for stay in waiting]
        if queue := snag.blocked or any(not work & upkeep.heavy for _, _, work in jobs):
            for index in range(snag.slot - 1, -1, -1):
                stay = dispatch.turns[index].arrived
                if slots[index].end < slot.start - 3 * _QUEUE_MINUTES:
                    break
                if slots[index].pool[1] == snag.pool[1] and stay.ready > slot.start - _QUEUE_MINUTES:
                    jobs.append((index, stay.train, stay.work))
        ranked = []
        for index, train, work in jobs:
            if (a := slots[index].cycle.upkeep.most_urgent(train, work, slots[index].start)) is None:
                continue
            if slots[index].id in dispatch.marks["early"]:
                ranked.append((0, index))
            for back in range(1, _VISITS_BACK + 1):
                if (earlier := train.last) < 0:
                    break
                turn = dispatch.turns[earlier]
                if turn.arrived.id != turn.leaves.id or slots[earlier].id in self.diary.begun:
                    break
                train = turn.arrived.train
                if slots[earlier].id not in dispatch.marks["early"] and dispatch.may_bring_forward(
                    slots[earlier], train, a
                ):
                    ranked.append((back, earlier))
        yield from (Move(index) for _, index in sorted(ranked, key=lambda pair: (pair[0], -pair[1])))
        heavy = (index for index, _, work in jobs if queue and work & slots[index].cycle.upkeep.heavy)
        yield from (Move(index, "wait") for index in heavy if index < snag.slot)
        fits = any(mode.window <= slot.end - slot.start for mode in upkeep.modes(snag.pool[1], snag.work))
        if fits and slot.id not in dispatch.marks["refit"] and slot.id not in self.diary.begun:
            yield Move(snag.slot, "refit")

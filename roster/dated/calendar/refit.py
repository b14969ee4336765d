"""The workshop's CP-SAT model on a few days at a time, around the visits that differ from the cycle's.

All other visits, unfinished work among them, keep their tracks: the model sees them as closures.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from data.budget import Budget
from data.model.clock import DAY
from data.model.cycle import Step
from data.model.jobs import Job, WorkshopProblem
from data.model.scenario import Closure
from data.rules.routes import Mode
from roster.dated.calendar.dispatch import Dispatch
from roster.dated.calendar.lines import Slot
from roster.dated.calendar.room import Room
from roster.dated.calendar.upkeep import Upkeep, Work
from roster.dated.calendar.way import OPEN, way_of
from roster.dated.protocols import WorkshopScheduler

_SECONDS_PER_SOLVE = 0.25
_MOST_NEIGHBOURS = 12
_ROLL = 2 * DAY


class Movable(NamedTuple):
    """A visit that may take any of these passages in this window. It holds its last track on until `held`."""

    job: Job
    modes: Sequence[Mode]
    held: int


class Refitter:
    def __init__(self, budget: Budget, seed: int, schedule: WorkshopScheduler) -> None:
        self.budget, self.seed, self.schedule = budget, seed, schedule
        # A search goes over the same ground many times, and must find it the same each time.
        self._solved: dict[str, tuple[Step, ...]] = {}

    def make_way(self, dispatch: Dispatch, slot: Slot, work: Work) -> bool:
        """Fit the slot's work in its window by rescheduling the visits around it in theirs."""
        room = dispatch.rooms[slot.pool[1]]
        near = [
            visit
            for visit in _movable(dispatch, slot.pool[1], slot.start, slot.end, reserves=False).values()
            if visit.job.id != slot.id
        ]
        near.sort(key=lambda visit: abs(visit.job.start - slot.start))
        visits = [_in_window(slot.id, slot.cycle.upkeep, slot.pool[1], work, slot.start, slot.end)]
        # This may decide whether there is a calendar at all, so even a spent budget gives it a little.
        seconds = max(_SECONDS_PER_SOLVE, min(self.budget.left / 10, 4 * _SECONDS_PER_SOLVE))
        return self._reschedule(room, visits + near[:_MOST_NEIGHBOURS], Budget(seconds, self.budget.repeatable))

    def save_movements(self, dispatch: Dispatch, budget: Budget) -> None:
        """Roll through the horizon, and reschedule wherever a visit has left the cycle's steps for a longer route."""
        diary = dispatch.diary
        cyclic = {slot.id: slot.stop.way for slot in diary.slots}
        rolls = []
        for workshop, room in dispatch.rooms.items():
            visits = _movable(dispatch, workshop, -OPEN, diary.dates.horizon, reserves=True)
            wasteful = defaultdict(list)
            for visit in visits.values():
                way, usual = room.firm[visit.job.id], cyclic[visit.job.id]
                changed = usual is None or way.mode is not usual.mode
                short = (p.moves for p in visit.modes if p.window <= visit.job.end - visit.job.start)
                if changed and way.mode.moves > min(short, default=way.mode.moves):
                    wasteful[visit.job.start // _ROLL].append(visit)
            rolls += [(roll, workshop, some, visits) for roll, some in wasteful.items()]
        for _, workshop, some, visits in sorted(rolls, key=lambda roll: roll[:2])[: _solves(budget)]:
            if budget.spent:
                return
            start, end = min(visit.job.start for visit in some), max(visit.job.end for visit in some)
            near = [v for v in visits.values() if v.job.start < end and v.job.end > start and v not in some]
            near.sort(key=lambda visit: min(abs(visit.job.start - one.job.start) for one in some))
            share = budget.share(1, _SECONDS_PER_SOLVE)
            self._reschedule(dispatch.rooms[workshop], some + near[:_MOST_NEIGHBOURS], share, must_save=True)

    def _reschedule(self, room: Room, visits: Sequence[Movable], budget: Budget, must_save: bool = False) -> bool:
        changes, workshop = len(room.changes), room.workshop
        ids = [visit.job.id for visit in visits]
        before = {id: way for id in ids if (way := room.firm.get(id) or room.pencilled.get(id))}
        pencilled = {id for id in ids[1:] if id in room.pencilled}
        for visit_id in ids:
            room.put(visit_id, None)
        tails = [
            (v.modes[0].route.steps[-1], 1, v.job.end, min(v.held, room.last)) for v in visits if v.held > v.job.end
        ]
        taken = room.taken(min(visit.job.start for visit in visits), max(visit.job.end for visit in visits))
        closures = tuple(Closure(workshop.id, *closure) for closure in (*taken, *tails))
        ends = {visit.job.id: visit.job.end for visit in visits}
        hint = tuple(step for id, way in before.items() for step in way.until(ends[id]).steps(id, workshop.id))
        problem = WorkshopProblem(workshop, tuple(visit.job for visit in visits), closures, earlier=hint)
        if (key := repr(problem)) not in self._solved:
            self._solved[key] = self.schedule(problem, budget=budget, seed=self.seed, explain=False).steps
        ways = [way_of([s for s in self._solved[key] if s.visit_id == v.job.id], v.modes) for v in visits]
        found = [way for way in ways if way]
        moves = sum(way.mode.moves for way in found)
        if len(found) < len(visits) or (must_save and moves >= sum(way.mode.moves for way in before.values())):
            room.undo(changes)
            return False
        for visit, way in zip(visits, found, strict=True):
            room.put(visit.job.id, way.until(visit.held), firm=visit.job.id not in pencilled)
        return True


def _solves(budget: Budget) -> int | None:
    return int(budget.seconds / _SECONDS_PER_SOLVE * 4) if budget.repeatable else None


def _in_window(visit_id: str, upkeep: Upkeep, workshop: str, work: Work, start: int, end: int) -> Movable:
    return Movable(Job(visit_id, upkeep.fleet, start, end, upkeep.tasks(work)), upkeep.modes(workshop, work), end)


def _movable(dispatch: Dispatch, workshop: str, start: int, end: int, reserves: bool) -> Mapping[str, Movable]:
    """The visits that meet the span and that no earlier calendar began. A reserve must be ready no later than it is."""
    room, diary, visits = dispatch.rooms[workshop], dispatch.diary, {}
    for index, slot in enumerate(diary.slots):
        if slot.pool[1] != workshop or slot.start >= end or slot.end <= start or slot.id in diary.begun:
            continue
        upkeep = slot.cycle.upkeep
        if index >= len(dispatch.turns):
            if slot.id in room.pencilled and not reserves:
                work = upkeep.completed(upkeep.index[name] for name in slot.stop.visit.activities)
                visits[slot.id] = _in_window(slot.id, upkeep, workshop, work, slot.start, slot.end)
            continue
        turn = dispatch.turns[index]
        if (way := room.firm.get(slot.id)) is None:
            continue
        if turn.arrived.id == turn.leaves.id:
            visits[slot.id] = _in_window(slot.id, upkeep, workshop, turn.arrived.work, slot.start, slot.end)
        elif reserves:
            job, modes, _ = _in_window(slot.id, upkeep, workshop, turn.arrived.work, slot.start, way.ready)
            modes = [mode for mode in modes if mode.route.steps[-1] == way.mode.route.steps[-1]]
            routes = tuple(dict.fromkeys(mode.route.id for mode in modes))
            visits[slot.id] = Movable(Job(job.id, job.fleet, job.start, job.end, job.tasks, routes), modes, way.end)
    return visits

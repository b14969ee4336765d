"""A fresh visit for a reserve that is not fit for a duty, mostly because its days have been running as it waited.

A visit begins only when a run reaches the workshop, so the unit goes out to the workshop's station and back.
"""

from typing import NamedTuple

import numpy as np

from data.model.clock import DAY
from data.model.dated import DatedLeg
from data.model.scenario import Workshop
from roster.dated.calendar.diary import Diary
from roster.dated.calendar.lines import Slot
from roster.dated.calendar.reserves import Stay, fit_for_any_duty, readied
from roster.dated.calendar.room import Room
from roster.dated.calendar.upkeep import Upkeep
from roster.dated.calendar.way import OPEN

_MINUTES_BETWEEN_TRIES = 60
_MOST_TRIES = 72


class Outing(NamedTuple):
    """A stay, and the two runs that lead from it to the next."""

    stay: Stay
    runs: tuple[DatedLeg, DatedLeg]


class Renewer:
    def __init__(self, diary: Diary) -> None:
        self.diary, self.scenario = diary, diary.scenario
        self._standing: dict[str, np.ndarray] = {}

    def renewed(self, room: Room, slot: Slot, stay: Stay) -> tuple[tuple[Outing, ...], Stay] | None:
        """As few outings as make the reserve fit for the slot's duty, and the stay from which it then leaves."""
        upkeep, changes, outings = slot.cycle.upkeep, len(room.changes), []
        mendable = slot.stop.can.issuperset(slot.stop.safe.passed(stay.after(upkeep, slot.end), slot.start))
        while mendable and (found := self._once(room, slot, stay)):
            outing, stay = found
            outings.append(outing)
            if fit := readied(stay, slot):
                return tuple(outings), fit
        room.undo(changes)
        return None

    def too_late(self, slot: Slot, stay: Stay) -> bool:
        """Whether the unit's days run out before it could be back from any outing."""
        upkeep, workshop = slot.cycle.upkeep, self.scenario.workshop[slot.pool[1]]
        return self._soonest(workshop, stay) > _last_day(self._topped_up(slot, stay), upkeep)

    def _once(self, room: Room, slot: Slot, stay: Stay) -> tuple[Outing, Stay] | None:
        upkeep, workshop = slot.cycle.upkeep, room.workshop
        stay = self._topped_up(slot, stay)
        train = stay.after(upkeep, stay.ready)
        train = train._replace(km=tuple(km + 2 * workshop.access_km for km in train.km), last=-1)
        work = fit_for_any_duty(slot.cycle, workshop.id, train, frozenset(), slot.start)
        latest = int(min(_last_day(stay, upkeep), slot.end - upkeep.minutes(work)))
        too_far = any(km > most for km, most in zip(train.km, upkeep.limit.km, strict=True))
        if too_far or stay.id not in room.firm:
            return None
        for back in range(latest, self._soonest(workshop, stay) - 1, -_MINUTES_BETWEEN_TRIES)[:_MOST_TRIES]:
            runs = self._runs(workshop, upkeep.fleet, train.id, back)
            # A later calendar starts at some midnight, and must find its reserves in their workshops.
            if (runs[0].start - 1) // DAY != back // DAY or not self._may_stand(runs[0].end, runs[1].start, workshop):
                continue
            changes = len(room.changes)
            room.put(stay.id, room.firm[stay.id].until(runs[0].start))
            way = room.best(upkeep.modes(workshop.id, work), back, OPEN)
            if way and way.ready <= slot.end:
                visit_id = f"{self.diary.dates.visit_id(f'renewal-{train.id}', back)}-{back % DAY}"
                room.put(visit_id, way)
                return Outing(stay, runs), Stay(visit_id, train, back, work, way.ready)
            room.undo(changes)
        return None

    def _topped_up(self, slot: Slot, stay: Stay) -> Stay:
        """With what its tasks cover and would otherwise run out before the duty, or on the way."""
        upkeep, km = slot.cycle.upkeep, 2 * self.scenario.workshop[slot.pool[1]].access_km
        train = stay.after(upkeep, stay.ready)
        ending = upkeep.limit.passed(train._replace(km=tuple(run + km for run in train.km)), slot.end)
        return stay._replace(work=upkeep.completed([*stay.work, *(a for a in ending if upkeep.covers(stay.work, a))]))

    def _soonest(self, workshop: Workshop, stay: Stay) -> int:
        relieved = self.diary.slots[stay.slot].end if stay.slot >= 0 else 0
        trip = 2 * workshop.access_minutes + self.scenario.turn(workshop.station)
        return max(stay.ready, stay.start + 1, relieved, 1) + trip

    def _runs(self, workshop: Workshop, fleet: str, unit_id: str, back: int) -> tuple[DatedLeg, DatedLeg]:
        minutes, km, station = workshop.access_minutes, workshop.access_km, workshop.station
        there = back - minutes - self.scenario.turn(station)
        out = DatedLeg(unit_id, fleet, "empty", workshop.id, station, there - minutes, there, km)
        return out, DatedLeg(unit_id, fleet, "empty", station, workshop.id, back - minutes, back, km)

    def _may_stand(self, start: int, end: int, workshop: Workshop) -> bool:
        """Whether the cycle and the closures leave a track at the workshop's station."""
        station, period, dates = self.scenario.station[workshop.station], self.scenario.period, self.diary.dates
        if not station.empty_runs or station.platforms is None or station.sidings is None:
            return station.empty_runs
        if station.id not in self._standing:
            standing = self._standing[station.id] = np.zeros(period, int)
            for cycle in self.diary.cycles.values():
                for number in (n for n, leg in enumerate(cycle.legs) if leg.origin == station.id):
                    np.add.at(standing, np.arange(cycle.end(number - 1), cycle.start(number)) % period, 1)
        most = self._standing[station.id][np.arange(start + dates.phase, end + dates.phase) % period].max(initial=0)
        closed = sum(closure.tracks for closure in dates.closures(self.scenario, station.id, start, end))
        return bool(most + closed < station.platforms + station.sidings)


def _last_day(stay: Stay, upkeep: Upkeep) -> float:
    return min(map(sum, zip(stay.after(upkeep, stay.ready).done, upkeep.limit.minutes, strict=True)), default=OPEN)

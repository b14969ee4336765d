"""All that is settled before any visit is dispatched: the slots in order, and each workshop's tracks."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from data.model.clock import DAY
from data.model.scenario import Scenario, Workshop
from roster.dated.calendar.lines import Slot
from roster.dated.calendar.opening import Opening, Start
from roster.dated.calendar.room import Room

Pool = tuple[str, str]

# Room before minute 0 for the visits with which reserves arrived, and after the last slot for work that waits.
_MARGIN = 30 * DAY


class Diary:
    """Slots come in the order of their ends, as that is when each needs a unit. Those that start from `until` are
    left out."""

    def __init__(self, opening: Opening, until: int) -> None:
        self.opening, self.scenario, self.dates, self.until = opening, opening.scenario, opening.dates, until
        self.cycles = opening.cycles
        begun = (*(start.begun for start in opening.on_lines), *(begun for _, begun in opening.in_reserve))
        self.begun = {visit.id: visit for visit in begun if visit}
        slots = (slot for line, start in enumerate(opening.on_lines) for slot in self._slots(line, start))
        self.slots = sorted(slots, key=lambda slot: (slot.end, slot.start, slot.line))
        self.slots_of: dict[Pool, list[int]] = defaultdict(list)
        for index, slot in enumerate(self.slots):
            self.slots_of[slot.pool].append(index)
        # When an earlier calendar ended each visit that goes on here, if a duty leaves then.
        ends = {(slot.pool, slot.end) for slot in self.slots}
        self.promised = {id: visit.way.end for id, visit in self.begun.items() if (visit.pool, visit.way.end) in ends}
        self.rooms = {workshop.id: self._room(workshop) for workshop in self.scenario.workshops}

    def pools_for(self, fleet: str) -> list[Pool]:
        return [(fleet, workshop) for workshop in self.cycles[fleet].upkeep.workshops]

    def _slots(self, index: int, start: Start) -> Iterator[Slot]:
        for count, slot in enumerate(takewhile(lambda slot: slot.start < self.until, self._visits(index, start))):
            if start.begun and not count:
                yield replace(slot, id=start.begun.id)
            else:
                # An earlier cycle may have had another visit of the same name.
                yield replace(slot, id=f"{slot.id}b") if slot.id in self.begun else slot

    def _visits(self, index: int, start: Start) -> Iterator[Slot]:
        line, _, extra = start.approach
        cycle = line.cycle
        if extra:
            visit_id, stop = self.dates.visit_id(f"extra-{start.train.id}", extra.start), extra.stop
            pool = cycle.fleet, stop.visit.workshop
            yield Slot(visit_id, index, cycle, stop, stop.leg, extra.start, extra.end, pool, extra.back)
        for number, stop in cycle.stops_from(line.first):
            visit_id = self.dates.visit_id(stop.visit.visit_id, line.start(number))
            pool = cycle.fleet, stop.visit.workshop
            yield Slot(visit_id, index, cycle, stop, number, line.start(number), line.end(number), pool)

    def _room(self, workshop: Workshop) -> Room:
        slots = [slot for slot in self.slots if slot.pool[1] == workshop.id]
        begun = [begun.way for begun in self.begun.values() if begun.pool[1] == workshop.id]
        longest = sum(self.scenario.tasks_of(self.scenario.activity).values())
        first = min([0, *(slot.start for slot in slots), *(way.starts[0] for way in begun)]) - _MARGIN
        last = max([self.until, *(slot.end for slot in slots), *(way.end for way in begun)]) + 2 * longest + _MARGIN
        room = Room(workshop, first, last, _scarcity(self.scenario, workshop))
        room.close(self.dates.closures(self.scenario, workshop.id, first, last))
        for slot in slots:
            if slot.stop.way and slot.id not in self.begun:
                room.put(slot.id, slot.stop.way.shifted(slot.start), firm=False)
        for area in workshop.area:
            room.clear(area, first, last)
        return room


def _scarcity(scenario: Scenario, workshop: Workshop) -> dict[str, float]:
    """An area is the scarcer, the longer its work and the fewer its tracks."""
    minutes = scenario.tasks_of(scenario.activity)
    longest = {area.id: max((minutes.get(task, 0) for task in area.tasks), default=0) for area in workshop.areas}
    load = {area.id: (30 + min(longest[area.id], 480)) / max(1, area.tracks) for area in workshop.areas}
    return {area: share / max(load.values()) for area, share in load.items()}

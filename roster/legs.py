"""From the search's connections to legs, with each workshop window as wide as the counted tracks allow."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from data.arrays import ints
from data.model.cycle import Leg, LegKind, Roster, Rotation, Step, Visit
from data.model.scenario import Scenario
from data.rules.routes import Mode
from roster.activities import Window, due_activities
from roster.fleet import NONE
from roster.stopovers import Stopover
from roster.tour.connections import spare_minutes
from roster.tour.cycles import Cycles
from roster.tour.state import State


def lay_out(state: State) -> tuple[Roster, tuple[Step, ...]]:
    """The roster, and the steps that were reserved at workshops with counted tracks."""
    scenario = state.problem.scenario
    counted = {place for place, _ in state.problem.constraints.counted}
    digits = len(str(state.score.visits))
    legs: list[Leg] = []
    visits: list[Visit] = []
    steps: list[Step] = []
    rotations: list[Rotation] = []
    for cycles, first in ((own, trip) for own in state.fleets for trip in _first_trips(own)):
        fleet = cycles.fleet.name
        number = 1 + sum(rotation.fleet == fleet for rotation in rotations)
        lap = _Legs(state, cycles, first, number, legs[-1].seq + 1 if number > 1 else 0)
        rotations.append(Rotation(fleet, number, lap.minutes // scenario.period))
        windows = [Window(km, lap.legs[seq].start, stopover.activities) for seq, km, stopover, _ in lap.visits]
        due = due_activities(scenario, fleet, windows, lap.km, lap.minutes)
        for (seq, _, stopover, slot), activities in zip(lap.visits, due, strict=True):
            visit_id = f"V{len(visits) + 1:0{digits}d}"
            leg = lap.legs[seq] = replace(lap.legs[seq], visit_id=visit_id)
            shift = leg.start - leg.start % scenario.period
            visits.append(Visit(visit_id, fleet, leg.origin, leg.start - shift, leg.end - shift, activities))
            if stopover.mode and leg.origin in counted:
                steps += _reserved_steps(scenario, visits[-1], stopover.mode, slot - shift)
        legs += lap.legs
    return Roster(tuple(legs), tuple(visits), tuple(rotations)), tuple(steps)


def with_train_names(roster: Roster) -> Roster:
    """The units of a trip are one train. So are those of an empty run that has a name already."""
    runs: dict[object, str] = {}

    def name(at: int, leg: Leg) -> str | None:
        if leg.kind == "empty":
            return runs.setdefault(leg.train or at, f"empty {len(runs) + 1}")
        return f"{leg.service_id}/{leg.day}" if leg.service_id else None

    legs = (replace(leg, train=name(at, leg)) for at, leg in enumerate(roster.legs))
    return replace(roster, legs=tuple(legs))


def _first_trips(cycles: Cycles) -> list[int]:
    """The earliest of each cycle."""
    by_time = np.argsort(cycles.fleet.start, kind="stable")
    return by_time[np.sort(np.unique(cycles.labels[by_time], return_index=True)[1])].tolist()


class _Legs:
    """One rotation's legs. `visits` holds each visit's place, km along the cycle, stopover and start of work."""

    def __init__(self, state: State, cycles: Cycles, first: int, rotation: int, first_seq: int) -> None:
        self.rotation, self.first_seq = rotation, first_seq
        self.problem, self.occupancy, self.fleet = state.problem, state.occupancy, cycles.fleet
        self.legs: list[Leg] = []
        self.visits: list[tuple[int, float, Stopover, int]] = []
        self.km = 0.0
        fleet, order = cycles.fleet, cycles.order(first)
        time = fleet.trips[first].start
        for inbound, connection in zip(order.tolist(), cycles.connections[order].tolist(), strict=True):
            trip = fleet.trips[inbound]
            arrival = time + trip.end - trip.start
            self._add("service", trip.origin, trip.destination, time, arrival, trip.km, trip.service_id, trip.day)
            outbound, kind, offset, gap, _, _, _, late_in, late_out = connection
            here, there, time = int(fleet.destination[inbound]), int(fleet.origin[outbound]), arrival + gap
            if kind == NONE:
                self._hop(here, there, arrival, time, late_in)
            else:
                self._stop_over(here, there, kind, (arrival, arrival + offset, time), late_in, late_out)
        self.minutes = time - fleet.trips[first].start

    def _add(self, kind: LegKind, origin: str, destination: str, start: int, end: int, km: float, *trip: Any) -> None:
        where = self.fleet.name, self.first_seq + len(self.legs), kind, origin, destination
        self.legs.append(Leg(*where, start, end, km, *trip, rotation=self.rotation))  # type: ignore[misc]
        self.km += km

    def _stop_over(
        self, here: int, there: int, kind: int, times: tuple[int, int, int], late_in: bool, late_out: bool
    ) -> None:
        kinds, (arrival, slot, departure) = self.fleet.kinds, times
        stopover, place, done = kinds.stopovers[kind], int(kinds.place[kind]), slot + int(kinds.window[kind])
        if not stopover.mode:
            self._hop(here, place, arrival, slot, late_in)
            self._hop(place, there, done, departure, late_out)
            return
        reserved = self.problem.stands_matter
        before, after = self._spare(here, place, slot - arrival), self._spare(place, there, departure - done)
        if any(counter.timed for counter in self.fleet.counters):
            before = 0
        elif late_in or not reserved:
            before = self._take_room(int(kinds.row_before[kind]), slot, before, -1)
        if not late_out or not reserved:
            after = self._take_room(int(kinds.row_after[kind]), done, after, 1)
        self._runs(here, place, arrival, slot - before, late=True)
        self.visits.append((len(self.legs), self.km, stopover, slot))
        self._add("visit", stopover.place, stopover.place, slot - before, done + after, 0.0)
        self._runs(place, there, done + after, departure, late=False)

    def _take_room(self, row: int, edge: int, most: int, direction: int) -> int:
        minutes = self.occupancy.room(row, edge, most, direction)
        if row != NONE and minutes:
            self.occupancy.add([(row, min(edge, edge + direction * minutes), minutes)])
        return minutes

    def _spare(self, origin: int, destination: int, minutes: int) -> int:
        pair = ints([origin * self.problem.paths.size + destination])
        return int(spare_minutes(self.problem, pair, ints([minutes]))[0])

    def _hop(self, origin: int, destination: int, start: int, end: int, late: bool) -> None:
        if origin == destination:
            return
        if not self.problem.stands_matter:
            stations, places = self.problem.scenario.station, self.problem.paths.places
            late = stations[places[destination]].limited and not stations[places[origin]].limited
        self._runs(origin, destination, start, end, late)

    def _runs(self, origin: int, destination: int, start: int, end: int, late: bool) -> None:
        """The empty runs of a hop, with its spare time before them if `late`, and otherwise after."""
        paths = self.problem.paths
        pair = origin * paths.size + destination
        path = int(paths.path(ints([pair]), ints([end - start - paths.need[pair]]))[0])
        time = start + late * self._spare(origin, destination, end - start)
        for a, b in pairwise((origin, *paths.stops.get((pair, path), ()), destination)):
            minutes, km = int(self.problem.runs.minutes[a, b]), float(self.problem.runs.km[a, b])
            time += int(paths.turn[a])
            self._add("empty", paths.places[a], paths.places[b], time, time + minutes, km)
            time += minutes


def _reserved_steps(scenario: Scenario, visit: Visit, mode: Mode, slot: int) -> list[Step]:
    needed, steps = scenario.tasks_of(visit.activities), []
    for at, area in enumerate(mode.route.steps):
        start = slot + mode.starts[at]
        end = visit.end if at == mode.moves else start + mode.minutes[at]
        tasks = tuple(task for task in mode.tasks[at] if task in needed)
        steps.append(
            Step(
                visit.visit_id,
                visit.workshop,
                mode.route.id,
                at,
                area,
                None,
                start if at else visit.start,
                end,
                tasks,
            )
        )
    return steps

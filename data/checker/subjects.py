"""The rows of each stage, grouped as its rules read them. Nothing here assumes that they are valid."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from data.checker.itineraries import Gap, Succession, trains_of
from data.model.clock import moment
from data.model.cycle import Leg, Roster, Rotation, Stay, Step, Visit
from data.model.results import Bounds
from data.model.scenario import Scenario, Service, Workshop


class Lap(NamedTuple):
    fleet: str
    rotation: int
    legs: list[Leg]
    minutes: int
    gaps: list[Gap[Leg]]


def turn_minutes(scenario: Scenario, place: str) -> int:
    station = scenario.station.get(place)
    if station is None:
        return 0
    return scenario.turn_minutes if station.turn_minutes is None else station.turn_minutes


def laps_of(scenario: Scenario, legs: Sequence[Leg], rotations: Sequence[Rotation]) -> list[Lap]:
    units = {(rotation.fleet, rotation.rotation): rotation.units for rotation in rotations}
    grouped = defaultdict(list)
    for leg in legs:
        grouped[leg.fleet, leg.rotation].append(leg)
    laps = []
    for key, own in grouped.items():
        own.sort(key=lambda leg: leg.seq)
        runs_on = any(s.id == own[-1].service_id and own[0].service_id in s.continues_as for s in scenario.services)
        least = own[-1].end + turn_minutes(scenario, own[-1].destination) * (not runs_on) - own[0].start
        minutes = units.get(key, max(1, -(-least // scenario.period))) * scenario.period
        gaps = [Gap(before, after, after.start) for before, after in pairwise(own)]
        laps.append(Lap(*key, own, minutes, [*gaps, Gap(own[-1], own[0], own[0].start + minutes, last=True)]))
    return laps


@dataclass(frozen=True)
class RosterRows:
    scenario: Scenario
    roster: Roster
    bounds: Bounds

    @cached_property
    def laps(self) -> list[Lap]:
        return laps_of(self.scenario, self.roster.legs, self.roster.rotations)

    @cached_property
    def gaps(self) -> list[Gap[Leg]]:
        return [gap for lap in self.laps for gap in lap.gaps]

    @cached_property
    def trains(self) -> list[list[Leg]]:
        return trains_of(self.roster.legs)

    @cached_property
    def _services(self) -> Mapping[tuple[str | None, int | None], Service]:
        return {(service.id, day): service for service in self.scenario.services for day in service.days}

    def service_of(self, leg: Leg) -> Service | None:
        return self._services.get((leg.service_id, leg.day)) if leg.kind == "service" else None

    def run_of(self, leg: Leg) -> tuple[object, ...]:
        times = leg.start % self.scenario.period, leg.end - leg.start
        return leg.kind, leg.service_id, leg.day, leg.origin, leg.destination, times

    def arrival(self, leg: Leg) -> int:
        return leg.end

    def departure(self, gap: Gap[Leg]) -> int:
        return gap.end

    def is_past(self, leg: Leg) -> bool:
        return False

    def of_kind(self, kind: str) -> list[Leg]:
        return [leg for leg in self.roster.legs if leg.kind == kind]

    @property
    def visits(self) -> Sequence[Visit]:
        return self.roster.visits

    def planned_minutes(self, run: Leg) -> int:
        return run.end - run.start

    def successions(self) -> Iterator[Succession[Leg]]:
        for lap in self.laps:
            trips = [leg for leg in lap.legs if leg.kind == "service"]
            for index, trip in enumerate(trips, 1):
                laps_on, position = divmod(index, len(trips))
                yield Succession(
                    trip, trip.end, trips[position].service_id, trips[position].start + laps_on * lap.minutes
                )

    def takes_place(self, service_id: str, departure: int) -> bool:
        return True

    def lists_breach(self, rule: str, leg: Leg, minute: int) -> bool:
        return False

    def name(self, leg: Leg) -> str:
        """`main leg 12 (service S1, Tue 06:00)`."""
        what = {"service": f"service {leg.service_id}", "visit": f"visit {leg.visit_id}"}.get(leg.kind, "empty run")
        return f"{leg.fleet} leg {leg.seq} ({what}, {moment(leg.start, self.scenario.period)})"


@dataclass(frozen=True)
class WorkshopRows:
    scenario: Scenario
    visits: Sequence[Visit]
    steps: Sequence[Step]

    @cached_property
    def steps_of(self) -> Mapping[str, list[Step]]:
        grouped = defaultdict(list)
        for step in sorted(self.steps, key=lambda step: step.step):
            grouped[step.visit_id].append(step)
        return dict(grouped)

    def scheduled(self) -> Iterator[tuple[Visit, Workshop, list[Step]]]:
        """The visits that have steps and a known workshop. The rule on routes reports the others."""
        for visit in self.visits:
            if visit.workshop in self.scenario.workshop and visit.visit_id in self.steps_of:
                yield visit, self.scenario.workshop[visit.workshop], self.steps_of[visit.visit_id]


@dataclass(frozen=True)
class StationRows:
    scenario: Scenario
    legs: Sequence[Leg]
    rotations: Sequence[Rotation]
    stays: Sequence[Stay]

    @cached_property
    def stands(self) -> Mapping[tuple[str, int], Gap[Leg]]:
        """The stands at stations with a limit, by fleet and the leg before."""
        limited = {s.id for s in self.scenario.stations if (s.platforms, s.sidings) != (None, None)}
        laps = laps_of(self.scenario, self.legs, self.rotations) if limited else []
        return {(lap.fleet, g.before.seq): g for lap in laps for g in lap.gaps if g.before.destination in limited}

    @cached_property
    def stays_of(self) -> Mapping[tuple[str, int], list[Stay]]:
        grouped = defaultdict(list)
        for stay in sorted(self.stays, key=lambda stay: (stay.start, stay.end)):
            grouped[stay.fleet, stay.after_seq].append(stay)
        return dict(grouped)

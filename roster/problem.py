"""The roster problem as arrays, one set for each fleet."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from data.model.clock import DAY
from data.model.scenario import PLATFORM, Scenario, Trip
from data.rules.empty_runs import Run, empty_runs
from roster.arrays import Bools, Floats, Ints, ints
from roster.geography import Geography, build_geography
from roster.limits import STANDING, Limits, open_tracks
from roster.maintenance import Gauge, Stopover, binding_gauges, visit_kinds

NONE = -1


@dataclass(frozen=True)
class Kinds:
    """A fleet's stopovers. Each array ends with an entry for no stopover, so that `NONE` indexes it.

    `holds` lists (row, offset, minutes) for the counted tracks that a stopover takes. `row_before` and `row_after` are
    the rows on which a unit waits there.
    """

    stopovers: tuple[Stopover, ...]
    place: Ints
    window: Ints
    is_visit: Bools
    resets: Bools
    holds: tuple[tuple[tuple[int, int, int], ...], ...]
    row_before: Ints
    row_after: Ints


@dataclass(frozen=True)
class Fleet:
    """Arrays are by trip. `required` and `preferred` name the next trip, or `NONE`."""

    name: str
    trips: tuple[Trip, ...]
    origin: Ints
    destination: Ints
    start: Ints
    end: Ints
    km: Floats
    service: Ints
    gauges: tuple[Gauge, ...]
    kinds: Kinds
    required: Ints
    forbidden: Ints
    preferred: Ints
    ends_at_siding: Bools
    max_units: int | None

    @cached_property
    def may_shunt(self) -> bool:
        return bool(self.ends_at_siding.any())

    @property
    def size(self) -> int:
        return len(self.trips)

    def service_pair(self, heads: Ints, tails: Ints) -> Ints:
        return self.service[heads] * self.size + self.service[tails]


@dataclass(frozen=True)
class Problem:
    """`tracks` has a row for each counted area. `standing_row` and `platform_row` give a place's, or `NONE`."""

    scenario: Scenario
    limits: Limits
    runs: Mapping[str, Mapping[str, Run]]
    geography: Geography
    fleets: tuple[Fleet, ...]
    tracks: Ints
    standing_row: Ints
    platform_row: Ints
    no_overnight: Bools
    stands_matter: bool

    @property
    def period(self) -> int:
        return self.scenario.period


TripKey = tuple[str, int]


def build_problem(scenario: Scenario, limits: Limits, preferred: Mapping[TripKey, TripKey]) -> Problem:
    """`preferred` are an earlier roster's connections, by service and day."""
    runs = empty_runs(scenario)
    roomy = {s.id: scenario.turn(s.id) for s in scenario.stations if not s.limited}
    geography = build_geography(scenario, runs, roomy)
    rows = {counted: row for row, counted in enumerate(limits.counted)}
    tracks = ints([open_tracks(scenario, *counted, limits.kept_free) for counted in rows]).reshape(-1, scenario.period)
    standing_row = ints([rows.get((place, STANDING), NONE) for place in geography.places])
    platform_row = ints([rows.get((s, PLATFORM), NONE) if s in scenario.station else NONE for s in geography.places])
    no_overnight = np.array([p in scenario.station and not scenario.station[p].overnight for p in geography.places])
    stands_matter = bool((standing_row >= 0).any() or (platform_row >= 0).any() or no_overnight.any())
    fleets = tuple(_fleet(scenario, name, limits, geography, stands_matter, preferred) for name in scenario.fleets)
    return Problem(
        scenario, limits, runs, geography, fleets, tracks, standing_row, platform_row, no_overnight, stands_matter
    )


def required_pairs(scenario: Scenario) -> list[tuple[Trip, Trip]]:
    """Each arrival that a required connection binds, with the departure that must follow it."""
    trips = defaultdict(list)
    for trip in scenario.trips:
        trips[trip.service_id].append(trip)
    pairs = []
    for connection in dict.fromkeys(scenario.connections):
        if connection.rule == "required":
            for head in trips[connection.from_service]:
                waits = {(tail.start - head.end) % scenario.period: tail for tail in trips[connection.to_service]}
                if min(waits, default=DAY) < DAY:
                    pairs.append((head, waits[min(waits)]))
    return pairs


def _fleet(
    scenario: Scenario,
    name: str,
    limits: Limits,
    geography: Geography,
    stands_matter: bool,
    preferred: Mapping[TripKey, TripKey],
) -> Fleet:
    trips = tuple(trip for trip in scenario.trips if trip.fleet == name)
    at = {(trip.service_id, trip.day): index for index, trip in enumerate(trips)}
    service = {trip.service_id: index for index, trip in enumerate(trips)}
    stopovers = visit_kinds(scenario, name, limits, stands_matter)
    gauges = binding_gauges(scenario, name, stopovers)
    if stands_matter:
        stopovers += [Stopover(s.id) for s in scenario.stations if s.overnight and s.empty_runs]
    else:
        stopovers = [stopover for stopover in stopovers if any(map(stopover.resets, gauges))]
    shunting = {s.id for s in scenario.stations if s.platforms is not None and s.sidings != 0}
    required = np.full(len(trips), NONE)
    for head, tail in required_pairs(scenario):
        if head.fleet == tail.fleet == name:
            required[at[head.service_id, head.day]] = at[tail.service_id, tail.day]
    forbidden = [
        service[c.from_service] * len(trips) + service[c.to_service]
        for c in scenario.connections
        if c.rule == "forbidden" and c.from_service in service and c.to_service in service
    ]
    return Fleet(
        name,
        trips,
        origin=ints([geography.index[trip.origin] for trip in trips]),
        destination=ints([geography.index[trip.destination] for trip in trips]),
        start=ints([trip.start for trip in trips]),
        end=ints([trip.end for trip in trips]),
        km=np.array([trip.km for trip in trips], dtype=float),
        service=ints([service[trip.service_id] for trip in trips]),
        gauges=tuple(gauges),
        kinds=_kinds(stopovers, gauges, limits, geography),
        required=required,
        forbidden=ints(forbidden),
        preferred=ints([at.get(preferred[key], NONE) if key in preferred else NONE for key in at]),
        ends_at_siding=np.array([trip.destination in shunting for trip in trips]),
        max_units=scenario.max_units.get(name),
    )


def _kinds(stopovers: list[Stopover], gauges: list[Gauge], limits: Limits, geography: Geography) -> Kinds:
    rows = {counted: row for row, counted in enumerate(limits.counted)}
    holds, before, after = [], [], []
    for stopover in stopovers:
        way = stopover.passage
        step_rows = [rows.get((stopover.place, area), NONE) for area in (way.route.steps if way else (STANDING,))]
        steps = zip(step_rows, way.starts, way.minutes, strict=True) if way else ()
        holds.append(tuple((row, offset, minutes) for row, offset, minutes in steps if row != NONE and minutes))
        before.append(step_rows[0])
        after.append(step_rows[-1])
    resets = [[*(stopover.resets(gauge) for stopover in stopovers), False] for gauge in gauges]
    return Kinds(
        tuple(stopovers),
        place=ints([*(geography.index[stopover.place] for stopover in stopovers), NONE]),
        window=ints([*(stopover.window for stopover in stopovers), 0]),
        is_visit=np.array([*(stopover.passage is not None for stopover in stopovers), False]),
        resets=np.array(resets, dtype=bool).reshape(len(gauges), len(stopovers) + 1),
        holds=(*holds, ()),
        row_before=ints([*before, NONE]),
        row_after=ints([*after, NONE]),
    )

"""The roster problem as arrays, one set for each fleet."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from data.model.clock import DAY
from data.model.cycle import Roster
from data.model.scenario import PLATFORM, Scenario, Trip
from data.rules.counters import Counter
from data.rules.empty_runs import Run, empty_runs
from data.rules.track_load import TrackLoad
from roster.arrays import Bools, Floats, Ints, ints
from roster.earlier import TripKey, earlier_connections
from roster.network.paths import PathMatrix, build_paths
from roster.objective import STOPOVER, VISIT, WINDOW_MINUTE
from roster.params import RosterParams
from roster.side_constraints import STANDING, SideConstraints, empty_load
from roster.stopovers import Stopover, binding_counters, visit_kinds

NONE = -1


@dataclass(frozen=True)
class StopoverKinds:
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

    @cached_property
    def fee(self) -> Floats:
        """What a stopover costs, apart from its empty runs and its time."""
        return STOPOVER * (self.place != NONE) + VISIT * self.is_visit + WINDOW_MINUTE * self.window


@dataclass(frozen=True)
class FleetData:
    """Arrays are by trip. `required` and `preferred` name the next trip, or `NONE`."""

    name: str
    trips: tuple[Trip, ...]
    origin: Ints
    destination: Ints
    start: Ints
    end: Ints
    km: Floats
    service: Ints
    counters: tuple[Counter, ...]
    kinds: StopoverKinds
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

    def nearest_kind(self, place: str, activities: tuple[str, ...], like: Stopover | None = None) -> int:
        """The fleet's stopover there that does at least these activities: one like the given, or else the shortest."""
        matches = [
            ((own.mode != (like and like.mode), own.window), kind)
            for kind, own in enumerate(self.kinds.stopovers)
            if own.place == place and set(activities) <= set(own.activities)
        ]
        return min(matches)[1] if matches else NONE

    def service_pair(self, inbound: Ints, outbound: Ints) -> Ints:
        return self.service[inbound] * self.size + self.service[outbound]


@dataclass(frozen=True)
class RosterProblem:
    """`loads` has a row for each counted area. `standing_row` and `platform_row` give a place's, or `NONE`."""

    scenario: Scenario
    constraints: SideConstraints
    params: RosterParams
    runs: Mapping[str, Mapping[str, Run]]
    paths: PathMatrix
    fleets: tuple[FleetData, ...]
    loads: tuple[TrackLoad, ...]
    standing_row: Ints
    platform_row: Ints
    no_overnight: Bools
    stands_matter: bool

    @property
    def period(self) -> int:
        return self.scenario.period


def build_problem(
    scenario: Scenario, constraints: SideConstraints, params: RosterParams, earlier: Roster | None = None
) -> RosterProblem:
    """The connections of an `earlier` roster are preferred."""
    preferred = earlier_connections(scenario, earlier) if earlier else {}
    runs = empty_runs(scenario)
    roomy = {s.id: scenario.turn(s.id) for s in scenario.stations if not s.limited}
    paths = build_paths(scenario, runs, roomy)
    rows = {counted: row for row, counted in enumerate(constraints.counted)}
    loads = tuple(empty_load(scenario, *counted, constraints.kept_free) for counted in rows)
    standing_row = ints([rows.get((place, STANDING), NONE) for place in paths.places])
    platform_row = ints([rows.get((s, PLATFORM), NONE) if s in scenario.station else NONE for s in paths.places])
    no_overnight = np.array([p in scenario.station and not scenario.station[p].overnight for p in paths.places])
    stands_matter = bool((standing_row >= 0).any() or (platform_row >= 0).any() or no_overnight.any())
    fleets = tuple(_fleet(scenario, name, constraints, paths, stands_matter, preferred) for name in scenario.fleets)
    return RosterProblem(
        scenario,
        constraints,
        params,
        runs,
        paths,
        fleets,
        loads,
        standing_row,
        platform_row,
        no_overnight,
        stands_matter,
    )


def required_pairs(scenario: Scenario) -> list[tuple[Trip, Trip]]:
    """Each arrival that a required connection binds, with the departure that must follow it."""
    trips = defaultdict(list)
    for trip in scenario.trips:
        trips[trip.service_id].append(trip)
    pairs = []
    for connection in dict.fromkeys(scenario.connections):
        if connection.rule == "required":
            for inbound in trips[connection.from_service]:
                waits = {
                    (outbound.start - inbound.end) % scenario.period: outbound
                    for outbound in trips[connection.to_service]
                }
                if min(waits, default=DAY) < DAY:
                    pairs.append((inbound, waits[min(waits)]))
    return pairs


def _fleet(
    scenario: Scenario,
    name: str,
    constraints: SideConstraints,
    paths: PathMatrix,
    stands_matter: bool,
    preferred: Mapping[TripKey, TripKey],
) -> FleetData:
    trips = tuple(trip for trip in scenario.trips if trip.fleet == name)
    at = {(trip.service_id, trip.day): index for index, trip in enumerate(trips)}
    service = {trip.service_id: index for index, trip in enumerate(trips)}
    stopovers = visit_kinds(scenario, name, constraints, stands_matter)
    counters = binding_counters(scenario, name, stopovers)
    if stands_matter:
        stopovers += [Stopover(s.id) for s in scenario.stations if s.overnight and s.empty_runs]
    else:
        stopovers = [stopover for stopover in stopovers if any(map(stopover.resets, counters))]
    shunting = {s.id for s in scenario.stations if s.platforms is not None and s.sidings != 0}
    required = np.full(len(trips), NONE)
    for inbound, outbound in required_pairs(scenario):
        if inbound.fleet == outbound.fleet == name:
            required[at[inbound.service_id, inbound.day]] = at[outbound.service_id, outbound.day]
    forbidden = [
        service[c.from_service] * len(trips) + service[c.to_service]
        for c in scenario.connections
        if c.rule == "forbidden" and c.from_service in service and c.to_service in service
    ]
    return FleetData(
        name,
        trips,
        origin=ints([paths.index[trip.origin] for trip in trips]),
        destination=ints([paths.index[trip.destination] for trip in trips]),
        start=ints([trip.start for trip in trips]),
        end=ints([trip.end for trip in trips]),
        km=np.array([trip.km for trip in trips], dtype=float),
        service=ints([service[trip.service_id] for trip in trips]),
        counters=tuple(counters),
        kinds=_kinds(stopovers, counters, constraints, paths),
        required=required,
        forbidden=ints(forbidden),
        preferred=ints([at.get(preferred[key], NONE) if key in preferred else NONE for key in at]),
        ends_at_siding=np.array([trip.destination in shunting for trip in trips]),
        max_units=scenario.max_units.get(name),
    )


def _kinds(
    stopovers: list[Stopover], counters: list[Counter], constraints: SideConstraints, paths: PathMatrix
) -> StopoverKinds:
    rows = {counted: row for row, counted in enumerate(constraints.counted)}
    holds, before, after = [], [], []
    for stopover in stopovers:
        mode = stopover.mode
        step_rows = [rows.get((stopover.place, area), NONE) for area in (mode.route.steps if mode else (STANDING,))]
        steps = zip(step_rows, mode.starts, mode.minutes, strict=True) if mode else ()
        holds.append(tuple((row, offset, minutes) for row, offset, minutes in steps if row != NONE and minutes))
        before.append(step_rows[0])
        after.append(step_rows[-1])
    resets = [[*(stopover.resets(counter) for stopover in stopovers), False] for counter in counters]
    return StopoverKinds(
        tuple(stopovers),
        place=ints([*(paths.index[stopover.place] for stopover in stopovers), NONE]),
        window=ints([*(stopover.window for stopover in stopovers), 0]),
        is_visit=np.array([*(stopover.mode is not None for stopover in stopovers), False]),
        resets=np.array(resets, dtype=bool).reshape(len(counters), len(stopovers) + 1),
        holds=(*holds, ()),
        row_before=ints([*before, NONE]),
        row_after=ints([*after, NONE]),
    )

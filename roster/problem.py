"""The roster problem: the fleets, the paths and the counted tracks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from data.arrays import Bools, Ints, ints
from data.model.clock import DAY
from data.model.scenario import PLATFORM, Scenario, Trip
from data.rules.counters import Counter
from data.rules.empty_runs import EmptyRuns, empty_runs
from data.rules.track_load import TrackLoad
from roster.earlier import EarlierRoster, TripKey
from roster.fleet import NONE, FleetData, StopoverKinds
from roster.long_windows import HeavyLevel, heavy_levels
from roster.network.paths import PathMatrix, build_paths, turn_times
from roster.params import RosterParams
from roster.side_constraints import STANDING, SideConstraints, empty_load
from roster.stopovers import Stopover, binding_counters, visit_kinds


@dataclass(frozen=True)
class RosterProblem:
    """`loads` has a row for each counted area. `standing_row` and `platform_row` give a place's, or `NONE`."""

    scenario: Scenario
    constraints: SideConstraints
    params: RosterParams
    runs: EmptyRuns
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

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(fleet.name for fleet in self.fleets)

    @cached_property
    def size(self) -> int:
        return sum(fleet.size for fleet in self.fleets)


def build_problem(
    scenario: Scenario, constraints: SideConstraints, params: RosterParams, earlier: EarlierRoster | None = None
) -> RosterProblem:
    """The connections of an `earlier` roster are preferred."""
    runs = empty_runs(scenario)
    roomy = tuple((s.id, scenario.turn(s.id)) for s in scenario.stations if not s.limited)
    paths = build_paths(runs, turn_times(scenario, runs), roomy)
    rows = {counted: row for row, counted in enumerate(constraints.counted)}
    loads = tuple(empty_load(scenario, *counted, constraints.kept_free) for counted in rows)
    standing_row = ints([rows.get((place, STANDING), NONE) for place in paths.places])
    platform_row = ints([rows.get((s, PLATFORM), NONE) if s in scenario.station else NONE for s in paths.places])
    no_overnight = np.array([p in scenario.station and not scenario.station[p].overnight for p in paths.places])
    stands_matter = bool((standing_row >= 0).any() or (platform_row >= 0).any() or no_overnight.any())
    fleets = tuple(
        _fleet(scenario, name, constraints, params, paths, stands_matter, earlier or EarlierRoster())
        for name in scenario.fleets
    )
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


def loosest_paths(problem: RosterProblem) -> PathMatrix:
    """A unit may stop between two empty runs at any station, or in a workshop for the shortest work."""
    scenario = problem.scenario
    dwell = {station.id: scenario.turn(station.id) for station in scenario.stations}
    shortest = min(max(scenario.tasks_of(scenario.completed(f, ())).values(), default=0) for f in scenario.fleets)
    dwell |= dict.fromkeys(scenario.workshop, shortest)
    return build_paths(problem.runs, turn_times(scenario, problem.runs), tuple(dwell.items()), optimistic=True)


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


def busiest_minute(scenario: Scenario, trips: Sequence[Trip], weights: Sequence[float] | None = None) -> Any:
    """The most units that run or turn at once, or their greatest sum of `weights`."""
    laps, ends = np.divmod([trip.end + scenario.turn(trip.destination) for trip in trips], scenario.period)
    starts, ends = (np.bincount(times, weights, scenario.period) for times in ([trip.start for trip in trips], ends))
    return (np.dot(laps, weights or np.ones_like(laps)) + np.cumsum(starts - ends).max()).item()


def _fleet(
    scenario: Scenario,
    name: str,
    constraints: SideConstraints,
    params: RosterParams,
    paths: PathMatrix,
    stands_matter: bool,
    earlier: EarlierRoster,
) -> FleetData:
    trips = tuple(trip for trip in scenario.trips if trip.fleet == name)
    at: dict[TripKey, int] = {(trip.service_id, trip.day): index for index, trip in enumerate(trips)}
    service = {trip.service_id: index for index, trip in enumerate(trips)}
    service = {id: service[constraints.alike.get(id, id)] for id in service}
    preferred = {own.inbound: own.outbound for own in earlier.connections if own.fleet == name}
    stopovers = visit_kinds(scenario, name, constraints, stands_matter)
    counters = binding_counters(scenario, name, stopovers)
    fewest = busiest_minute(scenario, trips)
    levels = heavy_levels(scenario, trips, stopovers, fewest, params.windows) if constraints.long_windows else []
    if stands_matter:
        stopovers += [Stopover(s.id) for s in scenario.stations if s.overnight and s.empty_runs]
    else:
        needed = {counter.activity for counter in counters} | {level.activity for level in levels}
        stopovers = [stopover for stopover in stopovers if needed.intersection(stopover.activities)]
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
        heavy=tuple(levels),
        kinds=_kinds(stopovers, counters, levels, constraints, paths),
        required=required,
        forbidden=ints(forbidden),
        preferred=ints([at.get(preferred[key], NONE) if key in preferred else NONE for key in at]),
        kept_km=earlier.km,
        paid=constraints.paid.get(name, 0),
        ends_at_siding=np.array([trip.destination in shunting for trip in trips]),
        max_units=scenario.max_units.get(name),
        one_rotation=scenario.fleet(name).rotations == "one",
    )


def _kinds(
    stopovers: list[Stopover],
    counters: list[Counter],
    levels: list[HeavyLevel],
    constraints: SideConstraints,
    paths: PathMatrix,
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
    work = [counter.activity for counter in counters] + [level.activity for level in levels]
    covers = np.array(
        [[*(activity in stopover.activities for stopover in stopovers), False] for activity in work], dtype=bool
    ).reshape(-1, len(stopovers) + 1)
    return StopoverKinds(
        tuple(stopovers),
        place=ints([*(paths.index[stopover.place] for stopover in stopovers), NONE]),
        window=ints([*(stopover.window for stopover in stopovers), 0]),
        is_visit=np.array([*(stopover.mode is not None for stopover in stopovers), False]),
        resets=covers[: len(counters)],
        long=covers[len(counters) :],
        holds=(*holds, ()),
        row_before=ints([*before, NONE]),
        row_after=ints([*after, NONE]),
    )

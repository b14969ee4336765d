"""The trips whose trains are to be chosen, with the times that coupling adds to them."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from data.arrays import Ints, ints
from data.model.clock import DAY
from data.model.compositions import Composition, compositions
from data.model.scenario import DEFAULT_FLEET, Scenario, Service, Station
from data.model.through import through_pairs
from data.rules.empty_runs import empty_runs, ways
from data.rules.stands import stables
from roster.network.paths import PathMatrix
from roster.network.time_space import Network
from roster.params import RosterParams
from roster.problem import RosterProblem, build_problem, required_pairs
from roster.side_constraints import SideConstraints

# An inbound trip and an outbound one, by their places in the timetable.
Pair = tuple[int, int]


class Bond(NamedTuple):
    """Units of a fleet that go from one trip to another. Between two stations they run empty as one train."""

    inbound: int
    outbound: int
    fleet: str


@dataclass(frozen=True)
class Trains:
    """Each trip's units, and how many units each bond carries. A `plain` pair's bonds carry the whole train.

    `paid` are the units of each fleet that are worth having for the empty km that they save.
    """

    units: tuple[Composition, ...]
    bonds: Mapping[Bond, int]
    plain: frozenset[Pair]
    paid: Mapping[str, int] = field(default_factory=dict)


class Timetable:
    """The scenario's trips, and after them the empty `runs` that a train may need to reach a place for coupling.

    Each run has the pair that binds it to its trip. At `crowded` stations, trains are kept whole where that is cheap.
    """

    def __init__(self, scenario: Scenario, params: RosterParams, crowded: Collection[str] = ()) -> None:
        self.params, self.period, self.crowded = params, scenario.period, frozenset(crowded)
        runs = list(_runs(scenario, params.trains.coupling_places))
        self.runs = {
            at: (trip, at) if after else (at, trip) for at, (_, trip, after) in enumerate(runs, len(scenario.trips))
        }
        services = (*scenario.services, *(run for run, _, _ in runs))
        self.scenario = scenario = replace(scenario, services=services, links=tuple(ways(scenario)))
        self.trips, self.through = scenario.trips, through_pairs(scenario)
        self.options = [own for s in services for own in [compositions(scenario, s)] * len(s.days)]
        self.index = {(trip.service_id, trip.day): at for at, trip in enumerate(self.trips)}
        required = (
            (self.index[a.service_id, a.day], self.index[b.service_id, b.day]) for a, b in required_pairs(scenario)
        )
        self.required = dict.fromkeys(required)
        self.problem = self.problem_with({})
        self.paths, (self.arrays,) = self.problem.paths, self.problem.fleets
        by_place = ints([scenario.coupling_time(place) for place in self.paths.places])
        # The minutes for coupling before each trip, and after it.
        self.lead, self.tail = by_place[self.arrays.origin], by_place[self.arrays.destination]

    def problem_with(self, turns: Mapping[str, int]) -> RosterProblem:
        """All trips as those of one fleet with no maintenance, and with other turn times at these stations."""
        scenario = self.scenario
        bare = replace(
            scenario,
            services=tuple(replace(s, fleet=DEFAULT_FLEET, other_fleets=()) for s in scenario.services),
            stations=tuple(replace(s, turn_minutes=turns.get(s.id, s.turn_minutes)) for s in scenario.stations),
            activities=(),
            connections=(),
        )
        return build_problem(bare, SideConstraints(), self.params)

    def network(self, trips: Ints, paths: PathMatrix, lead: Ints | int = 0, tail: Ints | int = 0) -> Network:
        """Of these trips alone, each made so much longer at its two ends."""
        whole, start = self.arrays, (self.arrays.start[trips] - lead) % self.period
        own = replace(
            whole,
            trips=tuple(self.trips[at] for at in trips.tolist()),
            origin=whole.origin[trips],
            destination=whole.destination[trips],
            start=start,
            end=ints(start + lead + (whole.end - whole.start)[trips] + tail),
            required=whole.required[trips],
        )
        return Network(own, paths, self.period)

    def minutes(self, inbound: int, outbound: int) -> int:
        """From the one's arrival to the other's departure."""
        return (self.trips[outbound].start - self.trips[inbound].end) % self.period

    def run_between(self, inbound: int, outbound: int) -> tuple[int, float] | None:
        """The minutes and the km of the empty run, if the two trips need one and there is one."""
        here, there = self.trips[inbound].destination, self.trips[outbound].origin
        return None if here == there else self.problem.runs.between(here, there)

    def spare(self, inbound: int, outbound: int) -> int:
        """The minutes between two trips beyond those that a unit by itself needs."""
        pair = self.arrays.destination[inbound] * self.paths.size + self.arrays.origin[outbound]
        return self.minutes(inbound, outbound) - int(self.paths.need[pair])

    @cached_property
    def may_couple(self) -> tuple[np.ndarray, np.ndarray]:
        """By trip: after its arrival, and before its departure. A ban on nights may leave no time for it."""
        scenario = self.scenario

        def allows(station: str, minute: int, direction: int) -> bool:
            other = minute + direction * (scenario.turn(station) + 2 * scenario.coupling_time(station))
            return _couples(scenario.station[station]) and not self.breaks_night(station, *sorted((minute, other)))

        after = [allows(trip.destination, trip.end, 1) for trip in self.trips]
        return np.array(after), np.array([allows(trip.origin, trip.start, -1) for trip in self.trips])

    def breaks_night(self, station: str, start: int, end: int) -> bool:
        return not self.scenario.station[station].overnight and stables(self.scenario, station, start, end)

    def unit_km(self, fleet: str) -> float:
        """The empty km that a unit is worth."""
        scenario = self.scenario
        cheapest = min(scenario.fleet(own).cost for own in scenario.fleets)
        return scenario.fleet(fleet).cost / max(scenario.empty_km_cost or 0, cheapest / self.params.trains.unit_km)


def with_free_coupling(scenario: Scenario) -> Scenario:
    """No plan of the scenario costs less than the best of this one."""
    stations = tuple(
        replace(s, coupling=True, coupling_minutes=0, overnight=True, platforms=None) for s in scenario.stations
    )
    return replace(scenario, stations=stations, connections=())


def _couples(station: Station) -> bool:
    """Parts that go their own ways each need a platform."""
    return station.coupling and not (station.platforms == 1 and station.platform_minutes)


def _runs(scenario: Scenario, most: int) -> Iterator[tuple[Service, int, bool]]:
    """For each long train at a station that forbids coupling: a run, its trip, and whether it comes after that."""
    places = [station.id for station in scenario.stations if _couples(station)]
    if len(places) == len(scenario.stations):
        return
    runs = empty_runs(scenario)
    for at, (service, trip) in enumerate(zip(scenario.trip_services, scenario.trips, strict=True)):
        for station, after in (trip.destination, True), (trip.origin, False):
            if _couples(scenario.station[station]) or any(len(own) < 2 for own in compositions(scenario, service)[:1]):
                continue
            ends = ((station, place) if after else (place, station) for place in places)
            found = ((run, origin, end) for origin, end in ends if (run := runs.between(origin, end)))
            for (minutes, km), origin, destination in sorted(found)[:most]:
                turn = scenario.turn(station)
                day, start = divmod((trip.end + turn if after else trip.start - turn - minutes) % scenario.period, DAY)
                where = (day + 1,), origin, start, destination, start + minutes, km
                name = f"{trip.service_id}/{trip.day} {origin}-{destination} {after}"
                yield Service(name, service.fleet, *where, service.other_fleets, min_units=0), at, after

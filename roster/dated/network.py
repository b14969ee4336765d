"""Where a unit can go on dates, and what a hop with given runs stands and breaks."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from data.arrays import ints
from data.model.clock import DAY
from data.model.scenario import Scenario
from data.rules.empty_runs import Run, empty_runs
from data.rules.stands import Stand
from data.rules.time_axis import Dates
from roster.dated.coupling import CouplingRules, Seat
from roster.dated.duties import NEVER, NOBODY, Hop, Node, Rule
from roster.network.paths import UNREACHABLE, build_paths, turn_times

_ANYWHERE = "\0"


class Network:
    """Beside the stations and workshops, each workshop has a gate, where a run to it ends and a run from it starts.

    A duty that ends `anywhere` leaves its unit idle. The way there counts as the way to the nearest workshop.
    Stations that are closed to empty runs are reached all the same, in breach of that rule.
    """

    def __init__(self, scenario: Scenario, dates: Dates, now: int, replanning: bool) -> None:
        self.scenario, self.now, self.runs = scenario, now, empty_runs(scenario, everywhere=True)
        runs = self.runs.with_places([*(_ANYWHERE + workshop for workshop in scenario.workshop), _ANYWHERE])
        workshops, gates = (ints([runs.index[mark + w] for w in scenario.workshop]) for mark in ("", _ANYWHERE))
        nearest = runs.km[:, workshops].min(axis=1, initial=np.inf)
        runs.km[: len(scenario.stations), -1] = np.where(nearest < np.inf, nearest, 0)[: len(scenario.stations)]
        runs.km[workshops, -1] = runs.km[workshops, gates] = runs.km[gates, workshops] = 0
        roomy = tuple((s.id, scenario.turn(s.id)) for s in scenario.stations if not s.limited and s.empty_runs)
        self.paths = paths = build_paths(runs, turn_times(scenario, runs), roomy)
        self.index, self.anywhere = paths.index, paths.index[_ANYWHERE]
        self.names = [place.removeprefix(_ANYWHERE) for place in paths.places]
        self.gate = {self.index[workshop]: self.index[_ANYWHERE + workshop] for workshop in scenario.workshop}
        self.stations = [scenario.station.get(place) for place in paths.places]
        self.turn: list[int] = paths.turn.tolist()
        closed = np.array([station is not None and not station.empty_runs for station in self.stations])
        moves = ~np.eye(paths.size, dtype=bool) & (np.arange(paths.size) != self.anywhere)
        self.closed = ((closed[:, None] | closed) & moves).ravel()
        self._loops = {self.index[w.id]: self.index[w.station] for w in scenario.workshops}
        for at, gate in self.gate.items():
            out, loop = at * paths.size + self._loops[at], at * (paths.size + 1)
            paths.need[loop], self.closed[loop] = (
                2 * paths.need[out] - self.turn[self._loops[at]],
                self.closed[out],
            )
            paths.km[loop] = paths.shortest_km[loop] = 2 * paths.km[out, 0]
            paths.km[gate * (paths.size + 1)] = paths.shortest_km[gate * (paths.size + 1)] = UNREACHABLE
        self.stands_matter = any(
            station.platforms is not None or not station.overnight for station in scenario.stations
        )
        self._services = {id: number for number, id in enumerate(dict.fromkeys(s.id for s in scenario.services))}
        self.coupling = CouplingRules(scenario, self.stations, dates.phase, replanning)
        self._coupled_runs: dict[object, int] = {}

    def seated(self, run: Node, seat: Seat | None) -> Node:
        """A trip or an empty run as that seat of its train."""
        if seat is None:
            return run
        key = run.origin, run.destination, run.planned, seat.twin
        serial = run.serial if run.id else self._coupled_runs.setdefault(key, -NEVER - len(self._coupled_runs))
        return run._replace(serial=serial, seat=seat.number, units=seat.units)

    def serial(self, service_id: str, planned: int) -> int:
        return (planned + 100 * 366 * DAY) * len(self._services) + self._services.get(service_id, NOBODY)

    def latest_departure(self, place: int, target: Node) -> int:
        """When a unit by itself must be free at a place, to be in time for a node."""
        return (
            target.planned - self.coupling.lead(target) - int(self.paths.need[place * self.paths.size + target.origin])
        )

    def is_gate(self, place: int) -> bool:
        return place != self.anywhere and self.stations[place] is None and place not in self.gate

    def gated(self, run: Node) -> Node:
        """An empty run as a node by itself, which leaves and reaches a workshop by its gate."""
        return run._replace(
            origin=self.gate.get(run.origin, run.origin), destination=self.gate.get(run.destination, run.destination)
        )

    def runs_between(self, origin: int, destination: int, start: int, end: int, late: bool) -> tuple[Node, ...]:
        """The runs between two legs that end and start then, with their spare time before them if `late`."""
        paths, pair = self.paths, origin * self.paths.size + destination
        if destination == self.anywhere or self.is_gate(origin) or self.is_gate(destination):
            return ()
        if origin == destination and origin not in self._loops:
            return ()
        slack = end - start - int(paths.need[pair])
        rank = int(paths.path(ints([pair]), ints([slack]))[0]) if paths.shortest_extra[pair] else 0
        spare, runs = slack - int(paths.extra[pair, rank]), []
        stops = (self._loops[origin],) if origin == destination else paths.stops.get((pair, rank), ())
        time = start + spare * late
        for a, b in pairwise((origin, *stops, destination)):
            minutes, km = self.runs.between(self.names[a], self.names[b]) or Run(0, 0)
            # A visit starts as its unit arrives, so one that has left a workshop early waits at the station.
            time += self.turn[a] + spare * (not late and a != origin == destination)
            runs.append(Node("empty", a, b, time, time + minutes, km, time, minutes))
            time += minutes
        return tuple(runs)

    def hop(self, before: Node, runs: Sequence[Node], after: Node, outside: int = 0) -> Hop:
        km, stands, breaches = sum(run.km for run in runs), [], list[tuple[Rule, int, str]]()
        for left, right in pairwise((before, *runs, after)) if self.stands_matter else ():
            station = self.stations[left.destination]
            if station and (station.platforms is not None or not station.overnight):
                stand = Stand(station.id, left.end + outside * (left is before), right.start, left, right)
                stands.append(stand)
                if not station.overnight and stand.stables(self.scenario, self.now):
                    breaches.append(("overnight", stand.start, station.id))
        for run in runs:
            ends = (self.stations[place] for place in (run.origin, run.destination))
            breaches += [("empty_runs", run.start, end.id) for end in ends if end and not end.empty_runs]
        if self.coupling.matter:
            breaches += self.coupling.breaches((before, *runs, after))
        if after.origin == self.anywhere:
            km += self.paths.shortest_km[(runs[-1] if runs else before).destination * self.paths.size + self.anywhere]
        return Hop(
            before.end, runs[0].start if runs else after.start, tuple(runs), km, tuple(stands), tuple(breaches), outside
        )

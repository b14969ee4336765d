"""A fleet's cyclic time-space network.

Each station has a timeline of arrivals and one of departures, along which units wait. Arcs lead from the first to the
second. A unit is a crossing of the period's end. A large fleet has a single timeline at each station instead, which
is much quicker to solve but a little looser, as a unit can then make two visits in a row.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from roster.arrays import Ints, ints
from roster.fleet import NONE, FleetData
from roster.network.paths import NEVER, UNREACHABLE, PathMatrix

# `kind` and `slot` are an arc's visit and when it starts.
ARC = np.dtype(
    [
        ("source", np.int64),
        ("target", np.int64),
        ("crossings", np.int64),
        ("km", np.float64),
        ("kind", np.int64),
        ("slot", np.int64),
    ]
)
Arcs = NDArray[np.void]


def arcs(source: Ints, target: Ints, crossings: object, km: object, kind: object = NONE, slot: object = 0) -> Arcs:
    made = np.empty(len(source), ARC)
    for name, values in zip(ARC.names or (), (source, target, crossings, km, kind, slot), strict=True):
        made[name] = values
    return made


@dataclass(frozen=True)
class Network:
    """Node `i` is when trip `i`'s unit has arrived and turned, and node `size + i` is its departure.

    `time` is each node's, in the period, and `arrival` is a turn before that. `arrivals` and `departures` list each
    station's trips by time. At the `counted` stations, tracks are checked.
    """

    fleet: FleetData
    paths: PathMatrix
    period: int
    time: Ints
    arrival: Ints
    arrivals: dict[int, Ints]
    departures: dict[int, Ints]
    counted: tuple[int, ...]
    single: tuple[int, ...]

    @property
    def fixed_crossings(self) -> int:
        return int((self.fleet.end - self.arrival).sum()) // self.period

    @cached_property
    def split_lines(self) -> list[Ints]:
        arrivals = [line for station, line in self.arrivals.items() if station not in self.single]
        return arrivals + [line + self.fleet.size for at, line in self.departures.items() if at not in self.single]

    @cached_property
    def single_lines(self) -> list[Ints]:
        lines = (np.append(self.arrivals[at], self.departures[at] + self.fleet.size) for at in self.single)
        return [line[np.argsort(self.time[line], kind="stable")] for line in lines]

    @cached_property
    def staying_lines(self) -> dict[int, Ints]:
        """At a counted station, a unit that stays waits on a third timeline, with nodes `2 * size + trip`."""
        both = (station for station in self.counted if station in self.arrivals and station in self.departures)
        return {station: self.departures[station] + 2 * self.fleet.size for station in both}

    @staticmethod
    def along(line: Ints) -> Arcs:
        """From each node of a timeline to the next, round the period."""
        return arcs(line, np.roll(line, -1), np.arange(len(line)) == len(line) - 1, 0)[: len(line) * (len(line) > 1)]

    def arcs_to(self, destination: int, inbound: Ints, minutes: Ints, km: object) -> Arcs:
        """From each arrival to the first departure that it reaches in so many minutes."""
        line = self.departures[destination]
        laps, due = np.divmod(self.arrival[inbound] + minutes, self.period)
        wrapped, at = np.divmod(np.searchsorted(self.fleet.start[line], due), len(line))
        return arcs(inbound, line[at] + self.fleet.size, laps + wrapped, km)

    def direct_arcs(self) -> Arcs:
        """Every turn and empty run, but for those that a later arrival could make to the same departure.

        At the counted stations, a run out and back takes the place of the turn.
        """
        paths, made = self.paths.with_loops(self.counted), [np.empty(0, ARC)]
        inbound = np.concatenate([ints([]), *self.arrivals.values()])
        stations = self.fleet.destination[inbound]
        for destination in self.departures:
            pairs = stations * paths.size + destination
            needed = (stations != destination) | (destination not in self.single)
            for rank in range(paths.km.shape[1]):
                exists = needed & (paths.extra[pairs, rank] < NEVER) & (paths.km[pairs, rank] < UNREACHABLE)
                pair = pairs[exists]
                minutes = paths.need[pair] + paths.extra[pair, rank]
                found = self.arcs_to(destination, inbound[exists], minutes, paths.km[pair, rank])
                last = np.ones(len(found), dtype=bool)
                last[:-1] = (np.diff(found["target"]) != 0) | (np.diff(found["crossings"]) != 0) | (np.diff(pair) != 0)
                made.append(found[last])
        return np.concatenate(made)


def build_network(fleet: FleetData, paths: PathMatrix, period: int, counted: tuple[int, ...], large: bool) -> Network:
    """Trips in a required connection stay off the timelines, so that only their own arcs reach them."""
    turn = paths.turn[fleet.destination]
    turned = (fleet.end + turn) % period
    arrivals = _timelines(np.flatnonzero(fleet.required == NONE), fleet.destination, turned)
    departures = _timelines(np.setdiff1d(np.arange(fleet.size), fleet.required), fleet.origin, fleet.start)
    single = tuple(at for at in arrivals if at in departures and at not in counted and large)
    time = np.append(turned, fleet.start)
    return Network(fleet, paths, period, time, turned - turn, arrivals, departures, counted, single)


def _timelines(trips: Ints, station: Ints, time: Ints) -> dict[int, Ints]:
    ordered = trips[np.lexsort((time[trips], station[trips]))]
    lines = np.split(ordered, np.flatnonzero(np.diff(station[ordered])) + 1)
    return {int(station[line[0]]): line for line in lines if len(line)}

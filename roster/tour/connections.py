"""Connections: all that lies between a unit's inbound trip and its outbound trip.

A connection is one hop, or two with a stopover between them. A hop is a stand, or empty runs with their stands. The
functions here broadcast, so that they serve for a matrix of candidates as for a list of connections.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from data.arrays import Bools, Floats, Ints
from data.model.clock import DAY
from data.rules.counters import Counter
from roster.fleet import NONE, FleetData
from roster.objective import VIOLATION_MINUTES
from roster.problem import RosterProblem

# Minutes count from the inbound arrival: `offset` to the stopover, and `gap` to the outbound departure. A hop that is
# `late` spends its spare time before it leaves. `violations` counts broken connection and overnight rules.
CONNECTION = np.dtype(
    [
        ("successor", np.int64),
        ("kind", np.int64),
        ("offset", np.int64),
        ("gap", np.int64),
        ("km_in", np.float64),
        ("km_out", np.float64),
        ("violations", np.int16),
        ("late_in", np.bool_),
        ("late_out", np.bool_),
    ],
    align=True,
)
Connections = NDArray[np.void]


class Hop(NamedTuple):
    """`overload` is the minutes that its stands spend on priced tracks."""

    minutes: Ints
    km: Floats
    late: Bools | bool = False
    overload: Ints | int = 0
    violations: Ints | int = 0


class End(NamedTuple):
    """One end of a hop: the place, the time, and the row of the tracks on which a unit stands there."""

    place: Ints
    time: Ints
    row: Ints


def hops(
    problem: RosterProblem,
    fleet: FleetData,
    inbound: Ints,
    outbound: Ints,
    kind: Ints | None,
    slot: Ints | None,
    prices: Ints | None,
) -> tuple[Hop, ...]:
    """`slot` is when the stopover starts. `prices` are running totals of priced minutes, by row."""
    here, there = fleet.destination[inbound], fleet.origin[outbound]
    arrival = End(here, fleet.end[inbound], problem.standing_row[here])
    departure = End(there, fleet.start[outbound], problem.standing_row[there])
    if kind is None or slot is None:
        return (_hop(problem, arrival, departure, prices),)
    kinds = fleet.kinds
    entry = End(kinds.place[kind], slot, kinds.row_before[kind])
    exit = End(entry.place, slot + kinds.window[kind], kinds.row_after[kind])
    # Days count from a visit's start, so a unit with such a limit must not come early.
    punctual = kinds.is_visit[kind] if any(counter.timed for counter in fleet.counters) else None
    return _hop(problem, arrival, entry, prices, punctual), _hop(problem, exit, departure, prices)


def on_counter(counter: Counter, connections: Connections) -> tuple[Floats, Floats]:
    """What connections add to a counter before their stopover starts, and from then on."""
    if counter.timed:
        return connections["offset"].astype(float), (connections["gap"] - connections["offset"]).astype(float)
    return connections["km_in"], connections["km_out"]


def broken_rules(fleet: FleetData, inbound: Ints, outbound: Ints) -> Ints:
    required = fleet.required[inbound]
    broken = ((required != NONE) & (required != outbound)).astype(np.int64)
    if len(fleet.forbidden):
        broken += np.isin(fleet.service_pair(inbound, outbound), fleet.forbidden)
    return broken


def missed_departures(problem: RosterProblem, fleet: FleetData, inbound: Ints, gap: Ints) -> Bools:
    """A required connection is to the first such departure, and not to that of a period later."""
    return (fleet.required[inbound] != NONE) & (gap >= problem.period)


def make_connections(
    problem: RosterProblem,
    fleet: FleetData,
    inbound: Ints,
    outbound: Ints,
    kind: Ints,
    slot: Ints,
    prices: Ints | None = None,
) -> Connections:
    connections = np.zeros(len(inbound), CONNECTION)
    connections["successor"], connections["kind"] = outbound, kind
    violations = broken_rules(fleet, inbound, outbound)
    if len(at := np.flatnonzero(kind == NONE)):
        (hop,) = hops(problem, fleet, inbound[at], outbound[at], None, None, prices)
        connections["gap"][at], connections["km_in"][at], connections["late_in"][at] = hop.minutes, hop.km, hop.late
        violations[at] += hop.violations
    if len(at := np.flatnonzero(kind != NONE)):
        first, second = hops(problem, fleet, inbound[at], outbound[at], kind[at], slot[at], prices)
        connections["offset"][at], connections["km_in"][at], connections["late_in"][at] = (
            first.minutes,
            first.km,
            first.late,
        )
        connections["km_out"][at], connections["late_out"][at] = second.km, second.late
        connections["gap"][at] = first.minutes + fleet.kinds.window[kind[at]] + second.minutes
        violations[at] += first.violations + second.violations
    connections["violations"] = violations + missed_departures(problem, fleet, inbound, connections["gap"])
    return connections


def spare_minutes(problem: RosterProblem, pair: Ints, minutes: Ints) -> Ints:
    """What is left of a hop's time after its turns and the shortest path that fits."""
    paths = problem.paths
    slack = minutes - paths.need[pair]
    return slack - paths.extra[pair, paths.path(pair, slack)]


def _hop(
    problem: RosterProblem, origin: End, destination: End, prices: Ints | None, punctual: Bools | None = None
) -> Hop:
    paths, period = problem.paths, problem.period
    pair = origin.place * paths.size + destination.place
    need = paths.need.take(pair)
    slack = destination.time - origin.time - need
    slack -= slack // period * period
    minutes, km = slack + need, paths.km_within(pair, slack)
    if prices is None:
        return Hop(minutes, km, True)

    spare = spare_minutes(problem, pair, minutes)
    stays = origin.place == destination.place
    arrived = origin.time + minutes
    before, after = paths.turn[origin.place], paths.turn[destination.place]
    there_overload, there_violations = _stand(problem, prices, origin, origin.time + before, spare, -before)
    here_overload, here_violations = _stand(problem, prices, destination, arrived - after - spare, spare, after)
    # On a tie the unit waits where tracks are not counted.
    tie = (origin.row == NONE) & (destination.row != NONE)
    saving = here_overload - there_overload + (here_violations - there_violations) * VIOLATION_MINUTES
    late = stays | (saving + tie > 0)
    if punctual is not None:
        late = late | punctual
    overload = np.where(late, there_overload, here_overload)
    return Hop(minutes, km, late, overload, np.where(late, there_violations, here_violations))


def _stand(problem: RosterProblem, prices: Ints, end: End, start: Ints, spare: Ints, turn: Ints) -> tuple[Ints, Ints]:
    """The priced minutes and the violation of waiting `spare` minutes; the turn time lies before them if negative."""
    period = problem.period
    start = start % period
    laps, finish = np.divmod(start + spare, period)
    row = end.row * (period + 1)
    overload = laps * prices.take(row + period) + prices.take(row + finish) - prices.take(row + start)
    banned = problem.no_overnight[end.place]
    if not banned.any():
        return overload, np.zeros_like(overload)
    until_night = (problem.scenario.night_time - start - np.minimum(turn, 0)) % DAY
    return overload, (banned & (spare > 0) & (until_night < spare + abs(turn))).astype(np.int64)

"""Links: all that lies between a trip (the head) and the unit's next trip (the tail).

A link is one hop, or two with a stopover between them. The functions here broadcast, so that they serve for a matrix
of candidates as for a list of links.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from data.model.clock import DAY
from roster.arrays import Bools, Floats, Ints
from roster.problem import NONE, Fleet, Problem

# Minutes count from the head's arrival: `offset` to the stopover, and `gap` to the tail's departure. A hop that is
# `late` spends its spare time before it leaves. `faults` counts broken connection and overnight rules.
LINK = np.dtype(
    [
        ("tail", np.int64),
        ("kind", np.int64),
        ("offset", np.int64),
        ("gap", np.int64),
        ("km_in", np.float64),
        ("km_out", np.float64),
        ("faults", np.int16),
        ("late_in", np.bool_),
        ("late_out", np.bool_),
    ],
    align=True,
)
Links = NDArray[np.void]

# A broken rule weighs as much as so many minutes of a missing track.
FAULT_MINUTES = 600


class Hop(NamedTuple):
    """`crowding` is the minutes that its stands spend on priced tracks."""

    minutes: Ints
    km: Floats
    late: Bools | bool = False
    crowding: Ints | int = 0
    faults: Ints | int = 0


class End(NamedTuple):
    """One end of a hop: the place, the time, and the row of the tracks on which a unit stands there."""

    place: Ints
    time: Ints
    row: Ints


def arrival_end(problem: Problem, fleet: Fleet, heads: Ints) -> End:
    place = fleet.destination[heads]
    return End(place, fleet.end[heads], problem.standing_row[place])


def departure_end(problem: Problem, fleet: Fleet, tails: Ints) -> End:
    place = fleet.origin[tails]
    return End(place, fleet.start[tails], problem.standing_row[place])


def hops(
    problem: Problem, fleet: Fleet, heads: Ints, tails: Ints, kind: Ints | None, slot: Ints | None, prices: Ints | None
) -> tuple[Hop, ...]:
    """`slot` is when the stopover starts. `prices` are running totals of priced minutes, by row."""
    arrival, departure = arrival_end(problem, fleet, heads), departure_end(problem, fleet, tails)
    if kind is None or slot is None:
        return (_hop(problem, arrival, departure, prices),)
    kinds = fleet.kinds
    entry = End(kinds.place[kind], slot, kinds.row_before[kind])
    exit = End(entry.place, slot + kinds.window[kind], kinds.row_after[kind])
    # Days count from a visit's start, so a unit with such a limit must not come early.
    punctual = kinds.is_visit[kind] if any(gauge.timed for gauge in fleet.gauges) else None
    return _hop(problem, arrival, entry, prices, punctual), _hop(problem, exit, departure, prices)


def broken_rules(fleet: Fleet, heads: Ints, tails: Ints) -> Ints:
    required = fleet.required[heads]
    broken = ((required != NONE) & (required != tails)).astype(np.int64)
    if len(fleet.forbidden):
        broken += np.isin(fleet.service_pair(heads, tails), fleet.forbidden)
    return broken


def shunting(fleet: Fleet, heads: Ints, tails: Ints, gap: Ints) -> Floats:
    """A stand-in for movements at stations with few platforms.

    It is concave in the stand, so it is least when the last unit in is the first out, and the others stay put.
    """
    return np.sqrt(gap) * (fleet.ends_at_siding[heads] & (fleet.destination[heads] == fleet.origin[tails]))


def make_links(
    problem: Problem, fleet: Fleet, heads: Ints, tails: Ints, kind: Ints, slot: Ints, prices: Ints | None = None
) -> Links:
    links = np.zeros(len(heads), LINK)
    links["tail"], links["kind"] = tails, kind
    faults = broken_rules(fleet, heads, tails)
    if len(at := np.flatnonzero(kind == NONE)):
        (hop,) = hops(problem, fleet, heads[at], tails[at], None, None, prices)
        links["gap"][at], links["km_in"][at], links["late_in"][at] = hop.minutes, hop.km, hop.late
        faults[at] += hop.faults
    if len(at := np.flatnonzero(kind != NONE)):
        first, second = hops(problem, fleet, heads[at], tails[at], kind[at], slot[at], prices)
        links["offset"][at], links["km_in"][at], links["late_in"][at] = first.minutes, first.km, first.late
        links["km_out"][at], links["late_out"][at] = second.km, second.late
        links["gap"][at] = first.minutes + fleet.kinds.window[kind[at]] + second.minutes
        faults[at] += first.faults + second.faults
    links["faults"] = faults
    return links


def spare_minutes(problem: Problem, pair: Ints, minutes: Ints) -> Ints:
    """What is left of a hop's time after its turns and the shortest way that fits."""
    geography = problem.geography
    slack = minutes - geography.need[pair]
    return slack - geography.extra[pair, geography.way(pair, slack)]


def _hop(problem: Problem, origin: End, destination: End, prices: Ints | None, punctual: Bools | None = None) -> Hop:
    geography, period = problem.geography, problem.period
    pair = origin.place * geography.size + destination.place
    need = geography.need.take(pair)
    slack = destination.time - origin.time - need
    slack -= slack // period * period
    minutes, km = slack + need, geography.km_within(pair, slack)
    if prices is None:
        return Hop(minutes, km, True)

    spare = spare_minutes(problem, pair, minutes)
    stays = origin.place == destination.place
    arrived = origin.time + minutes
    before, after = geography.turn[origin.place], geography.turn[destination.place]
    there_crowding, there_faults = _stand(problem, prices, origin, origin.time + before, spare, -before)
    here_crowding, here_faults = _stand(problem, prices, destination, arrived - after - spare, spare, after)
    # On a tie the unit waits where tracks are not counted.
    tie = (origin.row == NONE) & (destination.row != NONE)
    saving = here_crowding - there_crowding + (here_faults - there_faults) * FAULT_MINUTES
    late = stays | (saving + tie > 0)
    if punctual is not None:
        late = late | punctual
    crowding = np.where(late, there_crowding, here_crowding)
    return Hop(minutes, km, late, crowding, np.where(late, there_faults, here_faults))


def _stand(problem: Problem, prices: Ints, end: End, start: Ints, spare: Ints, turn: Ints) -> tuple[Ints, Ints]:
    """The priced minutes and the fault of waiting `spare` minutes; the turn time lies before them if negative."""
    period = problem.period
    start = start % period
    laps, finish = np.divmod(start + spare, period)
    row = end.row * (period + 1)
    crowding = laps * prices.take(row + period) + prices.take(row + finish) - prices.take(row + start)
    banned = problem.no_overnight[end.place]
    if not banned.any():
        return crowding, np.zeros_like(crowding)
    until_night = (problem.scenario.night_time - start - np.minimum(turn, 0)) % DAY
    return crowding, (banned & (spare > 0) & (until_night < spare + abs(turn))).astype(np.int64)

"""The pairs of trips that may need a bond: the stand is short for coupling, or the train must stay whole."""

from collections.abc import Iterator

import numpy as np

from data.arrays import Bools, Ints, ints, ranges
from roster.network.paths import UNREACHABLE
from roster.network.time_space import Timeline
from roster.trains.timetable import Pair, Timetable


def short_turns(timetable: Timetable, trips: Bools, most_runs: int) -> list[Pair]:
    """Among these trips, those with less to spare than coupling at both ends takes.

    Of the pairs that have an empty run between them, only so many of the shortest are taken.
    """
    direct, by_run = [], []
    for inbound, line, need, km in _meetings(timetable, trips, trips, timetable.params.trains.near_stations):
        window = int(timetable.tail[inbound[0]] + timetable.lead[line.nodes[0]])
        ready = timetable.arrays.end[inbound] + need
        pairs = _next(inbound, line, ready, _position(line, ready + window) - _position(line, ready))
        if km is None:
            direct += pairs
        else:
            by_run += [(km, pair) for pair in pairs]
    return _allowed(timetable, direct + [pair for _, pair in sorted(by_run)[:most_runs]])


def whole_turns(timetable: Timetable, trips: Bools) -> list[Pair]:
    """Among these trips, the next few departures for a train that may not be uncoupled, or should not be."""
    params, pairs = timetable.params.trains, []
    crowded = np.isin(timetable.paths.places, list(timetable.crowded))[timetable.arrays.destination]
    fixed_after, fixed_before = (trips & ~own for own in timetable.may_couple)
    long = trips & np.array([all(len(units) > 1 for units in options) for options in timetable.options])
    for arrivals, departures, near, most in (
        (fixed_after | (crowded & trips), trips, 0, params.next_departures),
        (fixed_after | (crowded & trips), long, 0, params.next_departures),
        (trips, fixed_before, 0, params.next_departures),
        (fixed_after & long, fixed_before, params.near_stations, 2),
    ):
        for inbound, line, need, _ in _meetings(timetable, arrivals, departures, near):
            pairs += _next(inbound, line, timetable.arrays.end[inbound] + need, np.full(len(inbound), most))
    return _allowed(timetable, pairs)


def _meetings(
    timetable: Timetable, arrivals: Bools, departures: Bools, near: int
) -> Iterator[tuple[Ints, Timeline, int, float | None]]:
    """A station's arrivals with its own departures and those of the nearest, the time needed, and the km of any run."""
    arrays, paths = timetable.arrays, timetable.paths
    real = np.arange(arrays.size) < arrays.size - len(timetable.runs)
    arrivals, departures, lines = arrivals & real, departures & real, {}
    for place in np.unique(arrays.origin[departures]).tolist():
        own = np.flatnonzero(departures & (arrays.origin == place))
        own = own[np.argsort(arrays.start[own], kind="stable")]
        lines[place] = Timeline(own, arrays.start[own], timetable.period)
    for here in np.unique(arrays.destination[arrivals]).tolist():
        inbound, km = np.flatnonzero(arrivals & (arrays.destination == here)), paths.km[here * paths.size :, 0]
        others = sorted((there for there in lines if there != here and km[there] < UNREACHABLE), key=km.__getitem__)
        for there in [here] * (here in lines) + others[:near]:
            yield (
                inbound,
                lines[there],
                int(paths.need[here * paths.size + there]),
                None if here == there else km[there],
            )


def _position(line: Timeline, times: Ints) -> Ints:
    laps, at = line.first_from(times)
    return laps * len(line.nodes) + at


def _next(inbound: Ints, line: Timeline, ready: Ints, counts: Ints) -> list[Pair]:
    at, which = ranges(_position(line, ready), np.minimum(ints(counts), len(line.nodes)))
    return list(zip(inbound[which].tolist(), line.nodes[at % len(line.nodes)].tolist(), strict=True))


def _allowed(timetable: Timetable, pairs: list[Pair]) -> list[Pair]:
    """Those that break no rule, and that no rule binds already."""
    trips, connections = timetable.trips, timetable.scenario.connections
    forbidden = {(rule.from_service, rule.to_service) for rule in connections if rule.rule == "forbidden"}
    after, before = timetable.may_couple
    ruled = {inbound for inbound, _ in timetable.required}

    def allowed(inbound: int, outbound: int) -> bool:
        first, then, spare = trips[inbound], trips[outbound], timetable.spare(inbound, outbound)
        stand = spare + timetable.scenario.turn(then.origin)
        return (
            spare >= 0
            and (stand <= timetable.params.trains.longest_bond or not (after[inbound] and before[outbound]))
            and inbound not in ruled
            and (inbound, outbound) not in timetable.through
            and (first.service_id, then.service_id) not in forbidden
            and not timetable.breaks_night(then.origin, then.start - stand, then.start)
        )

    return [pair for pair in dict.fromkeys(pairs) if allowed(*pair)]

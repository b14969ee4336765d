"""Trips that share a stretch at the same times are portions of one train, which splits or joins."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, groupby, pairwise

from networkx.utils import UnionFind

from railroster.gtfs.runs import Departure, Run, Succession

# Two trains may well run side by side for less.
_SHORTEST_SECONDS = 20 * 60

Hop = tuple[Departure, int]


def with_portions_coupled(runs: Sequence[Run], through: set[Succession]) -> tuple[list[Run], set[Succession]]:
    """Cuts such trips where they meet or part, and makes one run of each stretch that they share."""
    groups = UnionFind()
    for pair in _shared_hops(runs):
        groups.union(*pair)
    trains = {hop: tuple(sorted(group)) for group in groups.to_sets() for hop in group}
    coupled = {departure for departure, _ in trains}
    run_of = {departure: run for run in runs for departure in run.departures if departure in coupled}
    result = [
        run if len(days) == len(run.trip.days) else run.on(days)
        for run in runs
        if (days := tuple(own.day for own in run.departures if own not in coupled))
    ]
    pieces: dict[Departure, list[Departure]] = defaultdict(list)
    for departure, run in run_of.items():
        hops = [trains.get((departure, at), ((departure, at),)) for at in range(len(run.stations) - 1)]
        for _, stretch in groupby(hops, key=lambda train: list(dict(train))):
            train, *further = stretch
            lead, *others = (run_of[own].part(at, at + 1 + len(further)).on((own.day,)) for own, at in train)
            pieces[departure] += lead.departures
            if train[0][0] == departure:
                result.append(replace(lead, portions=tuple(other.trip for other in others)))
    linked = {(pieces.get(first, [first])[-1], pieces.get(then, [then])[0]) for first, then in through}
    return result, linked | {pair for own in pieces.values() for pair in pairwise(own)}


def _shared_hops(runs: Sequence[Run]) -> Iterator[tuple[Hop, Hop]]:
    """Of trips that start together or end together."""
    for backwards in False, True:
        alike: dict[object, list[tuple[Run, Departure]]] = defaultdict(list)
        for run in (run for run in runs if run.trip.route.kind == "rail" and not run.trip.repeated):
            hop = _hop(run, len(run.stations) - 2 if backwards else 0)
            for departure in run.departures if hop else ():
                alike[hop, departure.day, run.trip.route.fleet].append((run, departure))
        for (one, first), (other, second) in (pair for own in alike.values() for pair in combinations(own, 2)):
            shared = _common_stretch(one, other, backwards)
            if one.part(min(shared)[0], max(shared)[0] + 1).trip.seconds >= _SHORTEST_SECONDS:
                yield from (((first, own), (second, theirs)) for own, theirs in shared)


def _common_stretch(one: Run, other: Run, backwards: bool) -> list[tuple[int, int]]:
    """The hops, by their places in each, for as long as their stations and times are known and the same."""
    orders = (range(len(run.stations) - 1)[:: -1 if backwards else 1] for run in (one, other))
    shared = []
    for own, theirs in zip(*orders, strict=False):
        if (hop := _hop(one, own)) is None or hop != _hop(other, theirs):
            break
        shared.append((own, theirs))
    return shared


def _hop(run: Run, at: int) -> tuple[str, int, str, int] | None:
    leaves, arrives = run.trip.calls[at].departure, run.trip.calls[at + 1].arrival
    # A cut at either end of the hop must leave time for the rest of the trip.
    if leaves is not None and arrives is not None:
        start, end = run.trip.start or 0, (run.trip.start or 0) + run.trip.seconds
        before, after = run.trip.calls[at].arrival or 0, run.trip.calls[at + 1].departure or 0
        sound = (at == 0 or start < before <= leaves) and (at == len(run.stations) - 2 or arrives <= after < end)
        if sound and leaves < arrives:
            return run.stations[at], leaves, run.stations[at + 1], arrives
    return None

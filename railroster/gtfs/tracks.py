"""Where lines are known to share track: where they use the same stretch, or end at the same station."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from networkx.utils import UnionFind

from data.model.scenario import Station
from railroster.gtfs.runs import Run

# A station on one kind of railway, with the next station in one direction, or with None for its terminal tracks.
Side = tuple[str, str, str | None]


class Tracks:
    """The sides of a station are joined if trains pass between them. Two lines that only cross stay apart."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self._junctions, self._networks = UnionFind(), UnionFind()
        for run in {(run.trip.route.kind, run.stations): run for run in runs}.values():
            for sides in _sides(run):
                self._junctions.union(*sides)
            self._networks.union(*(side for sides in _sides(run) for side in sides))

    def junctions(self, run: Run) -> list[Side]:
        """For each call, a name that all calls on the same tracks have."""
        return [self._junctions[side] for side, _ in _sides(run)]

    def terminal(self, run: Run, station: str) -> Side:
        return self._junctions[run.trip.route.kind, station, None]

    def network(self, run: Run) -> Side:
        return self._networks[run.trip.route.kind, run.origin, None]


def with_railways_apart(runs: Sequence[Run], stations: Mapping[str, Station]) -> tuple[list[Run], dict[str, Station]]:
    """A terminal of two kinds of railway becomes two, so that no empty run changes from one to the other."""
    kinds = defaultdict(set)
    for run in runs:
        for end in run.origin, run.destination:
            kinds[end].add(run.trip.route.kind)
    names = {
        (id, kind): f"{id} ({kind})"
        for id, own in kinds.items()
        for kind in sorted(own, key=lambda kind: (kind != "rail", kind))[1:]
    }
    apart = [
        replace(run, stations=tuple(names.get((id, run.trip.route.kind), id) for id in run.stations)) if names else run
        for run in runs
    ]
    every = {**stations, **{name: replace(stations[id], id=name) for (id, _), name in names.items()}}
    return apart, {end: every[end] for run in apart for end in (run.origin, run.destination)}


def _sides(run: Run) -> Iterator[tuple[Side, Side]]:
    kind, stations = run.trip.route.kind, run.stations
    for before, station, after in zip((None, *stations), stations, (*stations[1:], None), strict=False):
        yield (kind, station, before), (kind, station, after)

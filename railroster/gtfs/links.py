"""Where empty runs may go between terminals, and how fast, from the trips' stop sequences."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from statistics import median_high, median_low

import numpy as np
from scipy.sparse.csgraph import shortest_path

from data.model.scenario import Link
from railroster.gtfs.distances import USUAL_KMH
from railroster.gtfs.runs import Run
from railroster.gtfs.tracks import Side, Tracks

# Going by a station where two lines meet becomes a link if every other way takes this many times as long.
_DETOUR = 1.5
_IMPOSSIBLE_KM_A_MINUTE = 7
# A trip that takes less than this share of the usual time has a faulty one.
_LEAST_SHARE = 0.4

# Minutes, then km.
Way = tuple[int, float]


def derive_links(runs: Sequence[Run], tracks: Tracks) -> tuple[Link, ...]:
    """A link wherever a trip goes from one terminal to the next, and by junctions at which trains change lines."""
    terminals = {end for run in runs for end in (run.origin, run.destination)}
    ways: dict[tuple[str, str], list[Way]] = defaultdict(list)
    approaches: dict[Side, dict[str, list[Way]]] = defaultdict(lambda: defaultdict(list))
    for run in {(run.trip.id, run.stations): run for run in runs}.values():
        times, stations, junctions = _times(run), run.stations, tracks.junctions(run)
        ends = [at for at, id in enumerate(stations) if id in terminals and junctions[at] == tracks.terminal(run, id)]
        for first, last in pairwise(ends):
            a, b = sorted((stations[first], stations[last]))
            ways[a, b].append(_way(run, times, first, last))
            for between in range(first + 1, last):
                approaches[junctions[between]][stations[first]].append(_way(run, times, first, between))
                approaches[junctions[between]][stations[last]].append(_way(run, times, between, last))
    best = {pair: _best(own) for pair, own in ways.items()}
    nearest = [{terminal: _best(own) for terminal, own in near.items()} for near in approaches.values()]
    best.update(list(_by_junctions(sorted(terminals), best, nearest)))
    return tuple(
        Link(a, b, minutes, max(round(km, 1), 0.1)) for (a, b), (minutes, km) in sorted(best.items()) if a != b
    )


def _best(ways: list[Way]) -> Way:
    """The fastest that is credible beside the others."""
    if not (possible := [way for way in ways if not _is_impossible(*way)]):
        km = median_low(km for _, km in ways)
        return math.ceil(km * 60 / USUAL_KMH), km
    pace = median_high(minutes / km if km else 0 for minutes, km in possible)
    return min(way for way in possible if way[0] >= _LEAST_SHARE * pace * way[1])


def _is_impossible(minutes: float, km: float) -> bool:
    return km > _IMPOSSIBLE_KM_A_MINUTE * (minutes + 1)


def _times(run: Run) -> tuple[list[float], list[float]]:
    """Arrivals and departures in seconds. Blank ones, and any that go backwards, are spread by distance."""
    calls = run.trip.calls
    timed = [(km, c.arrival, c.departure) for km, c in zip(run.along, calls, strict=True) if c.arrival is not None]
    km, arrivals, departures = np.array(timed, dtype=float).T
    clocks = np.column_stack([arrivals, departures]).ravel()
    if (np.diff(clocks) < 0).any():
        spread = np.interp(run.along, km[[0, -1]], clocks[[0, -1]]).tolist()
        return spread, spread
    spread = np.interp(run.along, np.repeat(km, 2), clocks).tolist()
    return (
        [guess if call.arrival is None else call.arrival for guess, call in zip(spread, calls, strict=True)],
        [guess if call.departure is None else call.departure for guess, call in zip(spread, calls, strict=True)],
    )


def _way(run: Run, times: tuple[list[float], list[float]], first: int, last: int) -> Way:
    km, minutes = run.along[last] - run.along[first], (times[0][last] - times[1][first]) / 60
    if _is_impossible(minutes, km):
        # Some feeds repeat one time over several stops. Go at the trip's own speed there.
        minutes = run.trip.seconds / 60 * km / run.along[-1]
    return max(1, int(-(-round(minutes, 6) // 1))), km


def _by_junctions(
    terminals: list[str], direct: dict[tuple[str, str], Way], approaches: list[dict[str, Way]]
) -> Iterator[tuple[tuple[str, str], Way]]:
    index = {terminal: number for number, terminal in enumerate(terminals)}
    minutes = np.zeros((len(terminals), len(terminals)))
    for (a, b), way in direct.items():
        minutes[index[a], index[b]] = way[0]
    minutes = shortest_path(minutes, directed=False)
    candidates = {
        (near[a][0] + near[b][0], near[a][1] + near[b][1], a, b)
        for near in approaches
        for a, b in combinations(sorted(near), 2)
    }
    for time, km, a, b in sorted(candidates):
        if (a, b) not in direct and minutes[index[a], index[b]] > _DETOUR * time:
            through = minutes[index[a]][:, None] + time + minutes[index[b]][None, :]
            minutes = np.minimum(minutes, np.minimum(through, through.T))
            yield (a, b), (time, km)

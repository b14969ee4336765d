"""The maintenance that a feed does not tell of: activities I-VI, and workshops with room to spare. All assumed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import count

import networkx as nx

from data.model.scenario import Activity, Area, Link, Route, Workshop
from railroster.gtfs.fleets import busiest_terminals
from railroster.gtfs.runs import Run, most_at_once
from railroster.gtfs.trips import SECONDS_A_WEEK

SHORTEST_EXPIRY_KM = 7500
ACCESS_KM = 3
# The longest service that can be run between two visits, with a workshop at each end.
LONGEST_SERVICE_KM = SHORTEST_EXPIRY_KM - 2 * ACCESS_KM
ACTIVITIES = (
    Activity("I", {"inspection": 480, "washing": 30, "cleaning": 90}),
    Activity("II", {"inspection": 480}, SHORTEST_EXPIRY_KM, tolerance=0.1),
    Activity("III", {"inspection": 480}, 30_000, tolerance=0.1, includes=("II",)),
    Activity("IV", {"inspection": 1440}, 60_000, tolerance=0.1, includes=("III",), planned="reserve"),
    Activity("V", {"inspection": 4320}, 180_000, tolerance=0.1, includes=("IV",), planned="reserve"),
    Activity("VI", {"inspection": 4320, "truing": 2160}, 360_000, tolerance=0.1, includes=("V",), planned="reserve"),
)
_ROUTES = (
    Route("direct", ("shed", "wash", "yard")),
    Route("reverse", ("yard", "wash", "shed")),
    Route("queued", ("yard", "shed", "wash", "yard")),
    Route("truing", ("shed", "lathe", "wash", "yard")),
    Route("queued-truing", ("yard", "shed", "lathe", "wash", "yard")),
)
_WEEKLY_KM_A_WORKSHOP = 250_000
_MOST_BY_TRAFFIC = 8
_APART_KM = 30
# A regular terminal this far from any workshop gets its own, or its units would run there empty.
_REMOTE_KM = SHORTEST_EXPIRY_KM / 5
_REGULAR_TRIPS = 4


def place_workshops(runs: Sequence[Run], links: Sequence[Link], station_ids: set[str]) -> tuple[Workshop, ...]:
    graph = nx.Graph()
    graph.add_nodes_from(station_ids)
    for link in links:
        # As for any empty run: the fastest path, and of those the shortest.
        graph.add_edge(link.origin, link.destination, weight=link.minutes + link.km / 1e6, km=link.km)
    fleets: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        fleets[run.fleet].append(run)
    users = defaultdict(list)
    for fleet, own in fleets.items():
        for site in _sites(own, graph):
            users[site].append(fleet)
    ids = (id for number in count(1) if (id := f"W{number}") not in station_ids)
    peaks = {fleet: _most_under_way(own) for fleet, own in fleets.items()}
    return tuple(
        _workshop(next(ids), site, sum(peaks[fleet] for fleet in served), tuple(served) if len(fleets) > 1 else ())
        for site, served in users.items()
    )


def _workshop(id: str, station: str, units: int, fleets: tuple[str, ...]) -> Workshop:
    tracks = max(6, units)
    areas = (
        Area("shed", tracks, ("inspection",)),
        Area("lathe", max(2, tracks // 20), ("truing",)),
        Area("wash", tracks, ("washing",)),
        Area("yard", 2 * tracks, ("cleaning",)),
    )
    return Workshop(id, station, 15, ACCESS_KM, 10, areas, _ROUTES, fleets=fleets)


def _sites(runs: list[Run], graph: nx.Graph) -> list[str]:
    """The busiest terminals, as many as the traffic needs, and then more until every service is within the expiry."""
    terminals = busiest_terminals(runs)
    wanted = min(_MOST_BY_TRAFFIC, 1 + sum(run.km * len(run.trip.days) for run in runs) // _WEEKLY_KM_A_WORKSHOP)
    sites: list[str] = []
    away = dict.fromkeys(terminals, float("inf"))

    def build(site: str) -> None:
        sites.append(site)
        for terminal, path in nx.single_source_dijkstra_path(graph, site).items():
            if terminal in away:
                away[terminal] = min(away[terminal], nx.path_weight(graph, path, "km"))

    for terminal, trips in terminals.items():
        remote = trips >= _REGULAR_TRIPS and away[terminal] > _REMOTE_KM
        if remote or (len(sites) < wanted and away[terminal] > _APART_KM):
            build(terminal)
    while stranded := [run for run in runs if _round_km(run, away) > LONGEST_SERVICE_KM]:
        # The end that is further from a workshop, since one at the other would hardly help.
        ends = {max(run.origin, run.destination, key=away.__getitem__) for run in stranded}
        build(next(terminal for terminal in terminals if terminal in ends))
    return sites


def _round_km(run: Run, away: Mapping[str, float]) -> float:
    return away[run.origin] + run.km + away[run.destination]


def _most_under_way(runs: list[Run]) -> int:
    spans = (
        (own.second, own.second + run.trip.seconds) for run in runs for own in run.departures * (1 + len(run.portions))
    )
    return most_at_once(spans, SECONDS_A_WEEK)

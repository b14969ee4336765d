"""A fleet for each separate network. A fleet runs one closed cycle, so all of its terminals must be joined."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import networkx as nx

from data.io.reading.findings import fold
from data.model.scenario import DEFAULT_FLEET, Link, Station
from railroster.gtfs.runs import Run

# Lines that share no terminal share a fleet only if an empty run of at most this length joins them.
NEIGHBOUR_KM = 200


def assign_fleets(runs: Sequence[Run], links: Sequence[Link], stations: Mapping[str, Station]) -> list[Run]:
    """The runs with their fleets. A fleet that the user named is split only where no empty run can join it."""
    graph = nx.Graph()
    graph.add_nodes_from(end for run in runs for end in (run.origin, run.destination))
    graph.add_weighted_edges_from((link.origin, link.destination, link.km) for link in links)
    kinds: dict[tuple[str | None, bool], list[Run]] = defaultdict(list)
    for run in runs:
        route = run.trip.route
        kinds[route.fleet, route.metro and not route.fleet].append(run)
    taken: set[str] = set()
    assigned = []
    for (given, metro), own in sorted(kinds.items(), key=lambda kind: (kind[0][0] is None, kind[0][1])):
        for network in _networks(own, graph, None if given else NEIGHBOUR_KM):
            name = given or ("metro" if metro and (None, False) in kinds else DEFAULT_FLEET)
            hub = stations[next(iter(busiest_terminals(network)))]
            local = "-".join([*([given] if given else []), *re.findall(r"\w+", (hub.name or hub.id).lower())])
            options = (name, local or name, *(f"{local or name}-{number}" for number in range(2, len(taken) + 3)))
            name = next(option for option in options if fold(option) not in taken)
            taken.add(fold(name))
            assigned += [replace(run, fleet=name) for run in network]
    return assigned


def busiest_terminals(runs: Sequence[Run]) -> dict[str, int]:
    """The trips that start or end at each terminal, most first."""
    trips: Counter[str] = Counter()
    for run in runs:
        trips.update({run.origin: len(run.trip.days)})
        trips.update({run.destination: len(run.trip.days)})
    return dict(sorted(trips.items(), key=lambda terminal: (-terminal[1], terminal[0])))


def _networks(runs: list[Run], graph: nx.Graph, within_km: float | None) -> list[list[Run]]:
    """The runs of each network, the largest first."""
    groups = nx.utils.UnionFind()
    for run in runs:
        groups.union(run.origin, run.destination)
    terminals = set(groups)
    if within_km is None:
        for part in nx.connected_components(graph):
            groups.union(*part & terminals)
    else:
        for terminal in terminals:
            groups.union(*terminals.intersection(nx.single_source_dijkstra_path_length(graph, terminal, within_km)))
    networks = defaultdict(list)
    for run in runs:
        networks[groups[run.origin]].append(run)
    return sorted(networks.values(), key=lambda network: -sum(len(run.trip.days) for run in network))

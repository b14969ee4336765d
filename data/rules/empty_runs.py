"""Where empty runs go: the fastest paths over the links and the workshops' access runs."""

from typing import NamedTuple

import networkx as nx

from data.model.scenario import Link, Scenario

# Minutes outweigh any path's kilometres, which only break ties.
_KM_PER_MINUTE = 1e6


class Run(NamedTuple):
    minutes: int
    km: float


def empty_runs(scenario: Scenario) -> dict[str, dict[str, Run]]:
    """The run from each place to each other that it reaches. Of equally fast paths, the shortest."""
    graph = _graph(scenario)
    runs: dict[str, dict[str, Run]] = {}
    for origin, (_, paths) in nx.all_pairs_dijkstra(graph):
        reached = {origin: Run(0, 0.0)}
        for place, path in sorted(paths.items(), key=lambda item: len(item[1]))[1:]:
            before, last = reached[path[-2]], graph[path[-2]][place]["run"]
            reached[place] = Run(before.minutes + last.minutes, round(before.km + last.km, 6))
        del reached[origin]
        runs[origin] = reached
    return runs


def _graph(scenario: Scenario) -> nx.Graph:
    links = scenario.links
    if links is None:
        links = tuple(Link(s.origin, s.destination, s.arrival - s.departure, s.km) for s in scenario.services)
    access = tuple(Link(w.station, w.id, w.access_minutes, w.access_km) for w in scenario.workshops)
    graph = nx.Graph()
    graph.add_nodes_from([*scenario.station, *scenario.workshop])
    for link in sorted(links + access, key=lambda link: (link.minutes, link.km), reverse=True):
        if link.origin != link.destination:
            weight = link.minutes * _KM_PER_MINUTE + link.km
            graph.add_edge(link.origin, link.destination, weight=weight, run=Run(link.minutes, link.km))
    return graph

"""Connection rules that no cycle can obey."""

from collections import Counter
from collections.abc import Iterator

import networkx as nx

from roster.problem import RosterProblem, required_pairs


def clashing_connections(problem: RosterProblem) -> Iterator[str]:
    scenario, pairs = problem.scenario, required_pairs(problem.scenario)
    forbidden = {(c.from_service, c.to_service) for c in scenario.connections if c.rule == "forbidden"}
    arrivals, departures = Counter(inbound for inbound, _ in pairs), Counter(outbound for _, outbound in pairs)
    clashes = []
    for inbound, outbound in pairs:
        reasons = {
            "is also forbidden": (inbound.service_id, outbound.service_id) in forbidden,
            "joins two fleets": inbound.fleet != outbound.fleet,
            "shares a service with another required one": arrivals[inbound] > 1 or departures[outbound] > 1,
        }
        subject = f"The required connection from {inbound.service_id} to {outbound.service_id}"
        clashes += [f"{subject} {reason}. Drop one rule." for reason, holds in reasons.items() if holds]
    yield from dict.fromkeys(clashes)
    sizes = {fleet.name: fleet.size * fleet.one_rotation for fleet in problem.fleets}
    for ring in () if clashes else nx.simple_cycles(nx.DiGraph(pairs)):
        if len(ring) < sizes[ring[0].fleet]:
            names = ", ".join(sorted({trip.service_id for trip in ring}))
            yield f"The required connections of {names} form a ring apart from the fleet's cycle. Drop one of them."
    for fleet in problem.fleets if forbidden else ():
        runs = Counter(trip.service_id for trip in fleet.trips)
        for first in sorted(runs.keys() & {first for first, _ in forbidden}):
            if (
                fleet.one_rotation
                and len(runs) > 1
                and all((first, other) in forbidden for other in runs if other != first)
            ):
                yield f"Every other service of fleet {fleet.name} is forbidden to follow {first}. Allow one."

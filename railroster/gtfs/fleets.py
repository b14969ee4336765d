"""A fleet for each separate network. A fleet runs one closed cycle, so all of its terminals must be joined."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from data.io.reading.findings import fold
from data.model.scenario import DEFAULT_FLEET, Station
from railroster.gtfs.runs import Run
from railroster.gtfs.tracks import Side, Tracks


def assign_fleets(runs: Sequence[Run], tracks: Tracks, stations: Mapping[str, Station]) -> list[Run]:
    """The runs with their fleets. A fleet that the user named is split too, if it is on several networks."""
    networks: dict[tuple[str | None, Side], list[Run]] = defaultdict(list)
    for run in runs:
        networks[run.trip.route.fleet, tracks.network(run)].append(run)
    unnamed = {kind for given, (kind, _, _) in networks if not given}
    taken: set[str] = set()
    assigned = []
    for (given, (kind, _, _)), network in sorted(
        networks.items(), key=lambda own: (not own[0][0], -sum(len(run.trip.days) for run in own[1]))
    ):
        name = given or (kind if kind != "rail" and len(unnamed) > 1 else DEFAULT_FLEET)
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

"""The checker's own fastest paths."""

import heapq
from collections import defaultdict

from data.model.scenario import Scenario


class FastestPaths:
    """Minutes and km over the links and access runs. Of equally fast paths, the shortest counts."""

    def __init__(self, scenario: Scenario) -> None:
        self._next: dict[str, list[tuple[str, int, float]]] = defaultdict(list)
        both = {(w.station, w.id, w.access_minutes, w.access_km) for w in scenario.workshops}
        if scenario.links is None:
            both |= {(s.origin, s.destination, s.arrival - s.departure, s.km) for s in scenario.services}
        listed = {(link.origin, link.destination) for link in scenario.links or ()}
        for link in scenario.links or ():
            if link.one_way or (scenario.format > 1 and (link.destination, link.origin) in listed):
                self._next[link.origin].append((link.destination, link.minutes, link.km))
            else:
                both.add((link.origin, link.destination, link.minutes, link.km))
        for one, other, minutes, km in both:
            self._next[one].append((other, minutes, km))
            self._next[other].append((one, minutes, km))
        self._from: dict[str, dict[str, tuple[int, float]]] = {}

    def between(self, origin: str, destination: str) -> tuple[int, float] | None:
        if origin not in self._from:
            self._from[origin] = self._search(origin)
        return self._from[origin].get(destination)

    def _search(self, origin: str) -> dict[str, tuple[int, float]]:
        settled: dict[str, tuple[int, float]] = {}
        frontier = [(0, 0.0, origin)]
        while frontier:
            minutes, km, place = heapq.heappop(frontier)
            if place not in settled:
                settled[place] = minutes, km
                for onward, more_minutes, more_km in self._next[place]:
                    if onward not in settled:
                        heapq.heappush(frontier, (minutes + more_minutes, km + more_km, onward))
        return settled

"""The trains that may run a service."""

import math
from functools import lru_cache
from itertools import combinations, combinations_with_replacement

from data.model.scenario import Fleet, Scenario, Service

# The fleet of each unit, in the order of their names.
Composition = tuple[str, ...]


def length_limit(scenario: Scenario, service: Service) -> float:
    ends = (scenario.station[id].max_length_m for id in (service.origin, service.destination))
    return min((metres for metres in (service.max_length_m, *ends) if metres is not None), default=math.inf)


def compositions(scenario: Scenario, service: Service, any_length: bool = False) -> tuple[Composition, ...]:
    """The shortest first."""
    fleets = tuple(map(scenario.fleet, sorted(service.fleets)))
    sizes = range(service.min_units, scenario.most_units(service) + 1)
    metres = math.inf if any_length else length_limit(scenario, service)
    return _fitting(fleets, sizes, service.seats, service.seats_first, metres)


@lru_cache(maxsize=10_000)
def _fitting(fleets: tuple[Fleet, ...], sizes: range, seats: int, first: int, metres: float) -> tuple[Composition, ...]:
    return tuple(
        tuple(unit.id for unit in units)
        for size in sizes
        for units in combinations_with_replacement(fleets, size)
        if sum(unit.seats for unit in units) >= seats
        and sum(unit.seats_first for unit in units) >= first
        and sum(unit.length_m for unit in units) <= metres + 1e-9
        and all(a.id in b.couples_with or b.id in a.couples_with for a, b in combinations(set(units), 2))
    )

"""The cheapest trains for a tiny scenario with no maintenance, by trying everything. It shares nothing with the stage.

Each unit goes straight to its next trip, or by one empty run: by itself, or with its whole train.
"""

import math
from itertools import combinations_with_replacement, permutations, product

from data.checker.paths import FastestPaths


def least_cost(scenario):
    paths, trips = FastestPaths(scenario), scenario.trips
    choices = product(*(_trains(scenario, service) for service in scenario.services))
    return min((_cost(scenario, paths, trips, trains) for trains in choices), default=math.inf)


def _trains(scenario, service):
    for size in range(service.min_units, scenario.max_train_units + 1):
        for units in combinations_with_replacement(map(scenario.fleet, service.fleets), size):
            if sum(unit.seats for unit in units) >= service.seats:
                yield units


def _cost(scenario, paths, trips, trains):
    seats = [(trip, unit) for trip, units in zip(trips, trains, strict=True) for unit in units]
    best, sizes = math.inf, {trip: len(units) for trip, units in zip(trips, trains, strict=True)}
    onward = {service.id: service.continues_as for service in scenario.services}
    for order in set(permutations(seats)):
        pairs = [(first, then) for (first, _), (then, _) in zip(seats, order, strict=True)]
        made = {(first.service_id, then.service_id) for first, then in pairs}
        if any(a[1] != b[1] for a, b in zip(seats, order, strict=True)):
            continue
        if any((id, name) not in made for id, names in onward.items() for name in names):
            continue
        cost = 0
        for (first, then), (_, unit) in zip(pairs, seats, strict=True):
            whole = sizes[first] == sizes[then] == pairs.count((first, then))
            need = _need(scenario, paths, first, then, whole, sizes, then.service_id in onward[first.service_id])
            gap = need if need == math.inf else need + (then.start - first.end - need) % scenario.period
            cost += unit.cost * (first.end - first.start + gap) / scenario.period
        best = min(best, cost)
    return round(best, 6)


def _need(scenario, paths, first, then, whole, sizes, through):
    def stand(station, plain):
        if not plain and not scenario.station[station].coupling:
            return math.inf
        return 0 if through else scenario.turn_minutes + scenario.coupling_minutes * (not plain)

    if first.destination == then.origin:
        return stand(then.origin, whole)
    run = paths.between(first.destination, then.origin)[0]
    return stand(first.destination, whole or sizes[first] == 1) + run + stand(then.origin, whole or sizes[then] == 1)

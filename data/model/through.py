"""Trains that run on as another service."""

from collections import defaultdict

from data.model.scenario import Scenario


def through_pairs(scenario: Scenario) -> dict[tuple[int, int], int]:
    """Each trip with each that it runs on as, by their places in `scenario.trips`, and the stand between them."""
    trips, places, pairs = scenario.trips, defaultdict(list), {}
    for at, trip in enumerate(trips):
        places[trip.service_id].append(at)
    for first, (service, trip) in enumerate(zip(scenario.trip_services, trips, strict=True)):
        for onward in service.continues_as:
            minutes, then = min(((trips[at].start - trip.end) % scenario.period, at) for at in places[onward])
            pairs[first, then] = minutes
    return pairs

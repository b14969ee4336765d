"""Rosters reduced to what one station sees of them."""

from data.budget import Budget
from data.checker import check_station
from data.model.clock import DAY
from data.model.cycle import Leg
from data.model.scenario import Station
from station import schedule_stations
from tests.builders import scenario


def terminus(platforms, sidings, platform_minutes=5, closures=(), **changes):
    station = Station("B", platforms=platforms, sidings=sidings, platform_minutes=platform_minutes)
    return scenario(stations=[station], closures=tuple(closures), **changes)


def legs_for(stands, period=DAY):
    """One cycle with these stands at B in turn. Each is (start, end), and may add the kinds of its two legs."""
    legs = []
    for number, (start, end, *kinds) in enumerate(stands):
        shift = (legs[-1].end // period + 2) * period if legs else 0
        for kind, route, moment, name in zip(
            kinds or ["service"] * 2, ("AB", "BA"), (start - 30, end), ("in", "out"), strict=True
        ):
            service_id = f"{name}{number}" if kind == "service" else None
            legs.append(Leg("main", len(legs), kind, *route, shift + moment, shift + moment + 30, 1, service_id))
    return legs


def solve(given, stands, seconds=60):
    """The stage's result, which the checker has passed if it is a solution."""
    legs = legs_for(stands, given.period)
    result = schedule_stations(given, legs, budget=Budget(seconds))
    if result.status.solved:
        assert check_station(given, legs, result.stays) == []
        assert result.moves == len(result.stays) - len(stands) >= result.moves_bound
    return result

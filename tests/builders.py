"""Scenarios small enough to check on paper. All of them are invented."""

from dataclasses import replace
from pathlib import Path

import pytest

from data.model.clock import DAY
from data.model.cycle import Rotation
from data.model.scenario import Activity, Area, Link, Route, Scenario, Service, Station, Workshop

CASES = Path(__file__).parent / "cases"
SHARED = Path(__file__).parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the real timetables are not here")


def first_quick(count, values):
    """Parameters of which only the first few are in the quick run."""
    return [pytest.param(value, marks=[pytest.mark.slow] * (at >= count)) for at, value in enumerate(values)]


def at(clock, day=1):
    hours, minutes = clock.split(":")
    return (day - 1) * DAY + int(hours) * 60 + int(minutes)


def service(id, origin, departure, destination, arrival, km=100, days=(1,), fleet="main"):
    return Service(id, fleet, tuple(days), origin, at(departure), destination, at(arrival), km)


def rotations_of(fleet_units):
    return tuple(Rotation(fleet, 1, units) for fleet, units in fleet_units.items())


def depot(id="W", station="A", sheds=2, yard=6, **changes):
    areas = (Area("shed", sheds, ("inspection",)), Area("yard", yard))
    routes = (
        Route("shed-only", ("shed",)),
        Route("wait-before", ("yard", "shed")),
        Route("wait-after", ("shed", "yard")),
        Route("wait-both", ("yard", "shed", "yard")),
    )
    return replace(Workshop(id, station, 15, 3, 10, areas, routes), **changes)


def scenario(services=None, stations=(), **changes):
    """By default two daily round trips from A, each of which needs an 8-hour visit at night."""
    if services is None:
        services = (
            service("S1", "A", "06:00", "B", "12:00", 450),
            service("S2", "B", "13:00", "A", "19:00", 450),
            service("S3", "A", "07:00", "B", "13:00", 450),
            service("S4", "B", "14:00", "A", "20:00", 450),
        )
    activities = (Activity("I", {"inspection": 480}), Activity("II", {"inspection": 480}, expiry_km=1000))
    built = Scenario("test", 1, 15, activities, (depot(),), tuple(services), links=(Link("A", "B", 300, 450),))
    built = replace(built, **changes)
    named = {end for row in (*built.services, *(built.links or ())) for end in (row.origin, row.destination)}
    named |= {workshop.station for workshop in built.workshops}
    given = {station.id: station for station in stations}
    return replace(built, stations=tuple(given.get(id, Station(id)) for id in sorted(named | set(given))))

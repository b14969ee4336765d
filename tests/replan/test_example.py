"""Failures on the example. Set REPLAN_SEEDS to try more than a few."""

import os
import random
from dataclasses import replace

import pytest

from pipeline.store import read_plan
from railroster.cli import run
from tests.replan.depot_days import hit, mended


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    out = str(tmp_path_factory.mktemp("example") / "plan")
    assert run(["plan", "--start", "2030-01-07", "--days", "7", "--work-limit", "2", "--out", out]) == 0
    plan = read_plan(out)
    # Whether exchanges can save a train can be counted only if no limit keeps an idle unit from running it.
    lenient = tuple(replace(activity, tolerance=1.0) for activity in plan.scenario.activities)
    return replace(plan, scenario=replace(plan.scenario, activities=lenient))


def ready_units(plan, fleet, station, minute):
    """How many units stand at the station with their turn time behind them, once this minute's trains have left."""
    legs = [leg for leg in plan.calendar.legs if leg.fleet == fleet]
    first = sum((p.fleet, p.place) == (fleet, station) for p in plan.calendar.positions)
    came = sum(leg.destination == station and leg.end + plan.scenario.turn(station) <= minute for leg in legs)
    return first + came - sum(leg.origin == station and leg.start <= minute for leg in legs)


def exchanges_can_save(plan, trip, mended_at):
    """If every train that leaves before the repair leaves a unit behind, the failed unit can be that one."""
    leaving = [g.start for g in plan.calendar.legs if g.origin == trip.origin and trip.start <= g.start < mended_at]
    return all(ready_units(plan, trip.fleet, trip.origin, minute) > 0 for minute in leaving)


@pytest.mark.parametrize("seed", range(int(os.environ.get("REPLAN_SEEDS", 6))))
@pytest.mark.slow
def test_a_failure_delays_no_departure_that_exchanges_can_save(example, seed, tmp_path):
    chance, moment = random.Random(seed), example.calendar.moment
    trips = [leg for leg in example.calendar.legs if leg.service_id and leg.start > 0]
    failures = [(trip, trip.start + hours * 60) for trip in trips for hours in (2, 6, 12, 24)]
    chance.shuffle(failures)
    trip, end = next(failure for failure in failures if exchanges_can_save(example, *failure))
    rows = [{"kind": "unit_failed", "unit_id": trip.unit_id, "start": moment(trip.start - 10), "end": moment(end)}]
    assert hit(mended(example, rows, tmp_path)) == []

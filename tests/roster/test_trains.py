"""Trains of several units, in the cycle."""

import random
from dataclasses import replace

import pytest

import railroster
from data.budget import Budget
from data.io.reading import read_scenario
from data.model.plan import Options
from data.model.results import Status
from data.model.scenario import Fleet, Link, Service, Station
from pipeline.loop import make_plan
from railroster.cli import run
from roster.params import RosterParams, TrainParams
from tests.builders import CASES, scenario, service
from tests.calendar.test_trains import pairs
from tests.roster.exhaustive_trains import least_cost
from tests.roster.planning import figures, planned


def with_choice(**changes):
    """Two trains out that need 300 seats, and one back."""
    given = read_scenario(CASES / "ride-along")
    services = tuple(replace(row, fleet="large", other_fleets=("small",), seats=300) for row in given.services)
    fleets = Fleet("large", seats=300, cost=5), Fleet("small", seats=150, cost=2)
    return replace(given, services=services, fleet_settings=fleets, **{"max_train_units": 4} | changes)


@pytest.mark.parametrize(("case", "empty_km"), [("ride-along", 0), ("no-coupling", 100), ("portions", 0)])
def test_the_small_cases_give_their_answers(case, empty_km):
    plan = planned(read_scenario(CASES / case))
    assert figures(plan) == (2, empty_km, 0)
    assert plan.bounds.cost == 2


@pytest.mark.parametrize(
    ("changes", "units", "cost"), [({}, {"small": 4}, 8), ({"max_train_units": 1}, {"large": 2}, 10)]
)
def test_the_cheapest_units_that_have_the_seats_are_chosen(changes, units, cost):
    plan = planned(with_choice(**changes))
    assert (plan.roster.fleet_units, plan.bounds.cost) == (units, cost)


def test_caps_that_are_too_low_are_named_with_what_it_takes():
    plan = planned(with_choice(max_train_units=1, max_units={"large": 1}))
    assert plan.status is Status.INFEASIBLE
    assert "1 more of large" in plan.causes[0]


def test_a_choice_of_fleets_goes_on_dates():
    plan = make_plan(with_choice(max_train_units=1), Options(days=3), Budget(1, repeatable=True))
    assert {leg.fleet for leg in plan.calendar.legs} == {"large"}


@pytest.mark.parametrize("formats", [(1, 2), (2, 1)])
def test_a_plan_carries_on_in_the_other_format(formats):
    plan = None
    for number in formats:
        plan = make_plan(scenario(format=number), Options(days=3), Budget(1, repeatable=True), earlier=plan)
    assert plan.calendar.carried_counters
    assert any(leg.train for leg in plan.roster.legs) == (formats[-1] == 2)


def test_a_stored_plan_with_trains_passes_verify(tmp_path):
    assert run(["plan", str(CASES / "portions"), "--days", "0", "--out", str(tmp_path / "plan")]) == 0
    assert run(["verify", str(tmp_path / "plan")]) == 0


def test_a_unit_more_is_taken_if_it_saves_enough_empty_km():
    """One unit can run all four services only with two empty runs of 100 km."""
    legs = [("A", 6, "B"), ("A", 10, "B"), ("B", 14, "A"), ("B", 18, "A")]
    rows = [service(f"S{hour}", a, f"{hour}:00", b, f"{hour + 1}:00") for a, hour, b in legs]
    given = scenario(rows, activities=(), workshops=(), links=(Link("A", "B", 60, 100),), format=2)
    assert figures(planned(replace(given, empty_km_cost=0.004))) == (1, 200, 0)
    assert figures(planned(replace(given, empty_km_cost=0.006))) == (2, 0, 0)


def test_a_split_with_too_few_units_is_named():
    given = read_scenario(CASES / "portions")
    plan = planned(replace(given, services=tuple(replace(row, min_units=1, max_units=1) for row in given.services)))
    assert plan.status is Status.INFEASIBLE and "is made of 2 parts" in plan.causes[0]


def test_the_flow_alone_lets_units_ride_along_and_keeps_a_pair_whole():
    """As in a timetable that is too large for the integer programme."""
    params = RosterParams(trains=TrainParams(most_trips=(0, 0)))
    assert figures(planned(read_scenario(CASES / "ride-along"), params=params)) == (2, 0, 0)
    assert figures(planned(pairs(), params=params)) == (2, 0, 0)


def test_the_regional_example_has_both_fleets_pairs_and_a_train_that_splits(tmp_path):
    folder, out = str(tmp_path / "regional"), tmp_path / "plan"
    assert run(["init", folder, "--example", "regional"]) == 0
    assert run(["plan", folder, "--days", "0", "--work-limit", "1", "--out", str(out)]) == 0
    plan = railroster.load(out)
    assert set(plan.rotations.fleet) == {"Short", "Long"} and plan.summary["cost"] >= plan.summary["cost_bound"] > 0
    sizes = plan.roster.groupby("train").size()
    assert (sizes["P07X/1"], sizes["V07/1"], sizes["L07/1"]) == (2, 2, 1)


def tiny_trains(seed):
    rng, names = random.Random(seed), ["A", "B"]
    rows, minute = [], 360
    for number in range(3):
        ends, minute = rng.sample(names, 2), minute + rng.choice((20, 75, 80, 95, 160, 170))
        demand = {"seats": rng.choice((0, 150, 250)), "other_fleets": ("small",)}
        rows.append(Service(f"S{number}", "large", (1,), ends[0], minute, ends[1], minute + 60, 100, **demand))
    if rows[0].destination == rows[2].origin and rows[0].arrival < rows[2].departure and rng.random() < 0.5:
        rows[0] = replace(rows[0], continues_as=("S2",))
    fleets = (
        Fleet("large", 200, cost=3, couples_with=("small",), rotations="any"),
        Fleet("small", 100, cost=2, rotations="any"),
    )
    settings = {"activities": (), "workshops": (), "links": (Link("A", "B", 60, 100),), "fleet_settings": fleets}
    stations = [Station("B", coupling=rng.random() < 0.6)]
    return scenario(rows, stations, format=2, max_train_units=2, coupling_minutes=rng.choice((0, 15)), **settings)


@pytest.mark.parametrize("seed", range(16))
def test_tiny_trains_cost_no_more_than_exhaustive_search_finds(seed):
    """The loop has each plan checked, and its bound against its cost."""
    plan = planned(tiny_trains(seed))
    assert plan.status.solved
    assert plan.bounds.cost <= plan.scenario.cost_of(plan.roster.fleet_units) <= least_cost(plan.scenario)

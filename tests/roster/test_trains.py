"""Trains of several units, in the cycle."""

import random
from dataclasses import replace

import pytest

from data.budget import Budget
from data.io.reading import read_scenario
from data.model.plan import Options
from data.model.results import Status
from data.model.scenario import Fleet
from pipeline.loop import make_plan
from railroster.cli import run
from tests.builders import CASES, scenario
from tests.roster.planning import figures, planned
from tests.roster.random_scenarios import mixed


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


def test_pairs_keep_all_other_rules():
    """The loop has each plan checked, its bounds too."""
    solved = 0
    for seed in range(8):
        rng, given = random.Random(seed), mixed(seed)
        services = tuple(replace(row, min_units=rng.choice((1, 1, 2))) for row in given.services)
        plan = planned(replace(given, services=services, format=2, max_train_units=2, coupling_minutes=10), seed=seed)
        solved += plan.status.solved
    assert solved >= 5

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.workshop.days import generated_day
from benchmarks.workshop.runs import measured
from data.io.reading import read_scenario, read_visits
from data.model.results import Status
from data.model.scenario import Closure
from tests.builders import SHARED, at, depot, needs_shared
from tests.workshop.instances import scheduled, visit, workshop_scenario

ONE_SHED = workshop_scenario(depot(sheds=1))
QUEUE = visit("V1", "00:00", "08:00"), visit("V2", "07:00", "18:00")


def test_no_visits_need_no_steps():
    assert scheduled(ONE_SHED, []).status == Status.OPTIMAL


def test_a_roomy_workshop_loads_no_solver():
    code = (
        "import sys; from tests.workshop.instances import *\n"
        "assert scheduled(workshop_scenario(), [visit('V', '01:00', '12:00')], explain=True).status == 'optimal'\n"
        "assert 'ortools' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2], check=True)


@pytest.mark.parametrize("seed", [0, 2, 6, 41])
def test_crowded_days_are_proven_and_no_worse_than_the_dispatcher(seed):
    scenario, visits = generated_day(seed)
    result = scheduled(scenario, visits, seconds=600, explain=True, polish=False)
    assert (result.status, result.moves_bound) == (Status.OPTIMAL, result.moves)
    assert result.moves <= measured(scenario, visits, "dispatcher", 60)[0].moves


def test_a_work_limit_gives_the_same_tables_in_any_order_of_the_visits():
    scenario, visits = generated_day(2)
    one, other = (scheduled(scenario, rows, 2, repeatable=True, polish=True) for rows in (visits, visits[::-1]))
    assert one.steps and one == other


def test_a_valid_hint_is_a_schedule_even_with_no_time():
    scenario, visits = generated_day(0)
    best = scheduled(scenario, visits)
    assert scheduled(scenario, visits, 0, hint=best.steps).moves == best.moves


def test_a_hint_that_clashes_or_is_wasteful_is_only_a_start():
    clashing = scheduled(workshop_scenario(depot(sheds=2)), QUEUE).steps
    wasteful = scheduled(ONE_SHED, [QUEUE[0], replace(QUEUE[1], routes=("wait-both",))]).steps
    assert [scheduled(ONE_SHED, QUEUE, hint=hint).moves for hint in (clashing, wasteful)] == [1, 1]


def test_of_equal_schedules_that_with_most_slack_is_chosen():
    yard, shed = scheduled(ONE_SHED, QUEUE).steps[1:]
    assert (yard.area, shed.area) == ("yard", "shed")
    assert shed.start - yard.start >= 120


def test_tracks_are_null_only_where_no_numbering_repeats():
    scenario = workshop_scenario(depot(sheds=3))
    steps = scheduled(scenario, [visit("long", "00:00", "30:00"), visit("short", "08:00", "16:00")]).steps
    assert {step.visit_id: step.track is None for step in steps} == {"long": True, "short": False}


def test_a_closure_at_another_workshop_takes_nothing():
    closures = (Closure("X", "shed", 1, 0, at("24:00")),)
    scenario = replace(ONE_SHED, workshops=(depot(sheds=1), depot("X")), closures=closures)
    assert scheduled(scenario, QUEUE).moves == 1


@needs_shared
@pytest.mark.parametrize(("case", "status"), [("la01-793", Status.OPTIMAL), ("la01-792", Status.INFEASIBLE)])
def test_la01_at_its_published_optimum_and_below(case, status):
    scenario = read_scenario(SHARED / "cases" / case, need_services=False)
    assert scheduled(scenario, read_visits(SHARED / "cases" / case / "visits.csv", scenario)).status == status

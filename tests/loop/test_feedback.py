"""The loop, on the cases with known answers and on stages that refuse."""

from dataclasses import replace

import pytest

from data.budget import Budget
from data.io.reading import read_scenario
from data.model.dated import CalendarResult
from data.model.plan import Options
from data.model.results import Conflict, Status, WorkshopResult
from data.model.scenario import Station
from pipeline.loop import Stages, make_plan
from roster.flow.bounds import LowerBounds
from tests.builders import CASES, SHARED, at, depot, needs_shared, scenario, service
from tests.roster.planning import figures, planned

AMPLE = Budget(5, repeatable=True)


@pytest.mark.parametrize(
    ("case", "expected", "station_moves", "rounds"),
    [
        ("two-sheds", (2, 12, 2), 0, 0),
        ("one-shed", (3, 12, 2), 0, 1),
        ("one-siding", (2, 6, 1), 2, 0),
        ("no-siding", (2, 206, 1), 0, 1),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_a_case_gives_its_known_answer_at_its_bounds(case, expected, station_moves, rounds, seed):
    plan = planned(read_scenario(CASES / case), work=5, seed=seed)
    assert figures(plan) == (plan.bounds.units, plan.bounds.empty_km, plan.bounds.visits) == expected
    assert (plan.workshop_moves, plan.station_moves, plan.rounds) == (0, station_moves, rounds)


def test_a_round_says_what_did_not_fit_and_what_that_cost():
    (row,) = planned(read_scenario(CASES / "one-shed")).feedback
    assert (row.round, row.source, row.place, row.units, row.extra_units) == (1, "workshop", "W", 3, 1)
    assert row.cause.startswith("W shed") and "2 visits need" in row.cause
    assert "reserves its tracks at W shed" in row.action


def test_too_much_work_is_proven_by_counting():
    plan = planned(read_scenario(CASES / "too-much-work"))
    assert plan.status is Status.INFEASIBLE
    assert plan.causes[0].startswith("W shed: in each period at least 4 visits need 32 h of inspection")
    assert "1 more track" in plan.causes[0]


@pytest.mark.parametrize(("platforms", "solved"), [(2, True), (1, False)])
def test_two_arrivals_at_once_need_two_platforms(platforms, solved):
    services = [service("S1", "A", "06:00", "B", "12:00"), service("S2", "A", "07:00", "B", "12:02")]
    plan = planned(scenario(services, [Station("B", platforms=platforms)], activities=()))
    assert plan.status.solved == solved
    assert solved or (plan.status is Status.INFEASIBLE and plan.causes[0].startswith("Station B, 12:02"))


def test_a_fleet_too_small_for_the_shed_is_proven_so():
    plan = planned(scenario(workshops=(depot(sheds=1),), max_units={"main": 2}))
    assert plan.status is Status.INFEASIBLE
    assert "at least 3 units" in plan.causes[0] and "W shed" in plan.causes[1]


def test_a_stage_that_times_out_proves_nothing():
    def undecided(*_, **__):
        return WorkshopResult(
            Status.NOT_FOUND, conflicts=(Conflict("workshop", "W", ("shed",), 0, 9, (), "Full", proven=False),)
        )

    plan = make_plan(scenario(), Options(days=0), AMPLE, stages=Stages(workshop=undecided))
    assert (plan.status, plan.roster.legs) == (Status.NOT_FOUND, ())


def test_a_plan_that_breaks_a_rule_is_never_returned():
    def forgetful(*arguments, **keywords):
        result = Stages().workshop(*arguments, **keywords)
        return replace(result, steps=result.steps[1:])

    with pytest.raises(RuntimeError, match="breaks a rule"):
        make_plan(scenario(), Options(days=0), AMPLE, stages=Stages(workshop=forgetful))


def test_the_cycle_makes_room_when_the_calendar_asks():
    night = Conflict("workshop", "W", ("shed",), at("23:00"), at("27:00"), (), "W shed is full at night")
    answers = [CalendarResult(Status.NOT_FOUND, causes=(night.cause,), conflicts=(night,))]

    def calendar(plan, **keywords):
        return answers.pop() if answers else Stages().calendar(plan, **keywords)

    plan = make_plan(scenario(), Options(days=3), AMPLE, stages=Stages(calendar=calendar))
    assert plan.calendar and "leaves a track free" in plan.feedback[0].action
    # Room that is only kept free must not raise the bound.
    assert (plan.roster.units, plan.bounds.units) == (3, 2)


def test_a_bound_stays_when_a_later_search_does_not_prove_it_again():
    bounds = []

    def forgetful(*arguments, **keywords):
        result = Stages().roster(*arguments, **keywords)
        bounds.append(result.bounds)
        return replace(result, bounds=LowerBounds() if bounds[1:] else result.bounds, settled=False)

    plan = make_plan(scenario(), Options(days=0), AMPLE, stages=Stages(roster=forgetful))
    assert len(bounds) > 1
    assert plan.bounds.units == bounds[0].units == 2


@needs_shared
@pytest.mark.parametrize(("name", "units"), [("via-corridor-tight", 24), ("renfe-ave", 54)])
@pytest.mark.slow
def test_a_real_timetable_reaches_its_bound(name, units):
    plan = planned(read_scenario(SHARED / "scenarios" / name), work=3)
    assert plan.roster.units == plan.bounds.units == units

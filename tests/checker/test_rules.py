"""Each rule rejects a spoiled plan, and accepts its twin on the right side of the limit."""

from dataclasses import replace

import pytest

from data.checker import check_plan, check_roster, check_station, check_workshop, rules
from data.model.plan import Plan
from data.model.results import Bounds, Status
from data.model.scenario import Activity, Closure, Connection, Link
from tests.builders import at, service
from tests.checker import coupled_plan
from tests.checker.paper_plan import (
    LEGS,
    PLAN,
    STAYS,
    STEPS,
    VISITS,
    activity,
    area,
    given,
    leg,
    roster,
    station,
    stay,
    step,
    visit,
    workshop,
)

SERVICES = PLAN.scenario.services


def extra_activity(plan=PLAN, **fields):
    return given(plan, activities=(*plan.scenario.activities, Activity("X", {}, **fields)))


def connection(*fields):
    return given(connections=(Connection(*fields),))


def closure(*fields):
    return given(closures=(Closure(*fields),))


def bounds(**fields):
    return replace(PLAN, bounds=Bounds(**fields))


def shortcut(minutes, km):
    return given(links=(*PLAN.scenario.links, Link("W", "A", minutes, km)))


SPOILED = [
    ("roster.seq", leg(4, seq=3)),
    ("roster.services", given(services=(*SERVICES, service("S5", "A", "09:00", "B", "10:00")))),
    ("roster.services", given(services=SERVICES[1:])),
    ("roster.services", leg(5, service_id="S1")),
    ("roster.services", leg(0, day=2)),
    ("roster.timetable", leg(0, start=at("06:01"))),
    ("roster.timetable", leg(1, end=at("18:59"))),
    ("roster.timetable", leg(0, km=449)),
    ("roster.timetable", given(services=(replace(SERVICES[0], fleet="other"), *SERVICES[1:]))),
    ("roster.timetable", given(services=(replace(SERVICES[0], origin="B"), *SERVICES[1:]))),
    ("roster.continuity", leg(9, destination="B")),
    ("roster.turn", given(turn_minutes=16)),
    ("roster.turn", station("B", turn_minutes=61)),
    ("roster.empty_run", workshop(access_minutes=14)),
    ("roster.empty_run", workshop(access_km=4)),
    ("roster.empty_run", shortcut(15, 2)),
    ("roster.empty_run", leg(2, origin="nowhere")),
    ("roster.empty_run", leg(2, origin="W", km=0, start=at("19:30"))),
    ("roster.visit", leg(3, start=at("19:31"))),
    ("roster.visit", leg(3, km=1)),
    ("roster.visit", leg(3, origin="A", destination="A")),
    ("roster.visit", leg(3)),
    ("roster.units", roster(fleet_units={"main": 1})),
    ("roster.units", roster(fleet_units={})),
    ("roster.rotations", leg(9, rotation=2)),
    ("roster.train", leg(2, leg(7, train="E1"), train="E1")),
    *coupled_plan.SPOILED,
    ("roster.units", roster(fleet_units={"main": 2, "other": 1})),
    ("roster.units", leg(9, end=at("05:46", 3))),
    ("roster.bounds", bounds(units=3)),
    ("roster.bounds", bounds(fleet_units={"main": 3})),
    ("roster.bounds", bounds(empty_km=12.1)),
    ("roster.bounds", bounds(visits=3)),
    ("maintenance.visits", visit(1)),
    ("maintenance.visits", visit(1, start=at("20:30", 2), end=at("05:30", 3))),
    ("maintenance.visits", roster(visits=(*VISITS, VISITS[0]))),
    ("maintenance.activities", visit(0, activities=("II",))),
    ("maintenance.activities", visit(0, activities=("I", "II", "IX"))),
    ("maintenance.activities", activity(1, extra_activity(expiry_km=9e9, planned="reserve"), includes=("X",))),
    ("maintenance.fleet", activity(1, fleets=("other",))),
    ("maintenance.fleet", workshop(fleets=("other",))),
    ("maintenance.each_lap", extra_activity(expiry_km=9e9)),
    ("maintenance.km", activity(1, expiry_km=905)),
    ("maintenance.km", visit(0, activity(1, expiry_km=1811), activities=("I",))),
    ("maintenance.days", activity(1, expiry_days=1499 / 1440)),
    ("maintenance.days", visit(0, activity(1, expiry_km=None, expiry_days=1.99), activities=("I",))),
    ("control.required", connection("S2", "S1", "required")),
    ("control.required", roster(connection("S4", "S1", "required"), fleet_units={"main": 3})),
    ("control.forbidden", connection("S2", "S3", "forbidden")),
    ("control.forbidden", connection("S4", "S1", "forbidden")),
    ("control.empty_runs", station("A", empty_runs=False)),
    ("control.overnight", given(station("B", overnight=False), night_time=at("12:00"))),
    ("control.max_units", given(max_units={"main": 1})),
    ("workshop.route", step(2)),
    ("workshop.route", step(1, route="wait-both")),
    ("workshop.route", step(2, route="wait-after")),
    ("workshop.route", step(1, step=2)),
    ("workshop.route", step(2, visit_id="V9")),
    ("workshop.route", visit(0, routes=("shed-only",))),
    ("workshop.fleet", area(1, fleets=("other",))),
    ("workshop.window", step(2, start=at("20:31"))),
    ("workshop.window", step(1, end=at("06:29", 2))),
    ("workshop.movement", step(1, start=at("03:40", 2))),
    ("workshop.tasks", step(2, tasks=())),
    ("workshop.tasks", step(2, tasks=("inspection", "painting"))),
    ("workshop.tasks", step(1, area(1, tasks=("inspection",)), tasks=("inspection",))),
    ("workshop.tasks", area(0, tasks=())),
    ("workshop.duration", activity(0, tasks={"inspection": 481})),
    ("workshop.duration", activity(1, tasks={"inspection": 481})),
    ("workshop.capacity", area(0, tracks=1)),
    ("workshop.capacity", closure("W", "shed", 1, at("03:39"), at("04:00"))),
    ("workshop.capacity", closure("W", "yard", 6, at("23:00"), at("03:31", 2))),
    ("workshop.track", step(2, track=1)),
    ("workshop.track", step(2, track=3)),
    ("workshop.track", step(2, track=0)),
    ("workshop.track", step(2, track=None)),
    ("station.stand", stay(3)),
    ("station.stand", stay(1)),
    ("station.stand", stay(3, end=at("13:59", 2))),
    ("station.stand", stay(1, area="yard")),
    ("station.stand", stay(3, station="A")),
    ("station.stand", station("B", platforms=None, sidings=None)),
    ("station.stand", station("A", sidings=9)),
    ("station.platform", station("B", platform_minutes=6)),
    ("station.platform", stay(0, area="siding")),
    ("station.platform", stay(2, area="siding")),
    ("station.capacity", station("B", sidings=0)),
    ("station.capacity", closure("B", "platform", 1, at("12:04"), at("12:55"))),
    ("station.track", stay(3, track=2)),
    ("station.track", stay(1, track=None)),
]

VALID = [
    PLAN,
    roster(legs=LEGS[::-1]),
    station("B", turn_minutes=60),
    given(links=None),
    shortcut(15, 4),
    shortcut(16, 1),
    extra_activity(expiry_km=1, planned="reserve"),
    extra_activity(fleets=("other",)),
    activity(1, extra_activity(expiry_km=9e9, fleets=("other",)), includes=("X",)),
    activity(1, expiry_km=906),
    activity(1, expiry_km=755, tolerance=0.2),
    visit(0, activity(1, expiry_km=1812), activities=("I",)),
    activity(1, expiry_days=1500 / 1440),
    visit(0, activity(1, expiry_km=None, expiry_days=2), activities=("I",)),
    connection("S2", "S3", "required"),
    connection("S4", "S1", "required"),
    connection("S2", "S1", "forbidden"),
    station("B", empty_runs=False),
    given(station("B", overnight=False), night_time=at("14:00")),
    given(station("A", overnight=False), night_time=at("19:05")),
    given(max_units={"main": 2}),
    visit(0, routes=("wait-after",)),
    area(1, fleets=("main",)),
    closure("W", "shed", 1, at("03:40"), at("20:30")),
    closure("W", "shed", 9, at("05:30"), at("19:30")),
    closure("B", "platform", 1, at("12:05"), at("12:55")),
    stay(1, station("B", sidings=None), track=7),
    *coupled_plan.VALID,
]


@pytest.mark.parametrize(("rule", "plan"), SPOILED, ids=[rule for rule, _ in SPOILED])
def test_a_spoiled_plan_is_rejected(rule, plan):
    assert rule in {violation.rule for violation in check_plan(plan)}


@pytest.mark.parametrize("plan", VALID)
def test_a_valid_twin_is_accepted(plan):
    assert check_plan(plan) == []


def test_every_rule_has_a_spoiled_plan():
    assert {rule for rule, _ in SPOILED} == {*rules.ROSTER, *rules.WORKSHOP, *rules.STATION}


def test_each_stage_is_checked_alone():
    scenario = PLAN.scenario
    assert check_roster(scenario, PLAN.roster) == []
    assert check_workshop(scenario, VISITS, STEPS) == []
    assert check_station(scenario, LEGS, STAYS) == []
    assert [v.rule for v in check_roster(scenario, PLAN.roster, Bounds(units=3))] == ["roster.bounds"]
    assert [v.rule for v in check_workshop(scenario, VISITS, STEPS[:2])] == ["workshop.route"]
    assert [v.rule for v in check_station(scenario, LEGS, STAYS[:3])] == ["station.stand"]


def test_a_message_says_where_and_by_how_much():
    (violation,) = check_plan(closure("W", "shed", 1, at("03:00"), at("04:00")))
    assert str(violation) == "workshop.capacity: W shed, 03:00 to 03:40: 2 units on 1 open tracks"


def test_no_rows_pass_only_where_no_plan_is_claimed():
    assert check_plan(Plan(PLAN.scenario, PLAN.options, Status.INFEASIBLE)) == []
    assert check_plan(Plan(PLAN.scenario, PLAN.options, Status.FEASIBLE))

"""A spoiled calendar for each rule."""

from dataclasses import replace
from datetime import datetime
from functools import cache
from itertools import pairwise

import pytest

from data.checker.dated import RULES, STEP_RULES, check_calendar
from data.model.clock import DAY
from data.model.dated import ExtraWork, Failure
from data.model.scenario import Closure, Connection, Route, Station
from tests.builders import at, depot
from tests.calendar.shuttles import closed, cycle, dated, orders, unit
from tests.calendar.test_trains import SPOILED as SPOILED_TRAINS

FLEET = (unit("a", IV=8000), unit("b", IV=8000), unit("c", IV=0))


@cache
def valid():
    """Every unit is in the workshop at night. Only c can last five days, so a or b must get its IV."""
    stations = [Station("A", overnight=False), Station("B", platforms=2, sidings=1, overnight=False)]
    workshop = depot(sheds=4, yard=12, routes=(Route("wait-after", ("shed", "yard")),))
    return dated(cycle(stations=stations, workshops=(workshop,)), days=5, units=FLEET)


def heavy_visit():
    return orders(valid(), "IV")[0].visit_id


def plain_visit():
    swapped = {swap.visit_id for swap in valid().calendar.swaps}
    return next(g.visit_id for g in valid().calendar.legs if g.visit_id and g.start > DAY and g.visit_id not in swapped)


def ruled(rule):
    """Against the first connection at B."""
    out, back = [leg.service_id for leg in valid().calendar.legs if leg.service_id and leg.unit_id == "b"][:2]
    other = ({"main-back-0", "main-back-1"} - {back}).pop()
    return given(connections=(Connection(out, other if rule == "required" else back, rule),))


def calendar(plan=None, **changes):
    plan = plan or valid()
    return replace(plan, calendar=replace(plan.calendar, **changes))


def given(**changes):
    return replace(valid(), scenario=replace(valid().scenario, **changes))


def row(table, where, plan=None, **changes):
    """The first row that matches, changed or, with no changes, left out. A function changes the old value."""
    rows = list(getattr((plan or valid()).calendar, table))
    index = next(i for i, r in enumerate(rows) if all(getattr(r, key) == value for key, value in where.items()))
    values = {key: value(getattr(rows[index], key)) if callable(value) else value for key, value in changes.items()}
    rows[index : index + 1] = [replace(rows[index], **values)] if changes else []
    return calendar(plan, **{table: tuple(rows)})


def activity(index, **changes):
    activities = list(valid().scenario.activities)
    activities[index] = replace(activities[index], **changes)
    return given(activities=tuple(activities))


def by(minutes):
    return lambda old: old + minutes


def area(index, **changes):
    (workshop,) = valid().scenario.workshops
    areas = tuple(replace(one, **changes) if i == index else one for i, one in enumerate(workshop.areas))
    return given(workshops=(replace(workshop, areas=areas),))


SERVICE, EMPTY, SHED = {"kind": "service"}, {"kind": "empty"}, {"area": "shed"}
SPOILED = [
    ("fleet", lambda: calendar(reserve_units={"main": 0})),
    ("fleet", lambda: given(units=(*FLEET, unit("d")))),
    ("fleet", lambda: row("legs", SERVICE, unit_id="ghost")),
    ("services", lambda: row("legs", SERVICE)),
    ("services", lambda: row("legs", SERVICE, km=449)),
    ("services", lambda: row("legs", SERVICE, end=by(1))),
    ("services", lambda: row("legs", SERVICE, start=by(1))),
    ("services", lambda: calendar(days=6)),
    (
        "services",
        lambda: calendar(
            legs=valid().calendar.legs + tuple(leg for leg in valid().calendar.legs if leg.service_id)[:1]
        ),
    ),
    ("continuity", lambda: row("legs", EMPTY, destination="B")),
    ("continuity", lambda: row("positions", {}, place="B")),
    ("turn", lambda: given(turn_minutes=16)),
    ("empty_run", lambda: row("legs", EMPTY, km=2)),
    ("empty_run", lambda: given(stations=(Station("A", empty_runs=False), Station("B")))),
    ("visit", lambda: row("legs", {"visit_id": plain_visit()}, end=by(-1))),
    ("required", lambda: ruled("required")),
    ("forbidden", lambda: ruled("forbidden")),
    ("overnight", lambda: given(night_time=at("12:30"))),
    ("location", lambda: given(units=(replace(FLEET[0], location="B"), *FLEET[1:]))),
    ("failure", lambda: calendar(failures=(Failure("b", 0, 5 * DAY),))),
    ("failure", lambda: given(units=(FLEET[0], replace(FLEET[1], available_from=datetime(2030, 1, 12)), FLEET[2]))),
    ("suited", lambda: activity(2, fleets=("other",))),
    ("idle", lambda: row("legs", {"unit_id": "c", "kind": "visit"})),
    ("late", lambda: row("legs", SERVICE, end=by(5), late_end=5)),
    ("swap", lambda: row("swaps", {}, unit_in=valid().calendar.swaps[0].unit_out)),
    ("work_orders", lambda: row("work_orders", {}, end=by(1))),
    ("work_orders", lambda: row("work_orders", {"visit_id": plain_visit()}, signed_off=True)),
    ("activities", lambda: row("work_orders", {"activity": "I"})),
    ("activities", lambda: row("work_orders", {"activity": "II", "visit_id": heavy_visit()})),
    ("start_counters", lambda: given(units=(unit("a", IV=8001), *FLEET[1:]))),
    ("start_counters", lambda: row("counters", {"activity": "IV"})),
    ("recount", lambda: row("work_orders", {"activity": "IV"}, km_since=by(-1))),
    ("recount", lambda: row("counters", {"activity": "IV"}, km_at_end=by(1))),
    ("recount", lambda: row("work_orders", {"activity": "IV"}, days_since=by(1))),
    ("recount", lambda: row("counters", {}, days_at_end=by(1))),
    ("swap", lambda: calendar(swaps=valid().calendar.swaps * 2)),
    ("km", lambda: activity(2, expiry_km=7000)),
    ("km", lambda: row("work_orders", {"activity": "II", "km_since": 1812})),
    ("days", lambda: activity(1, expiry_days=1.5)),
    ("capacity", lambda: area(0, tracks=1)),
    ("capacity", lambda: given(dated_closures=(closed("shed", 3, 3, 1),))),
    ("capacity", lambda: given(closures=(Closure("W", "yard", 12, at("04:50"), at("04:51")),))),
    ("track", lambda: row("steps", SHED, track=None)),
    ("track", lambda: row("steps", SHED, track=5)),
    ("track", lambda: row("steps", {**SHED, "track": 2}, track=1)),
    ("station", lambda: given(dated_closures=(closed("platform", 2, 1, 1, "B"),))),
    ("station", lambda: given(dated_closures=(closed("platform", 1, 1, 1, "B"), closed("siding", 1, 1, 1, "B")))),
    ("route", lambda: row("steps", SHED, route="unknown")),
    ("area", lambda: area(1, fleets=("other",))),
    ("window", lambda: row("steps", {"step": 0}, start=by(1))),
    ("movement", lambda: row("steps", {"step": 1}, start=by(-1))),
    ("tasks", lambda: row("steps", SHED, tasks=())),
    ("duration", lambda: activity(2, tasks={"inspection": 15000})),
    ("duration", lambda: calendar(extra_work=(ExtraWork(heavy_visit(), "inspection", 20 * DAY),))),
]


def broken(plan):
    return {violation.rule for violation in check_calendar(plan)}


@pytest.mark.parametrize(("rule", "spoil"), SPOILED)
def test_a_spoiled_calendar_breaks_its_rule(rule, spoil):
    assert f"calendar.{rule}" in broken(spoil())


def test_every_rule_has_a_spoiled_calendar():
    assert {f"calendar.{rule}" for rule, _ in SPOILED} | dict(SPOILED_TRAINS).keys() == {*RULES, *STEP_RULES}


@pytest.mark.parametrize("changes", [{"start": None}, {"km": float("nan")}, {"end": 10**12}, {"unit_id": None}])
def test_an_unreadable_cell_is_reported_and_nothing_else(changes):
    assert broken(row("legs", SERVICE, **changes)) == {"plan.cells"}


def test_a_replan_may_run_late_but_not_early():
    replanned = calendar(replanned=True)
    roomy = next(a for a, b in pairwise(valid().calendar.legs) if a.service_id and b.start - a.end >= 20)
    where = {"unit_id": roomy.unit_id, "start": roomy.start}
    assert broken(row("legs", where, replanned, end=by(5), late_end=5)) == set()
    assert broken(row("legs", SERVICE, replanned, end=by(-5), late_end=-5)) == {"calendar.late"}


def test_a_closed_platform_is_no_fault_where_a_siding_can_take_the_unit():
    assert broken(given(dated_closures=(closed("platform", 1, 1, 1, "B"),))) == set()


def test_the_contracts_own_tables_are_enough():
    assert broken(calendar(positions=(), swaps=(), reserve_units={})) == set()

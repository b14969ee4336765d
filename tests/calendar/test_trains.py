"""Trains of several units on dates, carried on and replanned."""

from dataclasses import replace
from datetime import timedelta
from functools import cache

import pytest

from data.checker import check_plan
from data.io.reading import read_scenario
from data.model.scenario import Activity, Link, Station, Unit
from tests.builders import CASES, at, scenario, service
from tests.calendar.mixed import planned
from tests.calendar.shuttles import MONDAY
from tests.replan.depot_days import hit, mended, told, when


def pairs(stand="10:15", b=None, **changes):
    """A pair runs out and back. At B it has a quarter of an hour, which is too short for coupling."""
    rows = service("OUT", "A", "08:00", "B", "10:00"), service("BACK", "B", stand, "A", "13:00")
    settings = {"activities": (), "workshops": (), "links": (Link("A", "B", 100, 100),)} | changes
    rows = [replace(row, min_units=2) for row in rows]
    return scenario(rows, [b or Station("B")], format=2, max_train_units=2, coupling_minutes=10, **settings)


@cache
def week():
    return planned(pairs(), MONDAY, 7)


def aboard(plan, service_id, day):
    return [leg for leg in plan.calendar.legs if leg.service_id == service_id and leg.planned_start // 1440 == day - 1]


def failure(plan, clock, until, unit="main-01"):
    return {"kind": "unit_failed", "unit_id": unit, "start": when(plan, clock, 2), "end": when(plan, until, 2)}


def rules(plan, legs):
    return {v.rule for v in check_plan(replace(plan, calendar=replace(plan.calendar, legs=tuple(legs))))}


def test_each_coupled_unit_has_its_own_counter_and_visits():
    work = Activity("II", {"inspection": 480}, expiry_km=900)
    plan = planned(pairs(activities=(work,), workshops=scenario().workshops), MONDAY, 14)
    assert plan.total_units == 2
    assert all(
        sum(order.unit_id == unit for order in plan.calendar.work_orders) >= 3 for unit in ("main-01", "main-02")
    )


def test_a_pair_holds_one_platform():
    plan = planned(pairs("10:45", Station("B", platforms=1, sidings=0)), MONDAY, 3)
    assert (plan.total_units, plan.roster.km("empty")) == (2, 0)


def test_a_pair_runs_empty_as_one_train_from_a_station_that_forbids_coupling():
    given = pairs(b=Station("B", coupling=False))
    plan = planned(replace(given, services=given.services[:1]), MONDAY, 3)
    runs = [leg for leg in plan.calendar.legs if leg.kind == "empty"]
    assert (len(runs), len({leg.train for leg in runs})) == (6, 3)


def test_a_train_that_splits_is_carried_on_with_a_changed_timetable():
    given = read_scenario(CASES / "portions")
    first = planned(given, MONDAY, 5)
    later = replace(given, services=(*given.services, replace(given.services[0], id="X", continues_as=(), min_units=1)))
    sequel = planned(later, MONDAY + timedelta(days=2), 5, first)
    assert sequel.calendar.carried_counters and sequel.total_units == 3


def test_a_late_train_keeps_its_units_together(tmp_path):
    late = {"kind": "late_arrival", "service_id": "OUT", "start": when(week(), "08:00", 2), "minutes": 20}
    result = mended(week(), [late], tmp_path)
    assert hit(result) == [("BACK", 2, 20)]
    assert [leg.late_start for leg in aboard(result.plan, "BACK", 2)] == [20, 20]


def test_a_train_runs_short_before_it_runs_late(tmp_path):
    result = mended(week(), [failure(week(), "07:00", "20:00")], tmp_path)
    assert hit(result) == []
    assert told(result, "breach") == ["OUT leaves A short of 1 unit.", "BACK leaves B short of 1 unit."]
    assert told(result, "short_train")[0] == "OUT runs with 1 of its 2 units, without main-01."


def test_a_spare_unit_fills_the_seat(tmp_path):
    plan = planned(pairs(units=tuple(Unit(f"U{n}", "main", {}, location="A") for n in range(3))), MONDAY, 7)
    result = mended(plan, [failure(plan, "07:00", "20:00", aboard(plan, "OUT", 2)[0].unit_id)], tmp_path)
    assert (hit(result), told(result, "breach", "short_train")) == ([], [])


def test_leaving_a_failed_unit_behind_takes_the_time_for_uncoupling(tmp_path):
    assert hit(mended(week(), [failure(week(), "09:00", "20:00")], tmp_path)) == [("BACK", 2, 10)]


def test_uncoupling_where_that_is_forbidden_is_listed(tmp_path):
    plan = planned(pairs(b=Station("B", coupling=False)), MONDAY, 7)
    result = mended(plan, [failure(plan, "09:00", "20:00")], tmp_path)
    assert {change.rule for change in result.of_kind("breach")} == {"seats", "coupling"}
    unlisted = replace(result.plan, calendar=replace(result.plan.calendar, breaches=()))
    assert {violation.rule for violation in check_plan(unlisted)} == {"calendar.limits", "calendar.coupling"}


def test_a_cancelled_train_loses_all_of_its_units(tmp_path):
    rows = [{"kind": "cancelled", "service_id": id, "start": when(week(), "08:00", 2)} for id in ("OUT", "BACK")]
    result = mended(week(), rows, tmp_path)
    assert aboard(result.plan, "OUT", 2) == [] and len(result.plan.calendar.cancellations) == 2


def test_a_joined_train_waits_for_both_of_its_parts(tmp_path):
    plan = planned(read_scenario(CASES / "portions"), MONDAY, 5)
    part = [s for s in plan.scenario.services if len(s.continues_as) == 1][-1]
    start = plan.calendar.moment(at("00:00", 2) + part.departure)
    result = mended(plan, [{"kind": "late_arrival", "service_id": part.id, "start": start, "minutes": 30}], tmp_path)
    joined = aboard(result.plan, part.continues_as[0], 2)
    assert len(joined) == 2 and joined[0].late_start > 0 and not result.of_kind("breach")


SPOILED = [
    ("calendar.train", {"train": None}),
    ("calendar.train", {"late_start": 1, "late_end": 1}),
    ("calendar.limits", {"train": "alone"}),
    ("calendar.coupling", {"train": "alone"}),
    ("calendar.through", {"service_id": "OUT"}),
]


@pytest.mark.parametrize(("rule", "changes"), SPOILED)
def test_a_spoiled_train_is_rejected(rule, changes):
    plan, units = week(), aboard(week(), "BACK", 2)
    if rule == "calendar.through":
        out, back = plan.scenario.services
        plan = replace(plan, scenario=replace(plan.scenario, services=(replace(out, continues_as=("BACK",)), back)))
    spoiled = units if rule == "calendar.through" else units[:1]
    assert rules(plan, plan.calendar.legs) == set()
    assert rule in rules(plan, (replace(leg, **changes) if leg in spoiled else leg for leg in plan.calendar.legs))

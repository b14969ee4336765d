from dataclasses import replace
from datetime import timedelta

import pytest

from data.model.clock import DAY
from data.model.results import Status
from data.model.scenario import Activity, Area, Closure, Route, Station
from data.rules.exchanges import exchanges
from tests.builders import at, depot
from tests.calendar.shuttles import (
    DUTY_KM,
    HEAVIER,
    HEAVY,
    MONDAY,
    ROUTINE,
    TRUING,
    attempt,
    closed,
    cycle,
    dated,
    orders,
    unit,
    with_lathe,
)

# Both units stand at B at noon, and no unit may stay the night at a station.
NO_ROOM = [Station(id, platforms=2, sidings=0, overnight=False) for id in "AB"]


def test_work_that_outlasts_its_window_takes_a_reserve_and_exchanges():
    plan = dated(cycle())
    calendar = plan.calendar
    assert calendar.reserve_units == {"main": 1}
    assert calendar.total_units == 3
    assert len(list(exchanges(plan, calendar))) >= len(orders(plan, "IV")) >= 4


def test_work_that_fits_its_window_takes_none():
    plan = dated(cycle(activities=(*ROUTINE, replace(HEAVY, tasks={"inspection": 540}))))
    assert len(orders(plan, "IV")) >= 4
    assert (plan.calendar.reserve_units, plan.calendar.swaps) == ({"main": 0}, ())


@pytest.mark.slow
def test_heavy_work_comes_near_its_limit():
    plan = dated(cycle(activities=(*ROUTINE, HEAVY, HEAVIER)), days=90, work=10)
    assert plan.calendar.reserve_units == {"main": 1}
    assert max(order.km_since for order in orders(plan, "IV")) <= 9900
    assert plan.calendar.expiry_use(plan.scenario)["IV"] >= 0.85
    assert 5 <= len(orders(plan, "V")) <= 7
    assert all(21600 <= order.km_since <= 29700 for order in orders(plan, "V"))


def test_a_higher_level_resets_those_it_includes():
    plan = dated(cycle(activities=(*ROUTINE, HEAVY, HEAVIER)), days=40)
    visit_id = orders(plan, "V")[0].visit_id
    assert [o.activity for o in plan.calendar.work_orders if o.visit_id == visit_id] == ["I", "II", "IV", "V"]


def test_a_rostered_activity_waits_for_its_last_window():
    plan = dated(cycle(activities=ROUTINE), days=10)
    assert {order.km_since for order in orders(plan, "II") if order.start > 2 * DAY} == {2 * DUTY_KM}
    assert {order.km_since for order in orders(plan, "I")} == {DUTY_KM}


@pytest.mark.slow
def test_staggered_counters_give_heavy_work_at_its_long_run_rate():
    plan = dated(cycle(10), days=30, work=10)
    by_third = [sum(o.start // (10 * DAY) == third for o in orders(plan, "IV")) for third in range(3)]
    assert all(9 <= count <= 11 for count in by_third)
    assert any("evenly staggered" in sentence for sentence in plan.calendar.assumptions)


def test_work_is_brought_forward_to_save_a_reserve():
    fleet = (unit("a", IV=4000), unit("b", IV=4000), unit("c", IV=4000), unit("spare", IV=3900))
    plan, result = attempt(cycle(3), days=10, units=fleet)
    assert plan.calendar.reserves_needed == {"main": 1}
    assert len({order.start // DAY for order in orders(plan, "IV")}) >= 3
    assert any("earlier visit" in remedy.action for remedy in result.remedies)


@pytest.mark.slow
def test_no_heap_of_work_is_left_just_past_the_horizon():
    """Both units reach their limit on the first night after the horizon, and there is one reserve."""
    fleet = (unit("a", IV=4000), unit("b", IV=4000), unit("spare", IV=0))
    first = dated(cycle(), days=6, units=fleet)
    assert dated(first, days=7, start=MONDAY + timedelta(days=6), earlier=first).calendar.total_units == 3


def test_an_idle_reserve_holds_a_workshop_track_where_no_station_has_room():
    plan = dated(cycle(stations=NO_ROOM), days=14)
    for minute in range(at("03:00"), 14 * DAY, DAY):
        assert len({step.visit_id for step in plan.calendar.steps if step.start <= minute < step.end}) == 3


@pytest.mark.slow
def test_a_reserve_with_no_track_in_the_workshop_waits_at_a_station_if_that_has_room():
    bare = depot(areas=(Area("shed", 2, ("inspection",)),), routes=(Route("only", ("shed",)),))
    assert dated(cycle(workshops=(bare,))).calendar.reserve_units == {"main": 1}
    _, result = attempt(cycle(workshops=(bare,), stations=NO_ROOM))
    assert result.status == Status.NOT_FOUND


def test_a_closure_that_leaves_enough_tracks_changes_nothing():
    plan = dated(cycle(activities=ROUTINE), days=7, dated_closures=(closed("shed", 2, 2, 1, hour=12),))
    assert plan.calendar.reserve_units == {"main": 0}


def test_a_closure_that_leaves_too_few_makes_a_unit_skip_a_visit_that_it_can_spare():
    plan = dated(cycle(activities=ROUTINE), days=7, dated_closures=(closed("shed", 3, 2, 1, hour=12),))
    assert plan.calendar.reserve_units == {"main": 0}
    assert sum(order.start // DAY == 2 for order in orders(plan, "I")) < 2


def test_a_closure_of_every_track_is_a_conflict_at_that_time_of_the_period():
    closures = (closed("shed", 4, 2, 1, hour=12), closed("yard", 12, 2, 1, hour=12))
    _, result = attempt(cycle(activities=ROUTINE, period_days=7, stations=NO_ROOM), days=7, dated_closures=closures)
    conflict = result.conflicts[0]
    assert (result.status, conflict.place, conflict.proven) == (Status.NOT_FOUND, "W", False)
    assert conflict.start < at("12:00", 4) and conflict.end > at("12:00", 3)
    assert "2030-01-09" in result.causes[0]


def test_heavy_work_keeps_clear_of_a_closure_in_every_period():
    closures = (Closure("W", "shed", 3, at("10:00", 3), at("14:00", 3)),)
    plan = dated(cycle(period_days=7, closures=closures), days=56, start=MONDAY + timedelta(days=4))
    assert len(orders(plan, "IV")) >= 10


@pytest.mark.parametrize(("lathes", "together"), [(2, True), (1, False)])
def test_two_units_share_the_lathe_only_if_it_has_two_tracks(lathes, together):
    plan = cycle(activities=(*ROUTINE, TRUING), workshops=(with_lathe(depot(sheds=4), lathes),))
    fleet = (unit("a", VI=21500), unit("b", VI=21500), unit("c", VI=21500), unit("d", VI=21500))
    steps = dated(plan, days=5, units=(*fleet[:2], unit("c", VI=0), unit("d", VI=0))).calendar.steps
    first, second = sorted((step.start, step.end) for step in steps if step.area == "lathe")
    assert (second[0] < first[1]) == together


def test_work_goes_to_the_workshop_that_can_do_it():
    workshops = (depot("W", sheds=4), with_lathe(depot("X", sheds=4)))
    plan = dated(cycle(activities=(*ROUTINE, TRUING), workshops=workshops), days=60)
    assert len(orders(plan, "VI")) >= 4
    assert {order.workshop for order in orders(plan, "VI")} == {"X"}


@pytest.mark.slow
def test_a_shed_that_the_cycle_fills_every_night_still_takes_heavy_work():
    plan = dated(cycle(activities=(*ROUTINE, HEAVY, HEAVIER), workshops=(depot(sheds=2),)), days=60, work=12)
    assert len(orders(plan, "V")) >= 2 and len(orders(plan, "IV")) >= 9
    assert plan.calendar.reserve_units["main"] <= 2


def test_fleets_keep_their_own_reserves_and_share_the_workshop():
    heavy = replace(HEAVY, fleets=("old",))
    plan = dated(cycle(activities=(*ROUTINE, heavy), fleets=("new", "old"), workshops=(depot(sheds=5),)))
    assert plan.calendar.reserve_units == {"new": 0, "old": 1}


def test_heavy_work_falls_due_by_days_too():
    by_days = Activity("IV", {"inspection": 1440}, expiry_days=10, planned="reserve")
    plan = dated(cycle(activities=(*ROUTINE, by_days)), days=60)
    assert plan.calendar.expiry_use(plan.scenario)["IV"] >= 0.8
    assert len(orders(plan, "IV")) >= 15


def test_a_reserve_takes_a_duty_before_its_days_run_out():
    weekly = Activity("II", {"inspection": 480}, expiry_days=4)
    plan = dated(cycle(activities=(ROUTINE[0], weekly, replace(HEAVY, expiry_km=30000))), days=40)
    assert len(list(exchanges(plan, plan.calendar))) > len(orders(plan, "IV"))
    assert max(order.days_since for order in orders(plan, "II")) <= 4
    assert not any(order.signed_off for order in plan.calendar.work_orders)


def test_a_reserve_too_stale_for_any_duty_gets_a_fresh_visit():
    """Every duty takes two days, so a reserve that came a day ago has too little left."""
    often = Activity("II", {"inspection": 480}, expiry_days=2.5)
    plan = cycle(activities=(ROUTINE[0], often, HEAVY), every=2, stations=[Station("A", platforms=2, sidings=0)])
    calendar = dated(plan, days=20).calendar
    assert max(order.days_since for order in calendar.work_orders if order.activity == "II") <= 2.5
    assert any(leg.visit_id and not leg.cycle_visit_id for leg in calendar.legs)
    assert not any(order.signed_off for order in calendar.work_orders)


def test_work_longer_than_a_limit_in_days_is_signed_off_at_its_end_and_said_to_be():
    often = Activity("II", {"inspection": 480}, expiry_days=2.5)
    plan = dated(cycle(activities=(ROUTINE[0], often, HEAVY, HEAVIER)), days=30)
    signed = {order.visit_id for order in orders(plan, "II") if order.signed_off}
    assert {order.visit_id for order in orders(plan, "V") if order.end < 30 * DAY} <= signed != set()
    assert "signed off as the unit leaves" in plan.calendar.assumptions[-1]


def test_availability_is_the_time_not_spent_on_maintenance():
    plan = dated(cycle(activities=ROUTINE), days=7)
    assert plan.calendar.availability(plan.scenario) == pytest.approx(1 - 480 / DAY)


@pytest.mark.parametrize(("period_days", "weekday", "first_day"), [(1, 3, 1), (3, 4, 2), (7, 6, 7), (14, 2, 3)])
def test_any_period_starts_on_any_weekday(period_days, weekday, first_day):
    plan = dated(cycle(period_days=period_days), days=20, start=MONDAY + timedelta(days=weekday))
    assert plan.calendar.first_day == first_day


def test_the_start_is_the_next_monday_by_default():
    start = dated(cycle(), days=1, start=None).calendar.start
    assert start.weekday() == 0
    assert timedelta(0) <= start - start.today() <= timedelta(days=7)


def test_a_fleet_with_no_maintenance_just_runs():
    plan = dated(cycle(activities=(), workshops=()), days=3)
    assert (len(plan.calendar.legs), plan.calendar.work_orders, plan.calendar.assumptions) == (12, (), ())

from dataclasses import replace
from datetime import timedelta

import pytest

from data.checker import check_plan
from data.errors import InputError
from data.model.clock import DAY
from data.model.results import Status
from data.model.scenario import Station
from tests.builders import depot
from tests.calendar.joining import joined
from tests.calendar.shuttles import (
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

ALL = (*ROUTINE, HEAVY, HEAVIER)


def day(number):
    return MONDAY + timedelta(days=number)


def faults_as_one(first, *others):
    calendar = first.calendar
    for other in others:
        calendar = joined(first.scenario, calendar, other.calendar)
    return [str(violation) for violation in check_plan(replace(first, calendar=calendar))]


def counters(plan, end):
    return {(c.unit_id, c.activity): getattr(c, end) for c in plan.calendar.counters}


@pytest.fixture(scope="module")
def first():
    return dated(cycle(4, ALL))


def test_28_days_carried_on_by_28_pass_as_56(first):
    second = dated(first, start=day(28), earlier=first)
    assert joined(first.scenario, first.calendar, second.calendar).days == 56
    assert faults_as_one(first, second) == []


@pytest.mark.slow
def test_28_days_begun_afresh_do_not(first):
    assert faults_as_one(first, dated(first, start=day(28))) != []


@pytest.mark.slow
def test_a_run_every_night_keeps_to_the_first_plan(first):
    plans = [first]
    for night in range(1, 8):
        plans.append(dated(first, start=day(night), earlier=plans[-1]))
    assert faults_as_one(*plans) == []
    heavy = [{(o.visit_id, o.unit_id) for o in orders(plan, "IV")} for plan in (first, plans[-1])]
    assert {(o.visit_id, o.unit_id) for o in orders(first, "IV") if o.start > 7 * DAY} <= heavy[0] & heavy[1]
    assert plans[-1].calendar.reserve_units == first.calendar.reserve_units


@pytest.mark.slow
def test_unfinished_work_keeps_its_steps_and_tracks(first):
    job = next(order for order in orders(first, "V") if order.start > 0)
    days = job.start // DAY + 2
    second = dated(first, start=day(days), earlier=first)
    before, after = ([s for s in plan.calendar.steps if s.visit_id == job.visit_id] for plan in (first, second))
    assert after == [replace(step, start=step.start - days * DAY, end=step.end - days * DAY) for step in before]


@pytest.mark.slow
def test_a_new_closure_delays_only_the_steps_that_have_not_begun():
    plan = cycle(activities=(*ROUTINE, TRUING), workshops=(with_lathe(depot(sheds=4)),))
    first = dated(plan)
    job = next(order for order in orders(first, "VI") if order.start > 0)
    days = job.start // DAY + 1
    second = dated(first, days=10, start=day(days), earlier=first, dated_closures=(closed("lathe", 1, days, 2),))
    steps = {step.area: step for step in second.calendar.steps if step.visit_id == job.visit_id}
    assert steps["shed"].start < 0
    assert steps["lathe"].start == 2 * DAY


@pytest.mark.slow
def test_the_same_table_is_stale_and_a_fresh_one_overrides_the_counters():
    fleet = (unit("a", IV=0), unit("b", IV=3000), unit("c", IV=6000))
    first = dated(cycle(), units=fleet)
    stale = dated(first, start=day(28), earlier=first)
    assert stale.calendar.carried_counters
    assert counters(stale, "km_at_start")["a", "IV"] > 0
    assert faults_as_one(first, stale) == []
    fresh = dated(
        first, start=day(28), earlier=first, units=(unit("a", IV=111), unit("b", IV=9800), unit("c", IV=4000))
    )
    assert [counters(fresh, "km_at_start")[name, "IV"] for name in "abc"] == [111, 9800, 4000]
    assert fresh.calendar.positions[0].place == stale.calendar.positions[0].place


def test_a_fresh_counter_does_not_move_a_unit_off_its_line():
    first = dated(cycle(activities=ROUTINE, first="20:00"), days=3, units=(unit("a"), unit("b")))
    _, result = attempt(first, start=day(3), earlier=first, units=(unit("a", II=1500), unit("b"), unit("c")))
    assert result.status == Status.NOT_FOUND
    assert result.causes[0].startswith("Unit a would be overdue for II")


def test_an_extra_visit_that_is_under_way_goes_on():
    first = dated(cycle(3, (ROUTINE[0], replace(ROUTINE[1], expiry_km=3000)), every=3), days=2)
    worn = tuple(unit(position.unit_id, II=2000) for position in first.calendar.positions)
    second = dated(first, days=5, start=day(2), earlier=first, units=worn)
    (extra,) = (leg for leg in second.calendar.legs if (leg.visit_id or "").startswith("extra-"))
    assert extra.start < DAY < extra.end
    third = dated(second, days=5, start=day(3), earlier=second)
    assert extra.visit_id in {leg.visit_id for leg in third.calendar.legs}
    assert faults_as_one(second, third) == []


def test_the_day_of_a_long_period_runs_on():
    first = dated(cycle(period_days=14), days=10)
    second = dated(first, days=10, start=day(9), earlier=first)
    assert second.calendar.first_day == 10
    assert faults_as_one(first, second) == []


@pytest.mark.parametrize("number", [-1, 29])
def test_a_start_outside_the_earlier_calendar_is_refused(first, number):
    with pytest.raises(InputError, match="runs from 2030-01-07 to 2030-02-04"):
        attempt(first, start=day(number), earlier=first)


def test_a_changed_cycle_takes_the_units_where_they_are(first):
    second = dated(cycle(4, ALL, first="06:40"), start=day(10), earlier=first)
    assert {p.unit_id for p in second.calendar.positions} >= {p.unit_id for p in first.calendar.positions}
    assert not [fault for fault in faults_as_one(first, second) if fault.startswith("calendar.continuity")]
    under_way = {leg.visit_id for leg in first.calendar.legs if leg.visit_id and leg.start < 10 * DAY < leg.end}
    assert under_way <= {leg.visit_id for leg in second.calendar.legs}


def test_a_unit_that_is_running_into_a_workshop_keeps_its_visit_when_the_cycle_changes():
    first = dated(cycle(2, ROUTINE, first="10:35"), days=3)
    (visit,) = (leg for leg in first.calendar.legs if leg.visit_id and leg.start == DAY + 10)
    second = dated(cycle(2, ROUTINE, first="10:35", every=2), days=3, start=day(1), earlier=first)
    assert (visit.unit_id, visit.visit_id, 10) in {(g.unit_id, g.visit_id, g.start) for g in second.calendar.legs}


@pytest.mark.parametrize(("expiry", "reading"), [("expiry_km", "km_at_start"), ("expiry_days", "days_at_start")])
def test_a_cut_limit_lowers_only_the_assumed_counters_that_are_near_it(expiry, reading):
    per_day = 900 if expiry == "expiry_km" else 1

    def with_expiry(days):
        return cycle(4, (*ROUTINE, replace(HEAVY, **{"expiry_km": None, "tolerance": 0, expiry: days * per_day})))

    first = dated(with_expiry(30), days=7)
    same, cut = (dated(with_expiry(days), days=7, start=day(1), earlier=first) for days in (30, 20))
    before, after = counters(same, reading), counters(cut, reading)
    near = {key for key in before if key[1] == "IV" and before[key] > 18 * per_day}
    assert 0 < len(near) < 4
    assert after == pytest.approx({key: value - 10 * per_day * (key in near) for key, value in before.items()})
    (note,) = (sentence for sentence in cut.calendar.assumptions if "has been cut" in sentence)
    assert all(name in note for name, _ in near)
    assert not any("has been cut" in sentence for sentence in same.calendar.assumptions)


def test_a_cut_limit_never_lowers_the_counters_of_a_table():
    first = dated(cycle(), days=3, units=(unit("a", IV=0), unit("b", IV=6000), unit("c", IV=0)))
    _, result = attempt(first, 3, day(1), first, work=0.3, activities=(*ROUTINE, replace(HEAVY, expiry_km=5000)))
    assert result.causes[0].startswith("Unit b would be overdue for IV")


@pytest.mark.slow
def test_a_larger_cycle_gets_new_units_and_a_smaller_one_more_reserves(first):
    larger, smaller = (dated(cycle(trains, ALL), start=day(10), earlier=first) for trains in (7, 2))
    assert larger.calendar.total_units > first.calendar.total_units == smaller.calendar.total_units
    assert any("more than there were" in sentence for sentence in larger.calendar.assumptions)


def moved_to_b(plan):
    """The same cycle, run from B to A and back."""
    other = {"A": "B", "B": "A"}
    legs, services = (
        tuple(replace(row, origin=other[row.origin], destination=other[row.destination]) for row in rows)
        for rows in (plan.roster.legs, plan.scenario.services)
    )
    return replace(plan, scenario=replace(plan.scenario, services=services), roster=replace(plan.roster, legs=legs))


def test_a_unit_runs_empty_to_its_new_line_if_it_has_the_time():
    plan = cycle(1, (), workshops=())
    first = dated(plan, days=2)
    second = dated(moved_to_b(plan), days=2, start=day(2), earlier=first)
    lead_in = second.calendar.legs[0]
    assert (lead_in.kind, lead_in.origin, lead_in.destination) == ("empty", "A", "B")
    assert lead_in.start >= 0


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"first": "05:00"}, "cannot be in time for main-out-0 on Wed 2030-01-09 05:00"),
        ({"stations": [Station("A", empty_runs=False)]}, "would have to run empty from or to A"),
    ],
)
def test_one_that_cannot_is_named(changes, why):
    plan = cycle(1, (), workshops=(), **changes)
    _, result = attempt(moved_to_b(plan), days=2, start=day(2), earlier=dated(plan, days=2))
    assert result.status == Status.NOT_FOUND
    assert result.causes[0].startswith(f"Unit main-01 {why}")

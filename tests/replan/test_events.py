"""Each kind of event and each remedy, with its known answer."""

from dataclasses import replace

from data.model.scenario import Activity, Area, Route, Station
from tests.builders import at, depot
from tests.calendar.shuttles import ROUTINE, dated, orders
from tests.replan.depot_days import NIGHTLY, hit, kinds, mended, night, told, week, when


def late(plan, minutes, **which):
    return {"kind": "late_arrival", "minutes": minutes, **(which or {"visit_id": night(plan).visit_id})}


def longer(visit, minutes):
    return {"kind": "longer_task", "visit_id": visit.visit_id, "task": "inspection", "minutes": minutes}


def closed(plan, start, end, place="W", area="shed", tracks=1):
    span = {"start": when(plan, *start), "end": when(plan, *end)}
    return {"kind": "track_closed", "place": place, "area": area, "tracks": tracks, **span}


def called_in(plan, clock, day=1, **more):
    return {"kind": "unplanned_visit", "unit_id": night(plan).unit_id, "start": when(plan, clock, day), **more}


def test_no_events_change_nothing(tmp_path):
    plan = week(reserves=1)
    result = mended(plan, [], tmp_path)
    assert result.changes == ()
    assert result.plan.calendar == replace(plan.calendar, replanned=True)


def test_a_late_arrival_within_the_recovery_time_only_moves_its_visit(tmp_path):
    plan = week(trains=1, reserves=1)
    result = mended(plan, [late(plan, 120)], tmp_path)
    assert kinds(result) == ["late_arrival", "rescheduled"]
    assert hit(result) == []


def test_a_minute_more_is_a_minute_of_lateness(tmp_path):
    plan = week(trains=1)
    assert hit(mended(plan, [late(plan, 121)], tmp_path)) == [("main-out-0", 2, 1)]


def test_lateness_runs_on_until_a_stand_absorbs_it(tmp_path):
    plan = week(trains=1)
    result = mended(plan, [late(plan, 100, service_id="main-out-0", start=when(plan, "06:00", 2))], tmp_path)
    assert hit(result) == [("main-back-0", 2, 55)]


def test_a_reserve_spares_the_departure_and_hands_the_duty_back(tmp_path):
    plan = week(trains=1, reserves=1)
    regular = night(plan).unit_id
    result = mended(plan, [late(plan, 300)], tmp_path)
    assert hit(result) == []
    assert [(g.service_id, g.start) for g in result.plan.calendar.legs if g.service_id and g.unit_id != regular] == [
        ("main-out-0", at("06:00", 2)),
        ("main-back-0", at("13:00", 2)),
    ]
    assert night(result.plan, day=3).unit_id == regular


def test_a_reserve_of_another_fleet_is_no_help(tmp_path):
    plan = week(trains=1, reserves=1, fleets=("main", "other"))
    visit = next(g for g in plan.calendar.legs if g.visit_id and g.fleet == "other" and g.start > 0)
    assert hit(mended(plan, [longer(visit, 150)], tmp_path)) == [("other-out-0", 2, 30)]


def test_a_longer_task_that_is_under_way_keeps_its_track(tmp_path):
    plan = week(trains=1)
    assert kinds(mended(plan, [longer(night(plan), 120)], tmp_path, now=at("23:00"))) == ["work_added"]
    assert hit(mended(plan, [longer(night(plan), 150)], tmp_path, now=at("23:00"))) == [("main-out-0", 2, 30)]


def long_check(expiry_km):
    """A 10-hour activity that just fits a night, and the plan's first visit with it."""
    check = Activity("III", {"inspection": 600}, expiry_km=expiry_km)
    plan = week(trains=1, activities=(*ROUTINE, check), counters={"III": 0})
    order = next(order for order in orders(plan, "III") if order.start > 0)
    return plan, order


def test_work_that_is_not_yet_due_is_deferred(tmp_path):
    plan, due = long_check(3000)
    # Do it a night sooner as well, so that it can wait.
    sooner = next(o for o in orders(plan, "I") if o.start == due.start - 1440)
    plan = mended(
        plan,
        [
            {
                "kind": "unplanned_visit",
                "unit_id": "U0",
                "activities": "III",
                "start": plan.calendar.moment(sooner.start - 10),
            }
        ],
        tmp_path,
    ).plan
    result = mended(plan, [late(plan, 60, visit_id=due.visit_id)], tmp_path)
    assert hit(result) == []
    assert [change.visit_id for change in result.changes if change.kind == "work_deferred"] == [due.visit_id]


def test_work_that_is_due_is_not_deferred(tmp_path):
    plan, due = long_check(3000)
    result = mended(plan, [late(plan, 60, visit_id=due.visit_id)], tmp_path)
    assert [minutes for *_, minutes in hit(result)] == [60, 15]


def test_visits_queue_behind_a_long_one_in_a_full_shed(tmp_path):
    plan = week(trains=2, workshops=(depot(sheds=2),))
    result = mended(plan, [longer(night(plan), 1440), closed(plan, ("12:00", 2), ("12:00", 3))], tmp_path)
    # One track is closed, and the other is taken until 03:30 on day 3. The one unit left runs both round trips.
    assert hit(result)[0] == ("main-out-1", 2, 790)
    assert not [s for s in result.plan.calendar.steps if s.area == "shed" and at("12:00", 2) < s.start < at("03:30", 3)]


def test_a_closed_track_that_nobody_needs_changes_no_visit(tmp_path):
    plan = week()
    result = mended(plan, [closed(plan, ("12:00",), ("12:00", 2), tracks=2)], tmp_path)
    assert result.changes == ()
    assert [(c.area, c.tracks) for c in result.plan.scenario.dated_closures] == [("shed", 2)]


def test_a_unit_waits_for_a_closed_track(tmp_path):
    plan = week(trains=1, activities=NIGHTLY, workshops=(depot(sheds=1),))
    assert kinds(mended(plan, [closed(plan, ("12:00",), ("21:20",))], tmp_path)) == ["rescheduled"]
    assert hit(mended(plan, [closed(plan, ("12:00",), ("21:50",))], tmp_path)) == [("main-out-0", 2, 20)]


def test_a_visit_that_is_not_due_is_dropped_only_to_spare_a_departure(tmp_path):
    plan = week(trains=1, workshops=(depot(sheds=1),))
    assert kinds(mended(plan, [closed(plan, ("12:00",), ("21:20",))], tmp_path)) == ["rescheduled"]
    assert kinds(mended(plan, [closed(plan, ("12:00",), ("21:50",))], tmp_path)) == ["visit_removed"]


def test_with_no_yard_the_unit_waits_at_the_station(tmp_path):
    plan = week(
        trains=1, workshops=(depot(areas=(Area("shed", 1, ("inspection",)),), routes=(Route("in", ("shed",)),)),)
    )
    result = mended(plan, [closed(plan, ("12:00",), ("21:00",))], tmp_path)
    assert told(result, "rescheduled") == ["At W, U0 now takes shed 1 at 21:00. It leaves on Tue 08 05:30."]
    assert kinds(result) == ["rescheduled"]


def test_a_closure_waits_for_the_work_on_its_track(tmp_path):
    plan = week(trains=1, workshops=(depot(sheds=1),))
    result = mended(plan, [closed(plan, ("23:00",), ("12:00", 2))], tmp_path)
    assert kinds(result) == ["closure_delayed", "rescheduled"]
    assert result.plan.scenario.dated_closures[0].start == when(plan, "03:30", 2)


def test_a_train_waits_outside_a_full_station(tmp_path):
    plan = week(stations=[Station("B", platforms=2, sidings=0)])
    result = mended(plan, [closed(plan, ("11:00",), ("12:30",), "B", "platform")], tmp_path)
    assert [(c.kind, c.service_id, c.minutes) for c in result.changes] == [("late_arrival", "main-out-1", 25)]


def test_an_unplanned_visit_joins_one_that_is_next_anyway(tmp_path):
    plan = week(trains=1)
    result = mended(plan, [called_in(plan, "15:00", task="inspection", minutes=60)], tmp_path)
    assert kinds(result) == ["work_added"]
    assert [(w.visit_id, w.minutes) for w in result.plan.calendar.extra_work] == [(night(plan).visit_id, 540)]


def test_an_unplanned_visit_takes_a_unit_out_of_service(tmp_path):
    plan = week(trains=1)
    result = mended(plan, [called_in(plan, "08:00")], tmp_path)
    (added,) = (g for g in result.plan.calendar.legs if (g.visit_id or "").startswith("unplanned"))
    # From B at 12:15, 315 min to the workshop, 8 h there, and as long back: ready to leave B at 07:00.
    assert (added.start, added.end) == (at("17:30"), at("01:30", 2))
    assert hit(result)[0] == ("main-back-0", 1, 18 * 60)


def test_a_reserve_runs_out_to_the_duty_of_a_unit_that_is_called_in(tmp_path):
    plan = week(trains=1, reserves=1)
    assert hit(mended(plan, [called_in(plan, "08:00", 2)], tmp_path, now=at("07:30", 2))) == []
    assert hit(mended(plan, [called_in(plan, "08:00", 2)], tmp_path)) == [("main-back-0", 2, 15)]


def test_an_unplanned_visit_that_can_wait_does(tmp_path):
    plan = week(trains=1)
    rows = [called_in(plan, "08:00", end=when(plan, "20:00"), task="inspection", minutes=30)]
    assert kinds(mended(plan, rows, tmp_path)) == ["work_added"]


def test_an_unplanned_visit_may_bring_a_task_of_its_own(tmp_path):
    plan = week(trains=1, reserves=1)
    result = mended(plan, [called_in(plan, "15:00", task="repair", area="shed", minutes=900)], tmp_path)
    calendar = result.plan.calendar
    (work,) = calendar.extra_work
    (step,) = (step for step in calendar.steps if "repair" in step.tasks)
    assert (work.task, work.minutes, step.visit_id, step.area) == ("repair", 900, work.visit_id, "shed")
    assert step.end - step.start >= 900
    assert hit(result) == []
    assert mended(result.plan, [], tmp_path, now=at("16:00")).plan.calendar.extra_work == (work,)


def test_a_limit_in_days_is_met_by_planning_the_work_again(tmp_path):
    plan = week(trains=1, activities=(ROUTINE[0], Activity("II", {"inspection": 540}, expiry_days=3.1)))
    due = next(order for order in orders(plan, "II") if order.start > at("00:00", 3))
    rows = [late(plan, 240, visit_id=due.visit_id)]
    result = mended(plan, rows, tmp_path, now=due.start - 2 * 1440)
    assert due.start - 1440 in [order.start for order in orders(result.plan, "II")]


def test_a_limit_in_km_is_met_by_planning_the_work_again(tmp_path):
    plan = week(trains=1, reserves=1, activities=(ROUTINE[0], Activity("II", {"inspection": 540}, expiry_km=3000)))
    result = mended(plan, [{"kind": "unit_failed", "unit_id": "U0", "start": when(plan, "05:00", 2)}], tmp_path)
    assert hit(result) == []
    assert orders(plan, "II", "U1") == []
    assert orders(result.plan, "II", "U1") != []


def test_a_replan_is_replanned_and_carried_on(tmp_path):
    plan = week(trains=1, reserves=1)
    first = mended(plan, [late(plan, 300)], tmp_path).plan
    second = mended(first, [longer(night(first, day=2), 600)], tmp_path)
    assert hit(second) == []
    assert "late_arrival" not in kinds(second)
    onward = dated(second.plan, days=7, start=when(plan, "00:00", 3).date(), earlier=second.plan)
    assert onward.calendar.total_units == 2

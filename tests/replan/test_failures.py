"""Failed units and cancelled services, and what a control office does about them."""

from dataclasses import replace

from data.checker import check_plan
from data.model.cycle import Leg, Roster
from data.model.plan import Options, Plan
from data.model.results import Bounds, Status
from data.model.scenario import Connection, Link, Station, Unit
from tests.builders import at, rotations_of, scenario, service
from tests.replan.depot_days import dated, hit, kinds, mended, told, week, when

LINKS = (Link("A", "B", 60, 100), Link("B", "C", 30, 50))
ROUND_TRIP = (("out", "A", "07:00", "B", "08:00"), ("back", "B", "09:00", "A", "10:00"))


def line(*duties, spares="", **changes):
    """Three days on the line A, B, C, with no maintenance. U0, U1... run a duty a day, and spares stand where given."""
    services = [[service(*trip) for trip in duty] for duty in duties]
    trips = [(day * 1440, trip) for day, duty in enumerate(services) for trip in duty]
    legs = tuple(
        Leg("main", seq, "service", s.origin, s.destination, day + s.departure, day + s.arrival, s.km, s.id, 1)
        for seq, (day, s) in enumerate(trips)
    )
    built = scenario([s for _, s in trips], activities=(), workshops=(), links=LINKS, **changes)
    plan = Plan(
        built, Options(days=0), Status.FEASIBLE, Roster(legs, (), rotations_of({"main": len(duties)})), Bounds()
    )
    places = [*(duty[0].origin for duty in services), *spares]
    return dated(plan, days=3, units=tuple(Unit(f"U{n}", "main", {}, {}, location=p) for n, p in enumerate(places)))


def runs(plan, service_id, day=1):
    (leg,) = (g for g in plan.calendar.legs if g.service_id == service_id and g.planned_start // 1440 == day - 1)
    return leg.unit_id


def fails(plan, unit_id, start, end=None):
    return {"kind": "unit_failed", "unit_id": unit_id, "start": when(plan, start), "end": end and when(plan, *end)}


def cancelled(plan, service_id, clock):
    return {"kind": "cancelled", "service_id": service_id, "start": when(plan, clock)}


def empty_runs(result):
    return [(g.unit_id, g.origin, g.destination) for g in result.plan.calendar.legs if g.kind == "empty"]


def final_places(plan):
    places = {position.unit_id: position.place for position in plan.calendar.positions}
    return sorted((places | {leg.unit_id: leg.destination for leg in plan.calendar.legs}).values())


def test_a_failed_unit_ends_its_run_and_then_stands_until_it_is_mended(tmp_path):
    plan = line(ROUND_TRIP)
    assert hit(mended(plan, [fails(plan, "U0", "07:30", ("09:40",))], tmp_path)) == [("back", 1, 40)]


def test_a_failure_between_two_trains_changes_nothing(tmp_path):
    plan = line(ROUND_TRIP)
    assert mended(plan, [fails(plan, "U0", "07:30", ("09:00",))], tmp_path).changes == ()


def test_the_checker_rejects_a_run_that_begins_during_a_failure(tmp_path):
    plan = line(ROUND_TRIP)
    failures = mended(plan, [fails(plan, "U0", "07:30", ("09:40",))], tmp_path).plan.calendar.failures
    unchanged = replace(plan, calendar=replace(plan.calendar, failures=failures))
    assert [violation.rule for violation in check_plan(unchanged)] == ["calendar.failure"]


def test_an_idle_unit_takes_over_where_it_stands(tmp_path):
    plan = line(ROUND_TRIP, spares="B")
    result = mended(plan, [fails(plan, "U0", "08:50")], tmp_path)
    assert [change.description for change in result.changes] == [
        "U1 runs back to A in place of U0, and keeps that duty from then on."
    ]


def test_a_failure_for_good_holds_in_the_next_replan(tmp_path):
    plan = line(ROUND_TRIP, spares="B")
    first = mended(plan, [fails(plan, "U0", "08:50")], tmp_path).plan
    rows = [{"kind": "late_arrival", "service_id": "out", "start": when(plan, "07:00", 2), "minutes": 60}]
    assert hit(mended(first, rows, tmp_path)) == [("back", 2, 15)]


def test_a_chain_of_exchanges_saves_every_departure(tmp_path):
    plan = line(
        ROUND_TRIP,
        (("out2", "A", "07:30", "B", "08:30"), ("back2", "B", "10:00", "A", "11:00")),
        (("out3", "A", "08:30", "B", "09:30"), ("back3", "B", "12:00", "A", "13:00")),
    )
    first, second, third = (runs(plan, id) for id in ("out", "out2", "out3"))
    result = mended(plan, [fails(plan, first, "08:50", ("11:30",))], tmp_path)
    assert [runs(result.plan, id) for id in ("back", "back2", "back3")] == [second, third, first]
    assert (hit(result), empty_runs(result)) == ([], [])


def test_the_nearest_unit_comes_empty_and_the_fleet_is_put_back_in_balance(tmp_path):
    plan = line(ROUND_TRIP, spares="AC")
    result = mended(plan, [fails(plan, "U0", "07:10", ("15:00",))], tmp_path)
    assert hit(result) == []
    assert empty_runs(result) == [("U2", "C", "B"), ("U2", "B", "C")]
    assert final_places(result.plan) == final_places(plan)


def test_the_unit_of_a_cancelled_train_runs_empty_to_its_next(tmp_path):
    plan = line(ROUND_TRIP)
    result = mended(plan, [cancelled(plan, "out", "07:00")], tmp_path)
    assert [change.description for change in result.changes] == [
        "out, the 07:00 from A to B, is cancelled.",
        "U0 runs empty from A to B, and arrives at 08:00.",
    ]


def test_a_cancelled_round_trip_needs_no_empty_run(tmp_path):
    plan = line(ROUND_TRIP)
    result = mended(plan, [cancelled(plan, "out", "07:00"), cancelled(plan, "back", "09:00")], tmp_path)
    assert kinds(result) == ["cancelled", "cancelled"]
    assert mended(result.plan, [], tmp_path, now=at("07:00")).changes == ()


def test_a_hopeless_train_is_cancelled_with_its_return_working(tmp_path):
    plan = line(ROUND_TRIP)
    rows = [fails(plan, "U0", "06:00", ("08:01",))]
    result = mended(plan, rows, tmp_path, cancel_after=60)
    assert [(change.kind, change.service_id) for change in result.changes] == [
        ("cancelled", "out"),
        ("cancelled", "back"),
    ]
    for cancel_after in (61, None):
        assert hit(mended(plan, rows, tmp_path, cancel_after=cancel_after)) == [("out", 1, 61), ("back", 1, 16)]


def test_nothing_is_cancelled_that_another_unit_can_run(tmp_path):
    plan = line(ROUND_TRIP, spares="A")
    result = mended(plan, [fails(plan, "U0", "06:00", ("12:00",))], tmp_path, cancel_after=0)
    assert (told(result, "cancelled"), hit(result)) == ([], [])


def test_a_required_connection_is_kept_at_the_price_of_lateness(tmp_path):
    plan = line(ROUND_TRIP, spares="B", connections=(Connection("out", "back", "required"),))
    result = mended(plan, [fails(plan, "U0", "08:50", ("09:30",))], tmp_path)
    assert (hit(result), told(result, "breach")) == ([("back", 1, 30)], [])


def test_a_required_connection_that_cannot_be_kept_is_listed(tmp_path):
    plan = line(ROUND_TRIP, spares="B", connections=(Connection("out", "back", "required"),))
    result = mended(plan, [fails(plan, "U0", "08:50")], tmp_path)
    assert told(result, "breach") == ["After out, U0 runs no service, against a required connection."]
    unlisted = replace(result.plan, calendar=replace(result.plan.calendar, breaches=()))
    assert [violation.rule for violation in check_plan(unlisted)] == ["calendar.required"]


def test_a_unit_that_is_called_in_runs_no_service_though_no_empty_run_may_leave(tmp_path):
    plan = week(trains=1, reserves=1, stations=[Station("B", empty_runs=False)])
    result = mended(plan, [{"kind": "unplanned_visit", "unit_id": "U0", "start": when(plan, "08:00", 2)}], tmp_path)
    following = [g for g in result.plan.calendar.legs if g.unit_id == "U0" and g.start > at("08:00", 2)]
    assert [g.kind for g in following[:2]] == ["empty", "visit"]
    assert {change.rule for change in result.of_kind("breach")} == {"empty_runs"}

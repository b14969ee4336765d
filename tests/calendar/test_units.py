from dataclasses import replace
from datetime import datetime

import pytest

from data.budget import Budget
from data.checker import check_plan
from data.model.plan import Options
from data.model.results import Bounds, Status
from data.model.scenario import Activity, Station
from pipeline.loop import make_plan
from pipeline.stages import make_calendar
from tests.builders import at, depot
from tests.calendar.shuttles import HEAVY, MONDAY, ROUTINE, attempt, closed, cycle, dated, orders, unit


def at_start(plan, activity):
    return {c.unit_id: c.km_at_start for c in plan.calendar.counters if c.activity == activity}


def test_counters_start_from_the_table():
    plan = dated(cycle(), units=(unit("a", IV=100), unit("b", IV=5000), unit("c", IV=2500)))
    assert at_start(plan, "IV") == {"a": 100, "b": 5000, "c": 2500}
    assert plan.calendar.assumptions == ()


def test_a_counter_that_the_table_lacks_is_assumed_and_said_to_be():
    plan = dated(cycle(), units=(unit("a", IV=100), unit("b"), unit("c", IV=2500)))
    assert plan.calendar.assumptions == ("The counter for IV is not given for b, and is assumed.",)


def test_an_overdue_unit_is_named():
    fleet = (unit("a", IV=9901), unit("b", IV=0), unit("c", IV=0))
    plan, result = attempt(cycle(), units=fleet)
    assert result.status == Status.INFEASIBLE
    assert make_plan(plan.scenario, plan.options, Budget(0)).causes == result.causes
    assert result.causes[0].startswith("Unit a is overdue for IV at the start: 9,901 km")
    assert make_plan(plan.scenario, Options(days=0), Budget(1, repeatable=True)).status.solved


def test_a_unit_at_its_very_limit_starts_in_the_workshop():
    plan = dated(cycle(), units=(unit("a", IV=9900), unit("b", IV=0), unit("c", IV=3000)))
    assert orders(plan, "IV", "a")[0].km_since == 9900


def test_a_unit_may_be_overdue_by_days():
    by_days = Activity("IV", {"inspection": 1440}, expiry_days=10, planned="reserve")
    fleet = (unit("a", days={"IV": 10.5}), unit("b", days={"IV": 1}), unit("c", days={"IV": 4}))
    _, result = attempt(cycle(activities=(*ROUTINE, by_days)), units=fleet)
    assert "Unit a is overdue for IV at the start: 10.5 days" in result.causes[0]


def test_each_unit_gets_the_line_that_its_counters_allow():
    """At midnight one line has 3 km to run to the workshop. The other is still on its way back, with 453."""
    plan = cycle(activities=ROUTINE, first="10:58")
    for fleet in (unit("worn", II=1900), unit("fresh")), (unit("fresh"), unit("worn", II=1900)):
        assert orders(dated(plan, days=2, units=fleet), "II", "worn")[0].km_since == 1903
    _, result = attempt(plan, days=2, units=(unit("worn", II=1900), unit("as-worn", II=1900)))
    assert result.status == Status.NOT_FOUND
    assert "worn would be overdue for II on Sun 2030-01-06" in result.causes[0]


@pytest.mark.parametrize(("km", "extra"), [(1000, 0), (1200, 1)])
def test_a_unit_too_worn_for_any_line_gets_an_extra_visit(km, extra):
    """At midnight one line is in the workshop. The other stands at A, and has 903 km to run before its visit."""
    plan, result = attempt(cycle(activities=ROUTINE, every=2), days=4, units=(unit("a", II=km), unit("b", II=km)))
    assert check_plan(plan) == []
    assert sum((leg.visit_id or "").startswith("extra-") for leg in plan.calendar.legs) == extra
    assert [remedy.action for remedy in result.remedies] == ["The calendar adds 1 visit to W"] * extra


def test_a_fleet_too_small_for_its_cycle_is_infeasible_only_below_the_bound():
    plan, fleet = cycle(3), (unit("a"), unit("b"))
    _, result = attempt(plan, units=fleet)
    assert result.status == Status.INFEASIBLE
    assert "Fleet main is too small: the units table has 2 units, and its cycle takes 3. Add 1 unit" in result.causes[0]
    assert attempt(replace(plan, bounds=Bounds(2, {"main": 2})), units=fleet)[1].status == Status.NOT_FOUND


def test_a_fleet_with_no_reserve_is_told_which_unit_needs_one():
    _, result = attempt(cycle(), units=(unit("a", IV=8000), unit("b", IV=0)), days=5)
    assert (result.status, result.conflicts) == (Status.NOT_FOUND, ())
    assert "Unit a would be overdue for IV on Wed 2030-01-09" in result.causes[0]
    assert "Add 1 unit" in result.causes[0]


def test_a_fleet_with_no_reserve_does_until_heavy_work_is_due_and_is_warned():
    plan = dated(cycle(), units=(unit("a", IV=0), unit("b", IV=0)), days=5)
    assert plan.calendar.reserve_units == {"main": 0}
    assert "not for a week beyond. Fleet main is too small" in plan.calendar.assumptions[0]


def test_more_units_than_are_needed_all_get_a_track():
    plan = cycle(workshops=(depot("W", sheds=3, yard=3), depot("X", sheds=3, yard=3)))
    calendar = dated(plan, units=tuple(unit(f"u{n}", IV=1000 * n) for n in range(7))).calendar
    assert calendar.reserve_units == {"main": 5}
    assert calendar.reserves_needed["main"] <= 2


@pytest.mark.slow
def test_more_units_than_the_tracks_hold_are_too_many():
    stations = [Station(id, platforms=2, sidings=0, overnight=False) for id in "AB"]
    plan = cycle(activities=ROUTINE, workshops=(depot(sheds=2, yard=2),), stations=stations)
    dated(plan, days=3, units=tuple(unit(f"u{n}") for n in range(4)))
    _, result = attempt(plan, days=3, work=0.5, units=tuple(unit(f"u{n}") for n in range(7)))
    assert result.status == Status.NOT_FOUND and result.causes[0].startswith("Unit u")


def test_a_spare_unit_with_no_workshop_stands_at_a_station():
    plan = dated(cycle(activities=(), workshops=()), days=2, units=(unit("a"), unit("b"), unit("c")))
    assert len({leg.unit_id for leg in plan.calendar.legs}) == 2
    assert plan.calendar.reserve_units == {"main": 1}


def test_work_that_no_workshop_of_the_cycle_offers_is_reported():
    wheels = replace(HEAVY, id="wheels", tasks={"truing": 600}, includes=())
    _, result = attempt(cycle(activities=(*ROUTINE, wheels)))
    assert result.status == Status.NOT_FOUND
    assert "overdue for wheels" in result.causes[0] and "No workshop has a route for" in result.causes[0]


def test_a_dated_closure_at_a_station_is_a_conflict_only_if_a_unit_lacks_a_track():
    plan = cycle(activities=ROUTINE, stations=[Station("B", platforms=2, sidings=1)])
    dated(plan, days=5, dated_closures=(closed("platform", 1, 2, 1, "B"),))
    _, result = attempt(plan, days=5, dated_closures=(closed("platform", 1, 2, 1, "B"), closed("siding", 1, 2, 1, "B")))
    assert [(c.source, c.place, c.start, c.end) for c in result.conflicts] == [("station", "B", 725, 780)]


def test_a_spent_budget_still_gives_a_calendar_and_a_repeatable_one_the_same():
    plan = replace(cycle(6), options=Options(start=MONDAY))
    assert make_calendar(plan, budget=Budget(0)).calendar is not None
    assert make_calendar(plan, budget=Budget(2, True)) == make_calendar(plan, budget=Budget(2, True))


def test_a_unit_starts_at_its_location_and_runs_to_its_first_service():
    fleet = (replace(unit("a"), location="B"), replace(unit("b"), location="A"))
    calendar = dated(cycle(activities=ROUTINE), days=3, units=fleet).calendar
    assert {position.unit_id: position.place for position in calendar.positions} == {"a": "B", "b": "A"}
    first = next(leg for leg in calendar.legs if leg.unit_id == "a")
    assert (first.kind, first.origin, first.destination) == ("empty", "B", "A") and first.start >= 0


def test_a_unit_that_cannot_reach_its_first_service_is_named():
    fleet = (replace(unit("a"), location="B"), replace(unit("b"), location="A"))
    _, result = attempt(cycle(activities=ROUTINE, first="04:00"), days=3, units=fleet)
    assert result.causes[0].startswith("Unit a cannot be in time for")


def test_a_unit_runs_nothing_before_it_is_available():
    fleet = (replace(unit("a", IV=0), available_from=datetime(2030, 1, 10, 9)), unit("b", IV=5000), unit("c", IV=3000))
    calendar = dated(cycle(), days=14, units=fleet).calendar
    runs = [leg.start for leg in calendar.legs if leg.unit_id == "a" and leg.kind != "visit"]
    assert min(runs) >= at("09:00", 4)


def test_the_date_of_the_last_work_gives_the_days_since_it():
    by_days = Activity("IV", {"inspection": 1440}, expiry_days=30, planned="reserve")
    fleet = tuple(replace(unit(id), last_done={"IV": datetime(2030, 1, day)}) for id, day in [("a", 1), ("b", 5)])
    counters = dated(cycle(activities=(*ROUTINE, by_days)), days=3, units=fleet).calendar.counters
    assert {c.unit_id: c.days_at_start for c in counters if c.activity == "IV"} == {"a": 6, "b": 2}

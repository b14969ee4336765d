"""Expiries, nesting, windows of several lengths, and who may use which workshop."""

from dataclasses import replace

import pytest

from data.model.results import Status
from data.model.scenario import Activity, Area, Closure
from tests.builders import at, depot, scenario, service
from tests.roster.planning import figures, planned

WORK = {"inspection": 480}
EVERY_VISIT = Activity("I", WORK)


def shuttle(*activities, days=range(1, 8), period_days=7, **changes):
    """One unit that runs 900 km a day, and has 10 hours for the workshop each night."""
    services = [
        service("S1", "A", "06:00", "B", "12:00", 450, days),
        service("S2", "B", "13:00", "A", "19:00", 450, days),
    ]
    return scenario(services, activities=(EVERY_VISIT, *activities), period_days=period_days, **changes)


def times_done(plan, activity):
    return sum(activity in visit.activities for visit in plan.roster.visits)


@pytest.mark.parametrize(("expiry", "visits"), [(6306, 1), (6305, 2)])
def test_empty_kilometres_count_against_the_expiry(expiry, visits):
    assert figures(planned(shuttle(Activity("II", WORK, expiry_km=expiry)))) == (1, 6 * visits, visits)


@pytest.mark.parametrize(("tolerance", "visits"), [(0.1, 1), (0.05, 2)])
def test_the_tolerance_stretches_the_limit(tolerance, visits):
    assert len(planned(shuttle(Activity("II", WORK, expiry_km=6000, tolerance=tolerance))).roster.visits) == visits


@pytest.mark.parametrize(("expiry", "status"), [(906, Status.OPTIMAL), (905, Status.INFEASIBLE)])
def test_a_service_must_fit_between_two_visits(expiry, status):
    assert planned(shuttle(Activity("II", WORK, expiry_km=expiry))).status is status


@pytest.mark.parametrize(("days", "visits"), [(7, 1), (6.9, 2), (3, 3)])
def test_days_count_from_one_visit_to_the_next(days, visits):
    assert figures(planned(shuttle(Activity("D", WORK, expiry_days=days)))) == (1, 6 * visits, visits)


@pytest.mark.parametrize(("expiry", "times"), [(6400, 1), (4000, 2)])
def test_a_higher_level_is_done_only_as_often_as_its_expiry_needs(expiry, times):
    plan = planned(
        shuttle(Activity("II", WORK, expiry_km=1000), Activity("III", WORK, expiry_km=expiry, includes=("II",)))
    )
    assert (times_done(plan, "II"), times_done(plan, "III")) == (7, times)


@pytest.mark.parametrize(("days", "units"), [(range(1, 7), 1), (range(1, 8), 2)])
def test_a_long_window_takes_the_day_off_or_else_a_unit(days, units):
    levels = (
        Activity("II", WORK, expiry_km=2000),
        Activity("IV", {"inspection": 1440}, expiry_km=7000, includes=("II",)),
    )
    plan = planned(shuttle(*levels, days=days))
    (long,) = [visit for visit in plan.roster.visits if "IV" in visit.activities]
    assert (plan.roster.units, plan.bounds.units) == (units, units)
    assert long.end - long.start >= 1440


def test_work_planned_on_dates_takes_no_window():
    plan = planned(shuttle(Activity("IV", {"inspection": 1440}, expiry_km=7000, planned="reserve")))
    assert (figures(plan), times_done(plan, "IV")) == ((1, 6, 1), 0)


def test_two_activities_may_need_two_workshops():
    lathe = depot("X", areas=(Area("shed", 1, ("truing",)), Area("yard", 1)))
    activities = Activity("II", WORK, expiry_km=7000), Activity("VI", {"truing": 300}, expiry_km=7000)
    plan = planned(replace(shuttle(workshops=(depot(), lathe)), activities=activities))
    assert {(visit.workshop, visit.activities) for visit in plan.roster.visits} == {("W", ("II",)), ("X", ("VI",))}


@pytest.mark.parametrize(("fleets", "visits"), [(("main",), 7), (("other",), 1)])
def test_an_activity_binds_only_its_fleets(fleets, visits):
    assert len(planned(shuttle(Activity("II", WORK, expiry_km=1000, fleets=fleets))).roster.visits) == visits


@pytest.mark.parametrize(("fleets", "workshop"), [(("main",), "near"), (("other",), "far")])
@pytest.mark.parametrize("limited", ["workshop", "area"])
def test_a_workshop_or_area_takes_only_its_fleets(fleets, workshop, limited):
    changes = {"areas": (Area("shed", 2, ("inspection",), fleets=fleets), Area("yard", 6))}
    near = depot("near", **(changes if limited == "area" else {"fleets": fleets}))
    plan = planned(shuttle(workshops=(near, depot("far", access_km=20))))
    assert [visit.workshop for visit in plan.roster.visits] == [workshop]


@pytest.mark.parametrize(("sheds", "units"), [(2, 2), (1, 3)])
def test_fleets_compete_for_one_shed(sheds, units):
    one = scenario(workshops=(depot(sheds=sheds),))
    plan = planned(replace(one, services=tuple(replace(s, fleet="other") if s.id > "S2" else s for s in one.services)))
    assert (plan.roster.units, plan.bounds.units) == (units, units)


@pytest.mark.parametrize(("start", "units"), [("10:00", 2), ("23:00", 3)])
def test_a_closure_costs_a_unit_only_if_it_takes_the_night(start, units):
    plan = planned(scenario(closures=(Closure("W", "shed", 1, at(start), at(start) + 240),)))
    assert (plan.roster.units, plan.bounds.units) == (units, units)

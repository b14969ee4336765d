"""Each rule of the roster, with a twin on either side of it."""

import pytest

from data.model.results import Status
from data.model.scenario import Link, Station
from roster.network import paths
from tests.builders import depot, scenario, service
from tests.roster.planning import figures, planned


def bare(services, **changes):
    return scenario(services, activities=(), workshops=(), **changes)


@pytest.mark.parametrize(("back", "units"), [("12:15", 1), ("12:14", 2)])
def test_a_unit_stands_its_turn_time(back, units):
    plan = planned(bare([service("S1", "A", "06:00", "B", "12:00"), service("S2", "B", back, "A", "19:00")]))
    assert (plan.status, figures(plan)) == (Status.OPTIMAL, (units, 0, 0))


@pytest.mark.parametrize(("turn", "units"), [(60, 1), (61, 2)])
def test_a_station_may_have_its_own_turn_time(turn, units):
    services = [service("S1", "A", "06:00", "B", "12:00"), service("S2", "B", "13:00", "A", "19:00")]
    assert planned(bare(services, stations=[Station("B", turn_minutes=turn)])).roster.units == units


@pytest.mark.parametrize(("minutes", "units"), [(1050, 1), (1051, 2)])
def test_an_empty_run_takes_its_time_and_a_turn_at_each_end(minutes, units):
    plan = planned(bare([service("S1", "A", "06:00", "B", "12:00")], links=(Link("A", "B", minutes, 70),)))
    assert figures(plan) == (units, 70, 0)


@pytest.mark.parametrize(("by_c", "km", "runs"), [(515, 60, 2), (520, 100, 1)])
def test_a_slower_and_shorter_way_is_taken_if_there_is_time(by_c, km, runs):
    links = (Link("A", "B", 600, 100), Link("A", "C", by_c, 30), Link("C", "B", by_c, 30))
    plan = planned(bare([service("S1", "A", "06:00", "B", "12:00")], links=links))
    assert (plan.status, figures(plan), len(plan.roster.legs)) == (Status.OPTIMAL, (1, km, 0), 1 + runs)


def test_a_very_large_network_keeps_to_fastest_paths_and_its_bound_stays_valid(monkeypatch):
    monkeypatch.setattr(paths, "_MOST_PLACES_WITH_SLOWER_PATHS", 2)
    links = (Link("A", "B", 600, 100), Link("A", "C", 400, 30), Link("C", "B", 400, 30))
    plan = planned(bare([service("S1", "A", "06:00", "B", "12:00")], links=links))
    assert (plan.status, plan.roster.km("empty"), plan.bounds.empty_km) == (Status.FEASIBLE, 100, 60)


def test_a_service_may_last_longer_than_the_period():
    plan = planned(bare([service("S1", "A", "06:00", "B", "60:00"), service("S2", "B", "13:00", "A", "62:00")]))
    assert (plan.status, plan.roster.units) == (Status.OPTIMAL, 5)


@pytest.mark.parametrize("period_days", [2, 7, 28])
def test_any_period_gives_the_daily_answer(period_days):
    days = range(1, period_days + 1)
    services = [
        service("S1", "A", "06:00", "B", "12:00", 450, days),
        service("S2", "B", "13:00", "A", "19:00", 450, days),
    ]
    assert figures(planned(scenario(services, period_days=period_days))) == (1, 6 * period_days, period_days)


def test_each_fleet_has_its_own_cycle():
    services = [service("S1", "A", "06:00", "B", "12:00"), service("S2", "B", "13:00", "A", "19:00", fleet="other")]
    plan = planned(bare(services))
    assert plan.roster.fleet_units == plan.bounds.fleet_units == {"main": 1, "other": 1}
    assert plan.roster.km("empty") == 900


def test_the_nearer_of_two_workshops_is_used():
    plan = planned(scenario(workshops=(depot("far", access_km=20), depot("near"))))
    assert {visit.workshop for visit in plan.roster.visits} == {"near"}


def test_networks_that_do_not_meet_cannot_share_a_fleet():
    services = [service("S1", "A", "06:00", "B", "12:00"), service("S2", "C", "06:00", "D", "12:00")]
    apart = (Link("A", "B", 60, 10), Link("C", "D", 60, 10))
    plan = planned(bare(services, links=apart))
    assert plan.status is Status.INFEASIBLE
    assert "out of reach" in plan.causes[0]
    assert planned(bare(services, links=(*apart, Link("B", "C", 60, 10)))).roster.units == 2

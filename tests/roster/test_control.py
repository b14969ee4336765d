"""What a planner can ask of the roster."""

from dataclasses import replace

import pytest

from data import example
from data.io.reading import read_scenario
from data.model.results import Status
from data.model.scenario import Connection, Link, Station
from tests.builders import scenario, service
from tests.roster.planning import connections, figures, planned

OUT_AND_BACK = [
    service("S1", "A", "06:00", "B", "08:00"),
    service("S2", "A", "07:00", "B", "09:00"),
    service("S3", "B", "10:00", "A", "12:00"),
    service("S4", "B", "11:00", "A", "13:00"),
]


# The first unit has time to run back empty for the second service.
SPREAD = [
    service("S1", "A", "06:00", "B", "08:00"),
    service("S2", "A", "11:00", "B", "13:00"),
    service("S3", "B", "14:00", "A", "16:00"),
    service("S4", "B", "15:00", "A", "17:00"),
]


def railway(services=OUT_AND_BACK, rules=(), **changes):
    rules = tuple(Connection(*rule) for rule in rules)
    return scenario(
        services, activities=(), workshops=(), connections=rules, links=(Link("A", "B", 120, 100),), **changes
    )


@pytest.mark.parametrize("tail", ["S3", "S4"])
def test_a_required_connection_is_made(tail):
    plan = planned(railway(rules=[("S1", tail, "required")]))
    assert ("S1", tail) in connections(plan)
    assert figures(plan) == (2, 0, 0)


@pytest.mark.parametrize("tail", ["S3", "S4"])
def test_a_forbidden_connection_is_not(tail):
    plan = planned(railway(rules=[("S1", tail, "forbidden")]))
    assert ("S1", tail) not in connections(plan)
    assert figures(plan) == (2, 0, 0)


def test_a_required_connection_is_paid_for_and_bounded():
    plan = planned(railway(SPREAD, [("S1", "S2", "required")]))
    assert (plan.status, figures(plan)) == (Status.OPTIMAL, (2, 200, 0))


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ([("S1", "S3", "required"), ("S1", "S3", "forbidden")], "also forbidden"),
        ([("S1", "S3", "required"), ("S2", "S3", "required")], "shares a service"),
        ([("S1", "S3", "required"), ("S3", "S1", "required")], "form a ring"),
        ([("S1", tail, "forbidden") for tail in ("S2", "S3", "S4")], "forbidden to follow S1"),
    ],
)
def test_rules_that_clash_are_named(rules, words):
    plan = planned(railway(rules=rules))
    assert plan.status is Status.INFEASIBLE
    assert words in plan.causes[0]


@pytest.mark.parametrize(("empty_runs", "expected"), [(True, (1, 200, 0)), (False, (2, 0, 0))])
def test_a_station_may_be_closed_to_empty_runs(empty_runs, expected):
    hours = [("A", "05", "B", "06"), ("A", "09", "B", "10"), ("B", "11", "A", "12"), ("B", "15", "A", "16")]
    services = [service(f"S{n}", a, f"{start}:00", b, f"{end}:00") for n, (a, start, b, end) in enumerate(hours)]
    plan = planned(railway(services, stations=[Station("B", empty_runs=empty_runs)]))
    assert (plan.status, figures(plan)) == (Status.OPTIMAL, expected)


@pytest.mark.parametrize(("overnight", "km"), [(True, 0), (False, 200)])
def test_a_station_may_be_closed_overnight(overnight, km):
    services = [service("S1", "A", "19:00", "B", "21:00"), service("S2", "B", "07:00", "A", "09:00")]
    plan = planned(railway(services, stations=[Station("B", overnight=overnight)]))
    assert (plan.status, figures(plan)) == (Status.OPTIMAL, (1, km, 0))


def test_a_fleet_that_is_too_small_is_told_by_how_much():
    assert planned(railway(max_units={"main": 2})).roster.units == 2
    plan = planned(railway(max_units={"main": 1}))
    assert plan.status is Status.INFEASIBLE
    assert plan.causes[0].startswith("Fleet main needs at least 2 units, and has 1. Give it 1 more")


@pytest.mark.parametrize("tail", ["S3", "S4"])
def test_an_earlier_roster_keeps_its_connections(tail):
    earlier = planned(railway(rules=[("S1", tail, "required")]))
    later = [*OUT_AND_BACK[:3], service("S4", "B", "11:10", "A", "13:10")]
    assert connections(planned(railway(later), earlier=earlier)) == connections(earlier)


def test_a_kept_connection_is_worth_the_stated_kilometres():
    earlier = planned(railway(SPREAD, [("S1", "S2", "required")]))
    assert figures(planned(railway(SPREAD), earlier=earlier, connection_km=200)) == (2, 200, 0)
    assert figures(planned(railway(SPREAD), earlier=earlier, connection_km=20)) == (2, 0, 0)


def test_a_kept_connection_may_not_cost_a_unit():
    earlier = planned(railway(rules=[("S2", "S3", "required")]))
    late = [OUT_AND_BACK[0], service("S2", "A", "08:00", "B", "10:00"), *OUT_AND_BACK[2:]]
    plan = planned(railway(late), earlier=earlier)
    assert plan.roster.units == 2
    assert ("S2", "S3") not in connections(plan)


@pytest.mark.slow
def test_a_work_limit_repeats_on_two_cores_and_a_small_change_keeps_the_rest():
    naples = read_scenario(example.FOLDER)
    roomy = replace(naples, stations=tuple(Station(station.id) for station in naples.stations))
    first, second = planned(roomy, work=2), planned(roomy, work=2)
    assert first.status.solved
    assert first == second

    changed = replace(roomy, services=(replace(roomy.services[0], km=roomy.services[0].km - 1), *roomy.services[1:]))
    assert connections(planned(changed, work=2, seed=1, earlier=first)) == connections(first)

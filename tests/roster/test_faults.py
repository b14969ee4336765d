"""Inputs on which a release went wrong, and searches that are short of time."""

import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from data.arrays import ints
from data.budget import Budget, OutOfTime, winding_up
from data.io.reading import read_scenario
from data.model.plan import Options
from data.model.results import Status
from data.model.scenario import Activity, Connection, Station
from pipeline.loop import make_plan
from roster import network_simplex
from roster.params import FlowParams, RosterParams
from roster.parts import parts_of
from roster.problem import build_problem
from roster.side_constraints import SideConstraints
from tests.builders import scenario
from tests.roster.exhaustive import best_plan
from tests.roster.planning import figures, planned
from tests.roster.random_scenarios import tiny

CASES = Path(__file__).with_name("cases")


def test_a_week_of_equal_days_takes_no_more_units_than_one_of_them():
    assert planned(read_scenario(CASES / "weekly-copy"), work=3).roster.units in (2, 3)


def test_a_unit_that_may_neither_stay_nor_leave_is_not_blamed_on_tracks():
    plan = planned(read_scenario(CASES / "wrong-cause"))
    (cause,) = plan.causes
    assert plan.status is Status.INFEASIBLE
    assert all(word in cause for word in ("Bay", "`overnight`", "`empty_runs`")) and "tracks" not in cause


def test_a_run_that_is_out_of_time_says_so_and_gives_no_other_advice():
    plan = make_plan(scenario(), Options(days=0), Budget(0))
    assert plan.causes == ("Time ran out before a plan was found, which proves nothing. Raise the time limit.",)


def test_a_search_that_gives_up_names_the_rule_that_it_could_not_keep():
    # On average two visits a day would do, but one round trip passes the limit and has no room for a visit.
    tight = scenario(
        [replace(s, km=350 if s.id in ("S1", "S2", "S4") else 50) for s in scenario().services],
        stations=[Station("B", empty_runs=False)],
        activities=(Activity("II", {"inspection": 480}, expiry_km=600),),
    )
    plan = planned(replace(tight, links=(replace(tight.links[0], km=10),)), work=20)
    assert plan.status is Status.NOT_FOUND
    assert "in time for II" in plan.causes[1]


def test_ctrl_c_before_any_plan_stops_the_run():
    pressed = threading.Event()
    pressed.set()
    token = winding_up.set(pressed)
    with pytest.raises(KeyboardInterrupt):
        planned(scenario())
    winding_up.reset(token)


def two_fleets():
    given = scenario()
    return replace(
        given, services=(*given.services, *(replace(s, id=f"T{s.id}", fleet="other") for s in given.services))
    )


@pytest.mark.parametrize(("counted", "parts"), [((), 2), ((("W", "shed"),), 1)])
def test_fleets_are_searched_apart_until_they_share_a_counted_track(counted, parts):
    assert len(parts_of(build_problem(two_fleets(), SideConstraints(counted), RosterParams()))) == parts


def test_a_fleet_that_needs_a_unit_beyond_its_bound_costs_the_other_nothing():
    given = replace(two_fleets(), activities=(), workshops=())
    rules = tuple(Connection("S1", back, "forbidden") for back in ("S2", "S4"))
    plan = planned(replace(given, connections=rules, max_units={"other": 2}), work=4)
    assert plan.roster.units > plan.bounds.units and plan.bounds.empty_km <= plan.roster.km("empty")
    assert plan.roster.km("empty", "main") > 0
    assert (plan.roster.fleet_units["other"], plan.roster.km("empty", "other")) == (2, 0)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    "flow", [FlowParams(trips_a_minute=1, coarsest_visits=30), FlowParams(most_pairs=0, least_nearest=1)]
)
def test_the_networks_of_large_fleets_give_valid_bounds_too(seed, flow):
    units, km, _ = best_plan(tiny(seed), most_units=12)
    plan = planned(tiny(seed), work=1, params=RosterParams(flow=flow))
    assert figures(plan)[0] == units
    assert 0 < plan.bounds.units <= units and plan.bounds.empty_km <= km


def test_a_large_network_is_solved_in_a_process_that_the_deadline_ends(monkeypatch):
    monkeypatch.setattr(network_simplex, "_MANY_NODES", 0)
    network = ints([2, 0, -2]), ints([0, 0, 1]), ints([2, 1, 2]), ints([1, 9, 9])
    assert network_simplex.network_simplex(*network, Budget(600)).solve(ints([1, 2, 3])).tolist() == [1, 1, 1]
    with pytest.raises(OutOfTime):
        network_simplex.network_simplex(*network, Budget(0)).solve(np.ones(3, dtype=np.int64))

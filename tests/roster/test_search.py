"""The parts of the search, each by itself."""

import numpy as np
import pytest

from data.budget import Budget
from data.model.results import Status
from data.model.scenario import Activity
from roster.fleet import NONE
from roster.params import RosterParams
from roster.problem import build_problem
from roster.request import RosterRequest
from roster.side_constraints import SideConstraints
from roster.stage import solve_roster
from roster.tour.connections import make_connections
from roster.tour.cycles import Cycles
from roster.tour.occupancy import Occupancy
from roster.tour.routing import route
from roster.tour.state import State
from tests.builders import at, depot, scenario

WORK = {"inspection": 480}


def two_round_trips(expiry_km, successors):
    """The default scenario's trips with a visit after each day's work."""
    problem = build_problem(
        scenario(activities=(Activity("II", WORK, expiry_km=expiry_km),)), SideConstraints(), RosterParams()
    )
    (fleet,) = problem.fleets
    connections = make_connections(
        problem, fleet, np.arange(4), np.array(successors), np.array([NONE, 0, NONE, 0]), np.full(4, at("20:30"))
    )
    return State(problem, [Cycles(fleet, problem.period, connections)])


def routed(state):
    rng = np.random.default_rng(0)
    for _ in range(20):
        route(state, 0, np.arange(4), 0.1, rng)
    assert state.within_limits
    return state.fleets[0]


def test_routing_closes_two_cycles_into_one():
    state = two_round_trips(1000, [1, 0, 3, 2])
    assert state.fleets[0].count == 2
    cycles = routed(state)
    assert (cycles.count, cycles.units, cycles.empty_km) == (1, 2, 12)


@pytest.mark.parametrize(("expiry_km", "visits"), [(1806, 1), (1805, 2)])
def test_routing_drops_a_visit_only_if_the_expiry_allows(expiry_km, visits):
    assert routed(two_round_trips(expiry_km, [1, 2, 3, 0])).visits == visits


def test_the_nearest_free_track_is_found_across_the_end_of_the_period():
    occupancy = Occupancy(
        build_problem(scenario(workshops=(depot(sheds=1),)), SideConstraints((("W", "shed"),)), RosterParams())
    )
    occupancy.add([(0, at("20:00"), 480)])
    wished = np.array([at("12:00"), at("12:01")])
    assert occupancy.nearest_fit(((0, 0, 480),), wished, 1)[0].tolist() == [at("12:00"), at("04:00", day=2)]
    assert occupancy.nearest_fit(((0, 0, 480),), wished, -1)[0].tolist() == [at("12:00"), at("12:00")]
    assert not occupancy.nearest_fit(((0, 0, 961),), wished, 1)[1].any()


def test_no_time_is_no_proof():
    result = solve_roster(scenario(), RosterRequest(), budget=Budget(0))
    assert (result.status, result.bounds.units) == (Status.NOT_FOUND, 2)

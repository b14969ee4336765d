"""Routing carries the tour: there is no roster without it, and none of its tours breaks an expiry."""

from dataclasses import replace

import numpy as np
import pytest
from ortools.constraint_solver import pywrapcp

from data.budget import Budget
from data.model.results import Status
from roster.earlier import EarlierRoster
from roster.flow.bounds import LowerBounds
from roster.flow.seeding import Seeder
from roster.params import RosterParams
from roster.problem import build_problem
from roster.side_constraints import SideConstraints
from roster.tour import routing
from roster.tour.solution import from_seeds
from tests.builders import scenario, service
from tests.roster.planning import planned
from tests.roster.random_scenarios import mixed

# With no empty run, the two lines are two cycles.
TWO_SHUTTLES = [
    service("S1", "A", "06:00", "B", "12:00"),
    service("S2", "B", "13:00", "A", "19:00"),
    service("S3", "C", "06:00", "D", "12:00"),
    service("S4", "D", "13:00", "C", "19:00"),
]


def two_shuttles():
    given = scenario(TWO_SHUTTLES, activities=(), workshops=())
    return scenario(TWO_SHUTTLES, activities=(), workshops=(), links=(replace(given.links[0], destination="C", km=7),))


def test_without_routing_a_flow_of_several_cycles_gives_no_roster(monkeypatch):
    problem = build_problem(two_shuttles(), SideConstraints(), RosterParams())
    seeder = Seeder(problem, LowerBounds(), budget := Budget(60), EarlierRoster())
    seeder.prove(budget)
    seeds = seeder.seeds(0, 2, 2, budget, np.random.default_rng(0))
    assert from_seeds(problem, problem, seeds).fleets[0].count == 2
    assert planned(two_shuttles()).roster.km("empty") == 14

    monkeypatch.setattr(pywrapcp.RoutingModel, "SolveFromAssignmentWithParameters", lambda *_: None)
    assert planned(two_shuttles()).status is Status.NOT_FOUND


@pytest.mark.parametrize("seed", range(8))
def test_every_tour_that_routing_returns_keeps_every_expiry(seed, monkeypatch):
    solve_tour, excesses = routing.solve_tour, []

    def checked(graph, *arguments):
        tour = solve_tour(graph, *arguments)
        before = np.roll(tour, 1)
        cycles = graph.pricer.cycles.reconnected(graph.pricer.inbound[graph.row[before]], graph.arcs[before, tour])
        excesses.append(sum(profile.excess for profile in cycles.profiles))
        return tour

    monkeypatch.setattr(routing, "solve_tour", checked)
    assert planned(mixed(seed)).status.solved
    assert excesses and not any(excesses)

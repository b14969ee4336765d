"""One step of re-matching: open some connections, and assign their inbound trips to their outbound ones afresh."""

import numpy as np

from data.arrays import Ints
from roster.linear_assignment import linear_sum_assignment
from roster.tour.assignment import Assignment
from roster.tour.candidates import current_candidates, new_candidates, stopover_holds
from roster.tour.neighbourhood import around, once_a_segment, pick_focus
from roster.tour.pricing import Pricer
from roster.tour.state import Penalties, State


def rematch(state: State, index: int, penalties: Penalties, noise_km: float, rng: np.random.Generator) -> int:
    """Returns the number of connections opened."""
    cycles, params = state.fleets[index], state.problem.params.rematching
    opened = around(state.problem, cycles, pick_focus(cycles, params.focused, rng), rng)
    opened = once_a_segment(cycles, opened, params.inexact, rng)[: params.most_opened]
    assignment = _assignment(state, index, opened, penalties, rng)
    cost = assignment.cost()
    rows, columns = linear_sum_assignment(cost + noise_km * rng.random() ** 2 * rng.random(cost.shape))
    new = assignment.connections(columns)
    if len(changed := assignment.pricer.changes(rows, new)):
        # Noise may make the change a little dearer, but it must cost no more than was estimated.
        rise = (cost[rows, columns] - cost.diagonal()).sum()
        gain = assignment.pricer.comfort_gain(changed, columns[changed], new[changed])
        state.reconnect(index, opened[changed], new[changed], penalties, max(0.0, rise) + gain)
    return len(opened)


def _assignment(state: State, index: int, opened: Ints, penalties: Penalties, rng: np.random.Generator) -> Assignment:
    problem, cycles, of_inbound = state.problem, state.fleets[index], rng.random() < 0.5
    assignment = Assignment(Pricer(state, index, opened, penalties, of_inbound=of_inbound), index)
    current = current_candidates(state, cycles, opened)
    assignment.add(current)
    some = slice(rng.integers(1, 3) if problem.loads and rng.random() < problem.params.rematching.release else 0)
    released = [hold for own in stopover_holds(cycles, current.kind[some], current.slot[some]) for hold in own]
    state.occupancy.exchange(released, [])
    for visits in (True, False) if problem.stands_matter else (True,):
        assignment.add(new_candidates(state, cycles, opened, of_inbound, visits, rng))
    state.occupancy.exchange([], released)
    return assignment

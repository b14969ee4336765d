"""From cycles that keep every limit to one tour for each fleet. Every roster comes from here.

A fleet that may run several rotations keeps its cycles as they are.
"""

import math

import numpy as np

from data.arrays import Ints
from roster.objective import UNIT
from roster.tour.cycles import Cycles
from roster.tour.incumbent import Incumbent
from roster.tour.neighbourhood import around
from roster.tour.routing import route
from roster.tour.state import State
from roster.tour.stopping import StoppingCriterion


def close(state: State, incumbent: Incumbent, stop: StoppingCriterion, rng: np.random.Generator) -> int:
    """Join the state's cycles where that is free, and a copy's at ever higher prices. Returns the work, in steps."""
    joins, began = sum(cycles.joins for cycles in state.fleets), stop.steps
    free, *prices = state.problem.params.routing.prices
    dearest = prices[-1]
    if spare := incumbent.best.score.total - state.costs[0] if incumbent.best else 2 * joins:
        prices += sorted({1.5 * UNIT, (spare + 0.5) * UNIT})
    # With no roster yet and little time, a dear tour is better than none.
    hurry = state.problem.params.routing.hurry if incumbent.best is None else math.inf
    tours = [index for index, cycles in enumerate(state.fleets) if cycles.fleet.one_rotation]
    still_open = [index for index in tours if not _join(state, index, free, stop, hurry, rng)]
    state = state.copy() if still_open else state
    for index in still_open:
        # But haste must not cost a unit.
        if not any(_join(state, index, price, stop, hurry if price < dearest else math.inf, rng) for price in prices):
            return stop.steps - began
        if (size := state.fleets[index].fleet.size) <= state.problem.params.routing.whole_tour:
            route(state, index, np.arange(size), 0, rng, guided=True)
            stop.count_steps(state.problem.params.routing.steps_a_guided_search)
    incumbent.offer("routing", state, joins)
    return stop.steps - began


def _join(
    state: State, index: int, price: float, stop: StoppingCriterion, hurry: float, rng: np.random.Generator
) -> bool:
    """Whether routing has returned one tour through all of the fleet's trips."""
    params, failed = state.problem.params.routing, 0
    patience = params.whole_tour_patience if state.fleets[index].fleet.size <= params.whole_tour else params.patience
    while failed < (params.hurried_patience if stop.share_used > hurry else patience) and not stop.budget.spent:
        count = state.fleets[index].count
        stop.count_steps(params.steps_a_descent)
        if route(state, index, _opened(state, state.fleets[index], rng), price, rng) and state.fleets[index].count == 1:
            return True
        failed = 0 if state.fleets[index].count < count else failed + 1
    return False


def _opened(state: State, cycles: Cycles, rng: np.random.Generator) -> Ints:
    """All connections of a small fleet. Otherwise some around one, of a cycle that is not the largest if any is."""
    params = state.problem.params.routing
    if cycles.fleet.size <= params.whole_tour:
        return np.arange(cycles.fleet.size)
    by_size = np.argsort(np.bincount(cycles.labels), kind="stable")
    focus = rng.choice(np.flatnonzero(cycles.labels == rng.choice(by_size[: max(1, cycles.count - 1)])))
    return around(state.problem, cycles, int(focus), rng)[: params.most_opened]

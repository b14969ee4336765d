"""From cycles that keep every limit to one tour for each fleet. Every roster comes from here."""

import numpy as np

from roster.arrays import Ints
from roster.objective import UNIT
from roster.tour.cycles import Cycles
from roster.tour.incumbent import Incumbent
from roster.tour.neighbourhood import around
from roster.tour.routing import route
from roster.tour.state import State


def close(state: State, incumbent: Incumbent, rng: np.random.Generator) -> int:
    """Join the state's cycles where that is free, and a copy's at ever higher prices. Returns the work, in steps."""
    params = state.problem.params.routing
    joins, steps = sum(cycles.count - 1 for cycles in state.fleets), 0
    free, *prices = params.prices
    if spare := incumbent.best.score.total - state.score.total if incumbent.best else 2 * joins:
        prices += sorted({1.5 * UNIT, (spare + 0.5) * UNIT})
    joined = [_join(state, index, free, rng) for index in range(len(state.fleets))]
    if not all(closed for closed, _ in joined):
        state = state.copy()
    for index, (closed, solves) in enumerate(joined):
        steps += params.steps_a_descent * solves
        for price in () if closed else prices:
            closed, solves = _join(state, index, price, rng)
            steps += params.steps_a_descent * solves
            if closed:
                if (size := state.fleets[index].fleet.size) <= params.whole_tour:
                    route(state, index, np.arange(size), 0, rng, guided=True)
                    steps += params.steps_a_guided_search
                break
        if not closed:
            return steps
    incumbent.offer("routing", state, joins)
    return steps


def _join(state: State, index: int, price: float, rng: np.random.Generator) -> tuple[bool, int]:
    """Whether routing has returned one tour through all of the fleet's trips, and the solves that it took."""
    params, solves, failed = state.problem.params.routing, 0, 0
    while failed < (
        params.whole_tour_patience if state.fleets[index].fleet.size <= params.whole_tour else params.patience
    ):
        count, solves = state.fleets[index].count, solves + 1
        if route(state, index, _opened(state, state.fleets[index], rng), price, rng) and state.fleets[index].count == 1:
            return True, solves
        failed = 0 if state.fleets[index].count < count else failed + 1
    return False, solves


def _opened(state: State, cycles: Cycles, rng: np.random.Generator) -> Ints:
    """All connections of a small fleet. Otherwise some around one, of a cycle that is not the largest if any is."""
    params = state.problem.params.routing
    if cycles.fleet.size <= params.whole_tour:
        return np.arange(cycles.fleet.size)
    by_size = np.argsort(np.bincount(cycles.labels), kind="stable")
    focus = rng.choice(np.flatnonzero(cycles.labels == rng.choice(by_size[: max(1, cycles.count - 1)])))
    return around(state.problem, cycles, int(focus), rng)[: params.most_opened]

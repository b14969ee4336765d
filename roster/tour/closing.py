"""From cycles that keep every limit to one cycle for each fleet: by routing, and by swaps where that fails."""

from dataclasses import replace

import numpy as np

from roster.request import Draft
from roster.tour.join import join_cycles
from roster.tour.record import Record
from roster.tour.rematch import random_step
from roster.tour.routing import reroute
from roster.tour.state import UNIT, State, Weights

JOIN_PATIENCE = 12
# A routing solve takes about as long as so many steps of re-matching.
_ROUTING_STEPS = 12
_ROUTING_PATIENCE = 3


def close(state: State, record: Record, rng: np.random.Generator) -> int:
    """Join the state's cycles where that is free, and a copy's at any price. Returns the steps spent."""
    fleets, apart = range(len(state.fleets)), _joins_missing(state)
    steps = sum(_route(state, index, rng) for index in fleets)
    unrouted = _joins_missing(state)
    steps += sum(join_cycles(state, index, Weights.strict(state), 0.1, JOIN_PATIENCE, rng) for index in fleets)
    if split := [index for index in fleets if state.fleets[index].count > 1]:
        state = state.copy()
        steps += sum(_join_at_a_price(state, index, record.best, rng) for index in split)
    record.offer("closing", state, routed=apart - unrouted, swapped=unrouted)
    return steps


def _joins_missing(state: State) -> int:
    return sum(cycles.count - 1 for cycles in state.fleets)


def _route(state: State, index: int, rng: np.random.Generator) -> int:
    """A cycle that is whole already gets one solve, to improve it."""
    solves = failed = 0
    while not solves or (state.fleets[index].count > 1 and failed < _ROUTING_PATIENCE):
        cycles = state.fleets[index]
        reroute(state, index, rng)
        solves += 1
        failed += state.fleets[index].count == cycles.count
    return solves * _ROUTING_STEPS


def _join_at_a_price(state: State, index: int, best: Draft | None, rng: np.random.Generator) -> int:
    """Pay in kilometres if that will do, or else in units; then win back what the single cycle allows."""
    patience = JOIN_PATIENCE * (1 if best else 4)
    steps = join_cycles(state, index, Weights.strict(state), UNIT / 2, patience, rng)
    spare = best.score.units - state.score.units if best else 2 * state.fleets[index].count
    if spare > 0:
        steps += join_cycles(state, index, Weights.strict(state, spare), (spare + 1) * UNIT, patience, rng)
    if state.fleets[index].count > 1:
        return steps
    weights = replace(Weights.strict(state), one_cycle=True)
    for _ in range(JOIN_PATIENCE):
        random_step(state, index, weights, rng)
    return steps + JOIN_PATIENCE

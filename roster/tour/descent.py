"""Re-matching from one start until it stops paying."""

import math

import numpy as np

from roster.request import Proof
from roster.tour.closing import JOIN_PATIENCE, close
from roster.tour.effort import Effort
from roster.tour.join import join_cycles
from roster.tour.pressure import Pressure
from roster.tour.record import Record
from roster.tour.rematch import random_step
from roster.tour.state import State, Weights

# Closing may take one step in so many.
_CLOSING_SHARE = 4
# A very small fleet has few ways out of a dead end, and is quickly put together again after a shake.
_SHAKEN_TRIPS = 12
_SHAKE_EVERY = 10
_SHAKE_KM = 1e7
# Less than any real difference in shunting.
_TIE = 1e-8


def descend(
    state: State, record: Record, proof: Proof, ceiling: float, effort: Effort, rng: np.random.Generator, gentle: bool
) -> None:
    """`ceiling` is the most units that the search may grow to."""
    pressure = Pressure(state, proof, ceiling, gentle)
    patience = 250 + 10 * sum(cycles.fleet.size for cycles in state.fleets)
    idle = closing_debt = 0
    slight = [[1.0] * len(cycles.readings) for cycles in state.fleets]
    lowest: tuple[float, ...] = (math.inf,)
    while idle < patience and not effort.spent:
        idle += 1
        closing_debt -= 1
        if state.within_limits:
            # Shunting is left to `tidy`.
            if (score := state.score[:-1]) < lowest:
                lowest, idle = score, 0
            best = record.best
            if closing_debt <= 0 and (best is None or score < best.score[:-1]):
                steps = close(state, record, rng)
                effort.count_steps(steps)
                if record.best is best:
                    closing_debt = _CLOSING_SHARE * steps
                else:
                    idle, closing_debt = 0, steps
        index = _pick_fleet(state, rng)
        if state.fleets[index].fleet.size <= _SHAKEN_TRIPS and idle % _SHAKE_EVERY == _SHAKE_EVERY - 1:
            random_step(
                state, index, Weights(pressure.weights.allowed_units, slight, 0, one_cycle=True), rng, _SHAKE_KM
            )
        effort.count_steps(1, random_step(state, index, pressure.weights, rng), state.fleets[index].fleet.size)
        if pressure.adapt(state, 1 if math.isfinite(lowest[0]) and record.best else 1 + 20 * effort.share_used**2):
            idle = 0


def tidy(state: State, record: Record, effort: Effort, rng: np.random.Generator) -> None:
    """Lower the shunting of a valid roster, at no cost in anything else."""
    for index, cycles in enumerate(state.fleets):
        weights, size = Weights.strict(state), cycles.fleet.size
        for step in range(1, 301 + size if cycles.fleet.may_shunt else 0):
            if effort.spent:
                return
            effort.count_steps(1, random_step(state, index, weights, rng, _TIE), size)
            if step % min(50, size) == 0:
                closed = state.copy()
                for each in range(index + 1):
                    join_cycles(closed, each, weights, 0.1, JOIN_PATIENCE, rng, free=_TIE)
                record.offer("tidying", closed)


def _pick_fleet(state: State, rng: np.random.Generator) -> int:
    if len(state.fleets) == 1:
        return 0
    odds = np.array([c.fleet.size**0.5 * (1 + 2 * any(reading.excess for reading in c.readings)) for c in state.fleets])
    return int(rng.choice(len(odds), p=odds / odds.sum()))

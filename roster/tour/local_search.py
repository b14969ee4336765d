"""Re-matching from one start until it stops paying, with routing to close each gain into a tour."""

import math

import numpy as np

from roster.tour.closing import close
from roster.tour.incumbent import Incumbent
from roster.tour.penalties import PenaltyManager
from roster.tour.rematching import rematch
from roster.tour.state import Penalties, State
from roster.tour.stopping import StoppingCriterion

# Noise, in km: less than any real difference in shunting, and more than any real cost.
_TIE = 1e-8
_AT_RANDOM = 1e7


def local_search(
    state: State, manager: PenaltyManager, incumbent: Incumbent, stop: StoppingCriterion, rng: np.random.Generator
) -> None:
    params = state.problem.params
    patience = params.starts.idle_steps + params.starts.idle_steps_a_trip * len(state.problem.scenario.trips)
    idle = steps_to_closing = 0
    lowest: tuple[float, ...] = (math.inf,)
    while idle < patience and not stop.spent:
        idle += 1
        steps_to_closing -= 1
        if state.within_limits:
            # Shunting is left to `reduce_shunting`.
            if (score := state.score[:-1]) < lowest:
                lowest, idle = score, 0
            best = incumbent.best
            if steps_to_closing <= 0 and (best is None or score < best.score[:-1]):
                steps_to_closing = close(state, incumbent, rng)
                stop.count_steps(steps_to_closing)
                if incumbent.best is best:
                    steps_to_closing *= params.routing.rest
                else:
                    idle = 0
        index = _pick_fleet(state, rng)
        tiny, every = params.rematching.perturbed_trips, params.rematching.perturbation_every
        if state.fleets[index].fleet.size <= tiny and idle % every == every - 1:
            slight = [[1.0] * len(cycles.profiles) for cycles in state.fleets]
            rematch(state, index, Penalties(manager.penalties.allowed_units, slight, 0), _AT_RANDOM, rng)
        opened = rematch(state, index, manager.penalties, params.rematching.noise_km, rng)
        stop.count_steps(1, opened, state.fleets[index].fleet.size)
        if manager.update(state, 0 if math.isfinite(lowest[0]) and incumbent.best else stop.share_used):
            idle = 0


def reduce_shunting(state: State, incumbent: Incumbent, stop: StoppingCriterion, rng: np.random.Generator) -> None:
    """Lower the shunting of a valid roster, at no cost in anything else."""
    for index, cycles in enumerate(state.fleets):
        penalties, size = Penalties.strict(state), cycles.fleet.size
        for step in range(1, 301 + size if cycles.fleet.may_shunt else 0):
            if stop.spent:
                return
            stop.count_steps(1, rematch(state, index, penalties, _TIE, rng), size)
            if step % min(50, size) == 0:
                stop.count_steps(close(state.copy(), incumbent, rng))


def _pick_fleet(state: State, rng: np.random.Generator) -> int:
    if len(state.fleets) == 1:
        return 0
    odds = np.array([c.fleet.size**0.5 * (1 + 2 * any(profile.excess for profile in c.profiles)) for c in state.fleets])
    return int(rng.choice(len(odds), p=odds / odds.sum()))

"""Re-matching from one start until it stops paying, with routing to close each gain into a tour."""

import math
from collections.abc import Iterator

import numpy as np

from roster.tour.closing import close
from roster.tour.incumbent import Incumbent
from roster.tour.penalties import PenaltyManager
from roster.tour.rematching import rematch
from roster.tour.state import Penalties, State
from roster.tour.stopping import StoppingCriterion

# Noise, in km, that is more than any real cost.
_AT_RANDOM = 1e7
# Joining two cycles changes two connections.
_TURNS_A_JOIN = 2


def local_search(
    state: State, manager: PenaltyManager, incumbent: Incumbent, stop: StoppingCriterion, rng: np.random.Generator
) -> Iterator[None]:
    """Yields after each step."""
    params = state.problem.params
    patience = params.starts.idle_steps + params.starts.idle_steps_a_trip * state.problem.size
    idle = steps_to_closing = 0
    lowest: tuple[float, ...] = (math.inf,)
    gained_at = math.inf
    while idle < patience and stop.share_used < gained_at + params.starts.idle_share:
        idle += 1
        steps_to_closing -= 1
        if state.within_limits:
            if (costs := state.costs) < lowest:
                lowest, idle, gained_at = costs, 0, stop.share_used if incumbent.best else math.inf
            best = incumbent.best
            if steps_to_closing <= 0 and (best is None or costs < best.score[:-1]):
                steps_to_closing = close(state, incumbent, stop, rng)
                if incumbent.best is best:
                    steps_to_closing *= params.routing.rest
                else:
                    idle = 0
            elif steps_to_closing <= 0 and best and costs == best.score[:-1]:
                nicer = state.score.discomfort + _TURNS_A_JOIN * sum(c.joins for c in state.fleets) < best.score[-1]
                steps_to_closing = params.routing.rest * (close(state.copy(), incumbent, stop, rng) if nicer else 1)
        index = _pick_fleet(state, rng)
        tiny, every = params.rematching.perturbed_trips, params.rematching.perturbation_every
        if state.fleets[index].fleet.size <= tiny and idle % every == every - 1:
            slight = [[1.0] * len(cycles.profiles) for cycles in state.fleets]
            rematch(state, index, Penalties(manager.penalties.allowed_units, slight, 0), _AT_RANDOM, rng)
        opened = rematch(state, index, manager.penalties, params.rematching.noise_km, rng)
        stop.count_steps(1, opened, state.fleets[index].fleet.size)
        if manager.update(state, stop.share_used, not (math.isfinite(lowest[0]) and incumbent.best)):
            idle = 0
        yield
    stop.hurried |= idle < patience


def polish(state: State, incumbent: Incumbent, stop: StoppingCriterion, rng: np.random.Generator) -> None:
    """Make a valid roster nicer to work, at no cost in anything else."""
    params, penalties, size = state.problem.params.rematching, Penalties.strict(state), state.problem.size
    steps, gained = min(size, params.polishing_steps), True
    while gained and not stop.spent:
        best, began = incumbent.best, stop.share_used
        for _ in range(steps * params.polishing_rounds):
            index = _pick_fleet(state, rng)
            opened = rematch(state, index, penalties, params.polishing_noise * penalties.comfort, rng)
            stop.count_steps(1, opened, state.fleets[index].fleet.size)
            # Closing needs time too.
            if stop.share_used > (3 + began) / 4:
                break
        close(state.copy(), incumbent, stop, rng)
        gained = incumbent.best is not best


def _pick_fleet(state: State, rng: np.random.Generator) -> int:
    if len(state.fleets) == 1:
        return 0
    odds = np.array([c.fleet.size**0.5 * (1 + 2 * any(profile.excess for profile in c.profiles)) for c in state.fleets])
    return int(rng.choice(len(odds), p=odds / odds.sum()))

"""Joining a fleet's cycles by swapping the tails of two links."""

import numpy as np

from roster.tour.cuts import cuts_around, focus_in_small_cycle
from roster.tour.offers import fresh_offers, held_offers
from roster.tour.pairing import Pairing
from roster.tour.state import State, Weights

_MOST_CUTS = 60


def _try_join(
    state: State, index: int, weights: Weights, allowance: float, rng: np.random.Generator, gauged: bool = True
) -> float:
    """At one moment, make the cheapest swap between two cycles if it costs at most the allowance. Returns its cost."""
    cycles = state.fleets[index]
    labels = cycles.labels
    heads = cuts_around(state.problem, cycles, focus_in_small_cycle(cycles, rng), 0, _MOST_CUTS, rng)
    of_heads = rng.random() < 0.5
    pairing = Pairing(state, index, heads, weights, of_heads=of_heads, gauged=gauged)
    held = held_offers(state, cycles, heads)
    pairing.offer(held)
    if gauged:
        pairing.offer(fresh_offers(state, cycles, heads, of_heads, True, rng))
    pairing.settle()
    rise = pairing.cost - pairing.cost.diagonal()[:, None]
    rise = np.where(labels[heads][:, None] != labels[heads], rise + rise.T, np.inf)
    pair = np.array(np.unravel_index((rise + 1e-9 * rng.random(rise.shape)).argmin(), rise.shape))
    cost = float(rise[pair[0], pair[1]])
    if cost <= allowance and not state.relink(
        index, heads[pair], pairing.links(pair, pair[::-1]), weights, allowance, gauged
    ):
        return np.inf
    return cost


def join_cycles(
    state: State,
    index: int,
    weights: Weights,
    dearest: float,
    patience: int,
    rng: np.random.Generator,
    gauged: bool = True,
    free: float = 0.1,
) -> int:
    """Join free of cost first. After `patience` failures, allow the cheapest swap seen, up to `dearest`.

    Returns the number of tries.
    """
    allowance, cheapest, tries, failed = free, np.inf, 0, 0
    while (count := state.fleets[index].count) > 1:
        cost = _try_join(state, index, weights, allowance, rng, gauged)
        tries += 1
        if state.fleets[index].count < count:
            failed = 0
            continue
        failed, cheapest = failed + 1, min(cheapest, cost)
        if failed >= patience:
            if cheapest > dearest or allowance >= dearest:
                break
            allowance, cheapest, failed = min(dearest, max(cheapest + free, 2 * allowance)), np.inf, 0
    return tries

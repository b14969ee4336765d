"""One step of the search: open some links, and assign their heads to their tails afresh."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from roster.arrays import Ints
from roster.tour.cuts import cuts_around, exact_levels, pick_focus
from roster.tour.offers import fresh_offers, held_offers, shifted_offers, stopover_holds
from roster.tour.pairing import Pairing
from roster.tour.state import State, Weights

# How many parts of a refused assignment are tried alone.
_PARTS = 4
_ATTEMPTS = 3
_MOST_CUTS = 100
_NOISE_KM = 3.0


def random_step(state: State, index: int, weights: Weights, rng: np.random.Generator, noise: float = _NOISE_KM) -> int:
    """Returns the number of links opened."""
    cycles = state.fleets[index]
    heads = cuts_around(state.problem, cycles, pick_focus(cycles, rng), exact_levels(cycles, rng), _MOST_CUTS, rng)
    _rematch(state, index, heads, weights, noise * rng.random() ** 2, rng)
    return len(heads)


def _rematch(state: State, index: int, heads: Ints, weights: Weights, noise: float, rng: np.random.Generator) -> None:
    """`noise` is in kilometres, and lets the assignment wander among pairs that cost about the same."""
    pairing = _pairing(state, index, heads, weights, noise, rng)
    cost = pairing.cost + noise * rng.random(pairing.cost.shape)
    for _ in range(_ATTEMPTS):
        rows, columns = linear_sum_assignment(cost)
        moved = np.flatnonzero(rows != columns)
        if _apply(state, index, pairing, columns, rng) or not len(moved):
            return
        # The estimate missed something, and would miss it again. Rule out one of the pairs.
        row = moved[rng.integers(len(moved))]
        cost[row, columns[row]] = np.inf


def _apply(state: State, index: int, pairing: Pairing, columns: Ints, rng: np.random.Generator) -> bool:
    """Make the assignment or else some of its parts, where they cost no more than was estimated."""
    rows, present = np.arange(len(columns)), pairing.present
    links = pairing.links(rows, columns)
    changed = (rows != columns) | (links["kind"] != present["kind"]) | (links["offset"] != present["offset"])
    if pairing.relieve:
        changed |= (links["late_in"] != present["late_in"]) | (links["late_out"] != present["late_out"])
    rise = pairing.cost[rows, columns] - pairing.cost.diagonal()

    def attempt(part: Ints) -> bool:
        allowance = max(0.0, float(rise[part].sum()))
        return state.relink(index, pairing.heads[part], links[part], pairing.weights, allowance)

    if not changed.any() or attempt(np.flatnonzero(changed)):
        return True
    parts = sorted(_closed_parts(columns, np.flatnonzero(changed)), key=lambda part: rise[part].sum() * rng.random())
    return len(parts) > 1 and sum(map(attempt, parts[:_PARTS])) > 0


def _pairing(
    state: State, index: int, heads: Ints, weights: Weights, noise: float, rng: np.random.Generator
) -> Pairing:
    cycles, occupancy = state.fleets[index], state.occupancy
    of_heads = rng.random() < 0.5
    relieve = state.problem.stands_matter and state.crowding > 0 and rng.random() < 0.5
    pairing = Pairing(state, index, heads, weights, of_heads=of_heads, relieve=relieve, cautious=rng.random() < 0.5)
    held = held_offers(state, cycles, heads)
    pairing.offer(held)
    # A visit that gives up its tracks for a moment can move a little, or let another unit have them.
    released = []
    if len(state.problem.tracks) and len(held.owner) and rng.random() < 0.5:
        owners = held.owner[: rng.integers(1, 3)]
        released = [hold for head in heads[owners] for hold in stopover_holds(cycles, head)]
        crowded = occupancy.overflow > 0
        occupancy.add(released, -1)
        if crowded:
            pairing.offer(shifted_offers(state, cycles, heads, owners, of_heads))
    for visits in (True, False) if state.problem.stands_matter else (True,):
        offers = fresh_offers(state, cycles, heads, of_heads, visits, rng)
        pairing.offer(offers, noise * 0.01 * (rng.random(len(offers.owner)) - 0.5))
    if released:
        occupancy.add(released)
    pairing.settle()
    return pairing


def _closed_parts(columns: Ints, rows: Ints) -> list[Ints]:
    """The assignment's own cycles, each of which is a change by itself."""
    pending, following, parts = set(rows.tolist()), columns.tolist(), []
    while pending:
        part = [min(pending)]
        while following[part[-1]] != part[0]:
            part.append(following[part[-1]])
        pending.difference_update(part)
        parts.append(np.array(part))
    return parts

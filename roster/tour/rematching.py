"""One step of re-matching: open some connections, and assign their inbound trips to their outbound ones afresh."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from roster.arrays import Floats, Ints
from roster.tour.assignment import Assignment
from roster.tour.candidates import current_candidates, new_candidates, shifted_candidates, stopover_holds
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
    blurred = cost + noise_km * rng.random() ** 2 * rng.random(cost.shape)
    for _ in range(1 + params.retries):
        rows, columns = linear_sum_assignment(blurred)
        moved = np.flatnonzero(rows != columns)
        if _apply(state, index, assignment, columns, cost[rows, columns] - cost.diagonal(), rng) or not len(moved):
            break
        # The estimate missed something, and would miss it again. Rule out one of the pairs.
        row = moved[rng.integers(len(moved))]
        blurred[row, columns[row]] = np.inf
    return len(opened)


def _assignment(state: State, index: int, opened: Ints, penalties: Penalties, rng: np.random.Generator) -> Assignment:
    problem, cycles, params = state.problem, state.fleets[index], state.problem.params.rematching
    of_inbound = rng.random() < 0.5
    relieve = problem.stands_matter and state.overload > 0 and rng.random() < params.relieve
    pricer = Pricer(state, index, opened, penalties, of_inbound=of_inbound, relieve=relieve)
    assignment = Assignment(pricer, index, rng.random() < params.cautious)
    current = current_candidates(state, cycles, opened)
    assignment.add(current)
    released = []
    if problem.loads and len(current.owner) and rng.random() < params.release:
        some = slice(rng.integers(1, 3))
        released = [hold for own in stopover_holds(cycles, current.kind[some], current.slot[some]) for hold in own]
        crowded = state.occupancy.missing > 0
        state.occupancy.add(released, -1)
        if crowded and params.shift:
            assignment.add(shifted_candidates(state, cycles, opened, current.owner[some], of_inbound))
    for visits in (True, False) if problem.stands_matter else (True,):
        assignment.add(new_candidates(state, cycles, opened, of_inbound, visits, rng))
    if released:
        state.occupancy.add(released)
    return assignment


def _apply(
    state: State, index: int, assignment: Assignment, columns: Ints, rise: Floats, rng: np.random.Generator
) -> bool:
    """Make the assignment or else some of its parts, where they cost no more than the estimated `rise`."""
    pricer, new = assignment.pricer, assignment.connections(columns)
    changed = pricer.changes(assignment.every, new)

    def attempt(part: Ints) -> bool:
        return state.reconnect(index, pricer.inbound[part], new[part], pricer.penalties, max(0.0, rise[part].sum()))

    if not len(changed) or attempt(changed):
        return True
    parts = sorted(_closed_parts(columns, changed), key=lambda part: rise[part].sum() * rng.random())
    return len(parts) > 1 and sum(map(attempt, parts[: state.problem.params.rematching.parts])) > 0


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

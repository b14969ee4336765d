"""A valid roster as plain data, which can be kept or sent to another process, and states to search from."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from data.arrays import ints
from roster.fleet import NONE, FleetData
from roster.flow.rounding import Seed
from roster.objective import Score
from roster.problem import RosterProblem
from roster.side_constraints import SideConstraints
from roster.stopovers import Stopover
from roster.tour.connections import CONNECTION, make_connections
from roster.tour.cycles import Cycles
from roster.tour.occupancy import Occupancy
from roster.tour.state import State


class Solution(NamedTuple):
    """By fleet, its kinds of stopover and its connections as bytes."""

    score: Score
    constraints: SideConstraints
    fleets: Mapping[str, tuple[tuple[Stopover, ...], bytes]]

    @staticmethod
    def together(parts: Sequence["Solution"]) -> "Solution":
        score = Score(*map(sum, zip(*(part.score for part in parts), strict=True)))
        fleets = {name: own for part in parts for name, own in part.fleets.items()}
        return Solution(score._replace(cost=round(score.cost, 4)), parts[0].constraints, fleets)


def solution_of(state: State) -> Solution:
    fleets = {cycles.fleet.name: (cycles.fleet.kinds.stopovers, _packed(cycles)) for cycles in state.fleets}
    return Solution(state.score, state.problem.constraints, fleets)


def from_solution(problem: RosterProblem, solution: Solution) -> State:
    """The same roster, which need not be valid if the side constraints have changed."""
    fleets = []
    for fleet in problem.fleets:
        stopovers, packed = solution.fleets[fleet.name]
        cycles = Cycles(fleet, problem.period, np.frombuffer(packed, CONNECTION).copy())
        if solution.constraints != problem.constraints:
            seed = Seed(cycles.successors, cycles.kind, cycles.slots(np.arange(fleet.size)))
            cycles = _cycles(problem, fleet, stopovers, seed)
        fleets.append(cycles)
    return State(problem, fleets)


def from_seeds(problem: RosterProblem, relaxed: RosterProblem, seeds: Sequence[Seed]) -> State:
    fleets = zip(problem.fleets, relaxed.fleets, seeds, strict=True)
    return State(problem, [_cycles(problem, fleet, other.kinds.stopovers, seed) for fleet, other, seed in fleets])


def _packed(cycles: Cycles) -> bytes:
    # Padding between fields would make equal solutions differ.
    clean = np.zeros(cycles.fleet.size, CONNECTION)
    for name in CONNECTION.names or ():
        clean[name] = cycles.connections[name]
    return clean.tobytes()


def _cycles(problem: RosterProblem, fleet: FleetData, stopovers: Sequence[Stopover], seed: Seed) -> Cycles:
    renumbered = ints([*(fleet.nearest_kind(old.place, old.activities, old) for old in stopovers), NONE])
    prices = Occupancy(problem).prices() if problem.stands_matter else None
    ends = np.arange(fleet.size), seed.successors
    return Cycles(
        fleet, problem.period, make_connections(problem, fleet, *ends, renumbered[seed.kind], seed.slot, prices)
    )

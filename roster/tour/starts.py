"""States to start the search from: a draft, or a seed of the relaxation."""

from collections.abc import Sequence

import numpy as np

from roster.arrays import Ints, ints
from roster.flow.rounding import Seed
from roster.geography import UNREACHABLE
from roster.maintenance import Stopover
from roster.problem import NONE, Fleet, Problem
from roster.request import Draft
from roster.tour.cycles import Cycles
from roster.tour.join import join_cycles
from roster.tour.links import LINK, make_links
from roster.tour.state import UNIT, State, Weights

_JOIN_PATIENCE = 30


def draft_of(state: State) -> Draft:
    fleets = tuple((cycles.fleet.kinds.stopovers, _packed(cycles)) for cycles in state.fleets)
    return Draft(state.score, state.problem.limits, fleets)


def from_draft(problem: Problem, draft: Draft) -> State:
    """The same roster, which need not be valid if the limits have changed."""
    fleets = []
    for fleet, (stopovers, packed) in zip(problem.fleets, draft.fleets, strict=True):
        links = np.frombuffer(packed, LINK).copy()
        if draft.limits == problem.limits:
            fleets.append(Cycles(fleet, problem.period, links))
        else:
            fleets.append(
                _cycles(problem, fleet, stopovers, Seed(links["tail"], links["kind"], fleet.end + links["offset"]))
            )
    return State(problem, fleets)


def from_seeds(problem: Problem, relaxed: Problem, seeds: Sequence[Seed]) -> State:
    fleets = zip(problem.fleets, relaxed.fleets, seeds, strict=True)
    return State(problem, [_cycles(problem, fleet, other.kinds.stopovers, seed) for fleet, other, seed in fleets])


def give_resets(state: State, rng: np.random.Generator) -> bool:
    """Join cycles, or add visits, until every cycle resets every gauge; the search cannot price one that does not."""
    for index in range(len(state.fleets)):
        for spare_units, dearest in ((0, 0.1), (0, UNIT / 2), (state.fleets[index].fleet.size, 100 * UNIT)):
            weights = Weights([cycles.units + spare_units for cycles in state.fleets], [])
            join_cycles(state, index, weights, dearest, _JOIN_PATIENCE, rng, gauged=False)
            if dearest > 1:
                _add_missing_visits(state, index)
            if _all_reset(state.fleets[index]):
                break
    return all(map(_all_reset, state.fleets))


def nearest_kind(fleet: Fleet, place: str, activities: tuple[str, ...], like: Stopover | None = None) -> int:
    """The fleet's visit there that does at least these activities: one like the given, or else the shortest."""
    matches = [
        ((own.passage != (like and like.passage), own.window), kind)
        for kind, own in enumerate(fleet.kinds.stopovers)
        if own.place == place and set(activities) <= set(own.activities)
    ]
    return min(matches)[1] if matches else NONE


def _packed(cycles: Cycles) -> bytes:
    # Padding between fields would make equal drafts differ.
    clean = np.zeros(cycles.fleet.size, LINK)
    for name in LINK.names or ():
        clean[name] = cycles.links[name]
    return clean.tobytes()


def _cycles(problem: Problem, fleet: Fleet, stopovers: Sequence[Stopover], seed: Seed) -> Cycles:
    renumbered = ints([*(nearest_kind(fleet, old.place, old.activities, old) for old in stopovers), NONE])
    prices = (
        np.zeros((len(problem.tracks) + 1) * (problem.period + 1), dtype=np.int64) if problem.stands_matter else None
    )
    links = make_links(problem, fleet, np.arange(fleet.size), seed.tails, renumbered[seed.kind], seed.slot, prices)
    return Cycles(fleet, problem.period, links)


def _all_reset(cycles: Cycles) -> bool:
    return all(np.isfinite(reading.excess) for reading in cycles.readings)


def _add_missing_visits(state: State, index: int) -> None:
    fleet = state.fleets[index].fleet
    for level in reversed(range(len(fleet.gauges))):
        labels, resets = state.fleets[index].labels, fleet.kinds.resets[level]
        for label in np.setdiff1d(labels, labels[resets[state.fleets[index].kind]]).tolist():
            _add_cheapest_visit(state, index, np.flatnonzero(labels == label), np.flatnonzero(resets))


def _add_cheapest_visit(state: State, index: int, trips: Ints, choices: Ints) -> None:
    problem, cycles = state.problem, state.fleets[index]
    fleet, geography = cycles.fleet, problem.geography
    heads, kind = np.repeat(trips, len(choices)), np.tile(choices, len(trips))
    slot = fleet.end[heads] + geography.need[fleet.destination[heads] * geography.size + fleet.kinds.place[kind]]
    new, old = make_links(problem, fleet, heads, cycles.tails[heads], kind, slot), cycles.links[heads]
    cost = (
        new["km_in"] + new["km_out"] - old["km_in"] - old["km_out"] + UNIT * (new["gap"] - old["gap"]) / problem.period
    )
    # A visit that is there already may only grow.
    cost[(fleet.kinds.resets[:, old["kind"]] > fleet.kinds.resets[:, kind]).any(axis=0)] = np.inf
    if len(cost) and cost.min() < UNREACHABLE / 2:
        best = [cost.argmin()]
        state.fleets[index] = cycles.relinked(heads[best], new[best])
        state.recount()

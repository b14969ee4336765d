"""Choosing each trip's units, while the other core proves how little they can cost."""

from collections import Counter
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from threading import Event

import numpy as np
from ortools.linear_solver.python.model_builder import LinearExpr

from data.arrays import Bools
from data.budget import Budget
from data.model.compositions import Composition
from roster.earlier import EarlierRoster
from roster.trains.binding import bound_together
from roster.trains.bounds import CostBound
from roster.trains.model import Expression, TrainModel
from roster.trains.tasks import harmful_chains
from roster.trains.timetable import Timetable, Trains
from roster.trains.turns import short_turns, whole_turns


def prove_and_choose(
    timetable: Timetable, bound: CostBound, caps: Mapping[str, int], earlier: EarlierRoster, budget: Budget
) -> Trains | None:
    if bound.is_known:
        return _choose(timetable, bound, caps, earlier, budget)
    params, chosen = timetable.params.trains, Event()
    proving = budget.share(params.bounding)
    if is_small := _is_small(timetable):
        bound.by_flows(budget)

    def prove() -> None:
        if not is_small:
            bound.by_flows(budget)
        elif not bound.causes:
            bound.by_programme(budget, lambda: proving.spent and chosen.is_set())

    with ThreadPoolExecutor(1) as pool:
        proof = pool.submit(copy_context().run, prove)
        try:
            trains = _choose(timetable, bound, caps, earlier, budget)
        finally:
            chosen.set()
        proof.result()
    return trains


def _choose(
    timetable: Timetable, bound: CostBound, caps: Mapping[str, int], earlier: EarlierRoster, budget: Budget
) -> Trains | None:
    """The programme weighs all fleets together. Where it would take too long, each trip gets its cheapest units."""
    known = _earlier_trains(timetable, earlier)
    share, trains = budget.share(timetable.params.trains.programme), None
    if _is_small(timetable):
        trains = _together(timetable, bound.used, caps, known, earlier.km, share)
    trains = trains or _cheapest(timetable, known, budget)
    return trains and bound_together(timetable, trains, budget)


def _is_small(timetable: Timetable) -> bool:
    alone, mixed = timetable.params.trains.most_trips
    return len(timetable.trips) <= (mixed if any(s.other_fleets for s in timetable.scenario.services) else alone)


def _earlier_trains(timetable: Timetable, earlier: EarlierRoster) -> dict[int, Composition]:
    """By trip, those that it may still have."""
    units: dict[int, Composition] = {}
    for connection in sorted(earlier.connections, key=lambda connection: connection.fleet):
        if (trip := timetable.index.get(connection.inbound)) is not None:  # type: ignore[arg-type]
            units[trip] = (*units.get(trip, ()), connection.fleet)
    return {trip: own for trip, own in units.items() if own in timetable.options[trip]}


def _together(
    timetable: Timetable,
    used: Bools,
    caps: Mapping[str, int],
    known: Mapping[int, Composition],
    kept_km: float,
    budget: Budget,
) -> Trains | None:
    scenario, params, every = timetable.scenario, timetable.params.trains, np.ones(len(timetable.trips), dtype=bool)
    turns = [
        (first, then)
        for first, then in short_turns(timetable, every, params.runs_in_the_programme // len(every))
        if timetable.run_between(first, then) or timetable.spare(first, then) < timetable.tail[first]
    ]
    model = TrainModel(timetable, timetable.options, turns + whole_turns(timetable, _may_be_long(timetable)))
    paths = timetable.problem_with(
        {id: scenario.turn(id) + scenario.coupling_time(id) for id in scenario.station}
    ).paths
    km, nearest = paths.shortest_km.reshape(paths.size, -1), max(params.near_stations, params.most_runs // len(every))
    model.add_network(paths, used | (km <= np.sort(km)[:, min(nearest, paths.size - 1), None]))
    aim = [model.empty_km, *(timetable.unit_km(fleet) * units for fleet, units in model.fleet_units.items())]
    aim += [
        params.beyond_cap * timetable.unit_km(fleet) * model.beyond(units, caps[fleet])
        for fleet, units in model.fleet_units.items()
        if fleet in caps
    ]
    aim += [params.service_km * trip.km * model.size(at) for at, trip in enumerate(timetable.trips)]
    for pair, chosen in model.plain.items():
        crowded = timetable.trips[pair[0]].destination in timetable.crowded
        aim.append(params.bond_km * chosen - params.whole_train_km * crowded * (model.carried(pair) - chosen))
    for trip, units in known.items():
        aim += [kept_km * model.beyond(count - model.units[trip][fleet], 0) for fleet, count in Counter(units).items()]
    return _without_harmful_chains(model, LinearExpr.sum(aim), budget)


def _without_harmful_chains(model: TrainModel, aim: Expression, budget: Budget) -> Trains | None:
    """Each that the programme makes is barred, and it is solved again."""
    timetable, trains = model.timetable, None
    for _ in range(timetable.params.trains.most_solves):
        if not (found := model.best_trains(aim, budget)):
            break
        trains = found
        chains = (
            [model.plain[pair] for pair in chain if pair in model.plain] for chain in harmful_chains(timetable, trains)
        )
        if not (chosen := [chain for chain in chains if not all(isinstance(own, int) for own in chain)]):
            break
        for chain in chosen:
            model.model.add(sum(chain) <= len(chain) - 1)
    return trains


def _cheapest(timetable: Timetable, known: Mapping[int, Composition], budget: Budget) -> Trains | None:
    """Only the trips that a rule ties to another have a choice."""
    scenario, turns = timetable.scenario, whole_turns(timetable, _may_be_long(timetable))
    turns = [pair for pair in turns if not (timetable.may_couple[0][pair[0]] and timetable.may_couple[1][pair[1]])]
    tied = {
        trip for pair in (*turns, *timetable.through, *timetable.required, *timetable.runs.values()) for trip in pair
    }
    costs = {fleet: scenario.fleet(fleet).cost for fleet in scenario.fleets}
    least = {own: min(own, key=lambda units: sum(map(costs.__getitem__, units))) for own in set(timetable.options)}
    options = [own if at in tied else (known.get(at, least[own]),) for at, own in enumerate(timetable.options)]
    model = TrainModel(timetable, options, turns)
    aim = [model.empty_km]
    for at, trip in ((at, timetable.trips[at]) for at in sorted(tied)):
        share = (trip.end - trip.start) / timetable.period
        aim += [timetable.unit_km(fleet) * share * units for fleet, units in model.units[at].items()]
    for pair in model.plain:
        share = timetable.minutes(*pair) / timetable.period
        aim.append(timetable.params.trains.bond_km * (1 + share) * model.carried(pair))
    return _without_harmful_chains(model, LinearExpr.sum(aim), budget)


def _may_be_long(timetable: Timetable) -> Bools:
    return np.array([len(options[-1]) > 1 for options in timetable.options])

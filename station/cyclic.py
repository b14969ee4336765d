"""The station stage for a cycle. Stations are independent of each other."""

from collections.abc import Mapping, Sequence

from data.budget import Budget, stop_if_cancelled
from data.model.cycle import Leg, Roster, Rotation, Stay
from data.model.results import Conflict, StationResult, Status
from data.model.scenario import Scenario, Station
from data.rules.laps import laps_of
from data.rules.stands import Stand
from station.bottlenecks import Choice, Shunting, shunting_of
from station.conflicts import conflicts_of
from station.load import load_of
from station.stays import stays_of

# By then a valid answer is in hand, and all that is open is a movement or two, or the proof.
_PROOF_SECONDS = 2.0
_NUMBERING_SECONDS = 2.0


def schedule_stations(
    scenario: Scenario,
    legs: Sequence[Leg],
    *,
    budget: Budget,
    seed: int = 0,
    explain: bool = True,
    rotations: Sequence[Rotation] = (),
) -> StationResult:
    """Stays for every stand, or every overflow of every station. Even a spent budget gives one or the other.

    Without `explain`, conflicts carry no mend.
    """
    trains = _by_train(stands_by_station(scenario, Roster(tuple(legs), (), tuple(rotations))))
    stands = {station: [units[0] for units in own] for station, own in trains.items()}
    loads = {station: load_of(scenario, station, own) for station, own in stands.items()}
    conflicts: list[Conflict] = []
    for station, load in loads.items():
        if not load.fits:
            conflicts += conflicts_of(scenario, station, stands[station], load, explain=explain)
    if conflicts:
        return StationResult(Status.INFEASIBLE, conflicts=tuple(conflicts))

    stays: list[Stay] = []
    moves = bound = 0
    for (station, load), share in zip(loads.items(), budget.split([1] * len(loads)), strict=True):
        stop_if_cancelled()
        problem = shunting_of(load)
        choice, least = _fewest_moves(problem, share.share(0.5, _PROOF_SECONDS), seed)
        stays += stays_of(scenario, station, trains[station], load, problem, choice, share.share(1, _NUMBERING_SECONDS))
        moves += problem.moves(choice)
        bound += least
    stays.sort(key=lambda stay: (stay.station, stay.fleet, stay.after_seq, stay.start))
    return StationResult(Status.OPTIMAL if moves == bound else Status.FEASIBLE, tuple(stays), moves, bound)


def stands_by_station(scenario: Scenario, roster: Roster) -> dict[Station, list[Stand[Leg]]]:
    """The stands at each station that has a limit."""
    stands: dict[str, list[Stand[Leg]]] = {station.id: [] for station in scenario.stations if station.limited}
    for lap in laps_of(scenario, roster) if stands else ():
        for before, after, end in lap.successions():
            if before.destination in stands:
                stands[before.destination].append(Stand(before.destination, before.end, end, before, after))
    return {scenario.station[name]: own for name, own in stands.items() if own}


def _by_train(stands: Mapping[Station, Sequence[Stand[Leg]]]) -> dict[Station, list[list[Stand[Leg]]]]:
    """Units that come and go as one train hold one track."""
    trains: dict[Station, dict[object, list[Stand[Leg]]]] = {station: {} for station in stands}
    for station, own in stands.items():
        for at, stand in enumerate(own):
            key = stand.before.train, stand.after.train, stand.end - stand.start
            trains[station].setdefault(at if None in key else key, []).append(stand)
    return {station: list(own.values()) for station, own in trains.items()}


def _fewest_moves(problem: Shunting, budget: Budget, seed: int) -> tuple[Choice, int]:
    if not problem.chains:
        return [], 0
    from station.flow import relax

    choice, bound = relax(problem)
    if problem.moves(choice) == bound or budget.spent:
        return choice, bound
    from station.model import improve

    return improve(problem, choice, bound, budget=budget, seed=seed)

"""Time the station stage with as few tracks as the stands allow: at a generated terminus, and on stored rosters.

python -m benchmarks.station [PLAN...]
"""

import importlib
import random
import sys
import time
from collections.abc import Collection, Sequence
from dataclasses import replace

from data.budget import Budget
from data.checker import check_station
from data.model.clock import DAY
from data.model.cycle import Leg, Roster
from data.model.scenario import Scenario, Station
from pipeline.store import read_plan
from station import schedule_stations
from station.cyclic import stands_by_station
from station.load import load_of

WEEK = 7 * DAY


def generated(stands: int, seed: int) -> tuple[Scenario, list[Leg]]:
    """Most stands are turns, a fifth last some hours and a twentieth a night. A tenth of the legs run empty."""
    chance = random.Random(seed)
    legs: list[Leg] = []
    for number in range(stands):
        start = number * 2 * WEEK + chance.randrange(7) * DAY + chance.randrange(5 * 60, DAY)
        low, high = chance.choices([(15, 60), (60, 300), (300, 720)], [75, 20, 5])[0]
        for origin, destination, leaves in ("A", "B", start - 60), ("B", "A", start + chance.randint(low, high)):
            empty = chance.random() < 0.1
            legs.append(
                Leg("main", len(legs), "empty" if empty else "service", origin, destination, leaves, leaves + 60, 1)
            )
    return tightened(Scenario("generated", 7, 15, stations=(Station("A"), Station("B"))), legs, {"B"}), legs


def tightened(scenario: Scenario, legs: Sequence[Leg], places: Collection[str]) -> Scenario:
    """These stations get the fewest platforms that will do, and then the fewest sidings."""
    roomy = replace(
        scenario, stations=tuple(replace(s, platforms=len(legs)) if s.id in places else s for s in scenario.stations)
    )
    stations = dict(scenario.station)
    for station, stands in stands_by_station(roomy, Roster(tuple(legs))).items():
        load = load_of(roomy, station, stands)
        platforms = int(load.tied_to_platform.max())
        stations[station.id] = replace(station, platforms=platforms, sidings=int(load.units.max()) - platforms)
    return replace(scenario, stations=tuple(stations.values()))


def measure(name: str, scenario: Scenario, legs: Sequence[Leg]) -> None:
    began = time.process_time()
    result = schedule_stations(scenario, legs, budget=Budget(60))
    solved = time.process_time()
    stations = tuple(replace(s, sidings=s.sidings - 1) if s.sidings else s for s in scenario.stations)
    refused = schedule_stations(replace(scenario, stations=stations), legs, budget=Budget(60))
    explained = time.process_time()
    if check_station(scenario, legs, result.stays) or not refused.conflicts:
        raise SystemExit(f"{name}: wrong answer")
    figures = len(result.stays) - result.moves, result.moves, result.moves_bound
    print(f"| {name} |", *(f"{n:,} |" for n in figures), f"{solved - began:.2f} | {explained - solved:.2f} |")


def main() -> None:
    importlib.import_module("station.model")
    print("| Roster | Stands | Movements | Bound | CPU seconds | To refuse a siding fewer |")
    print("|---" + "|--:" * 5 + "|")
    for stands in 200, 1000, 5000:
        measure("One generated terminus", *generated(stands, 0))
    for plan in map(read_plan, sys.argv[1:]):
        legs = plan.roster.legs
        measure(plan.scenario.name, tightened(plan.scenario, legs, plan.scenario.station), legs)


if __name__ == "__main__":
    main()

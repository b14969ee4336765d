"""`python -m benchmarks.roster.invented SCENARIOS OUT` writes large scenarios: one copied, and two invented."""

import argparse
import random
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from data.io.reading import read_scenario
from data.io.writing import write_scenario
from data.model.scenario import Activity, Area, Link, Route, Scenario, Service, Station, Workshop

WEEK = tuple(range(1, 8))


def copies(scenario: Scenario, count: int, minutes_apart: int) -> Scenario:
    """With as many times the tracks."""
    services = (
        replace(s, id=f"{s.id}-{copy}", departure=s.departure + shift, arrival=s.arrival + shift)
        for copy, shift in enumerate(range(0, count * minutes_apart, minutes_apart))
        for s in scenario.services
    )
    workshops = (
        replace(w, areas=tuple(replace(area, tracks=area.tracks * count) for area in w.areas))
        for w in scenario.workshops
    )
    return replace(scenario, services=tuple(services), workshops=tuple(workshops))


def metro() -> Scenario:
    """Twenty lines from one centre, each with a train every seven minutes."""
    chance = random.Random(0)
    links = [Link("Centre", f"End {line}", (minutes := chance.randint(25, 55)), minutes * 0.55) for line in range(20)]
    times = [(link, time) for link in links for time in range(300 + chance.randint(0, 6), 1427, 7)]
    return _scenario("A metro (invented)", times, links, ("Centre", "End 0", "End 1"))


def continent() -> Scenario:
    """A tree of 900 stations, with twelve trains a day each way on every link."""
    chance = random.Random(0)
    ends = ((f"S{chance.randrange(at // 4, at // 2 + 1)}", f"S{at}") for at in range(1, 900))
    links = [Link(*pair, (minutes := chance.randint(20, 70)), minutes * 1.2) for pair in ends]
    times = [(link, time + chance.randint(0, 40)) for link in links for time in range(300, 1380, 90)]
    return _scenario("A continent (invented)", times, links, [f"S{at}" for at in range(0, 900, 60)])


def _scenario(name: str, times: Sequence[tuple[Link, int]], links: Sequence[Link], depots: Sequence[str]) -> Scenario:
    services = (
        Service(f"{number}{way}", "main", WEEK, origin, time + delay, destination, time + delay + link.minutes, link.km)
        for number, (link, time) in enumerate(times)
        for way, origin, destination, delay in (
            ("a", link.origin, link.destination, 0),
            ("b", link.destination, link.origin, 3),
        )
    )
    shed, routes = Area("shed", 1000, ("inspection",)), (Route("direct", ("shed",)),)
    return Scenario(
        name,
        7,
        5,
        (Activity("II", {"inspection": 240}, expiry_km=7500, tolerance=0.1),),
        tuple(Workshop(f"Depot {station}", station, 10, 2, 5, (shed,), routes) for station in depots),
        tuple(services),
        tuple(map(Station, sorted({end for link in links for end in (link.origin, link.destination)}))),
        tuple(links),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of scenario folders, with db-ice among them")
    parser.add_argument("out", type=Path)
    given = parser.parse_args()
    tenfold = copies(read_scenario(given.folder / "db-ice"), 10, 7)
    for name, scenario in (("db-ice-x10", tenfold), ("metro", metro()), ("continent", continent())):
        write_scenario(scenario, given.out / name)
        print(f"{name}: {len(scenario.trips):,} trips")


if __name__ == "__main__":
    main()

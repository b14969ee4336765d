"""Generated days at a workshop like that of Naples. They are invented, as the paper's are not public."""

import math
from collections.abc import Callable
from dataclasses import replace
from random import Random

from benchmarks.workshop.dispatcher import dispatch
from data.model.clock import DAY
from data.model.cycle import Visit
from data.model.scenario import Activity, Area, Closure, Route, Scenario, Workshop
from data.rules.routes import modes
from workshop.stage import cyclic_problems

ACTIVITIES = (
    Activity("I", {"inspection": 480, "washing": 30, "cleaning": 90}),
    Activity("II", {"inspection": 480}, 7_500),
    Activity("III", {"inspection": 480}, 30_000, includes=("II",)),
    Activity("IV", {"inspection": 1440}, 60_000, includes=("III",)),
    Activity("V", {"inspection": 4320}, 180_000, includes=("IV",)),
    Activity("VI", {"inspection": 4320, "truing": 2160}, 360_000, includes=("V",)),
)
MIX = {"I": 45, "II": 33, "III": 11, "IV": 7, "V": 2, "VI": 2}
LIGHT_ROUTES = (
    Route("route-1", ("indoor", "tunnel", "outdoor")),
    Route("route-2", ("indoor", "tunnel", "outdoor", "gianturco")),
    Route("clean-first", ("outdoor", "wash-pad", "indoor")),
    Route("queued", ("gianturco", "indoor", "wash-pad", "outdoor")),
    Route("queued-twice", ("gianturco", "outdoor", "wash-pad", "indoor", "gianturco")),
)
TRUING_ROUTES = (
    Route("truing", ("indoor", "lathe", "tunnel", "outdoor")),
    Route("truing-queued", ("gianturco", "indoor", "lathe", "wash-pad", "gianturco")),
)
RECOVERY = (30, 480)
_DRAWS = 200
Instance = tuple[Scenario, tuple[Visit, ...]]


def generated_day(seed: int) -> Instance:
    """10 to 40 visits that arrive on day 1, and the tracks that unfinished work still holds, as closures."""
    chance = Random(seed)
    count = 10 + seed % 31
    while True:
        scenario = Scenario(f"generated day {seed}", 7, 0, ACTIVITIES, (_workshop(count),))
        scenario = replace(scenario, closures=_carried_over(scenario, count, chance))
        visits = _arrivals(scenario, count, chance)
        if len(visits) == count:
            return scenario, visits


def with_tracks(instance: Instance, changed: Callable[[int], int]) -> Instance:
    """With other numbers of indoor and outdoor tracks. It may then have no schedule."""
    scenario, visits = instance
    (workshop,) = scenario.workshops
    areas = tuple(replace(a, tracks=changed(a.tracks)) if a.id in ("indoor", "outdoor") else a for a in workshop.areas)
    return replace(scenario, workshops=(replace(workshop, areas=areas),)), visits


def generated_week(seed: int) -> Instance:
    """Up to 10 to 25 visits on each day of a week that repeats."""
    chance, count = Random(seed), 10 + 5 * (seed % 4)
    scenario = Scenario(f"generated week {seed}", 7, 0, ACTIVITIES, (_workshop(count),))
    return scenario, _arrivals(scenario, 7 * count, chance, days=7)


def _workshop(visits: int) -> Workshop:
    """Its tracks grow with the day's visits, so that small days are as crowded as large ones."""
    areas = (
        Area("indoor", math.ceil(visits * 0.5), ("inspection",)),
        Area("lathe", 1, ("truing",)),
        Area("tunnel", math.ceil(visits / 25), ("washing",)),
        Area("wash-pad", math.ceil(visits / 25), ("washing",)),
        Area("outdoor", math.ceil(visits * 0.2), ("cleaning",)),
        Area("gianturco", math.ceil(visits * 0.4), ("cleaning",)),
    )
    return Workshop("IDP", "NAP", 15, 3, 10, areas, LIGHT_ROUTES + TRUING_ROUTES)


def _arrivals(scenario: Scenario, count: int, chance: Random, days: int = 1) -> tuple[Visit, ...]:
    """A visit is drawn again until the dispatcher can work the day with it, as real days were in fact worked."""
    visits: tuple[Visit, ...] = ()
    for number, level in enumerate(chance.choices(list(MIX), list(MIX.values()), k=count)):
        for _ in range(_DRAWS):
            more = (*visits, _visit(scenario, f"V{len(visits) + 1}", level, number % days, chance))
            if dispatch(cyclic_problems(scenario, more)[0]):
                visits = more
                break
    return visits


def _visit(scenario: Scenario, id: str, level: str, day: int, chance: Random) -> Visit:
    activities = scenario.completed("main", [level])
    evening = chance.random() < 0.5
    start = day * DAY + 5 * (chance.randrange(17 * 12, 24 * 12) if evening else chance.randrange(24 * 12))
    work = min(
        alternative.window for alternative in modes(scenario.workshops[0], "main", scenario.tasks_of(activities))
    )
    routes = tuple(route.id for route in (TRUING_ROUTES if level == "VI" else LIGHT_ROUTES))
    return Visit(id, "main", "IDP", start, start + work + chance.randrange(*RECOVERY, 5), activities, routes)


def _carried_over(scenario: Scenario, count: int, chance: Random) -> tuple[Closure, ...]:
    """What the dispatcher leaves unfinished at midnight of a day before, with three quarters as many visits."""
    schedule = dispatch(cyclic_problems(scenario, _arrivals(scenario, count * 3 // 4, chance))[0]) or {}
    holds = (hold for placement in schedule.values() for hold in placement.holds())
    return tuple(Closure("IDP", area, 1, max(0, start - DAY), end - DAY) for area, start, end in holds if end > DAY)

"""Invented railways with every feature at once, through a plan, a changed timetable and a replan.

`python -m tests.calendar.mixed FIRST LAST [trains]` runs many seeds, and prints each that ends early.
"""

import random
import sys
import tempfile
import traceback
from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.disturbances import bad_day
from data.budget import Budget
from data.checker import check_plan
from data.model.clock import DAY
from data.model.plan import Options
from data.model.scenario import Activity, Area, Connection, Fleet, Route, Station, Unit
from pipeline.loop import make_plan
from roster.dated.problem import NoCalendar
from tests.calendar.joining import joined
from tests.calendar.shuttles import MONDAY, closed
from tests.replan.depot_days import mended
from tests.roster.random_scenarios import mixed, round_trips

# The rules that hold across the seam of two calendars, even if the timetable changes there.
ACROSS = {f"calendar.{rule}" for rule in ("continuity", "turn", "visit", "km", "days", "capacity", "idle")}


def railway(seed, chance):
    """The roster's mix of fleets, expiries, controls and closures, with what only dates have."""
    built = mixed(seed)
    only = chance.choice(((), ("main",)))
    heavy = [Activity("H", {"lifting": chance.choice((600, 1500))}, chance.choice((6000, 12000)), None, 0.1, ("II",))]
    heavy += [Activity("T", {"lifting": 400}, expiry_days=chance.randint(20, 40))] * (chance.random() < 0.4)
    first, *others = built.workshops
    first = replace(
        first,
        areas=(*first.areas, Area("jacks", chance.randint(1, 2), ("lifting",), fleets=only)),
        routes=(
            *first.routes,
            Route("lift", ("shed", "jacks", "yard")),
            Route("queue", ("yard", "jacks", "shed", "yard")),
        ),
    )
    paired = [s.id for s in built.services if any(back.id == f"{s.id}b" for back in built.services)]
    turns = [Connection(id, f"{id}b", "required") for id in paired[: chance.randint(0, 2)] if not built.connections]
    stations = [Station(s.id, empty_runs=False) if s.id == "D" and chance.random() < 0.3 else s for s in built.stations]
    return replace(
        built,
        activities=(*built.activities, *(replace(a, planned="reserve", fleets=only) for a in heavy)),
        workshops=(first, *others),
        stations=tuple(stations),
        connections=(*built.connections, *turns),
        dated_closures=(closed("shed", 1, chance.randint(8, 14), 1),) * (chance.random() < 0.5),
    )


def with_trains(built, chance):
    """Format 2: pairs, a choice of fleets by seats, through trains, and a station that forbids coupling."""
    fleets = built.fleets
    kinds = tuple(
        Fleet(id, 100 + 80 * at, 0, 50, 2 + at, fleets[:at], chance.choice(("one", "any")))
        for at, id in enumerate(fleets)
    )
    ruled = {name for rule in built.connections for name in (rule.from_service, rule.to_service)}
    starts = {s.id: s.origin for s in built.services}

    def longer(service):
        own = chance.choice(({}, {}, {"min_units": 2}, {"seats": 170}, {"seats": 150, "max_length_m": 100}))
        if chance.random() < 0.3 and service.id not in ruled:
            own = own | {"other_fleets": tuple(id for id in fleets if id != service.fleet)}
        back = f"{service.id}b"
        if starts.get(back) == service.destination and {service.id, back}.isdisjoint(ruled) and chance.random() < 0.3:
            own = own | {"continues_as": (back,)}
        return replace(service, **own)

    fixed = chance.choice(("B", "C", None))
    return replace(
        built,
        format=2,
        services=tuple(map(longer, built.services)),
        stations=tuple(replace(s, coupling=s.id != fixed) for s in built.stations),
        fleet_settings=kinds,
        max_train_units=chance.randint(2, 3),
        coupling_minutes=chance.choice((0, 10, 40)),
        empty_km_cost=chance.choice((None, None, 0.002)),
    )


def with_units(plan, chance):
    """The first calendar's units as a table, with one more that stands at A and is fit only from the third day."""
    units = []
    for position in plan.calendar.positions:
        own = [c for c in plan.calendar.counters if c.unit_id == position.unit_id and c.activity in ("II", "H")]
        units.append(Unit(position.unit_id, position.fleet, {c.activity: c.km_at_start for c in own}))
    fit = datetime.combine(plan.calendar.start, datetime.min.time()) + timedelta(days=2, hours=chance.randrange(24))
    return replace(plan.scenario, units=(*units, Unit("late", "main", {"II": 0}, location="A", available_from=fit)))


def changed(built, chance):
    """One service a little later, or a new one."""
    if chance.random() < 0.5:
        moved = chance.choice(built.services)
        later = replace(moved, departure=moved.departure + 9, arrival=moved.arrival + 9)
        return replace(built, services=tuple(later if s is moved else s for s in built.services))
    new = round_trips(chance, 1, ["A", "B"], built.period_days)
    return replace(built, services=(*built.services, *(replace(s, id=f"new-{s.id}") for s in new)))


def planned(built, start, days, earlier=None):
    plan = make_plan(built, Options(start=start, days=days, work_limit=1), Budget(1, True), earlier=earlier)
    assert check_plan(plan) == [] if plan.status.solved else plan.causes
    return plan


def journey(seed, folder, trains=False):
    """How far the railway gets, and any cause of its getting no further. A broken rule raises."""
    chance = random.Random(seed)
    start, days = MONDAY + timedelta(days=chance.randrange(7)), chance.randint(7, 20)
    built = railway(seed, chance)
    plan = planned(with_trains(built, chance) if trains else built, start, days)
    if not plan.status.solved:
        return "no calendar" if "The cycle itself" in plan.causes[-1] else "no cycle", plan.causes
    if chance.random() < 0.5 and not (plan := planned(with_units(plan, chance), start, days, None)).status.solved:
        return "no calendar for the table", plan.causes
    seam = start + timedelta(days=chance.randint(1, days))
    sequel = planned(changed(plan.scenario, chance), seam, 10, plan)
    if not sequel.status.solved:
        return "not carried on", sequel.causes
    both = replace(sequel, calendar=joined(sequel.scenario, plan.calendar, sequel.calendar))
    broken = [str(violation) for violation in check_plan(both) if violation.rule in ACROSS]
    assert not broken, broken
    day = chance.choice(sorted({leg.start // DAY for leg in sequel.calendar.legs if leg.start > 0}) or [0])
    if not (rows := bad_day(sequel, day, chance)):
        return "nothing to disturb", ()
    try:
        mended(sequel, rows, folder, day * DAY, chance.choice((None, 60)), work=1)
    except NoCalendar as failure:
        assert "breaks a rule" not in failure.result.causes[0], failure.result.causes
        return "not replanned", failure.result.causes
    return "replanned", ()


if __name__ == "__main__":
    tally = Counter()
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        with tempfile.TemporaryDirectory() as folder:
            try:
                end, causes = journey(seed, Path(folder), "trains" in sys.argv)
            except Exception as error:
                end, causes = "FAILED", (f"{error!r} at {traceback.extract_tb(error.__traceback__)[-1][:2]}",)
        tally[end] += 1
        if causes:
            print(seed, end, " ".join(causes).removeprefix("The search found no plan")[:400], flush=True)
    print(dict(tally))

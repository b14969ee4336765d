"""An invented railway whose cycle is written down, not searched for.

Each unit runs A to B and back every day, 900 km, and spends the night in the workshop: 906 km from visit to visit.
"""

from dataclasses import replace
from datetime import date, datetime, timedelta

from data.budget import Budget
from data.checker import check_plan
from data.model.clock import DAY
from data.model.cycle import Leg, Roster, Visit
from data.model.plan import Options, Plan
from data.model.results import Bounds, Status
from data.model.scenario import Activity, Area, DatedClosure, Route, Service, Unit
from pipeline.stages import make_calendar
from station import schedule_stations
from tests.builders import at, depot, rotations_of, scenario
from workshop import schedule_workshops

MONDAY = date(2030, 1, 7)
DUTY_KM = 906
ROUTINE = (Activity("I", {"inspection": 480}), Activity("II", {"inspection": 480}, expiry_km=2000))
HEAVY = Activity("IV", {"inspection": 1440}, expiry_km=9000, tolerance=0.1, includes=("II",), planned="reserve")
HEAVIER = Activity("V", {"inspection": 4320}, expiry_km=27000, tolerance=0.1, includes=("IV",), planned="reserve")
TRUING = Activity("VI", {"truing": 1200}, expiry_km=20000, tolerance=0.1, planned="reserve")


def with_lathe(workshop, tracks=1):
    routes = (*workshop.routes, Route("truing", ("yard", "shed", "lathe", "yard")))
    return replace(workshop, areas=(*workshop.areas, Area("lathe", tracks, ("truing",))), routes=routes)


def unit(id, fleet="main", days=None, **km):
    return Unit(id, fleet, {"II": 0, **km}, days or {})


def closed(area, tracks, first_day, days, place="W", hour=0):
    start = datetime(MONDAY.year, MONDAY.month, MONDAY.day, hour) + timedelta(days=first_day)
    return DatedClosure(place, area, tracks, start, start + timedelta(days=days))


def cycle(
    trains=2, activities=(*ROUTINE, HEAVY), *, period_days=1, fleets=("main",), first="06:00", every=1, **changes
):
    """The plan with no calendar. Of `every` so many nights one goes to the workshops, in turn; the rest are at A."""
    changes.setdefault("workshops", (depot(sheds=trains * len(fleets) + 2, yard=12),))
    services, legs, visits = [], [], []
    for fleet in fleets:
        places = [place for workshop in changes["workshops"] for place in (workshop.id, *[None] * (every - 1))]
        own = _cycle_of(fleet, trains, period_days, at(first), places)
        days = tuple(range(1, period_days + 1))
        for leg in own:
            if leg.kind == "service" and leg.day == 1:
                times = leg.start % DAY, leg.destination, leg.start % DAY + 360
                services.append(Service(leg.service_id, fleet, days, leg.origin, *times, leg.km))
        legs += own
    built = scenario(services, activities=tuple(activities), period_days=period_days, **changes)
    for leg in (leg for leg in legs if leg.kind == "visit"):
        rostered = built.completed(leg.fleet, [a.id for a in built.activities_of(leg.fleet) if a.planned == "roster"])
        start = leg.start % built.period
        visits.append(Visit(leg.visit_id, leg.fleet, leg.origin, start, start + leg.end - leg.start, rostered))
    units = dict.fromkeys(fleets, trains)
    steps = schedule_workshops(built, tuple(visits), budget=Budget(60), explain=False).steps if visits else ()
    stays = schedule_stations(built, tuple(legs), budget=Budget(60)).stays
    roster, bounds = Roster(tuple(legs), tuple(visits), rotations_of(units)), Bounds(trains * len(fleets), units)
    plan = Plan(built, Options(days=0), Status.FEASIBLE, roster, bounds, steps, stays)
    assert check_plan(plan) == []
    return plan


def _cycle_of(fleet, trains, period_days, first, workshops):
    legs = []

    def add(kind, origin, destination, start, end, km, **ids):
        legs.append(Leg(fleet, len(legs), kind, origin, destination, start, end, km, **ids))

    for night in range(trains * period_days):
        train, day = divmod(night, period_days)
        out = night * DAY + first + 5 * train
        following = (night + 1) * DAY + first + 5 * ((night + 1) // period_days % trains)
        add("service", "A", "B", out, out + 360, 450, service_id=f"{fleet}-out-{train}", day=day + 1)
        add("service", "B", "A", out + 420, out + 780, 450, service_id=f"{fleet}-back-{train}", day=day + 1)
        if place := workshops and workshops[night % len(workshops)]:
            add("empty", "A", place, out + 795, out + 810, 3)
            add("visit", place, place, out + 810, following - 30, 0, visit_id=f"{fleet}-V{night}")
            add("empty", place, "A", following - 30, following - 15, 3)
    return legs


def attempt(plan, days=28, start=MONDAY, earlier=None, work=3, **changes):
    """The plan, with its calendar if there is one, and the result."""
    plan = replace(plan, scenario=replace(plan.scenario, **changes), options=Options(start=start, days=days))
    result = make_calendar(plan, budget=Budget(work, repeatable=True), earlier=earlier)
    return replace(plan, calendar=result.calendar), result


def dated(plan, days=28, start=MONDAY, earlier=None, **changes):
    """The plan with a calendar that the checker passes."""
    plan, result = attempt(plan, days, start, earlier, **changes)
    assert result.status == Status.FEASIBLE and not result.causes, result.causes
    assert [str(violation) for violation in check_plan(plan)] == []
    return plan


def orders(plan, activity, unit_id=None):
    return [o for o in plan.calendar.work_orders if o.activity == activity and unit_id in (None, o.unit_id)]

"""Seeded, invented railways. The cycle is drawn first, and the timetable is whatever it runs."""

from dataclasses import replace

from data.budget import Budget
from data.checker import check_plan
from data.model.clock import DAY
from data.model.cycle import Leg, Roster, Visit
from data.model.plan import Options, Plan
from data.model.results import Bounds, Status
from data.model.scenario import Activity, Closure, Link, Service
from tests.builders import depot, rotations_of, scenario
from tests.calendar.shuttles import with_lathe
from workshop import schedule_workshops


def random_plan(chance, sheds=30):
    """A valid plan with no calendar, or None if its visits do not fit so few shed tracks."""
    period_days = chance.choice([1, 1, 2, 3, 7, 7, 14])
    period = period_days * DAY
    access = {"access_minutes": chance.choice([0, 15]), "move_minutes": chance.choice([0, 10])}
    workshops = [with_lathe(depot("W", "A", sheds, 30, **access), chance.randint(1, 2))]
    workshops += [depot("X", "B", sheds, 30, **access)] * chance.randint(0, 1)
    legs, units = [], {}
    for fleet in ["red", "blue"][: chance.randint(1, 2)]:
        own, units[fleet] = _cycle(chance, fleet, chance.randint(1, 4) * period, period, workshops)
        legs += own
    services = [
        Service(
            g.service_id,
            g.fleet,
            (g.day,),
            g.origin,
            g.start % DAY,
            g.destination,
            g.start % DAY + g.end - g.start,
            g.km,
        )
        for g in legs
        if g.kind == "service"
    ]
    closures = [Closure("W", "lathe", 1, 60, 120)] * (period_days >= 3) * chance.randint(0, 1)
    built = scenario(
        services,
        period_days=period_days,
        activities=_activities(chance, period_days),
        workshops=tuple(workshops),
        links=(Link("A", "B", 100, 200),),
        closures=tuple(closures),
    )
    visits = tuple(
        Visit(g.visit_id, g.fleet, g.origin, g.start % period, g.start % period + g.end - g.start, ("I", "II"))
        for g in legs
        if g.kind == "visit"
    )
    result = schedule_workshops(built, visits, budget=Budget(60), explain=False)
    plan = Plan(
        built,
        Options(days=0),
        Status.FEASIBLE,
        Roster(tuple(legs), visits, rotations_of(units)),
        Bounds(),
        result.steps,
    )
    assert not result.status.solved or check_plan(plan) == []
    return plan if result.status.solved else None


def _activities(chance, period_days):
    heavy = chance.randint(15, 30) * 1000
    by_days = {"expiry_days": period_days + chance.randint(6, 12)} if chance.random() < 0.3 else {}
    levels = (
        Activity("I", {"inspection": 240}),
        Activity("II", {"inspection": 240}, expiry_km=4100, **by_days),
        Activity("IV", {"inspection": chance.choice([500, 1440])}, heavy, None, 0.1, ("II",), "reserve"),
        Activity("V", {"inspection": 3000}, 3 * heavy, None, chance.choice([0, 0.1]), ("IV",), "reserve"),
        Activity("VI", {"truing": 900}, 2.5 * heavy, None, 0.1, chance.choice([(), ("IV",)]), "reserve"),
    )
    return (*levels[:2], replace(levels[2], expiry_days=chance.choice([None, 45])), *levels[3:])


def _cycle(chance, fleet, least, period, workshops):
    """Duties of up to four round trips, each of which ends in a workshop. Every other one ends in the first."""
    legs, first = [], chance.randrange(period)
    now, place = first, "A"

    def add(kind, origin, destination, minutes, km, **ids):
        nonlocal now
        legs.append(Leg(fleet, len(legs), kind, origin, destination, now, now + minutes, km, **ids))
        now += minutes

    while True:
        duties = sum(leg.kind == "visit" for leg in legs)
        last = now - first > least - DAY
        workshop = workshops[0] if last or duties % 2 else chance.choice(workshops)
        for _ in range(2 * chance.randint(1, 4) - (place != workshop.station)):
            other, ids = "AB"[place == "A"], {"service_id": f"{fleet}{len(legs)}", "day": now % period // DAY + 1}
            add("service", place, other, chance.randint(100, 400), chance.randint(2000, 5000) / 10, **ids)
            now, place = now + chance.choice([15, 15, 60, 400]), other
        add("empty", place, workshop.id, workshop.access_minutes, 3)
        minutes = chance.choice([240, 260, 400, 700, 1600])
        if last:
            minutes += (first - now - minutes - workshop.access_minutes - 15) % period
        add("visit", workshop.id, workshop.id, minutes, 0, visit_id=f"{fleet}-V{duties}")
        add("empty", workshop.id, place, workshop.access_minutes, 3)
        now += 15
        if last:
            return legs, (now - first) // period

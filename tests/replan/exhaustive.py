"""Tiny railways with no maintenance, and their least lateness by trying every way to share out and order the trips.

The search knows nothing of the engine: it reads the calendar's legs, the links and the events.
"""

from functools import cache
from itertools import combinations
from operator import attrgetter

from data.model.clock import DAY
from data.model.cycle import Leg, Roster
from data.model.plan import Options, Plan
from data.model.results import Bounds, Status
from data.model.scenario import Link, Service, Unit
from tests.builders import rotations_of, scenario
from tests.replan.depot_days import dated

TURN = 15


def tiny_plan(chance):
    """One day of two or three units that run six to nine services among three stations, and perhaps a spare."""
    minutes = {frozenset(pair): chance.randrange(70, 130, 5) for pair in combinations("ABC", 2)}
    trains = chance.randint(2, 3)
    homes, legs = [chance.choice("ABC") for _ in range(trains)], []
    for train, place in enumerate(homes):
        now, stops = train * DAY + chance.randrange(300, 600, 5), []
        while not stops or any(a == b for a, b in zip([place, *stops], stops, strict=False)):
            stops = [*chance.choices("ABC", k=chance.randint(2, 3) if trains == 2 else 2), homes[(train + 1) % trains]]
        for stop in stops:
            run = minutes[frozenset((place, stop))]
            legs.append(Leg("main", len(legs), "service", place, stop, now, now + run, run, f"S{len(legs)}", 1))
            now, place = now + run + chance.choice([TURN, 20, 40, 90]), stop
    services = [
        Service(g.service_id, "main", (1,), g.origin, g.start % DAY, g.destination, g.end % DAY, g.km) for g in legs
    ]
    links = tuple(Link(*sorted(pair), run, run) for pair, run in minutes.items())
    built = scenario(services, activities=(), workshops=(), links=links, turn_minutes=TURN)
    roster = Roster(tuple(legs), (), rotations_of({"main": trains}))
    units = tuple(Unit(f"U{number}", "main", {}, {}) for number in range(trains + chance.randint(0, 1)))
    return dated(Plan(built, Options(days=0), Status.FEASIBLE, roster, Bounds()), days=1, units=units)


def tiny_trouble(plan, chance):
    """One to three of: a late arrival, a failure, a cancellation. Each is on another trip."""
    moment, rows = plan.calendar.moment, []
    kinds = chance.sample(["late_arrival", "unit_failed", "cancelled"], chance.randint(1, 3))
    for kind, trip in zip(kinds, chance.sample([g for g in plan.calendar.legs if g.service_id], 3), strict=False):
        if kind == "unit_failed":
            start = trip.start - chance.randint(0, 60)
            end = moment(start + chance.randint(60, 400)) if chance.random() < 0.7 else None
            rows.append({"kind": kind, "unit_id": trip.unit_id, "start": moment(start), "end": end})
        else:
            late = {"minutes": chance.randint(20, 240)} if kind == "late_arrival" else {}
            rows.append({"kind": kind, "service_id": trip.service_id, "start": moment(trip.start), **late})
    return rows


def least_lateness(plan, events, now):
    calendar = plan.calendar
    links = {frozenset((link.origin, link.destination)): link.minutes for link in plan.scenario.links}
    held = {e.service_id: e.start + e.minutes for e in events if e.kind == "late_arrival"}
    cancelled = {e.service_id for e in events if e.kind == "cancelled"}
    failures = {e.unit_id: (e.start, e.end or 100 * DAY) for e in events if e.kind == "unit_failed"}
    trips = frozenset(g for g in calendar.legs if g.service_id and g.start >= now and g.service_id not in cancelled)
    units = []
    for position in calendar.positions:
        last = max(
            (g for g in calendar.legs if g.unit_id == position.unit_id and g.start < now),
            default=None,
            key=attrgetter("end"),
        )
        place, free = (last.destination, held.get(last.service_id, last.end) + TURN) if last else (position.place, now)
        units.append((place, max(free, now), failures.get(position.unit_id, (0, 0))))

    @cache
    def best(unit, place, free, left):
        """This unit runs one of the trips next, or leaves them all to the units after it."""
        if not left:
            return 0
        fails, mended = units[unit][2]

        def fit(minute):
            return mended if fails <= minute < mended else minute

        found = [best(unit + 1, *units[unit + 1][:2], left)] if unit + 1 < len(units) else []
        for trip in left:
            there = free if place == trip.origin else fit(free) + links[frozenset((place, trip.origin))] + TURN
            start = fit(max(there, trip.start))
            arrival = max(start + trip.end - trip.start, held.get(trip.service_id, 0))
            found.append(start - trip.start + best(unit, trip.destination, arrival + TURN, left - {trip}))
        return min(found)

    return best(0, *units[0][:2], trips)

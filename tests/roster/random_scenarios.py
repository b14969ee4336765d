"""Seeded, invented scenarios that mix every rule of the roster."""

import random

from data.model.clock import DAY
from data.model.scenario import Activity, Closure, Connection, Link, Service, Station
from tests.builders import depot, scenario


def round_trips(rng, count, stations, period_days, fleet="main"):
    services = []
    for number in range(count):
        origin, destination = rng.sample(stations, 2)
        days = tuple(sorted(rng.sample(range(1, period_days + 1), rng.randint(1, min(period_days, 3)))))
        departure, minutes, km = rng.randrange(300, 1300, 10), rng.randrange(60, 360, 10), rng.randrange(100, 500, 50)
        services.append(
            Service(f"{fleet}{number}", fleet, days, origin, departure, destination, departure + minutes, km)
        )
        if rng.random() < 0.6:
            back = (departure + minutes + rng.randrange(20, 400, 10)) % DAY
            services.append(Service(f"{fleet}{number}b", fleet, days, destination, back, origin, back + minutes, km))
    return services


def links_between(rng, stations):
    pairs = [(a, b) for at, a in enumerate(stations) for b in stations[:at] if b == "A" or rng.random() < 0.6]
    return tuple(Link(a, b, rng.randrange(40, 240, 10), rng.randrange(50, 400, 10)) for a, b in pairs)


def tiny(seed):
    """At most four daily trips, one workshop and one expiry: small enough to enumerate."""
    rng = random.Random(seed)
    stations = list("ABC"[: rng.randint(2, 3)])
    work = {"inspection": rng.choice((240, 480, 600))}
    return scenario(
        round_trips(rng, 3, stations, 1)[:4],
        links=links_between(rng, stations),
        activities=(Activity("I", work), Activity("II", work, expiry_km=rng.choice((1300, 1600, 3000)))),
        workshops=(depot(sheds=rng.choice((1, 1, 4))),),
    )


def mixed(seed):
    """Two fleets at most, with nested and timed activities, tight tracks, closures and connection rules."""
    rng = random.Random(seed)
    names, period_days = list("ABCD"[: rng.randint(2, 4)]), rng.choice((1, 2, 7, 14))
    services = round_trips(rng, rng.randint(2, 6), names, period_days)
    services += round_trips(rng, rng.randint(0, 2), names, period_days, "other")
    activities = [
        Activity("I", {"inspection": 120}),
        Activity("II", {"inspection": 300}, expiry_km=2500, tolerance=0.1),
    ]
    if rng.random() < 0.5:
        activities.append(Activity("IV", {"inspection": 900}, expiry_km=7000, includes=("II",), fleets=("main",)))
    if rng.random() < 0.3:
        activities.append(Activity("D", {"inspection": 60}, expiry_days=max(6, 2 * period_days)))
    workshops = [depot(sheds=rng.randint(2, 3), yard=rng.choice((2, 9)))]
    if rng.random() < 0.4:
        workshops.append(depot("X", "B", sheds=1, fleets=rng.choice(((), ("main",)))))
    options = (
        Station("B"),
        Station("B", platforms=3, sidings=rng.choice((0, 1))),
        Station("B", overnight=False),
        Station("B", turn_minutes=40),
    )
    first, second = rng.sample(services, 2)
    return scenario(
        services,
        [rng.choice(options)],
        period_days=period_days,
        links=links_between(rng, names),
        activities=tuple(activities),
        workshops=tuple(workshops),
        closures=(Closure("W", "shed", 1, 1300, 1600),) * (rng.random() < 0.3),
        connections=(Connection(first.id, second.id, rng.choice(("required", "forbidden"))),)
        * (first.fleet == second.fleet and rng.random() < 0.5),
    )

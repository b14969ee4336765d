"""A pair of units that runs from A to B and back, written by hand, with its spoiled and valid variants."""

from dataclasses import replace

from data.model.cycle import Leg, Roster, Rotation
from data.model.plan import Options, Plan
from data.model.results import Bounds, Status
from data.model.scenario import Fleet, Link, Station
from tests.builders import at, scenario, service
from tests.checker.paper_plan import edited, given, leg, station

LONG, SHORT = Fleet("long", 400, 40, 100, 3, ("short",)), Fleet("short", 150, 0, 50)
SERVICES = tuple(
    replace(row, other_fleets=("short",))
    for row in (
        service("OUT", "A", "08:00", "B", "09:00", fleet="long"),
        service("BACK", "B", "09:15", "A", "10:15", fleet="long"),
    )
)


def run(fleet, seq, row):
    where = {"origin": row.origin, "destination": row.destination, "start": row.departure, "end": row.arrival}
    return Leg(fleet=fleet, seq=seq, kind="service", km=row.km, service_id=row.id, day=1, train=row.id, **where)


PAIR = Plan(
    scenario(
        SERVICES,
        (Station("A"), Station("B")),
        activities=(),
        workshops=(),
        links=(Link("A", "B", 60, 100),),
        format=2,
        fleet_settings=(LONG, SHORT),
        max_train_units=2,
        coupling_minutes=10,
    ),
    Options(days=0),
    Status.FEASIBLE,
    Roster(
        tuple(run(fleet, seq, row) for fleet in ("long", "short") for seq, row in enumerate(SERVICES)),
        (),
        (Rotation("long", 1, 1), Rotation("short", 1, 1)),
    ),
)
# The short unit goes home by itself, later.
PARTED = leg(3, PAIR, kind="empty", service_id=None, day=None, train="E", start=at("12:00"), end=at("13:00"))


def asking(plan=PAIR, **changes):
    return given(plan, services=edited(plan.scenario.services, 0, **changes))


SPOILED = [
    ("roster.train", leg(0, PAIR, train=None)),
    ("roster.train", leg(3, PAIR, train="OUT")),
    ("roster.timetable", asking(other_fleets=())),
    ("roster.bounds", replace(PAIR, bounds=Bounds(cost=4.5))),
    ("train.limits", asking(seats=551)),
    ("train.limits", asking(seats_first=41)),
    ("train.limits", asking(min_units=3)),
    ("train.limits", asking(max_units=1)),
    ("train.limits", asking(max_length_m=149)),
    ("train.limits", station("B", PAIR, max_length_m=149)),
    ("train.limits", given(PAIR, fleet_settings=(replace(LONG, couples_with=()), SHORT))),
    ("train.coupling", PARTED),
    ("train.coupling", station("B", PARTED, coupling=False, coupling_minutes=0)),
    ("train.through", asking(leg(1, PARTED, kind="empty", service_id=None, day=None), continues_as=("BACK",))),
    ("roster.turn", given(PAIR, turn_minutes=16)),
]
VALID = [
    PAIR,
    replace(PAIR, bounds=Bounds(cost=4)),
    asking(seats=550, seats_first=40, min_units=2, max_length_m=150),
    station("B", PAIR, coupling=False),
    station("B", PARTED, coupling_minutes=0),
    asking(PARTED, continues_as=("BACK",)),
    asking(given(PAIR, turn_minutes=16), continues_as=("BACK",)),
]

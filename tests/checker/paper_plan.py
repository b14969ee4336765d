"""A valid plan written out by hand, and ways to edit it.

Two units. One runs S1 and S2 and is inspected overnight; the next day it runs S3 and S4 and is inspected again.
B has one platform and one siding.
"""

from dataclasses import replace

from data.model.cycle import Leg, Roster, Stay, Step, Visit
from data.model.plan import Options, Plan
from data.model.results import Bounds, Status
from data.model.scenario import Station
from tests.builders import at, rotations_of, scenario

LEGS = (
    Leg("main", 0, "service", "A", "B", at("06:00"), at("12:00"), 450, "S1", 1),
    Leg("main", 1, "service", "B", "A", at("13:00"), at("19:00"), 450, "S2", 1),
    Leg("main", 2, "empty", "A", "W", at("19:15"), at("19:30"), 3),
    Leg("main", 3, "visit", "W", "W", at("19:30"), at("06:30", 2), 0, visit_id="V1"),
    Leg("main", 4, "empty", "W", "A", at("06:30", 2), at("06:45", 2), 3),
    Leg("main", 5, "service", "A", "B", at("07:00", 2), at("13:00", 2), 450, "S3", 1),
    Leg("main", 6, "service", "B", "A", at("14:00", 2), at("20:00", 2), 450, "S4", 1),
    Leg("main", 7, "empty", "A", "W", at("20:15", 2), at("20:30", 2), 3),
    Leg("main", 8, "visit", "W", "W", at("20:30", 2), at("05:30", 3), 0, visit_id="V2"),
    Leg("main", 9, "empty", "W", "A", at("05:30", 3), at("05:45", 3), 3),
)
VISITS = (
    Visit("V1", "main", "W", at("19:30"), at("06:30", 2), ("I", "II")),
    Visit("V2", "main", "W", at("20:30"), at("05:30", 2), ("I", "II")),
)
STEPS = (
    Step("V1", "W", "wait-after", 0, "shed", 1, at("19:30"), at("03:40", 2), ("inspection",)),
    Step("V1", "W", "wait-after", 1, "yard", 1, at("03:30", 2), at("06:30", 2), ()),
    Step("V2", "W", "shed-only", 0, "shed", 2, at("20:30"), at("05:30", 2), ("inspection",)),
)
STAYS = (
    Stay("B", "main", 0, "platform", 1, at("12:00"), at("12:05")),
    Stay("B", "main", 0, "siding", 1, at("12:05"), at("12:55")),
    Stay("B", "main", 0, "platform", 1, at("12:55"), at("13:00")),
    Stay("B", "main", 5, "platform", 1, at("13:00", 2), at("14:00", 2)),
)
PLAN = Plan(
    scenario(stations=[Station("B", platforms=1, sidings=1)]),
    Options(days=0),
    Status.FEASIBLE,
    Roster(LEGS, VISITS, rotations_of({"main": 2})),
    Bounds(2, {"main": 2}, 12, 2),
    STEPS,
    STAYS,
)


def edited(rows, index, **changes):
    """The rows with one changed or, with no changes, left out."""
    return (*rows[:index], *([replace(rows[index], **changes)] if changes else []), *rows[index + 1 :])


def roster(plan=PLAN, fleet_units=None, **changes):
    if fleet_units is not None:
        changes["rotations"] = rotations_of(fleet_units)
    return replace(plan, roster=replace(plan.roster, **changes))


def leg(index, plan=PLAN, **changes):
    return roster(plan, legs=edited(plan.roster.legs, index, **changes))


def visit(index, plan=PLAN, **changes):
    return roster(plan, visits=edited(plan.roster.visits, index, **changes))


def step(index, plan=PLAN, **changes):
    return replace(plan, steps=edited(plan.steps, index, **changes))


def stay(index, plan=PLAN, **changes):
    return replace(plan, stays=edited(plan.stays, index, **changes))


def given(plan=PLAN, **changes):
    return replace(plan, scenario=replace(plan.scenario, **changes))


def activity(index, plan=PLAN, **changes):
    return given(plan, activities=edited(plan.scenario.activities, index, **changes))


def station(name, plan=PLAN, **changes):
    return given(plan, stations=edited(plan.scenario.stations, "AB".index(name), **changes))


def workshop(plan=PLAN, **changes):
    return given(plan, workshops=edited(plan.scenario.workshops, 0, **changes))


def area(index, plan=PLAN, **changes):
    return workshop(plan, areas=edited(plan.scenario.workshops[0].areas, index, **changes))

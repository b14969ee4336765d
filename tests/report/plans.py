"""Plans for the report to draw, small enough to check on paper. All of them are invented."""

from dataclasses import fields, is_dataclass, replace
from datetime import date, datetime

from data.model.clock import DAY
from data.model.cycle import Roster, Step
from data.model.dated import Calendar, Cancellation, DatedLeg, Failure, Position, Swap, UnitCounter, WorkOrder
from data.model.plan import Feedback, Plan
from data.model.replanning import Change, Event
from data.model.results import Bounds, Conflict, Status
from data.model.robustness import Compression, Robustness, Tolerance
from data.model.scenario import Activity, Closure, DatedClosure, Station
from tests.builders import at
from tests.checker.paper_plan import LEGS, PLAN, edited


def _dated(unit, legs, days):
    for leg in legs:
        start, end = leg.start + days * DAY, leg.end + days * DAY
        visit = leg.visit_id and f"{leg.visit_id}-{start // DAY + 1}"
        yield DatedLeg(unit, "main", leg.kind, leg.origin, leg.destination, start, end, leg.km, leg.service_id, visit)


def _calendar():
    """Three days. U1 goes in for 24 hours of III on the first night, and the reserve U3 takes over its duty."""
    heavy = DatedLeg("U1", "main", "visit", "W", "W", at("19:30"), 3 * DAY, 0, visit_id="V1-1")
    idle = DatedLeg("U3", "main", "visit", "W", "W", 0, at("06:30", 2), 0, visit_id="R1")
    legs = (
        *(*_dated("U1", LEGS[:3], 0), heavy),
        *(*_dated("U2", LEGS[5:], -1), *_dated("U2", LEGS[:9], 1)),
        *(idle, *_dated("U3", LEGS[4:], 0), *_dated("U3", LEGS[:4], 2)),
    )
    orders, steps = [], []
    for leg in legs:
        if leg.kind == "visit" and leg is not idle:
            done = {"I": 906, "II": 906} | ({"III": 4903} if leg is heavy else {})
            orders += [WorkOrder(leg.visit_id, leg.unit_id, "W", a, leg.start, leg.end, km) for a, km in done.items()]
            if leg is not heavy:
                track = 1 if leg.visit_id in ("V2-2", "V2-3") else 2
                steps.append(
                    Step(leg.visit_id, "W", "shed-only", 0, "shed", track, leg.start, leg.end, ("inspection",))
                )
    steps += [
        Step("V1-1", "W", "wait-after", 0, "shed", 1, heavy.start, at("19:40", 2), ("inspection",)),
        Step("V1-1", "W", "wait-after", 1, "yard", 1, at("19:30", 2), heavy.end, ()),
        Step("R1", "W", "wait-after", 0, "yard", 1, idle.start, idle.end, ()),
    ]
    since = {"U1": 4000, "U2": 2000, "U3": 0}
    return Calendar(
        date(2027, 1, 4),
        3,
        legs,
        tuple(orders),
        tuple(steps),
        tuple(UnitCounter(u, "main", a, km if a == "III" else 3, 0) for u, km in since.items() for a in ("II", "III")),
        {"main": 1},
        ("The counters are evenly staggered.",),
        positions=(Position("U1", "main", "A", 0), Position("U2", "main", "A", 0), Position("U3", "main", "W", 0)),
        swaps=(Swap("V1-1", "W", idle.end, "U1", "U3"),),
    )


_HEAVY = Activity("III", {"inspection": 1440}, expiry_km=5000, tolerance=0.1, includes=("II",), planned="reserve")

DATED = replace(
    PLAN,
    scenario=replace(
        PLAN.scenario,
        activities=(*PLAN.scenario.activities, _HEAVY),
        stations=(Station("A", "Aldbury"), Station("B", "Brântôme", platforms=1, sidings=1)),
        closures=(Closure("W", "yard", 2, at("22:00"), at("02:00", 2)),),
        dated_closures=(DatedClosure("W", "shed", 1, datetime(2027, 1, 6, 8), datetime(2027, 1, 6, 16)),),
        assumptions=("The timetable is invented.",),
    ),
    calendar=_calendar(),
    feedback=(Feedback(1, "workshop", "W", "The shed was full.", "One visit moved.", 2, 1, 40.0),),
    rounds=2,
)


def _from_the_cycle(rows):
    return tuple(replace(row, cycle_visit_id="V1") if (row.visit_id or "").startswith("V1-") else row for row in rows)


# V1 has room for III, and the cycle runs more empty km than its bound.
WINDOWED = replace(
    DATED,
    roster=replace(PLAN.roster, visits=edited(PLAN.roster.visits, 0, activities=("I", "II", "III"))),
    bounds=Bounds(2, {"main": 2}, 6, 2, {"main": 2}),
    calendar=replace(
        DATED.calendar,
        legs=_from_the_cycle(DATED.calendar.legs),
        work_orders=_from_the_cycle(DATED.calendar.work_orders),
    ),
)
DISTURBED = replace(
    WINDOWED,
    calendar=replace(
        WINDOWED.calendar,
        cancellations=(Cancellation("S2", at("13:00")), Cancellation("S4", at("14:00", 3))),
        failures=(Failure("U1", at("20:00"), 3 * DAY), Failure("U2", at("01:00"), at("05:00"))),
    ),
)

_CAUSE = "W shed, 20:30 to 05:30: 2 visits need 16 h, its 1 track offers 11 h."
NO_PLAN = Plan(
    PLAN.scenario,
    PLAN.options,
    Status.INFEASIBLE,
    causes=(_CAUSE,),
    conflicts=(
        Conflict("workshop", "W", ("shed",), at("20:30"), at("05:30", 2), ("V1", "V2"), _CAUSE, "Add a track."),
        Conflict("station", "A", ("platform",), at("05:45"), at("06:00"), ("main:9",), "A is full.", proven=False),
    ),
    rejected=PLAN.roster,
)
ROSTER_ONLY = replace(PLAN, steps=(), stays=())
WORKSHOP_ONLY = Plan(
    replace(PLAN.scenario, services=()),
    PLAN.options,
    Status.OPTIMAL,
    Roster(visits=PLAN.roster.visits),
    steps=PLAN.steps,
)

ROBUSTNESS = Robustness(
    (
        Compression(0.1, "W", 1, 2, "optimal", True, 1, 1),
        Compression(0.1, "W", 2, 2, "optimal", True, 2, 4),
        Compression(0.5, "W", 1, 2, "optimal", True, 1, 2),
        Compression(0.5, "W", 2, 2, "not_found", False, 2, None),
    ),
    (
        Tolerance("V1", "W", at("19:30"), at("06:30", 2), 180, 170, 180, True, (), "Its own work."),
        Tolerance("V2", "W", at("20:30"), at("05:30", 2), 60, 30, 45, False, ("shed",), "The shed is full."),
    ),
)

EVENTS = (Event("late_arrival", at("19:00"), unit_id="U1", service_id="S2", minutes=90),)
CHANGES = (
    Change("rescheduled", at("19:30"), "W", "The visit starts later.", "U1", visit_id="V1-1"),
    Change("late_departure", at("07:00", 2), "A", "S3 leaves 20 min late.", "U3", "S3", minutes=20),
    Change("track_changed", at("09:00", 2), "W", "The visit takes track 2.", "U1", visit_id="gone"),
)
LOSSES = (
    Change("cancelled", at("14:00", 3), "B", "S4 is cancelled.", "U3", "S4"),
    Change("breach", at("12:00", 2), "B", "U2 stays the night at B.", "U2", rule="overnight"),
    Change("empty_run", at("21:00"), "A", "U2 runs empty from A to B.", "U2"),
    Change("visit_removed", at("20:30", 2), "W", "U2 does not go into W.", "U2", visit_id="gone"),
)


def renamed(value, names):
    """The same plan, with each text that is a key of `names` replaced wherever it stands."""
    if isinstance(value, str):
        return names.get(value, value)
    if isinstance(value, tuple):
        return tuple(renamed(item, names) for item in value)
    if isinstance(value, dict):
        return {renamed(key, names): renamed(item, names) for key, item in value.items()}
    if is_dataclass(value):
        return replace(value, **{field.name: renamed(getattr(value, field.name), names) for field in fields(value)})
    return value

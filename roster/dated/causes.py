"""Why there is no calendar, and what one had to do, in a planner's words."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from data.model.clock import DAY
from data.model.dated import Calendar, Remedy
from data.model.results import Conflict
from data.wording import counted, listed
from roster.dated.engine import Engine
from roster.dated.problem import DatedProblem
from roster.dated.units import Fault, Unit

# For each rule: what happens, and what would mend it.
_WORDS = {
    "limit": (
        "would be overdue for {subject} on {when}, and no way was found to give it {subject} before",
        "Do {subject} before the start and reset its counter, add a unit, or give a workshop more tracks for it.",
    ),
    "late": (
        "cannot be in time for {subject} on {when}, and no other unit is free to run it",
        "Add a unit there, or start on another day.",
    ),
    "crowded": ("has no track at {subject} on {when}", "Give {subject} another track, or move a closure."),
    "stranded": ("has no way on from {subject} after {when}", "Give it a link or a free track, or shorten a closure."),
    "call": ("cannot reach a workshop for the visit that it is called to from {when}", "Name another workshop."),
    "overnight": (
        "would stay the night at {subject} after {when}, which does not allow that",
        "Allow it there, or at a station nearby.",
    ),
    "empty_runs": (
        "would have to run empty from or to {subject} on {when}, which is closed to that",
        "Allow empty runs there.",
    ),
    "required": (
        "cannot make the required connection from {subject} on {when}",
        "Drop that rule for now, or start on another day.",
    ),
    "forbidden": (
        "would make a forbidden connection from {subject} on {when}",
        "Drop that rule for now, or add a unit.",
    ),
    "through": ("cannot stay on its through train at {subject} on {when}", "Start on another day, or add a unit."),
    "coupling": ("would be coupled at {subject} on {when}, which does not allow that", "Allow it there for now."),
    "plain": ("has no time to be coupled at {subject} on {when}", "Start on another day, or add a unit."),
    "apart": ("finds no track for its whole train after {subject} on {when}", "Give that station another track."),
}


def what_happens(problem: DatedProblem, fault: Fault) -> str:
    return f"{fault.unit.id} " + _WORDS[fault.rule][0].format(
        subject=fault.subject, when=problem.dates.words(fault.minute)
    )


def fault_cause(problem: DatedProblem, fault: Fault) -> str:
    maintenance, mend = fault.unit.maintenance, _WORDS[fault.rule][1].format(subject=fault.subject)
    if fault.rule == "limit" and not maintenance.is_offered(fault.subject):
        tasks = maintenance.tasks(maintenance.completed(frozenset([fault.subject])))
        mend = f"No workshop has a route for all of {listed(list(tasks))}: add one."
    return f"Unit {what_happens(problem, fault)}. {mend}"


def replan_cause(problem: DatedProblem, fault: Fault, cancel_after: int | None) -> str:
    hint = " With --cancel-after, that service may be cancelled." * (fault.rule == "late" and cancel_after is None)
    return f"Unit {what_happens(problem, fault)}.{hint}"


def too_small(problem: DatedProblem, fault: Fault, lacking: int) -> str:
    fleet = fault.unit.fleet
    size, cycle = sum(unit.fleet == fleet for unit in problem.scenario.units), problem.plan.roster.fleet_units[fleet]
    return (
        f"Fleet {fleet} is too small: the units table has {counted(size, 'unit')}, of which the cycle takes {cycle}. "
        f"Unit {what_happens(problem, fault)}. Add {counted(lacking, 'unit')} to the table, or plan fewer --days."
    )


def out_of_time(problem: DatedProblem, reached: int) -> str:
    return (
        f"Time ran out after {reached // DAY} of the calendar's {problem.dates.days} days. "
        "Raise the time limit, or plan fewer --days."
    )


def conflicts(engine: Engine, fault: Fault) -> Iterator[Conflict]:
    """The tracks and the time of the period at which another cycle would have to leave room."""
    problem, cause = engine.problem, what_happens(engine.problem, fault)
    phase, period = problem.dates.phase, problem.scenario.period
    overflows = (found for hop, _ in fault.unit.plan for found in engine.linker.overflows(hop))
    for (start, end), station, areas, _ in overflows if fault.rule == "crowded" else ():
        first = (start + phase) % period
        yield Conflict("station", station, areas, first, first + min(end - start, period), (), cause, proven=False)
        return
    for closure in problem.scenario.dated_closures:
        start, end = max(0, problem.dates.minute(closure.start)), problem.dates.minute(closure.end)
        if (
            closure.place in problem.scenario.workshop
            and start < fault.minute + DAY
            and fault.minute < end + problem.params.stride
        ):
            first = (start + phase) % period
            yield Conflict(
                "workshop",
                closure.place,
                (closure.area,),
                first,
                first + min(end - start, period),
                (),
                cause,
                proven=False,
            )


def notes(problem: DatedProblem, calendar: Calendar, later: Sequence[Unit], reached: int, until: int) -> Iterator[str]:
    """`later` are reserves that are first needed after the calendar, which was followed on to minute `reached`."""
    if later:
        day = problem.dates.moment(min(unit.start.joins for unit in later)).date()
        yield f"From {day}, after this calendar, the fleet needs {counted(len(later), 'reserve unit')} more."
    if reached < until - problem.params.window:
        yield f"The fleet is sized for {reached // DAY} days. Heavy work after that may need more units."
    if signed := [order for order in calendar.work_orders if order.signed_off]:
        visits, names = (
            len({order.visit_id for order in signed}),
            listed(list(dict.fromkeys(o.activity for o in signed))),
        )
        yield (
            f"In {counted(visits, 'visit')}, too long for the days of {names} to count from the visit's start, "
            "that work is taken to be signed off as the unit leaves."
        )


def remedies(
    problem: DatedProblem, calendar: Calendar, first_need: Mapping[str, Fault], begun: Collection[str | None]
) -> Iterator[Remedy]:
    visits = [leg for leg in calendar.legs if leg.visit_id and leg.visit_id not in begun]
    for workshop, count in Counter(leg.origin for leg in visits if not leg.cycle_visit_id).items():
        cause = f"{workshop}: the cycle's windows do not bring each unit there when its own counters need it"
        yield Remedy("workshop", workshop, cause, f"The calendar adds {counted(count, 'visit')} to {workshop}")
    early = set(calendar.brought_forward)
    for workshop, count in Counter(leg.origin for leg in visits if leg.visit_id in early).items():
        cause = f"{workshop}: heavy work left to each unit's last chance would need more units or tracks"
        yield Remedy("workshop", workshop, cause, f"The calendar moves {counted(count, 'job')} to an earlier visit")
    for fleet, fault in first_need.items():
        if reserves := calendar.reserve_units[fleet]:
            place = next((w.id for w in problem.scenario.workshops if w.routes_for(fleet, ())), "")
            yield Remedy(
                "workshop",
                place,
                f"With no reserve, {what_happens(problem, fault)}",
                f"The calendar adds {counted(reserves, 'reserve unit')} to {fleet}",
            )

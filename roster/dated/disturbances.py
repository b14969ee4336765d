"""A replan's events, put into the units and the scenario."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from data.model.dated import DatedLeg
from data.model.replanning import Event
from data.model.scenario import Closure, DatedClosure, Scenario
from roster.dated.begun import rescheduled
from roster.dated.duties import Call
from roster.dated.earlier import EarlierCalendar
from roster.dated.problem import DatedProblem, NoCalendar
from roster.dated.units import Start


def with_tasks(scenario: Scenario, events: Sequence[Event]) -> Scenario:
    """An unplanned visit may bring a task of its own, which the area that it names then offers."""
    for event in (event for event in events if event.kind == "unplanned_visit" and event.task and event.area):
        scenario = scenario.offering(event.task or "", event.area or "", event.place)
    return scenario


def with_closures(problem: DatedProblem, closures: Sequence[Closure]) -> Scenario:
    moment = problem.dates.moment
    dated = (
        DatedClosure(c.place, c.area, n, moment(c.start), moment(c.end))
        for c, n in Counter(closures).items()
        if c.start < c.end
    )
    return replace(problem.scenario, dated_closures=(*problem.scenario.dated_closures, *dated))


def closures_of(events: Sequence[Event], now: int) -> list[Closure]:
    """One for each track, so that each can begin when that track is free."""
    closed = (event for event in events if event.kind == "track_closed")
    return [
        Closure(e.place or "", e.area or "", 1, max(e.start, now), e.end or 0)
        for e in closed
        for _ in range(e.tracks or 1)
    ]


def disturbed(problem: DatedProblem, earlier: EarlierCalendar, events: Sequence[Event]) -> list[Start]:
    """Each delay counts from the plan's arrival, so one that another already causes adds nothing."""
    arrivals: dict[DatedLeg, int] = {}
    for event in (event for event in events if event.kind == "late_arrival"):
        run = next(leg for leg in earlier.legs[event.unit_id or ""] if leg.end == event.start and not leg.visit_id)
        for leg in [leg for leg in earlier.seats if leg.train == run.train] or [run]:
            assert isinstance(leg, DatedLeg)
            arrivals[leg] = max(arrivals.get(leg, leg.end), leg.end + (event.minutes or 0))
    starts = {start.id: start for start in earlier.starts(arrivals)}
    for event in sorted(events, key=lambda event: (event.kind == "unplanned_visit", event.start)):
        if event.kind == "longer_task" and event.unit_id:
            starts[event.unit_id] = _lengthened(problem, starts[event.unit_id], event)
        elif event.kind == "unplanned_visit" and event.unit_id:
            starts[event.unit_id] = _called_in(problem, starts[event.unit_id], event)
        elif event.kind == "cancelled":
            serial = problem.network.serial(event.service_id or "", event.start)
            starts = {id: _without(start, serial) for id, start in starts.items()}
    return list(starts.values())


def begun_work_first(
    problem: DatedProblem, starts: list[Start], closures: list[Closure]
) -> tuple[list[Start], list[Closure]]:
    """A closure that finds units on all of its tracks begins when one can leave."""
    for workshop in problem.scenario.workshop:
        if (fitted := rescheduled(problem, with_closures(problem, closures), starts, workshop)) is None:
            own = [at for at, closure in enumerate(closures) if closure.place == workshop]
            asked, closures = closures, [replace(c, start=c.end) if at in own else c for at, c in enumerate(closures)]
            if (fitted := rescheduled(problem, with_closures(problem, closures), starts, workshop)) is None:
                raise NoCalendar(
                    f"The units that are in {workshop} cannot finish their work on any route from where they stand."
                )
            for at in own:
                fails = asked[at].start - 1
                while closures[at].start - fails > 1:
                    trial = [
                        *closures[:at],
                        replace(closures[at], start=(fails + closures[at].start) // 2),
                        *closures[at + 1 :],
                    ]
                    if found := rescheduled(problem, with_closures(problem, trial), starts, workshop):
                        closures, fitted = trial, found
                    else:
                        fails = trial[at].start
        starts = fitted
    return starts, closures


def _without(start: Start, serial: int) -> Start:
    ahead = (node for node in start.ahead if node.serial != serial)
    return replace(
        start, ahead=tuple(n._replace(bond=None) if n.bond and n.bond.serial == serial else n for n in ahead)
    )


def _lengthened(problem: DatedProblem, start: Start, event: Event) -> Start:
    visit = next(node for node in (start.begun, *start.ahead) if node and node.id == event.visit_id and node.booking)
    assert visit.booking and event.task and event.minutes
    since = max(
        [
            problem.now,
            *(n.end for n in (start.begun, *start.ahead) if n and n.kind == "service" and n.start < visit.start),
        ]
    )
    old = next((call for call in start.calls if call.visit_id == visit.id), None)
    call = old or Call(since, None, (problem.network.names[visit.origin],), frozenset(), {}, visit.id)
    minutes = problem.maintenance[start.fleet].tasks(visit.booking.planned, call.tasks)[event.task] + event.minutes
    return _with_call(start, old, replace(call, tasks={**call.tasks, event.task: minutes}), visit is start.begun)


def _called_in(problem: DatedProblem, start: Start, event: Event) -> Start:
    """A visit that the unit is in takes the work, if a route leads on to it from there."""
    maintenance, visit = problem.maintenance[start.fleet], start.begun
    work, workshops = frozenset(event.activities), (event.place,) if event.place else tuple(problem.scenario.workshop)
    more = {event.task: event.minutes} if event.task and event.minutes else {}
    if (
        visit
        and visit.booking
        and (place := problem.network.names[visit.origin]) in workshops
        and event.start <= visit.end
    ):
        old, whole = visit.booking.call, maintenance.completed(visit.booking.able | work)
        tasks = maintenance.tasks(whole, old.tasks if old else None)
        longer = {
            **(old.tasks if old else {}),
            **{task: tasks.get(task, 0) + minutes for task, minutes in more.items()},
        }
        joined = _with_call(start, old, Call(problem.now, None, (place,), whole, longer, visit.id), True)
        if rescheduled(problem, problem.scenario, [joined], place):
            return joined
    tasks = maintenance.tasks(maintenance.completed(work))
    longer = {task: tasks.get(task, 0) + minutes for task, minutes in more.items()}
    return _with_call(start, None, Call(max(event.start, problem.now), event.end, workshops, work, longer), False)


def _with_call(start: Start, old: Call | None, call: Call, begun: bool) -> Start:
    calls = sorted([*(own for own in start.calls if own is not old), call], key=lambda own: own.end or own.start)
    visit = start.begun
    if begun and visit and (booking := visit.booking):
        visit = visit._replace(booking=booking._replace(call=call, able=booking.able | call.activities))
    return replace(start, calls=tuple(calls), begun=visit)

"""Visits that are under way when their work grows or their tracks close. The workshop's solver finds them a way on."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from data.budget import Budget
from data.model.clock import DAY
from data.model.jobs import Job, WorkshopProblem
from data.model.scenario import Scenario
from roster.dated.duties import Booking
from roster.dated.lines import shifted
from roster.dated.problem import DatedProblem
from roster.dated.units import Start

_LONGEST = 90 * DAY
_SOLVE_SECONDS = 5.0


def rescheduled(
    problem: DatedProblem, scenario: Scenario, starts: Sequence[Start], workshop: str
) -> list[Start] | None:
    """The units, with each one in this workshop ready as soon as closures allow. None if no way is found."""
    now, inside = (
        problem.now,
        {s.number: b for s in starts if s.begun and (b := s.begun.booking) and b.steps[0].workshop == workshop},
    )
    if not inside:
        return list(starts)
    own = [
        (start, inside[start.number], _tasks(problem, start, inside[start.number]))
        for start in starts
        if start.number in inside
    ]
    steps = [step for booking in inside.values() for step in booking.steps]
    span = min(step.start for step in steps), now + _LONGEST
    tracks = problem.stages.workshops(scenario, problem.dates, *span)
    tracks.hold(steps, 1)
    if not tracks.short_of(steps) and all(_has_time(problem, *each) for each in own):
        return list(starts)
    jobs = tuple(
        Job(b.steps[0].visit_id, start.fleet, b.steps[0].start, max(now, b.steps[-1].end), tasks, late=_LONGEST)
        for start, b, tasks in own
    )
    closures = tuple(problem.dates.closures(scenario, workshop, *span))
    posed = WorkshopProblem(
        scenario.workshop[workshop], jobs, closures, None, tuple(steps), now, True, problem.dates.start
    )
    result = problem.stages.schedule(posed, budget=Budget(_SOLVE_SECONDS, repeatable=True), seed=0, explain=False)
    if not result.status.solved:
        return None
    found = defaultdict(list)
    for step in result.steps:
        found[step.visit_id].append(step)
    changed = {}
    for (start, booking, _), job in zip(own, jobs, strict=True):
        assert start.begun
        booking = booking._replace(steps=shifted(found[job.id], 0, job.id, True))
        changed[start.number] = replace(start, begun=start.begun._replace(end=booking.steps[-1].end, booking=booking))
    return [changed.get(start.number, start) for start in starts]


def _tasks(problem: DatedProblem, start: Start, booking: Booking) -> dict[str, int]:
    return problem.maintenance[start.fleet].tasks(booking.able, booking.longer)


def _has_time(problem: DatedProblem, start: Start, booking: Booking, tasks: dict[str, int]) -> bool:
    """A task that is new to the visit cannot have been done in steps that have begun."""
    held = {task for step in booking.steps for task in step.tasks}
    return held >= tasks.keys() and problem.maintenance[start.fleet].mode(booking.steps, tasks) is not None

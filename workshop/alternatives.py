"""A job's alternatives: the modes that its window allows. A placement is one with its times chosen.

An alternative of n steps has n + 1 times. Step i holds its track from time i until `move` minutes after time
i + 1, so the inner times are the starts of the movements, and the last lies `move` minutes before the visit's end.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from data.model.cycle import Step
from data.model.jobs import Job, WorkshopProblem
from data.model.scenario import Route, Workshop
from data.rules.routes import Mode, modes

# Slack beyond this counts for nothing, so that it is shared out and not heaped on a few visits.
ENOUGH_SLACK = 120


@dataclass(frozen=True, slots=True)
class Alternative:
    """A mode, with the range that its job leaves to each of its times."""

    mode: Mode
    earliest: tuple[int, ...]
    latest: tuple[int, ...]

    @property
    def areas(self) -> tuple[str, ...]:
        return self.mode.route.steps

    @property
    def most_slack(self) -> int:
        return min(ENOUGH_SLACK, self.latest[1] + self.mode.move_minutes - self.latest[0] - self.mode.minutes[0])

    def range_of(self, step: int) -> tuple[int, int, int, int, int]:
        """A step's earliest and latest start, its earliest and latest end, and its least length."""
        soonest_end, last_end = (times[step + 1] + self.mode.move_minutes for times in (self.earliest, self.latest))
        least = max(self.mode.minutes[step], soonest_end - self.latest[step])
        return self.earliest[step], self.latest[step], soonest_end, last_end, least

    def allows(self, times: Sequence[int]) -> bool:
        move = self.mode.move_minutes
        return (
            len(times) == len(self.earliest)
            and all(low <= time <= high for low, time, high in zip(self.earliest, times, self.latest, strict=True))
            and all(times[i + 1] + move - times[i] >= least for i, least in enumerate(self.mode.minutes))
        )


class Placement(NamedTuple):
    alternative: Alternative
    times: tuple[int, ...]

    @property
    def end(self) -> int:
        return self.times[-1] + self.alternative.mode.move_minutes

    @property
    def slack(self) -> int:
        """How late the unit may arrive with no movement re-timed."""
        return self.times[1] + self.alternative.mode.move_minutes - self.times[0] - self.alternative.mode.minutes[0]

    def holds(self) -> Iterator[tuple[str, int, int]]:
        """The area, start and end of each step."""
        for step, area in enumerate(self.alternative.areas):
            yield area, self.times[step], self.times[step + 1] + self.alternative.mode.move_minutes


Schedule = dict[str, Placement]


def bounded(mode: Mode, earliest: list[int], latest: list[int]) -> Alternative | None:
    """The alternative whose times lie in these ranges, narrowed to leave each step its length. None if nothing does."""
    gaps = [minutes - mode.move_minutes for minutes in mode.minutes]
    for step, gap in enumerate(gaps):
        earliest[step + 1] = max(earliest[step + 1], earliest[step] + gap)
    for step in reversed(range(len(gaps))):
        latest[step] = min(latest[step], latest[step + 1] - gaps[step])
    if any(low > high for low, high in zip(earliest, latest, strict=True)):
        return None
    return Alternative(mode, tuple(earliest), tuple(latest))


def modes_of(workshop: Workshop, job: Job) -> tuple[Mode, ...]:
    return modes(replace(workshop, routes=_routes(workshop, job)), job.fleet, job.tasks)


def alternatives_of(
    problem: WorkshopProblem, earlier: Mapping[str, Sequence[Step]]
) -> dict[str, tuple[Alternative, ...]]:
    """Each job's alternatives, fewest movements first. A job that cannot be done even in an empty workshop has none."""
    known: dict[object, tuple[Mode, ...]] = {}
    alternatives = {}
    for job in problem.jobs:
        if begun := begun_steps(problem, job, earlier.get(job.id, ())):
            found = list(_continuations(problem, job, begun))
        else:
            if (kind := (job.fleet, job.routes, *job.tasks.items())) not in known:
                known[kind] = modes_of(problem.workshop, job)
            found = [bounded(mode, *_ranges(job, mode)) for mode in known[kind]]
        alternatives[job.id] = tuple(sorted(filter(None, found), key=lambda alternative: alternative.mode.moves))
    return alternatives


def begun_steps(problem: WorkshopProblem, job: Job, earlier: Sequence[Step]) -> Sequence[Step]:
    """The job's steps that have started. A job that now starts at another time has none."""
    if problem.now is None or not earlier or earlier[0].start != job.start:
        return ()
    return [step for step in earlier if step.start < problem.now]


def placement_like(steps: Sequence[Step], job: Job, alternatives: Sequence[Alternative]) -> Placement | None:
    """The job on the route of these steps and with their movements, if its window and tasks allow that."""
    tasks = [set(step.tasks) for step in steps]
    same = [alternative for alternative in alternatives if alternative.mode.route.id == steps[0].route]
    for alternative in sorted(same, key=lambda alternative: [set(held) for held in alternative.mode.tasks] != tasks):
        inner = [step.start for step in steps[1:]]
        last = [job.start, *inner][-1] + alternative.mode.minutes[-1] - alternative.mode.move_minutes
        times = (alternative.latest[0], *inner, max(alternative.earliest[-1], last))
        if alternative.allows(times):
            return Placement(alternative, times)
    return None


def _routes(workshop: Workshop, job: Job) -> tuple[Route, ...]:
    return tuple(route for route in workshop.routes_for(job.fleet, ()) if not job.routes or route.id in job.routes)


def _ranges(job: Job, mode: Mode) -> tuple[list[int], list[int]]:
    steps, last = len(mode.minutes), job.end - mode.move_minutes
    return [job.start - job.early] * steps + [last], [job.start] + [last + job.late] * steps


def _continuations(problem: WorkshopProblem, job: Job, begun: Sequence[Step]) -> Iterator[Alternative | None]:
    """The alternatives that begin with these steps.

    Work that they do not hold comes later, or in the open step from now.
    """
    assert problem.now is not None
    workshop, move, open_step = problem.workshop, problem.workshop.move_minutes, len(begun) - 1
    done = tuple(tuple(task for task in step.tasks if task in job.tasks) for step in begun)
    left = {task: minutes for task, minutes in job.tasks.items() if not any(task in tasks for tasks in done)}
    for route in _routes(workshop, job):
        if route.steps[: len(begun)] != tuple(step.area for step in begun):
            continue
        remainder = replace(workshop, routes=(Route(route.id, route.steps[open_step:]),))
        for rest in modes(remainder, job.fleet, left):
            tasks = (*done[:-1], done[-1] + rest.tasks[0], *rest.tasks[1:])
            minutes = tuple(
                max((job.tasks[task] for task in held), default=0) + move * ((step > 0) + (step < len(tasks) - 1))
                for step, held in enumerate(tasks)
            )
            mode = Mode(route, tasks, minutes, move)
            earliest, latest = _ranges(job, mode)
            earliest[: len(begun)] = latest[: len(begun)] = [step.start for step in begun]
            if rest.moves or rest.tasks[0]:
                earliest[len(begun)] = max(earliest[len(begun)], problem.now + rest.minutes[0] - move)
            yield bounded(mode, earliest, latest)

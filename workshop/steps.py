"""A schedule as rows, with numbered tracks."""

from collections.abc import Iterator
from dataclasses import replace

from data.budget import Budget
from data.model.cycle import Step
from data.rules.track_numbers import number_tracks
from workshop.alternatives import Placement, Schedule, begun_steps
from workshop.subproblem import Subproblem


def steps_of(sub: Subproblem, schedule: Schedule, budget: Budget) -> tuple[Step, ...]:
    problem = sub.problem
    steps = [step for id in sub.jobs for step in placed_steps(id, problem.workshop.id, schedule[id])]
    for area in problem.workshop.areas:
        rows = [index for index, step in enumerate(steps) if step.area == area.id]
        fixed, preferred = _earlier_tracks(sub, [steps[row] for row in rows])
        tracks = number_tracks(
            [(steps[row].start, steps[row].end) for row in rows],
            area.tracks,
            period=problem.period,
            budget=budget,
            closures=problem.closures_of(area.id),
            fixed=fixed,
            preferred=preferred,
        )
        for row, track in zip(rows, tracks, strict=True):
            steps[row] = replace(steps[row], track=track)
    return tuple(steps)


def placed_steps(visit_id: str, workshop: str, placement: Placement) -> Iterator[Step]:
    mode = placement.alternative.mode
    for index, (area, start, end) in enumerate(placement.holds()):
        yield Step(visit_id, workshop, mode.route.id, index, area, None, start, end, mode.tasks[index])


def _earlier_tracks(sub: Subproblem, steps: list[Step]) -> tuple[dict[int, int], dict[int, int]]:
    """The tracks of steps that have begun, and those that the other steps had before, by position."""
    fixed, preferred = {}, {}
    for index, step in enumerate(steps):
        earlier = sub.earlier.get(step.visit_id, [])
        same = [old for old in earlier if old.area == step.area]
        old = min(same, key=lambda old: (old.step != step.step, abs(old.start - step.start)), default=None)
        if old is None or old.track is None:
            continue
        if step.step < len(begun_steps(sub.problem, sub.jobs[step.visit_id], earlier)):
            fixed[index] = old.track
        elif sub.problem.keep:
            preferred[index] = old.track
    return fixed, preferred

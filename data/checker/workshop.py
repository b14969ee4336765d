"""The rules on the steps of visits."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from data.checker.maintenance import open_to
from data.checker.occupancy import AreaUse, Hold
from data.checker.subjects import WorkshopRows
from data.model.cycle import Step, Visit


def each_visit_takes_one_route(rows: WorkshopRows) -> Iterator[str]:
    listed = Counter(visit.visit_id for visit in rows.visits)
    for visit_id in rows.steps_of:
        if listed[visit_id] != 1:
            yield f"visit {visit_id} has steps, and {listed[visit_id]} rows in visits"
    for visit in rows.visits:
        if visit.workshop not in rows.scenario.workshop:
            yield f"visit {visit.visit_id} is at {visit.workshop}, which is no workshop"
        elif visit.visit_id not in rows.steps_of:
            yield f"visit {visit.visit_id} has no steps"
    for visit, workshop, steps in rows.scheduled():
        route = next((route for route in workshop.routes if route.id == steps[0].route), None)
        if route is None or any((step.workshop, step.route) != (workshop.id, route.id) for step in steps):
            yield f"visit {visit.visit_id} does not keep to one route of {workshop.id}"
        elif [(step.step - steps[0].step, step.area) for step in steps] != list(enumerate(route.steps)):
            taken = ", ".join(f"{step.step} {step.area}" for step in steps)
            yield f"visit {visit.visit_id} has steps {taken}; route {route.id} is {', '.join(route.steps)}"
        elif visit.routes and route.id not in visit.routes:
            yield f"visit {visit.visit_id} takes route {route.id}, but may take only {', '.join(visit.routes)}"


def areas_suit_the_fleet(rows: WorkshopRows) -> Iterator[str]:
    for visit, workshop, steps in rows.scheduled():
        for step in steps:
            area = workshop.area.get(step.area)
            if area and not (open_to(workshop, visit.fleet) and open_to(area, visit.fleet)):
                yield f"{_name(step)}: {workshop.id} {area.id} does not take fleet {visit.fleet}"


def steps_fill_the_window(rows: WorkshopRows) -> Iterator[str]:
    for visit, _, steps in rows.scheduled():
        if (steps[0].start, steps[-1].end) != (visit.start, visit.end):
            yield (
                f"visit {visit.visit_id} is on tracks from minute {steps[0].start} to {steps[-1].end}; "
                f"its window is {visit.start} to {visit.end}"
            )


def movements_hold_both_tracks(rows: WorkshopRows) -> Iterator[str]:
    for _, workshop, steps in rows.scheduled():
        for step, following in pairwise(steps):
            if (both := step.end - following.start) != workshop.move_minutes:
                yield f"{_name(following)} starts {both} min before the last ends, not {workshop.move_minutes}"


def tasks_are_done_once(rows: WorkshopRows) -> Iterator[str]:
    for visit, workshop, steps in rows.scheduled():
        needed = _needs(rows, visit)
        done = Counter(task for step in steps for task in step.tasks)
        for name in visit.activities:
            if name not in rows.scenario.activity:
                yield f"visit {visit.visit_id} lists {name}, whose tasks are unknown"
        for task in needed:
            if done[task] != 1:
                yield f"visit {visit.visit_id} does {task} {done[task]} times, not once"
        for step in steps:
            for task in step.tasks:
                if task not in needed:
                    yield f"{_name(step)} does {task}, which none of the visit's activities has"
                elif step.area in workshop.area and task not in workshop.area[step.area].tasks:
                    yield f"{_name(step)} does {task}, which {step.area} does not offer"


def steps_last_long_enough(rows: WorkshopRows) -> Iterator[str]:
    for visit, workshop, steps in rows.scheduled():
        needed = _needs(rows, visit)
        for index, step in enumerate(steps):
            movements = (index > 0) + (index < len(steps) - 1)
            least = max((needed.get(task, 0) for task in step.tasks), default=0) + movements * workshop.move_minutes
            if step.end - step.start < least:
                yield f"{_name(step)} lasts {step.end - step.start} min; its tasks and movements need {least}"


def areas_hold_their_units(rows: WorkshopRows) -> Iterator[str]:
    for use in _uses(rows):
        yield from use.over_capacity()


def tracks_are_numbered(rows: WorkshopRows) -> Iterator[str]:
    for use in _uses(rows):
        yield from use.misnumbered()


def _name(step: Step) -> str:
    return f"visit {step.visit_id} step {step.step}"


def _needs(rows: WorkshopRows, visit: Visit) -> dict[str, int]:
    activities = [activity for activity in rows.scenario.activities if activity.id in visit.activities]
    return dict(sorted((item for activity in activities for item in activity.tasks.items()), key=lambda item: item[1]))


def _uses(rows: WorkshopRows) -> Iterator[AreaUse]:
    holds = defaultdict(list)
    for step in rows.steps:
        holds[step.workshop, step.area].append(Hold(_name(step), step.track, step.start, step.end))
    for workshop in rows.scenario.workshops:
        for area in workshop.areas:
            yield AreaUse(rows.scenario, workshop.id, area.id, area.tracks, holds[workshop.id, area.id])

"""When no lateness makes a workshop's visits fit: a unit waits outside, or a closure waits for its track."""

from collections.abc import Sequence

from data.model.cycle import Step
from roster.dated.replan.draft import Draft
from roster.dated.replan.fitting import Fitter
from roster.dated.replan.setting import NoReplan

# How much longer a closure waits where its track is blocked for want of another to move to.
_WAIT_MINUTES = 30


def break_gridlock(draft: Draft, ids: Sequence[str], firm_until: int, fitter: Fitter) -> None:
    """`ids` are in order of arrival, and do not fit however late they leave."""
    place = draft.leg(ids[0]).origin
    inside = [id for id in ids if draft.begun(id)]
    fit = fitter.least_late(draft, inside, firm_until) if inside else None
    if inside and not fit:
        return _delay_closures(draft, place, inside)
    for count in range(len(inside) + 1, len(ids) + 1):
        if not (wider := fitter.least_late(draft, ids[:count], firm_until)):
            break
        fit = wider
    last = ids[count - 1]
    (unit, index), arrival = draft.where[last], draft.leg(last).start
    steps = {id: draft.work[id].steps for id, _ in draft.visits_at(place) if id not in ids} | dict(
        fit.steps if fit else {}
    )
    releases = [step.end for own in steps.values() for step in own]
    releases += [closure.end for closure in draft.closed(place, arrival, draft.setting.calendar.horizon + 1)]
    if not index or max(releases, default=arrival) <= arrival:
        raise NoReplan(f"{place} has no way through for {unit}, which arrives on {draft.setting.dates.words(arrival)}")
    draft.arrive(unit, index - 1, min(release for release in releases if release > arrival))


def wait_for_tracks(draft: Draft, place: str) -> None:
    """Put off each of the events' closures that would find a unit on its track, until one can have left."""
    occupied = [steps[-1] for id, _ in draft.visits_at(place) if (steps := draft.begun(id))]
    for area in draft.setting.scenario.workshop[place].areas:
        ends = [_earliest_end(draft, step) for step in occupied if step.area == area.id]
        for start in sorted({*ends, *(closure.start for closure in draft.closures)}):
            there = [end for end in ends if end > start]
            closed = [closure for closure in draft.closed(place, start, start + 1) if closure.area == area.id]
            excess = len(there) + sum(closure.tracks for closure in closed) - area.tracks if there else 0
            for closure in [c for c in closed if c.start == start and c in draft.closures][: max(0, excess)]:
                draft.delay(closure, min(there))


def _delay_closures(draft: Draft, place: str, inside: Sequence[str]) -> None:
    """The earliest closures wait a while. Each time that this is not enough, twice as many do."""
    closures = sorted((c for c in draft.closures if c.place == place and c.start < c.end), key=lambda c: c.start)
    if not closures:
        units = ", ".join(draft.unit(id) for id in inside if id in draft.unsettled)
        raise NoReplan(f"the work on {units} cannot be finished on any route of {place} from where it stands")
    earliest = [closure for closure in closures if closure.start == closures[0].start]
    waiting = sum(closure.start == closures[0].start + _WAIT_MINUTES for closure in closures)
    for closure in earliest[: max(1, waiting)]:
        draft.delay(closure, closure.start + _WAIT_MINUTES)


def _earliest_end(draft: Draft, step: Step) -> int:
    """When a unit could be off the track that it is on."""
    workshop, tasks = draft.setting.scenario.workshop[step.workshop], draft.tasks(step.visit_id)
    work = max((tasks.get(task, 0) for task in step.tasks), default=0)
    done = max(draft.setting.now, step.start + work + workshop.move_minutes * (step.step > 0))
    areas = tuple(begun.area for begun in draft.begun(step.visit_id))
    routes = [route for route in workshop.routes if route.steps[: len(areas)] == areas]
    leaves = max(done, draft.leg(step.visit_id).end)
    return min((done + workshop.move_minutes if route.steps != areas else leaves for route in routes), default=leaves)

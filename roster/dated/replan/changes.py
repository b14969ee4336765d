"""The differences between two drafts, in a planner's words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import get_args

from data.model.clock import clock, duration
from data.model.cycle import Step
from data.model.dated import DatedLeg
from data.model.replanning import Change, ChangeKind
from data.model.scenario import Closure
from data.wording import counted
from roster.dated.replan.draft import Draft


def changes_of(before: Draft, after: Draft, asked: Sequence[Closure]) -> list[Change]:
    """`asked` are the events' closures as they were given."""
    changes = [*_closures(after, asked)]
    for unit, legs in after.legs.items():
        if legs is not before.legs[unit]:
            changes += [*_delays(before, after, unit), *_reassignments(after, unit)]
    for id, work in after.work.items():
        if id not in before.work or work != before.work[id] or after.leg(id) != before.leg(id):
            changes += _visit(before, after, id)
    return sorted(
        changes, key=lambda change: (change.time, get_args(ChangeKind).index(change.kind), change.description)
    )


def _closures(after: Draft, asked: Sequence[Closure]) -> Iterator[Change]:
    words = after.setting.dates.words
    for (wanted, got), tracks in Counter(zip(asked, after.closures, strict=True)).items():
        if got != wanted:
            what = f"{counted(tracks, 'track')} of {got.place} {got.area}"
            when = f"until {words(got.start)}" if got.start < got.end else "in the time given"
            text = f"{what} cannot be closed {when}: the units there cannot leave sooner."
            yield Change("closure_delayed", wanted.start, got.place, text, minutes=got.start - wanted.start)


def _delays(before: Draft, after: Draft, unit: str) -> Iterator[Change]:
    legs = after.legs[unit]
    owners = {leg.unit_id for leg in legs}
    planned = {_identity(leg): leg for owner in owners for leg in before.legs[owner] if leg.late_end}
    for leg in legs:
        if not leg.late_end:
            continue
        old = planned.get(_identity(leg))
        start, end = leg.late_start - (old.late_start if old else 0), leg.late_end - (old.late_end if old else 0)
        what, ids = leg.service_id or f"The empty run of {unit}", (unit, leg.service_id, None)
        if start and leg.service_id:
            text = f"{what} leaves {leg.origin} at {clock(leg.start)}, {duration(leg.late_start)} late."
            yield Change("late_departure", leg.start - leg.late_start, leg.origin, text, *ids, leg.late_start)
        if end > start:
            text = f"{what} reaches {leg.destination} at {clock(leg.end)}, {duration(leg.late_end)} late."
            yield Change("late_arrival", leg.end - leg.late_end, leg.destination, text, *ids, leg.late_end)
    if legs and (id := legs[-1].visit_id) and (over := after.work[id].overstay):
        text = f"{unit} leaves {legs[-1].origin} {duration(over)} late, after the calendar's end."
        yield Change("late_departure", legs[-1].end - over, legs[-1].origin, text, unit, None, id, over)


def _identity(leg: DatedLeg) -> tuple[str, int, str]:
    return leg.unit_id, leg.start - leg.late_start, leg.origin


def _reassignments(after: Draft, unit: str) -> Iterator[Change]:
    for owner, group in groupby(after.legs[unit], key=lambda leg: leg.unit_id):
        legs = list(group)
        if owner != unit:
            services, until = sum(leg.kind == "service" for leg in legs), after.setting.dates.words(legs[-1].end)
            text = f"{unit} runs the duty of {owner} until {until}: {counted(services, 'service')}."
            yield Change("reassigned", legs[0].start, legs[0].origin, text, unit)


def _visit(before: Draft, after: Draft, id: str) -> Iterator[Change]:
    leg, work, unit, old = after.leg(id), after.work[id], after.unit(id), before.work.get(id)
    change = partial(Change, time=max(leg.start, after.setting.now), place=leg.origin, unit_id=unit, visit_id=id)
    words = after.setting.dates.words
    if work.duty not in (None, id, old.duty if old else None):
        text = f"{unit} leaves {leg.origin} on {words(leg.end)} in place of {after.unit(work.duty or id)}."
        yield change("swap", time=leg.end, description=text)
    if old is None:
        text = f"{unit} is called in from {words(leg.start)} to {words(leg.end)}: {_way(work.steps)}."
        yield change("visit_added", description=text)
        return
    gone = [name for name in old.activities if name not in work.activities]
    added = [name for name in work.activities if name not in old.activities]
    if added := added + [
        f"{task} ({duration(n)} in all)" for task, n in work.extra.items() if n != old.extra.get(task)
    ]:
        yield change("work_added", description=f"{unit} gets {', '.join(added)} in {id}.")
    if deferred := [name for name in gone if name in work.deferred]:
        later = (leg for leg in after.legs[unit][after.where[id][1] :] if leg.visit_id)
        due = next((leg for leg in later if deferred[-1] in after.work[leg.visit_id or ""].activities), None)
        until = words(due.start) if due else "after the calendar's end"
        yield change("work_deferred", description=f"{', '.join(deferred)} on {unit} is put off until {until}.")
    if removed := [name for name in gone if name not in work.deferred]:
        why = "it is done sooner" if unit == before.unit(id) else f"{unit} makes this visit, not {before.unit(id)}"
        yield change("work_removed", description=f"{id} goes without {', '.join(removed)}: {why}.")
    if [(s.area, s.start) for s in work.steps[1:]] != [(s.area, s.start) for s in old.steps[1:]] or work.steps[
        0
    ].area != old.steps[0].area:
        yield change("rescheduled", description=f"{unit} goes {_way(work.steps)}; it was {_way(old.steps)}.")
    elif moved := [(new, was) for new, was in zip(work.steps, old.steps, strict=True) if new.track != was.track]:
        tracks = ", ".join(f"{new.area} track {new.track} for {was.track}" for new, was in moved)
        yield change("track_changed", description=f"{unit} takes {tracks}.")


def _way(steps: Sequence[Step]) -> str:
    return ", ".join(f"{step.area} {step.track} at {clock(step.start)}" for step in steps)

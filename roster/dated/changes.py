"""How a replanned calendar differs from the one before, as a list that a controller could read out."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import get_args

from data.model.clock import clock, duration
from data.model.cycle import Step
from data.model.dated import Calendar, DatedLeg
from data.model.plan import Plan
from data.model.replanning import Change, ChangeKind
from data.model.scenario import Closure
from data.wording import counted


class _Index:
    """A calendar's rows, by what names them in both calendars."""

    def __init__(self, calendar: Calendar | None) -> None:
        assert calendar
        self.calendar = calendar
        self.trips = {(leg.service_id, leg.planned_start): leg for leg in calendar.legs if leg.service_id}
        self.runs = {
            (leg.origin, leg.destination, leg.planned_start, leg.fleet): leg
            for leg in calendar.legs
            if leg.kind == "empty"
        }
        self.visits = {leg.visit_id: leg for leg in calendar.legs if leg.visit_id}
        self.steps: dict[str | None, list[Step]] = defaultdict(list)
        self.work: dict[str | None, list[str]] = defaultdict(list)
        for step in sorted(calendar.steps, key=lambda step: step.step):
            self.steps[step.visit_id].append(step)
        for order in calendar.work_orders:
            self.work[order.visit_id].append(order.activity)
        for work in calendar.extra_work:
            self.work[work.visit_id].append(f"{work.task} ({duration(work.minutes)} in all)")

    def when(self, minute: int) -> str:
        return f"{self.calendar.moment(minute):%a %d %H:%M}"


def changes_of(before: Plan, after: Plan, now: int, closures: Sequence[tuple[Closure, Closure]]) -> list[Change]:
    """In order of time. `closures` are those of the events, as they were asked for and as they could be had."""
    old, new = _Index(before.calendar), _Index(after.calendar)
    access = {frozenset((workshop.id, workshop.station)) for workshop in after.scenario.workshops}
    changes = [
        *new.calendar.breaches,
        *_closures(new, closures),
        *_delays(old, new),
        *_duties(old, new),
        *_runs(old, new, access),
    ]
    for visit_id in {**old.visits, **new.visits}:
        changes += _visit(old, new, visit_id, now)
    return sorted(
        changes, key=lambda change: (change.time, get_args(ChangeKind).index(change.kind), change.description)
    )


def _closures(new: _Index, closures: Sequence[tuple[Closure, Closure]]) -> Iterator[Change]:
    for (wanted, got), tracks in Counter(closures).items():
        if got != wanted:
            when = f"until {new.when(got.start)}" if got.start < got.end else "in the time given"
            text = (
                f"{counted(tracks, 'track')} of {got.place} {got.area} cannot be closed {when}: "
                "the units there cannot leave sooner."
            )
            yield Change("closure_delayed", wanted.start, got.place, text, minutes=got.start - wanted.start)


def _delays(old: _Index, new: _Index) -> Iterator[Change]:
    for key, leg in old.trips.items():
        if key not in new.trips:
            text = (
                f"{leg.service_id}, the {clock(leg.planned_start)} from {leg.origin} to {leg.destination}, "
                "is cancelled."
            )
            yield Change("cancelled", leg.planned_start, leg.origin, text, leg.unit_id, leg.service_id)
    pairs = [(leg, old.trips.get(key)) for key, leg in new.trips.items()] + [
        (leg, old.runs.get(key)) for key, leg in new.runs.items()
    ]
    for leg, was in pairs:
        start, end = leg.late_start - (was.late_start if was else 0), leg.late_end - (was.late_end if was else 0)
        what, ids = leg.service_id or f"The empty run of {leg.unit_id}", (leg.unit_id, leg.service_id, None)
        if start and leg.service_id:
            how = f"{duration(leg.late_start)} late" if leg.late_start else "on time after all"
            kind: ChangeKind = "late_departure" if start > 0 else "rescheduled"
            yield Change(
                kind,
                leg.planned_start,
                leg.origin,
                f"{what} leaves {leg.origin} at {clock(leg.start)}, {how}.",
                *ids,
                leg.late_start,
            )
        if end > max(start, 0):
            text = f"{what} reaches {leg.destination} at {clock(leg.end)}, {duration(leg.late_end)} late."
            yield Change("late_arrival", leg.end - leg.late_end, leg.destination, text, *ids, leg.late_end)


def _duties(old: _Index, new: _Index) -> Iterator[Change]:
    """Each stretch of another unit's services, and each return to a unit's own."""
    swaps = {(swap.unit_in, swap.time) for swap in new.calendar.swaps}
    for unit, own in groupby(new.calendar.legs, key=lambda leg: leg.unit_id):
        legs = list(own)
        trips = [(at, leg) for at, leg in enumerate(legs) if leg.service_id]
        stretches = groupby(trips, key=lambda trip: old.trips[trip[1].service_id or "", trip[1].planned_start].unit_id)
        for number, (owner, group) in enumerate(stretches):
            (at, first), *rest = group
            service, last = f"{first.service_id} to {first.destination}", rest[-1][1] if rest else first
            if owner != unit:
                until = f" until {new.when(last.end)} ({counted(1 + len(rest), 'service')})" if rest else ""
                text = f"{unit} runs {service} in place of {owner}" + (
                    f", and keeps that duty{until}." if rest else "."
                )
            elif number:
                text = f"{unit} is back on its own duty with {service}."
            else:
                continue
            swapped = at > 1 and (unit, legs[at - 2].end) in swaps
            yield Change("swap" if swapped else "reassigned", first.start, first.origin, text, unit, first.service_id)


def _runs(old: _Index, new: _Index, access: set[frozenset[str]]) -> Iterator[Change]:
    """A run between a workshop and its own station goes with its visit."""
    for own, other, text in (
        (new, old, "{} runs empty from {} to {}."),
        (old, new, "{}'s empty run from {} to {} is dropped."),
    ):
        for key, leg in own.runs.items():
            if key not in other.runs and frozenset((leg.origin, leg.destination)) not in access:
                yield Change(
                    "empty_run",
                    leg.start,
                    leg.origin,
                    text.format(leg.unit_id, leg.origin, leg.destination),
                    leg.unit_id,
                )


def _visit(old: _Index, new: _Index, visit_id: str, now: int) -> Iterator[Change]:
    was, leg = old.visits.get(visit_id), new.visits.get(visit_id) or old.visits[visit_id]
    unit, steps, earlier = leg.unit_id, new.steps[visit_id], old.steps[visit_id]
    change = partial(Change, time=max(leg.start, now), place=leg.origin, unit_id=unit, visit_id=visit_id)
    if was is None:
        work = ", ".join(new.work[visit_id]) or "a stay"
        yield change(
            "visit_added",
            description=f"{unit} goes into {leg.origin} until {new.when(leg.end)} for {work}: {_way(steps)}.",
        )
        return
    gone = [name for name in old.work[visit_id] if name not in new.work[visit_id] and " in all)" not in name]
    if not steps:
        yield change("visit_removed", description=f"{unit} does not go into {leg.origin} for {visit_id}.")
        return
    if added := [name for name in new.work[visit_id] if name not in old.work[visit_id]]:
        yield change("work_added", description=f"{unit} gets {', '.join(added)} in {visit_id}.")
    if gone:
        yield _work_gone(old, new, was, leg, gone, now)
    if (
        [(s.area, s.start * bool(s.step)) for s in steps] != [(s.area, s.start * bool(s.step)) for s in earlier]
        or (leg.end != was.end and unit != was.unit_id)
        or leg.end < was.end
    ):
        text = f"{unit} goes {_way(steps)}, and leaves {new.when(leg.end)}; it was {_way(earlier)}."
        yield change("rescheduled", description=text)
    elif moved := [
        f"{step.area} track {step.track} for {other.track}"
        for step, other in zip(steps, earlier, strict=True)
        if step.track != other.track
    ]:
        yield change("track_changed", description=f"{unit} takes {', '.join(moved)}.")


def _work_gone(old: _Index, new: _Index, was: DatedLeg, leg: DatedLeg, gone: Sequence[str], now: int) -> Change:
    unit, names = leg.unit_id, ", ".join(gone)
    others = (v for v in new.visits.values() if v.unit_id == unit and v.end >= now and gone[-1] in new.work[v.visit_id])
    moved = next((visit for visit in others if gone[-1] not in old.work[visit.visit_id]), None)
    kind: ChangeKind = "work_removed"
    if unit != was.unit_id:
        text = f"{leg.visit_id} goes without {names}: {unit} makes this visit, not {was.unit_id}."
    elif moved and moved.start < leg.start:
        text = f"{leg.visit_id} goes without {names}: it is done sooner."
    else:
        kind, until = "work_deferred", new.when(moved.start) if moved else "a later visit"
        text = f"{names} on {unit} is put off until {until}."
    return Change(kind, max(leg.start, now), leg.origin, text, unit, None, leg.visit_id)


def _way(steps: Sequence[Step]) -> str:
    return ", ".join(f"{step.area} {step.track} at {clock(step.start)}" for step in steps)

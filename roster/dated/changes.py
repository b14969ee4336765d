"""How a replanned calendar differs from the one before, as a list that a controller could read out."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, takewhile
from typing import get_args

from data.model.clock import DAY, clock, duration
from data.model.cycle import Step
from data.model.dated import Calendar, DatedLeg
from data.model.plan import Plan
from data.model.replanning import Change, ChangeKind
from data.model.scenario import Closure
from data.wording import counted, listed

# A unit's new run or visit within so many minutes of a dropped one is told as that one, moved.
_MOVED_MINUTES = 480
_IN_ALL = " in all)"
_Pair = tuple[DatedLeg | None, DatedLeg | None]


class _Index:
    """A calendar's rows, by what names them in both calendars."""

    def __init__(self, calendar: Calendar | None) -> None:
        assert calendar
        self.calendar = calendar
        self.trips = {(leg.service_id, leg.planned_start): leg for leg in calendar.legs if leg.service_id}
        self.aboard: dict[tuple[str | None, int], list[DatedLeg]] = defaultdict(list)
        for leg in calendar.legs:
            if leg.service_id:
                self.aboard[leg.service_id, leg.planned_start].append(leg)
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
            self.work[work.visit_id].append(f"{work.task} ({duration(work.minutes)}{_IN_ALL}")

    def when(self, minute: int) -> str:
        return f"{self.calendar.moment(minute):%a %d %H:%M}"

    def until(self, minute: int) -> str:
        return "until it is needed" if minute >= self.calendar.horizon else f"until {self.when(minute)}"

    def time(self, minute: int, today: int) -> str:
        """With its day, unless that is the day of the minute `today`."""
        return clock(minute) if minute // DAY == today // DAY else f"{clock(minute)} on {self.when(minute)[:6]}"

    def way(self, steps: Sequence[Step], today: int) -> str:
        days = today, *(step.start for step in steps)
        return ", then ".join(
            f"{step.area} {step.track} at {self.time(step.start, day)}" for step, day in zip(steps, days, strict=False)
        )


def changes_of(before: Plan, after: Plan, now: int, closures: Sequence[tuple[Closure, Closure]]) -> list[Change]:
    """In order of time. `closures` are those of the events, as they were asked for and as they could be had."""
    old, new = _Index(before.calendar), _Index(after.calendar)
    access = {frozenset((workshop.id, workshop.station)) for workshop in after.scenario.workshops}
    changes = [
        *new.calendar.breaches,
        *_closures(new, closures),
        *_delays(old, new),
        *_short_trains(old, new),
        *_duties(old, new),
        *_runs(old, new, access),
        *_visits(old, new, now),
    ]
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


def _replaced(old: _Index, new: _Index, trip: DatedLeg) -> tuple[list[str], list[str]]:
    """The units of the trip's fleet that have left its train, and those that have joined it."""
    key = trip.service_id, trip.planned_start
    before, after = ([leg.unit_id for leg in own.aboard[key] if leg.fleet == trip.fleet] for own in (old, new))
    return [unit for unit in before if unit not in after], [unit for unit in after if unit not in before]


def _owner(old: _Index, new: _Index, trip: DatedLeg) -> str:
    left, joined = _replaced(old, new, trip)
    return dict(zip(joined, left, strict=False)).get(trip.unit_id, trip.unit_id)


def _short_trains(old: _Index, new: _Index) -> Iterator[Change]:
    for key, trip in new.trips.items():
        if (now := len(new.aboard[key])) < len(old.aboard[key]):
            fleets = (_replaced(old, new, leg) for leg in {leg.fleet: leg for leg in old.aboard[key]}.values())
            gone = [unit for left, joined in fleets for unit in left[len(joined) :]]
            text = f"{trip.service_id} runs with {now} of its {len(old.aboard[key])} units, without {listed(gone)}."
            yield Change("short_train", trip.start, trip.origin, text, gone[0], trip.service_id)


def _duties(old: _Index, new: _Index) -> Iterator[Change]:
    """Each stretch of another unit's services, and each return to a unit's own."""
    swaps = {(swap.unit_in, swap.time) for swap in new.calendar.swaps}
    finals = {leg.unit_id: (leg.service_id, leg.planned_start) for leg in old.calendar.legs if leg.service_id}
    for unit, own in groupby(new.calendar.legs, key=lambda leg: leg.unit_id):
        legs = list(own)
        trips = [(at, leg) for at, leg in enumerate(legs) if leg.service_id]
        stretches = groupby(trips, key=lambda trip: _owner(old, new, trip[1]))
        for number, (owner, group) in enumerate(stretches):
            (at, first), *rest = group
            service, last = f"{first.service_id} to {first.destination}", rest[-1][1] if rest else first
            if owner != unit:
                for_good = last is trips[-1][1] and finals[owner] == (last.service_id, last.planned_start)
                until = "from then on" if for_good else f"until {new.when(last.end)}"
                text = f"{unit} runs {service} in place of {owner}{f', and keeps that duty {until}' * bool(rest)}."
            elif number:
                text = f"{unit} is back on its own duty with {service}."
            else:
                continue
            swapped = at > 1 and (unit, legs[at - 2].end) in swaps
            yield Change("swap" if swapped else "reassigned", first.start, first.origin, text, unit, first.service_id)


def _runs(old: _Index, new: _Index, access: set[frozenset[str]]) -> Iterator[Change]:
    """A run between a workshop and its own station goes with its visit."""
    added, dropped = (
        [leg for key, leg in own.runs.items() if key not in other.runs and frozenset(key[:2]) not in access]
        for own, other in ((new, old), (old, new))
    )
    for leg, was in _paired(added, dropped):
        run = leg or was
        assert run
        way = f"empty from {run.origin} to {run.destination}"
        if leg is None:
            text = f"{run.unit_id} does not run {way}."
        else:
            instead = f" This replaces the run at {new.time(was.start, leg.start)}." if was else ""
            text = f"{run.unit_id} runs {way}, and arrives at {new.time(leg.end, leg.start)}.{instead}"
        yield Change("empty_run", run.start, run.origin, text, run.unit_id)


def _paired(added: Sequence[DatedLeg], dropped: Sequence[DatedLeg]) -> Iterator[_Pair]:
    """Each new leg with a dropped one that it stands for, if any. Then the other dropped ones."""
    left = list(dropped)
    for leg in added:
        alike = (
            was
            for was in left
            if (was.origin, was.destination) == (leg.origin, leg.destination)
            and abs(was.start - leg.start) <= _MOVED_MINUTES * (was.unit_id == leg.unit_id)
        )
        if was := min(alike, key=lambda was: abs(was.start - leg.start), default=None):
            left.remove(was)
        yield leg, was
    yield from ((None, was) for was in left)


def _visits(old: _Index, new: _Index, now: int) -> Iterator[Change]:
    added, dropped = (
        [leg for id, leg in own.visits.items() if id not in other.visits] for own, other in ((new, old), (old, new))
    )
    kept = [(leg, old.visits[id]) for id, leg in new.visits.items() if id in old.visits]
    for leg, was in (*kept, *_paired(added, dropped)):
        if leg and was:
            yield from _work(old, new, was, leg, now)
            yield from _tracks(old, new, was, leg, now)
        elif leg:
            work, way = listed(new.work[leg.visit_id] or ["a stay"]), new.way(new.steps[leg.visit_id], leg.start)
            text = f"{leg.unit_id} goes into {leg.origin} for {work}, {new.until(leg.end)}. It takes {way}."
            yield _at_visit("visit_added", leg, leg.start, text)
        elif was:
            yield _at_visit("visit_removed", was, was.start, f"{was.unit_id} does not go into {was.origin}.")


def _work(old: _Index, new: _Index, was: DatedLeg, leg: DatedLeg, now: int) -> Iterator[Change]:
    unit, time, before, after = leg.unit_id, max(leg.start, now), old.work[was.visit_id], new.work[leg.visit_id]
    if added := [name for name in after if name not in before]:
        yield _at_visit("work_added", leg, time, f"{unit} gets {listed(added)} at {leg.origin}.")
    if not (gone := [name for name in before if name not in after and not name.endswith(_IN_ALL)]):
        return
    others = (v for v in new.visits.values() if v.unit_id == unit and v.end >= now and gone[-1] in new.work[v.visit_id])
    moved = next((visit for visit in others if gone[-1] not in old.work[visit.visit_id]), None)
    without = f"{unit} does not get {listed(gone)} at {leg.origin}"
    if unit != was.unit_id:
        yield _at_visit("work_removed", leg, time, f"{without}: that was meant for {was.unit_id}.")
    elif moved and moved.start < leg.start:
        yield _at_visit("work_removed", leg, time, f"{without}: that is done on {new.when(moved.start)}.")
    else:
        until = new.when(moved.start) if moved else "a later visit"
        yield _at_visit("work_deferred", leg, time, f"{without}: that is put off until {until}.")


def _tracks(old: _Index, new: _Index, was: DatedLeg, leg: DatedLeg, now: int) -> Iterator[Change]:
    """Other tracks for the movements that stay, and then the way on from the first that differs."""
    unit, steps, earlier = leg.unit_id, new.steps[leg.visit_id], old.steps[was.visit_id]
    same = sum(1 for _ in takewhile(bool, map(_same_movement, steps, earlier)))
    if same < len(steps):
        first = next(at for at, step in enumerate(steps) if at == same or step.track != earlier[at].track)
        time = max(steps[first].start, now)
        text = f"At {leg.origin}, {unit} now takes {new.way(steps[first:], time)}. It leaves on {new.when(leg.end)}."
        yield _at_visit("rescheduled", leg, time, text)
        return
    if moved := [(step, other) for step, other in zip(steps, earlier, strict=False) if step.track != other.track]:
        tracks = listed([f"{step.area} {step.track} in place of {other.track}" for step, other in moved])
        yield _at_visit("track_changed", leg, max(moved[0][0].start, now), f"At {leg.origin}, {unit} takes {tracks}.")
    if same < len(earlier):
        text = f"At {leg.origin}, {unit} stays in {steps[-1].area} until it leaves on {new.when(leg.end)}."
        yield _at_visit("rescheduled", leg, max(min(earlier[same].start, leg.end), now), text)
    elif leg.end != was.end:
        text = f"{unit} leaves {leg.origin} on {new.when(leg.end)}, not {new.when(was.end)}."
        if was.end >= new.calendar.horizon > leg.end:
            text = f"{unit} is needed, and leaves {leg.origin} on {new.when(leg.end)}."
        elif leg.end >= new.calendar.horizon > was.end:
            text = f"{unit} stays at {leg.origin} {new.until(leg.end)}."
        yield _at_visit("rescheduled", leg, max(min(leg.end, was.end), now), text)


def _same_movement(step: Step, other: Step) -> bool:
    return (step.area, step.start) == (other.area, other.start)


def _at_visit(kind: ChangeKind, visit: DatedLeg, time: int, text: str) -> Change:
    return Change(kind, time, visit.origin, text, visit.unit_id, None, visit.visit_id)

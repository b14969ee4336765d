"""The rows of a calendar, from a finished dispatch."""

from collections import Counter as Tally
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from data.model.clock import DAY
from data.model.cycle import Step
from data.model.dated import Calendar, DatedLeg, Position, Swap, UnitCounter, WorkOrder
from data.rules.counters import recount
from roster.dated.calendar import words
from roster.dated.calendar.diary import Pool
from roster.dated.calendar.dispatch import Dispatch
from roster.dated.calendar.numbering import number_tracks
from roster.dated.calendar.reserves import Stay


class Closed(NamedTuple):
    pool: Pool
    stay: Stay
    end: int


def calendar_of(dispatch: Dispatch, needed: Mapping[str, int], notes: Sequence[str], carried: bool) -> Calendar:
    diary = dispatch.diary
    dates = diary.dates
    visits = [visit for visit in _closed(dispatch) if visit.stay.start < dates.horizon]
    shown = {visit.stay.id for visit in visits}
    turns = list(zip(diary.slots, dispatch.turns, strict=False))
    swaps = [
        Swap(slot.id, slot.pool[1], slot.end, turn.arrived.train.id, turn.leaves.train.id)
        for slot, turn in turns
        if turn.arrived.id != turn.leaves.id and {turn.arrived.id, turn.leaves.id} <= shown
    ]
    positions, counters = _starts(dispatch)
    reserves = Tally(pool[0] for pool, _ in dispatch.first_stays)
    reserves.update(fleet for _, fleet, _, _ in diary.opening.stabled)
    extra_work = tuple(work for begun in diary.begun.values() for work in begun.visit.extra_work)
    orders = tuple(order for visit in visits for order in _orders(dispatch, visit))
    calendar = Calendar(
        dates.start,
        dates.days,
        _legs(dispatch, visits),
        orders,
        number_tracks([step for visit in visits for step in _steps(dispatch, visit)]),
        counters,
        reserve_units={fleet: reserves[fleet] for fleet in diary.cycles},
        assumptions=(*notes, *words.signed_off([order for order in orders if order.signed_off])),
        reserves_needed={fleet: min(needed.get(fleet, 0), reserves[fleet]) for fleet in diary.cycles},
        positions=positions,
        swaps=tuple(swaps),
        first_day=dates.first_day,
        carried_counters=carried,
        brought_forward=tuple(
            slot.id
            for slot, turn in turns
            if slot.id in dispatch.marks["early"] and turn.arrived.work & slot.cycle.upkeep.heavy
        ),
        extra_work=extra_work,
    )
    return recount(diary.scenario, calendar)


def _closed(dispatch: Dispatch) -> list[Closed]:
    """Every visit, in order of time. A reserve that nothing calls on stays as far ahead as planning looked."""
    diary = dispatch.diary
    visits = [Closed(slot.pool, turn.leaves, slot.end) for slot, turn in zip(diary.slots, dispatch.turns, strict=False)]
    for slot, turn in zip(diary.slots, dispatch.turns, strict=False):
        visits += [Closed(slot.pool, outing.stay, outing.runs[0].start) for outing in turn.outings]
    last = max(diary.until, diary.dates.horizon + DAY)
    for pool, stays in dispatch.pools.items():
        relieved = (diary.slots[stay.slot].end if stay.slot >= 0 else 0 for stay in stays)
        visits += [Closed(pool, stay, max(stay.ready, end, last)) for stay, end in zip(stays, relieved, strict=True)]
    visits = [visit for visit in visits if visit.stay.id in dispatch.rooms[visit.pool[1]].firm]
    return sorted(visits, key=lambda visit: (visit.stay.start, visit.stay.id))


def _legs(dispatch: Dispatch, visits: Sequence[Closed]) -> tuple[DatedLeg, ...]:
    diary = dispatch.diary
    starts, horizon = diary.opening.on_lines, diary.dates.horizon
    legs: dict[str, list[DatedLeg]] = defaultdict(list)
    for train, (line, runs, extra), _, _ in starts:
        legs[train.id] += [replace(leg, unit_id=train.id) for leg in runs if leg.start < horizon]
        legs[train.id] += () if extra else line.runs(train.id, line.first, horizon)
    duties = {turn.leaves.id: slot for slot, turn in zip(diary.slots, dispatch.turns, strict=False)}
    outings = {outing.stay.id: outing.runs for turn in dispatch.turns for outing in turn.outings}
    for (fleet, workshop), stay, end in visits:
        unit_id = stay.train.id
        legs[unit_id].append(DatedLeg(unit_id, fleet, "visit", workshop, workshop, stay.start, end, 0.0, None, stay.id))
        legs[unit_id] += [leg for leg in outings.get(stay.id, ()) if leg.start < horizon]
        if (slot := duties.get(stay.id)) and end < horizon:
            legs[unit_id] += [replace(slot.back, unit_id=unit_id)] if slot.back else []
            legs[unit_id] += starts[slot.line].approach.line.runs(unit_id, slot.leg + 1, horizon)
    return tuple(leg for unit_id in sorted(legs) for leg in legs[unit_id])


def _orders(dispatch: Dispatch, visit: Closed) -> Iterator[WorkOrder]:
    (fleet, workshop), stay, end = visit
    for a in sorted(stay.work):
        name = dispatch.diary.cycles[fleet].upkeep.activities[a].id
        yield WorkOrder(stay.id, stay.train.id, workshop, name, stay.start, end, 0.0, 0.0, a in stay.signed_off)


def _steps(dispatch: Dispatch, visit: Closed) -> list[Step]:
    (_, workshop), stay, end = visit
    room = dispatch.rooms[workshop]
    steps = room.firm[stay.id].until(end).steps(stay.id, workshop)
    begun = dispatch.diary.begun.get(stay.id)
    earlier = begun.visit.steps if begun else ()
    tracks = {(s.area, s.start): s.track for s in earlier if (s.track or 0) <= room.workshop.area[s.area].tracks}
    return [replace(step, track=tracks.get((step.area, step.start))) for step in steps] if tracks else steps


def _starts(dispatch: Dispatch) -> tuple[tuple[Position, ...], tuple[UnitCounter, ...]]:
    diary = dispatch.diary
    units = [(stay.train, fleet, workshop, stay.start) for (fleet, workshop), stay in dispatch.first_stays]
    for train, approach, since, _ in diary.opening.on_lines:
        units.append((train, approach.line.cycle.fleet, approach.origin, since))
    units += diary.opening.stabled
    units.sort(key=lambda unit: unit[0].id)
    counters = tuple(
        UnitCounter(train.id, fleet, activity.id, km, km, round(-done / DAY, 6))
        for train, fleet, _, _ in units
        for activity, km, done in zip(diary.cycles[fleet].upkeep.activities, train.km, train.done, strict=True)
    )
    return tuple(Position(train.id, fleet, place, since) for train, fleet, place, since in units), counters

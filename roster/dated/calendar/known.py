"""What is known of real units at the start: from the `units` table, and from an earlier calendar."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from data.model.clock import DAY
from data.model.cycle import Step
from data.model.dated import Calendar, DatedLeg, ExtraWork, Position, WorkOrder
from data.model.plan import Plan
from data.model.scenario import Scenario, Unit
from data.rules.time_axis import Dates

# How the id starts of the visit in which a reserve first waits.
FIRST_STAY = "reserve-"


@dataclass(frozen=True)
class Whereabouts:
    """A unit is at `place` from `since`, which is later than 0 if it is still on its way there.

    `state` tells it from others there, as far as it is not free to take any duty. `onward` is what it was to do next.
    """

    place: str
    since: int
    state: Hashable = None
    onward: Hashable = None


@dataclass(frozen=True)
class Unfinished:
    """A visit that is under way at the start, on this calendar's clock."""

    leg: DatedLeg
    orders: tuple[WorkOrder, ...]
    steps: tuple[Step, ...]
    extra_work: tuple[ExtraWork, ...]


@dataclass(frozen=True)
class Known:
    """By activity: the km since it was done, and the minute at which it was. Either may lack an activity."""

    id: str
    fleet: str
    km: Mapping[str, float] = field(default_factory=dict)
    done: Mapping[str, int] = field(default_factory=dict)
    where: Whereabouts | None = None
    visit: Unfinished | None = None
    # The run that is under way at the start.
    run: DatedLeg | None = None
    # Whether a `units` table has overridden the earlier calendar's counters.
    overridden: bool = False


def has_fresh_table(scenario: Scenario, earlier: Plan | None) -> bool:
    """A `units` table that the earlier plan already had is as old as that plan."""
    if earlier is None or earlier.calendar is None:
        return bool(scenario.units)
    before = {unit.id: unit for unit in earlier.scenario.units}
    return bool(scenario.units) and before != {unit.id: unit for unit in scenario.units}


def known_units(scenario: Scenario, dates: Dates, earlier: Plan | None) -> list[Known]:
    carried = _carried(earlier.calendar, dates.resumed or 0) if earlier and earlier.calendar else {}
    fresh = has_fresh_table(scenario, earlier)
    listed = {unit.id: _listed(unit, carried.get(unit.id), fresh) for unit in scenario.units}
    fleets = {unit.fleet for unit in scenario.units}
    others = (unit for unit in carried.values() if unit.fleet not in fleets and unit.id not in listed)
    return [unit for unit in (*listed.values(), *others) if unit.fleet in scenario.fleets]


def whereabouts(before: DatedLeg | None, after: DatedLeg | None, position: Position) -> Whereabouts:
    """Between the last leg to begin before minute 0 and the first to begin from then."""
    onward = after and (after.start - after.late_start, after.destination, after.service_id)
    if before and before.end > 0:
        if before.kind == "visit":
            return Whereabouts(before.origin, before.start, "in a visit", before.visit_id)
        run = before.origin, before.start - before.late_start, before.service_id
        return Whereabouts(before.destination, before.end - before.late_end, run, onward)
    place, since = (before.destination, before.end) if before else (position.place, position.since)
    if before and before.kind == "visit":
        return Whereabouts(place, since, "leaving", onward)
    return Whereabouts(place, since, None, onward)


def _listed(unit: Unit, carried: Known | None, fresh: bool) -> Known:
    base = carried if carried and carried.fleet == unit.fleet else Known(unit.id, unit.fleet)
    if base is carried and not fresh:
        return base
    done = {activity: -round(days * DAY) for activity, days in unit.days_since.items()}
    return replace(base, km={**base.km, **unit.km_since}, done={**base.done, **done}, overridden=True)


def _carried(calendar: Calendar, now: int) -> dict[str, Known]:
    legs, orders, counters = defaultdict(list), defaultdict(list), defaultdict(list)
    for leg in sorted(calendar.legs, key=lambda leg: (leg.start, leg.end)):
        legs[leg.unit_id].append(leg)
    for order in calendar.work_orders:
        orders[order.visit_id].append(order)
    for counter in calendar.counters:
        counters[counter.unit_id].append(counter)
    firsts = (own[0] for own in legs.values())
    positions = calendar.positions or [Position(leg.unit_id, leg.fleet, leg.origin, leg.start - DAY) for leg in firsts]
    units = {}
    for position in positions:
        own = legs[position.unit_id]
        km = {counter.activity: counter.km_at_start for counter in counters[position.unit_id]}
        done = {counter.activity: -round(counter.days_at_start * DAY) - now for counter in counters[position.unit_id]}
        begun = [leg for leg in own if leg.start < now or (leg.visit_id or "").startswith(FIRST_STAY)]
        for leg in (leg for leg in begun if leg.end <= now):
            km = {activity: run + leg.km for activity, run in km.items()}
            for order in orders[leg.visit_id] if leg.visit_id else ():
                km[order.activity], done[order.activity] = 0.0, (leg.end if order.signed_off else leg.start) - now
        before, after = _moved(begun[-1:], now), _moved(own[len(begun) : len(begun) + 1], now)
        where = whereabouts(before, after, replace(position, since=position.since - now))
        unit = Known(position.unit_id, position.fleet, km, done, where)
        if before and before.end > 0 and before.visit_id:
            unit = replace(unit, visit=_unfinished(calendar, before, orders[before.visit_id], now))
        elif before and before.end > 0:
            unit = replace(unit, run=before)
        units[unit.id] = unit
    return units


def _moved(legs: Sequence[DatedLeg], now: int) -> DatedLeg | None:
    return replace(legs[0], start=legs[0].start - now, end=legs[0].end - now) if legs else None


def _unfinished(calendar: Calendar, leg: DatedLeg, orders: Sequence[WorkOrder], now: int) -> Unfinished:
    steps = (step for step in calendar.steps if step.visit_id == leg.visit_id)
    moved = tuple(replace(step, start=step.start - now, end=step.end - now) for step in steps)
    extra = tuple(work for work in calendar.extra_work if work.visit_id == leg.visit_id)
    return Unfinished(leg, tuple(orders), moved, extra)

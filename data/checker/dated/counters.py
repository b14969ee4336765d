"""The rules on work orders and counters. Each unit's km and days are recounted from its legs."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from data.checker.dated.rows import DatedRows
from data.checker.legs import KM_TOLERANCE
from data.checker.maintenance import open_to
from data.checker.subjects import turn_minutes
from data.model.clock import DAY
from data.model.dated import DatedLeg, WorkOrder
from data.model.scenario import Activity


class Stretch(NamedTuple):
    """What a unit runs until an activity is next done or, with no `order`, until its last leg ends."""

    unit_id: str
    activity: Activity
    km: float
    # From when the activity was last done to the end of the stretch's last run. Standing still passes no limit.
    minutes: float
    order: WorkOrder | None
    stated_km: float
    # The days on the counter at the order's start or the horizon's end, and those that the row states.
    days: float
    stated_days: float


def work_orders_match_their_visits(rows: DatedRows) -> Iterator[str]:
    visits = {leg.visit_id: leg for leg in rows.visits}
    orders = rows.calendar.work_orders
    for (visit_id, activity), count in Counter((order.visit_id, order.activity) for order in orders).items():
        if count > 1:
            yield f"visit {visit_id} has {count} work orders for {activity}"
    for order in orders:
        leg = visits.get(order.visit_id)
        stated = order.unit_id, order.workshop, order.start, order.end
        if leg is None:
            yield f"the work order for {order.activity} names {order.visit_id}, which is no visit"
        elif stated != (leg.unit_id, leg.origin, leg.start, leg.end):
            yield f"the work order for {order.activity} differs from {rows.name(leg)} in its unit, workshop or times"
        elif order.signed_off and not _may_be_signed_off(rows, order, leg):
            yield f"{rows.name(leg)} is not too long for the days of {order.activity} to count from its start"


def counters_start_from_the_table(rows: DatedRows) -> Iterator[str]:
    counters = rows.calendar.counters
    stated = Counter((counter.unit_id, counter.fleet, counter.activity) for counter in counters)
    for position in rows.positions.values():
        for activity in (a for a in rows.scenario.activities if open_to(a, position.fleet)):
            count = stated[position.unit_id, position.fleet, activity.id]
            needed = rows.calendar.positions or (activity.expiry_km, activity.expiry_days) != (None, None)
            if count > 1 or (needed and not count):
                yield f"{position.unit_id} has {count} counters for {activity.id}, not one"
    table = {} if rows.calendar.carried_counters else {unit.id: unit for unit in rows.scenario.units}
    for counter in counters:
        if unit := table.get(counter.unit_id):
            km = unit.km_since.get(counter.activity, counter.km_at_start)
            days = (unit.days_since if rows.calendar.positions else {}).get(counter.activity, counter.days_at_start)
            if done := unit.last_done.get(counter.activity):
                days = -rows.calendar.minute(done) / DAY
            if abs(km - counter.km_at_start) > KM_TOLERANCE or abs(days - counter.days_at_start) * DAY > 1:
                yield f"{unit.id}'s counter for {counter.activity} does not start at that of the units table"


def counters_follow_from_the_legs(rows: DatedRows) -> Iterator[str]:
    for stretch in _stretches(rows):
        if abs(stretch.km - stretch.stated_km) > KM_TOLERANCE:
            yield f"{_name(rows, stretch)}, its legs give {stretch.km:,.1f} km, not {stretch.stated_km:,.1f}"
        if rows.calendar.positions and not abs(max(0, stretch.days) - stretch.stated_days) * DAY < 1:
            yield f"{_name(rows, stretch)}, its dates give {stretch.days:.2f} days, not {stretch.stated_days:.2f}"


def km_limits_are_kept(rows: DatedRows) -> Iterator[str]:
    for stretch in _stretches(rows):
        expiry = stretch.activity.expiry_km
        if expiry is not None and stretch.km > (limit := expiry * (1 + stretch.activity.tolerance)) + KM_TOLERANCE:
            yield f"{_name(rows, stretch)}, it has run {stretch.km:,.1f} km, past the limit of {limit:,.1f}"


def day_limits_are_kept(rows: DatedRows) -> Iterator[str]:
    for stretch in _stretches(rows):
        expiry = stretch.activity.expiry_days
        if expiry is not None and stretch.minutes > (limit := expiry * (1 + stretch.activity.tolerance)) * DAY + 1e-3:
            yield f"{_name(rows, stretch)}, it has run {stretch.minutes / DAY:.2f} days, past the limit of {limit:g}"


def _may_be_signed_off(rows: DatedRows, order: WorkOrder, visit: DatedLeg) -> bool:
    """The visit leaves no time for a fresh one, or is a stay in reserve."""
    activity, workshop = rows.scenario.activity.get(order.activity), rows.scenario.workshop.get(order.workshop)
    if visit is rows.legs_of[visit.unit_id][0] or any(swap.visit_id == visit.visit_id for swap in rows.calendar.swaps):
        return True
    if not (activity and workshop and activity.expiry_days):
        return False
    loop = 2 * workshop.access_minutes + turn_minutes(rows.scenario, workshop.station)
    return visit.end - visit.start + loop >= activity.expiry_days * (1 + activity.tolerance) * DAY - 1


def _name(rows: DatedRows, stretch: Stretch) -> str:
    until = f"by {rows.when(stretch.order.start)}" if stretch.order else "after its last leg"
    return f"{stretch.unit_id}, {stretch.activity.id}: {until}"


def _stretches(rows: DatedRows) -> Iterator[Stretch]:
    readings = {}
    for unit_id, legs in rows.legs_of.items():
        odometer = [*accumulate((leg.km for leg in legs), initial=0.0)]
        stops = [
            (odometer[i], legs[i - 1].end if i else None, leg) for i, leg in enumerate(legs) if leg.kind == "visit"
        ]
        readings[unit_id] = stops, odometer[-1], None if legs[-1].kind == "visit" else legs[-1].end
    for counter in rows.calendar.counters:
        if (activity := rows.scenario.activity.get(counter.activity)) is None:
            continue
        stops, last_km, last_run = readings.get(counter.unit_id, ([], 0.0, None))
        joins = position.joins if (position := rows.positions.get(counter.unit_id)) else 0
        done_km, done_at, minutes = -counter.km_at_start, joins - counter.days_at_start * DAY, 0.0
        for km, arrival, leg in stops:
            minutes = minutes if arrival is None else arrival - done_at
            if order := rows.orders_of.get(leg.visit_id, {}).get(activity.id):
                days = (leg.start - done_at) / DAY, order.days_since
                yield Stretch(counter.unit_id, activity, km - done_km, minutes, order, order.km_since, *days)
                done_km, done_at, minutes = km, leg.end if order.signed_off else leg.start, 0.0
        minutes = minutes if last_run is None else last_run - done_at
        days = (rows.calendar.horizon - done_at) / DAY, counter.days_at_end
        yield Stretch(counter.unit_id, activity, last_km - done_km, minutes, None, counter.km_at_end, *days)

"""Kilometres and minutes since an activity, round a rotation and on dates."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from data.model.clock import DAY
from data.model.dated import Calendar, UnitCounter, WorkOrder
from data.model.scenario import KM_EPSILON, Activity, Scenario
from data.rules.laps import Lap


@dataclass(frozen=True)
class Counter:
    """Kilometres, or minutes if `timed`, since an activity. No unit may run with more than `limit` on it."""

    activity: str
    limit: float
    timed: bool = False

    def allows(self, km: float, minutes: float) -> bool:
        return (minutes if self.timed else km) <= self.limit + KM_EPSILON


def counters_of(activity: Activity) -> list[Counter]:
    """One for each expiry. An activity with none has one with no limit, as it must still be done once a lap."""
    if activity.every_visit:
        return [Counter(activity.id, math.inf)]
    km = [] if activity.limit_km is None else [Counter(activity.id, activity.limit_km)]
    return km + ([] if activity.limit_minutes is None else [Counter(activity.id, activity.limit_minutes, timed=True)])


class Chance(NamedTuple):
    """A visit that has time for an activity, by its km and its minute along a unit's way. It may be `forced` to."""

    km: float
    minute: float
    forced: bool = False


def latest(counters: Sequence[Counter], last: Chance, chances: Sequence[Chance], end: Chance) -> list[int]:
    """The chances at which to do an activity, from when it was `last` done: only if it would not last to the next."""
    chosen = []
    for at, (chance, following) in enumerate(pairwise([*chances, end])):
        run, age = following.km - last.km, following.minute - last.minute
        if chance.forced or not all(counter.allows(run, age) for counter in counters):
            chosen.append(at)
            last = chance
    return chosen


def since_last(lap: Lap, activity: str, done: Mapping[str | None, Sequence[str]]) -> Iterator[tuple[float, int]]:
    """The km and the minutes on the activity's counters each time that it is done. `done` is by visit."""
    odometer = list(accumulate(leg.km for leg in lap.legs))
    resets = [
        (km, leg.start) for km, leg in zip(odometer, lap.legs, strict=True) if activity in done.get(leg.visit_id, ())
    ]
    for index, (km, start) in enumerate(resets):
        last_km, last_start = resets[index - 1]
        yield km - last_km + odometer[-1] * (not index), start - last_start + lap.minutes * (not index)


def recount(scenario: Scenario, calendar: Calendar) -> Calendar:
    """The calendar with every `km_since`, `days_since` and counter at the end worked out from those at the start."""
    odometer: dict[str, float] = defaultdict(float)
    readings = {}
    for leg in calendar.legs:
        readings[leg.visit_id] = odometer[leg.unit_id]
        odometer[leg.unit_id] += leg.km
    joins = defaultdict(int, {position.unit_id: position.joins for position in calendar.positions})
    done = {
        (c.unit_id, c.activity): (-c.km_at_start, joins[c.unit_id] - c.days_at_start * DAY) for c in calendar.counters
    }
    orders: list[WorkOrder] = []
    for order in sorted(calendar.work_orders, key=lambda order: (order.start, order.unit_id)):
        km, minute = done[order.unit_id, order.activity]
        days = round(max(0, order.start - minute) / DAY, 6)
        orders.append(replace(order, km_since=round(readings[order.visit_id] - km, 6), days_since=days))
        done[order.unit_id, order.activity] = readings[order.visit_id], order.end if order.signed_off else order.start
    counters: list[UnitCounter] = []
    for counter in calendar.counters:
        km, minute = done[counter.unit_id, counter.activity]
        days = round(max(0, calendar.horizon - minute) / DAY, 6)
        counters.append(replace(counter, km_at_end=round(odometer[counter.unit_id] - km, 6), days_at_end=days))
    return replace(calendar, work_orders=tuple(orders), counters=tuple(counters))

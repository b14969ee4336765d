"""Keeping a unit within its limits after its legs or its work have changed."""

import math
from collections.abc import Collection
from itertools import takewhile
from typing import NamedTuple

from data.model.clock import DAY
from data.model.scenario import KM_EPSILON, Activity
from roster.dated.replan.draft import Draft
from roster.dated.replan.setting import NoReplan

# Work is brought forward to a window that holds it only once this share of its limit has run.
_RIPE = 0.5
_METRE = 1e-3


class Chance(NamedTuple):
    """A visit on the way to a limit, and the share of the limit that has run by then."""

    visit_id: str
    share: float


def keep_limits(draft: Draft, unit: str) -> None:
    """Add each activity wherever the unit would pass its limit, higher levels first."""
    setting = draft.setting
    fleet = setting.positions[unit].fleet
    expiring = [activity for activity in setting.scenario.activities_of(fleet) if not activity.every_visit]
    for activity in sorted(expiring, key=lambda activity: -len(setting.completed(fleet, (activity.id,)))):
        while overrun := _overrun(draft, unit, activity):
            if _forestall(draft, unit, activity, *overrun):
                continue
            if overrun[0] == len(draft.legs[unit]):
                break
            when = setting.dates.words(draft.legs[unit][overrun[0]].end)
            raise NoReplan(f"{unit} would pass its limit for {activity.id} by {when}, and no visit before can do it")


def without(draft: Draft, visit_id: str, dropped: Collection[str]) -> tuple[str, ...]:
    """The visit's activities less these, unless the rest include them or an event asks for them."""
    work = draft.work[visit_id]
    kept = tuple(name for name in work.activities if name not in dropped or name in work.demanded)
    return draft.setting.completed(draft.leg(visit_id).fleet, kept)


def costly(draft: Draft, visit_id: str) -> list[str]:
    """The visit's activities that take more than the work of every visit does."""
    setting = draft.setting
    routine = setting.scenario.tasks_of(setting.completed(draft.leg(visit_id).fleet, ()))
    tasks = {name: setting.scenario.activity[name].tasks for name in draft.work[visit_id].activities}
    return [
        name for name, own in tasks.items() if any(minutes > routine.get(task, -1) for task, minutes in own.items())
    ]


def _overrun(draft: Draft, unit: str, activity: Activity) -> tuple[int, list[Chance]] | None:
    """The first leg that passes the limit, and the visits before it from the one that last did the activity.

    The duty on which the calendar ends counts as one more leg.
    """
    counter = draft.setting.counters[unit, activity.id]
    most_km = math.inf if activity.limit_km is None else activity.limit_km + KM_EPSILON
    most_minutes = math.inf if activity.limit_minutes is None else activity.limit_minutes + 0.01
    km, done = counter.km_at_start, -counter.days_at_start * DAY
    chances: list[Chance] = []
    for index, leg in enumerate(draft.legs[unit]):
        km += leg.km
        if not leg.visit_id:
            if km > most_km or leg.end - done > most_minutes:
                return index, chances
        elif activity.id in draft.work[leg.visit_id].activities:
            signed_off = activity.id in draft.work[leg.visit_id].signed_off and _may_sign_off(draft, leg.visit_id)
            km, done, chances = 0.0, leg.end if signed_off else leg.start, [Chance(leg.visit_id, 0.0)]
        else:
            chances.append(Chance(leg.visit_id, max(km / most_km, (leg.start - done) / most_minutes)))
    return (len(draft.legs[unit]), chances) if km + _still_to_run(draft, unit, activity, km) > most_km else None


def _still_to_run(draft: Draft, unit: str, activity: Activity, km: float) -> float:
    """The most km from the calendar's end to the unit's next visit, unless the plan before shows `km` to be safe."""
    setting, legs = draft.setting, draft.legs[unit]
    if not legs or km <= setting.counters[legs[-1].unit_id, activity.id].km_at_end + _METRE:
        return 0.0
    begun = sum(leg.km for leg in takewhile(lambda leg: not leg.visit_id, reversed(legs)))
    return max(0.0, setting.longest_duty[legs[-1].fleet] - begun)


def _forestall(draft: Draft, unit: str, activity: Activity, index: int, chances: list[Chance]) -> bool:
    setting, options = draft.setting, []
    for visit_id, share in chances:
        leg, work = draft.leg(visit_id), draft.work[visit_id]
        if activity.id in work.activities or activity.id in work.deferred:
            continue
        wider = setting.completed(leg.fleet, (*work.activities, activity.id))
        tasks = setting.tasks(wider, work.extra)
        window = setting.window(leg.origin, leg.fleet, tasks)
        free = tasks == draft.tasks(visit_id)
        if window is not None and (leg.start >= setting.now or (free and leg.end >= setting.now)):
            options.append((share >= _RIPE and (free or window <= leg.end - leg.start), leg.start, visit_id, wider))
    if options:
        *_, visit_id, wider = max(options)
        added = set(wider) - set(draft.work[visit_id].activities)
        draft.change_work(visit_id, activities=wider)
        _drop_repeats(draft, unit, index, added & set(costly(draft, visit_id)), activity)
        return True
    for visit_id, _ in chances[:1] if activity.expiry_days is not None else ():
        work = draft.work[visit_id]
        if activity.id in set(work.activities) - work.signed_off and _may_sign_off(draft, visit_id):
            draft.change_work(visit_id, signed_off=work.signed_off | {activity.id})
            return True
    return False


def _drop_repeats(draft: Draft, unit: str, overrun: int, added: set[str], activity: Activity) -> None:
    """Work that was brought forward need not be done again at the visit for which it was planned."""
    for leg in draft.legs[unit][overrun:]:
        if leg.visit_id and activity.id in draft.work[leg.visit_id].activities:
            draft.change_work(leg.visit_id, activities=without(draft, leg.visit_id, added))
            return


def _may_sign_off(draft: Draft, visit_id: str) -> bool:
    return draft.in_reserve(visit_id) or draft.where[visit_id][1] == 0

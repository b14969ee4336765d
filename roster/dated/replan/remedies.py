"""What may spare a late departure: putting off work that is not yet due, and swapping in a reserve."""

from collections.abc import Iterator
from dataclasses import replace

from data.model.clock import DAY
from roster.dated.replan.draft import Draft
from roster.dated.replan.setting import NoReplan
from roster.dated.replan.upkeep import costly, keep_limits, without

_MOST_RESERVES = 4


def deferrals(draft: Draft, visit_id: str) -> Iterator[Draft]:
    """The draft with each activity that has not begun, and those that include it, left to a later visit."""
    setting, work = draft.setting, draft.work[visit_id]
    unit, index = draft.where[visit_id]
    # Beyond the calendar's last visit nothing shows how long the work could wait.
    if not any(leg.visit_id for leg in draft.legs[unit][index + 1 :]):
        return
    fleet, tasks = draft.leg(visit_id).fleet, draft.tasks(visit_id)
    under_way = [task for step in draft.begun(visit_id) for task in step.tasks]
    for name in reversed(costly(draft, visit_id)):
        kept = without(draft, visit_id, [a for a in work.activities if name in setting.completed(fleet, (a,))])
        fewer = setting.tasks(kept, work.extra)
        if fewer != tasks and all(fewer.get(task) == tasks.get(task) for task in under_way):
            lighter = draft.copy()
            lighter.change_work(visit_id, activities=kept, deferred=work.deferred | (set(work.activities) - set(kept)))
            yield from _within_limits(lighter, unit)


def reliefs(draft: Draft, visit_id: str, ready: int) -> Iterator[Draft]:
    """The draft with each reserve leaving in place of a unit that is `ready` too late.

    The two first change back at their next meeting, which leaves the rest of the calendar alone, and then do not.
    """
    if visit_id in draft.relieved:
        return
    leg, unit = draft.leg(visit_id), draft.unit(visit_id)
    reserves = []
    for id, stay in draft.visits_at(leg.origin):
        if stay.fleet == leg.fleet and draft.unit(id) != unit and stay.end > max(leg.end, draft.setting.now):
            free = draft.ready(id)
            if free < ready and (draft.in_reserve(id) or stay.end - free >= DAY):
                reserves.append((max(free, leg.end), -stay.end, id))
    for *_, reserve in sorted(reserves)[:_MOST_RESERVES]:
        other = draft.unit(reserve)
        swapped = draft.copy()
        swapped.relieved.add(visit_id)
        _exchange(swapped, visit_id, reserve)
        for meeting in (*_first_meeting(swapped, visit_id, reserve), None):
            option = swapped.copy()
            if meeting:
                _exchange(option, *meeting)
            for id, (runs_it, _) in option.where.items():
                if runs_it != draft.unit(id):
                    # Heavy work was planned for the other unit's counters.
                    option.change_work(id, activities=without(option, id, costly(option, id)))
            if not _takes_events_along(draft, option):
                yield from _within_limits(option, unit, other)


def _takes_events_along(before: Draft, after: Draft) -> bool:
    """Whether work that an event asks of one unit would fall to another."""
    moved = (id for id, (unit, _) in after.where.items() if unit != before.unit(id))
    return any(after.work[id].extra or after.work[id].demanded for id in moved)


def _exchange(draft: Draft, one: str, other: str) -> None:
    """Each of two units in a workshop takes over all that the other was to do from there on."""
    legs, work = dict(draft.legs), dict(draft.work)
    places = draft.where[one], draft.where[other]
    for id, partner, (unit, index), (giver, at) in (one, other, *places), (other, one, *places[::-1]):
        draft.put(
            unit, (*legs[unit][:index], replace(legs[unit][index], end=legs[giver][at].end), *legs[giver][at + 1 :])
        )
        draft.change_work(id, duty=work[partner].duty, overstay=work[partner].overstay)
        draft.unsettled.add(id)


def _first_meeting(draft: Draft, relieved: str, reserve: str) -> list[tuple[str, str]]:
    """The first visits of the two units, if any, from which each could leave in time in place of the other."""
    setting = draft.setting

    def stays(first: str, skipped: int) -> Iterator[tuple[str, str, int, int]]:
        unit, index = draft.where[first]
        for leg in draft.legs[unit][index + skipped :]:
            if id := leg.visit_id:
                activities = draft.work[id].activities if id == first else without(draft, id, costly(draft, id))
                needs = setting.window(leg.origin, leg.fleet, setting.tasks(activities, draft.work[id].extra)) or 0
                yield id, leg.origin, leg.start + needs, leg.end

    theirs = list(stays(reserve, 1))
    for id, workshop, ready, end in stays(relieved, 0):
        for other, their_workshop, their_ready, their_end in theirs:
            if workshop == their_workshop and max(ready, their_ready) <= min(end, their_end):
                return [(id, other)]
    return []


def _within_limits(draft: Draft, *units: str) -> Iterator[Draft]:
    try:
        for unit in units:
            keep_limits(draft, unit)
    except NoReplan:
        return
    yield draft

"""Events, put into a draft."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import NamedTuple

from data.model.dated import DatedLeg
from data.model.replanning import Event
from data.model.scenario import Closure
from roster.dated.replan.draft import UNPLANNED, Draft, Work
from roster.dated.replan.fitting import crowded
from roster.dated.replan.gridlock import wait_for_tracks
from roster.dated.replan.setting import NoReplan
from roster.dated.replan.upkeep import keep_limits


class Detour(NamedTuple):
    """Legs to a workshop and back, in place of a unit's legs from `first` up to `last`."""

    first: int
    last: int
    legs: tuple[DatedLeg, DatedLeg, DatedLeg]


def disturb(draft: Draft, events: Sequence[Event]) -> list[Closure]:
    """Returns the closures as they were asked for."""
    _arrive_late(draft, [event for event in events if event.kind == "late_arrival"])
    for event in sorted(events, key=lambda event: (event.kind == "unplanned_visit", event.start)):
        if event.kind == "longer_task":
            assert event.visit_id and event.task and event.minutes
            longer = draft.tasks(event.visit_id)[event.task] + event.minutes
            draft.change_work(event.visit_id, extra={**draft.work[event.visit_id].extra, event.task: longer})
        elif event.kind == "track_closed":
            assert event.place and event.area and event.tracks and event.end
            start = max(event.start, draft.setting.now)
            draft.closures += [Closure(event.place, event.area, 1, start, event.end)] * event.tracks
        elif event.kind == "unplanned_visit":
            _call_in(draft, event)
    asked = list(draft.closures)
    for place in {closure.place for closure in draft.closures} & draft.setting.scenario.workshop.keys():
        wait_for_tracks(draft, place)
        draft.unsettled |= crowded(draft, place)
    for unit in sorted({event.unit_id for event in events if event.unit_id}):
        keep_limits(draft, unit)
    return asked


def _arrive_late(draft: Draft, events: Sequence[Event]) -> None:
    """Each delay counts from the plan's arrival, so one that another already causes adds nothing."""
    planned = dict(draft.legs)
    for event in sorted(events, key=lambda event: event.start):
        assert event.unit_id and event.minutes
        index = next(at for at, leg in enumerate(planned[event.unit_id]) if leg.end == event.start and not leg.visit_id)
        draft.arrive(event.unit_id, index, max(event.start + event.minutes, draft.legs[event.unit_id][index].end))


def _call_in(draft: Draft, event: Event) -> None:
    """A visit that the unit makes anyway takes the work. Failing that, it is called in from its longest stand."""
    assert event.unit_id
    unit, setting = event.unit_id, draft.setting
    fleet, start = setting.positions[unit].fleet, max(event.start, setting.now)
    extra = {event.task: event.minutes} if event.task and event.minutes else {}
    detours: list[Detour] = []
    for option in _ways_in(draft, event, start, extra):
        if isinstance(option, str):
            visit_id = option
            break
        detours.append(option)
    else:
        if not detours:
            raise NoReplan(f"{unit} reaches no workshop for its unplanned visit from {setting.dates.words(start)} on")
        first, last, (there, stay, back) = max(detours, key=lambda detour: detour.legs[1].end - detour.legs[1].start)
        visit_id = next(
            id for n in count(1) if (id := setting.dates.visit_id(f"{UNPLANNED}-{n}", stay.start)) not in draft.work
        )
        legs = draft.legs[unit]
        draft.put(unit, (*legs[:first], there, replace(stay, visit_id=visit_id), back, *legs[last:]))
        draft.work[visit_id] = Work((), (), visit_id)
        draft.unsettled.add(visit_id)
    work = draft.work[visit_id]
    draft.change_work(
        visit_id,
        activities=setting.completed(fleet, (*work.activities, *event.activities)),
        extra={**work.extra, **{task: draft.tasks(visit_id).get(task, 0) + more for task, more in extra.items()}},
        demanded=work.demanded | set(event.activities),
    )


def _ways_in(draft: Draft, event: Event, start: int, extra: dict[str, int]) -> Iterator[str | Detour]:
    """Planned visits and detours, in order, until the unit has run the last service that the event leaves to it."""
    assert event.unit_id
    setting, legs = draft.setting, draft.legs[event.unit_id]
    fleet = setting.positions[event.unit_id].fleet
    tasks = setting.tasks(setting.completed(fleet, event.activities), extra)
    able = [
        w for w in setting.scenario.workshop if event.place in (None, w) and setting.window(w, fleet, tasks) is not None
    ]
    found = False
    for index, leg in enumerate([*legs, None]):
        if leg and leg.visit_id:
            if leg.end > start and leg.origin in able and _can_take(draft, leg.visit_id, tasks):
                yield leg.visit_id
        elif leg is None or leg.start >= start:
            for detour in _detours(draft, event.unit_id, index, start, able):
                if not found or (event.end is not None and detour.legs[1].start <= event.end):
                    yield detour
            found = found or any(_detours(draft, event.unit_id, index, start, able))
            if found and leg and leg.kind == "service" and (event.end is None or leg.end > event.end):
                return


def _can_take(draft: Draft, visit_id: str, more: dict[str, int]) -> bool:
    """Whether some route, on from where the unit stands, offers the visit's open tasks and these."""
    leg, begun = draft.leg(visit_id), draft.begun(visit_id)
    workshop, areas = draft.setting.scenario.workshop[leg.origin], tuple(step.area for step in begun)
    tasks, past = draft.tasks(visit_id), {task for step in begun[:-1] for task in step.tasks}
    if any(more.get(task, 0) > tasks[task] for task in past & tasks.keys()):
        return False
    for route in workshop.routes_for(leg.fleet, ()):
        offered = {task for area in route.steps[max(0, len(areas) - 1) :] for task in workshop.area[area].tasks}
        if route.steps[: len(areas)] == areas and {*tasks, *more} - past <= offered:
            return True
    return False


def _detours(draft: Draft, unit: str, index: int, start: int, workshops: Sequence[str]) -> Iterator[Detour]:
    """From the stand before leg `index`, back to where the unit's next service or planned visit begins."""
    setting, legs = draft.setting, draft.legs[unit]
    position, stations = setting.positions[unit], setting.scenario.station
    place, since = (legs[index - 1].destination, legs[index - 1].end) if index else (position.place, position.since)
    last = index
    while last + 1 < len(legs) and legs[last].kind == "empty" and not legs[last + 1].visit_id:
        last += 1
    goal, due = (legs[last].origin, legs[last].start) if last < len(legs) else (place, setting.calendar.horizon)
    if not all(name in stations and stations[name].empty_runs for name in (place, goal)):
        return
    runs, leaves = setting.runs, max(start, since + setting.turn(place))
    new = partial(DatedLeg, unit, position.fleet)
    for workshop in workshops:
        if workshop in runs[place] and goal in runs[workshop]:
            there, back = runs[place][workshop], runs[workshop][goal]
            returns = due - setting.turn(goal) - back.minutes
            yield Detour(
                index,
                last,
                (
                    new("empty", place, workshop, leaves, leaves + there.minutes, there.km),
                    new("visit", workshop, workshop, leaves + there.minutes, returns, 0.0),
                    new("empty", workshop, goal, returns, returns + back.minutes, back.km),
                ),
            )

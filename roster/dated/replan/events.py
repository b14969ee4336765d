"""The table of events, read and tied to the calendar's legs and visits."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from data.io.reading.findings import Findings, suggest
from data.io.reading.tables import Choice, Column, Number, Row, Text, Timestamp, Words, read_table
from data.model.clock import DAY
from data.model.dated import Calendar, DatedLeg
from data.model.replanning import Event, EventKind
from data.model.scenario import PLATFORM, SIDING, Scenario
from roster.dated.replan.draft import Draft, draft_of
from roster.dated.replan.setting import Setting

_MOST_MINUTES = 30 * DAY


class _Fault(Exception):
    """The column, the message and the mend of a row's problem."""


def read_events(
    file: Path, scenario: Scenario, calendar: Calendar, now: int | None, since: int = 0
) -> tuple[tuple[Event, ...], int]:
    """The events, and `now`: if none is given, the earliest event, though not before minute `since`."""
    findings = Findings()
    table = read_table(file, _columns(scenario), findings)
    draft = draft_of(Setting(scenario, calendar, since if now is None else now))
    events = []
    for row in (row for row in table if row.sound):
        times = {name: calendar.minute(row[name]) for name in ("start", "end") if row[name]}
        values: dict[str, Any] = {**row.values, **times, "activities": row["activities"] or ()}
        try:
            if times.get("start", 0) >= calendar.horizon:
                end = draft.setting.dates.words(calendar.horizon)
                raise _Fault("start", f"is after the calendar's end, {end}", "Correct the date.")
            if len(times) == 2 and times["end"] <= times["start"]:
                raise _Fault("end", "is not after the start", "Correct one of them.")
            events.append(_READERS[row["kind"]](draft, row, Event(**values)))
        except _Fault as fault:
            findings.error(row.place(fault.args[0]), *fault.args[1:])
    findings.settle()
    return tuple(events), max(since, min((event.start for event in events), default=since)) if now is None else now


def _columns(scenario: Scenario) -> list[Column]:
    texts = ("unit_id", "service_id", "visit_id", "task", "place", "area")
    return [
        Column("kind", Choice(get_args(EventKind))),
        *(Column(name, Timestamp(), required=False) for name in ("start", "end")),
        *(Column(name, Text(), required=False) for name in texts),
        Column("minutes", Number(1, _MOST_MINUTES, whole=True), required=False),
        Column("tracks", Number(1, 10_000, whole=True), required=False),
        Column("activities", Words(tuple(scenario.activity)), required=False),
    ]


def _late_arrival(draft: Draft, row: Row, event: Event) -> Event:
    _need(row, "minutes")
    now, minutes = draft.setting.now, event.minutes or 0
    if event.visit_id:
        unit, index = draft.where[_known("visit_id", event.visit_id, draft.where, "visit")]
        if not index:
            raise _Fault("visit_id", f"{event.visit_id} began before the calendar", "Give it a longer_task instead.")
        run = draft.legs[unit][index - 1]
    elif event.service_id or event.unit_id:
        run = _run(draft, row, event)
    else:
        raise _Fault("service_id", "a late_arrival does not say what is late", "Give service_id, visit_id or unit_id.")
    if run.end + minutes < now:
        arrival = draft.setting.dates.words(run.end + minutes)
        raise _Fault("minutes", f"the unit arrived on {arrival}, which is past", "Give a --now that is no later.")
    return Event(
        "late_arrival", run.end, None, run.unit_id, run.service_id, event.visit_id, minutes, place=run.destination
    )


def _run(draft: Draft, row: Row, event: Event) -> DatedLeg:
    """The run that is under way at `start`, or else a service's run of that date, or else the next."""
    runs = [leg for leg in draft.setting.calendar.legs if leg.kind != "visit"]
    for column, what in ("service_id", "service"), ("unit_id", "unit that runs it" if event.service_id else "unit"):
        if name := row[column]:
            _known(column, name, {getattr(leg, column) or "" for leg in runs}, what)
            runs = [leg for leg in runs if getattr(leg, column) == name]
    runs.sort(key=lambda leg: leg.start)
    if row["start"] is None:
        found = [leg for leg in runs if leg.end + (event.minutes or 0) >= draft.setting.now]
    else:
        found = [leg for leg in runs if leg.start - leg.late_start <= event.start <= leg.end]
        if event.service_id:
            found += [leg for leg in runs if (leg.start - leg.late_start) // DAY == event.start // DAY]
        else:
            found += [leg for leg in runs if leg.end >= event.start]
    if not found:
        raise _Fault(
            "start", f"{event.service_id or event.unit_id} has no run then", "Give the date and time of its departure."
        )
    return found[0]


def _longer_task(draft: Draft, row: Row, event: Event) -> Event:
    _need(row, "minutes")
    id = event.visit_id
    if not id:
        _need(row, "unit_id", "Give visit_id, or unit_id for that unit's next visit.")
        legs = draft.legs[_known("unit_id", row["unit_id"], draft.legs, "unit")]
        start = draft.setting.now if row["start"] is None else event.start
        if not (id := next((leg.visit_id for leg in legs if leg.visit_id and leg.end > start), None)):
            raise _Fault("unit_id", f"{event.unit_id} has no visit from then on", "Make it an unplanned_visit.")
    steps = draft.work[_known("visit_id", id, draft.work, "visit")].steps
    tasks = draft.tasks(id)
    if len(tasks) != 1:
        _need(row, "task", suggest("", tasks))
    task = _known("task", event.task or next(iter(tasks)), tasks, f"task of {id}")
    index, step = next((index, step) for index, step in enumerate(steps) if task in step.tasks)
    if (left := steps[index + 1].start if index + 1 < len(steps) else step.end) < draft.setting.now:
        message = f"the unit left {step.area} on {draft.setting.dates.words(left)}, which is past"
        raise _Fault("task", message, "Give a --now that is no later, or make it an unplanned_visit.")
    return Event("longer_task", step.start, None, draft.unit(id), None, id, event.minutes, task, place=step.workshop)


def _track_closed(draft: Draft, row: Row, event: Event) -> Event:
    for column in "place", "area", "start", "end":
        _need(row, column)
    scenario = draft.setting.scenario
    place = _known("place", row["place"], [*scenario.workshop, *scenario.station], "workshop or station")
    if place in scenario.workshop:
        areas = {area.id: area.tracks for area in scenario.workshop[place].areas}
    else:
        limits = (PLATFORM, scenario.station[place].platforms), (SIDING, scenario.station[place].sidings)
        areas = {area: tracks for area, tracks in limits if tracks is not None}
    area, tracks = _known("area", row["area"], areas, f"area of {place} with a limit"), event.tracks or 1
    if tracks > areas[area]:
        raise _Fault("tracks", f"{place} {area} has only {areas[area]}", "Give the number of tracks that close.")
    if (event.end or 0) <= draft.setting.now:
        raise _Fault(
            "end",
            f"is not after {draft.setting.dates.words(draft.setting.now)}, and the past stays",
            "Correct it, or remove the row.",
        )
    return Event("track_closed", event.start, event.end, place=place, area=area, tracks=tracks)


def _unplanned_visit(draft: Draft, row: Row, event: Event) -> Event:
    setting = draft.setting
    _need(row, "unit_id")
    _need(row, "start")
    fleet = setting.positions[_known("unit_id", row["unit_id"], setting.positions, "unit")].fleet
    for name in event.activities:
        _known("activities", name, [a.id for a in setting.scenario.activities_of(fleet)], f"activity of {fleet}")
    extra = {}
    if event.task or event.minutes:
        offered = {task for workshop in setting.scenario.workshops for area in workshop.areas for task in area.tasks}
        _need(row, "task", suggest("", sorted(offered)))
        _need(row, "minutes")
        extra[_known("task", row["task"], sorted(offered), "task")] = row["minutes"]
    places = (
        [_known("place", event.place, setting.scenario.workshop, "workshop")]
        if event.place
        else setting.scenario.workshop
    )
    tasks = setting.tasks(setting.completed(fleet, event.activities), extra)
    if all(setting.window(place, fleet, tasks) is None for place in places):
        message = f"no route of {event.place or 'any workshop'} offers {', '.join(tasks) or 'a track'} to {fleet}"
        raise _Fault("place" if event.place else "activities", message, "Name other work, or another workshop.")
    return replace(event, service_id=None, visit_id=None, area=None, tracks=None)


def _need(row: Row, column: str, mend: str = "Fill it in.") -> None:
    if row[column] is None:
        raise _Fault(column, f"is blank, and {row['kind']} needs it", mend)


def _known(column: str, name: str, names: Collection[str], what: str) -> str:
    if name not in names:
        raise _Fault(column, f"{name!r} is no {what}", suggest(name, names))
    return name


_READERS: Mapping[str, Callable[[Draft, Row, Event], Event]] = {
    "late_arrival": _late_arrival,
    "longer_task": _longer_task,
    "track_closed": _track_closed,
    "unplanned_visit": _unplanned_visit,
}

"""The table of events, read and tied to the calendar's legs and visits."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, get_args

from data.io.reading.findings import Findings, suggest
from data.io.reading.tables import Choice, Column, Number, Row, Text, Timestamp, Words, read_table, warn_of_ignored
from data.model.clock import DAY
from data.model.dated import Calendar, DatedLeg
from data.model.replanning import Event, EventKind
from data.model.scenario import PLATFORM, SIDING, Scenario
from data.rules.time_axis import Dates

_MOST_MINUTES = 30 * DAY


class _Fault(Exception):
    """The column, the message and the mend of a row's problem."""


@dataclass(frozen=True)
class _Facts:
    """What an event may refer to."""

    scenario: Scenario
    calendar: Calendar
    now: int

    @cached_property
    def visits(self) -> dict[str, DatedLeg]:
        return {leg.visit_id: leg for leg in self.calendar.legs if leg.visit_id}

    @cached_property
    def fleets(self) -> dict[str, str]:
        return {position.unit_id: position.fleet for position in self.calendar.positions}

    def legs_of(self, unit_id: str) -> list[DatedLeg]:
        _known("unit_id", unit_id, self.fleets, "unit")
        return sorted(
            (leg for leg in self.calendar.legs if leg.unit_id == unit_id), key=lambda leg: (leg.start, leg.end)
        )

    def words(self, minute: int) -> str:
        return Dates.of(self.calendar).words(minute)


def read_events(
    file: Path, scenario: Scenario, calendar: Calendar, now: int | None, since: int = 0
) -> tuple[tuple[Event, ...], int]:
    """The events, and `now`: if none is given, the earliest event, though not before minute `since`."""
    findings = Findings()
    table = read_table(file, columns := _columns(scenario), findings)
    warn_of_ignored(table, columns, findings)
    facts = _Facts(scenario, calendar, since if now is None else now)
    events = []
    for row in (row for row in table if row.sound):
        times = {name: calendar.minute(row[name]) for name in ("start", "end") if row[name]}
        values: dict[str, Any] = {**row.values, **times, "activities": row["activities"] or ()}
        try:
            if times.get("start", 0) >= calendar.horizon:
                end = facts.words(calendar.horizon)
                raise _Fault("start", f"is after the calendar's end, {end}", "Correct the date.")
            if len(times) == 2 and times["end"] <= times["start"]:
                raise _Fault("end", "is not after the start", "Correct one of them.")
            events.append(_READERS[row["kind"]](facts, row, Event(**values)))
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


def _late_arrival(facts: _Facts, row: Row, event: Event) -> Event:
    _need(row, "minutes")
    now, minutes = facts.now, event.minutes or 0
    if event.visit_id:
        visit = facts.visits[_known("visit_id", event.visit_id, facts.visits, "visit")]
        legs = facts.legs_of(visit.unit_id)
        if not (index := legs.index(visit)):
            raise _Fault("visit_id", f"{event.visit_id} began before the calendar", "Give it a longer_task instead.")
        run = legs[index - 1]
    elif event.service_id or event.unit_id:
        run = _run(facts, row, event)
    else:
        raise _Fault("service_id", "a late_arrival does not say what is late", "Give service_id, visit_id or unit_id.")
    if run.end + minutes < now:
        arrival = facts.words(run.end + minutes)
        raise _Fault("minutes", f"the unit arrived on {arrival}, which is past", "Give a --now that is no later.")
    return Event(
        "late_arrival", run.end, None, run.unit_id, run.service_id, event.visit_id, minutes, place=run.destination
    )


def _run(facts: _Facts, row: Row, event: Event) -> DatedLeg:
    """The run that is under way at `start`, or else a service's run of that date, or else the next."""
    runs = [leg for leg in facts.calendar.legs if leg.kind != "visit"]
    for column, what in ("service_id", "service"), ("unit_id", "unit that runs it" if event.service_id else "unit"):
        if name := row[column]:
            _known(column, name, {getattr(leg, column) or "" for leg in runs}, what)
            runs = [leg for leg in runs if getattr(leg, column) == name]
    runs.sort(key=lambda leg: leg.start)
    if row["start"] is None:
        found = [leg for leg in runs if leg.end + (event.minutes or 0) >= facts.now]
    else:
        found = [leg for leg in runs if leg.planned_start <= event.start <= leg.end]
        if event.service_id:
            found += [leg for leg in runs if leg.planned_start // DAY == event.start // DAY]
        else:
            found += [leg for leg in runs if leg.end >= event.start]
    if not found:
        raise _Fault(
            "start", f"{event.service_id or event.unit_id} has no run then", "Give the date and time of its departure."
        )
    return found[0]


def _longer_task(facts: _Facts, row: Row, event: Event) -> Event:
    _need(row, "minutes")
    id = event.visit_id
    if not id:
        _need(row, "unit_id", "Give visit_id, or unit_id for that unit's next visit.")
        legs = facts.legs_of(row["unit_id"])
        start = facts.now if row["start"] is None else event.start
        if not (id := next((leg.visit_id for leg in legs if leg.visit_id and leg.end > start), None)):
            raise _Fault("unit_id", f"{event.unit_id} has no visit from then on", "Make it an unplanned_visit.")
    _known("visit_id", id, facts.visits, "visit")
    steps = sorted((step for step in facts.calendar.steps if step.visit_id == id), key=lambda step: step.step)
    tasks = [task for step in steps for task in step.tasks]
    if len(tasks) != 1:
        _need(row, "task", suggest("", tasks))
    task = _known("task", event.task or next(iter(tasks)), tasks, f"task of {id}")
    index, step = next((index, step) for index, step in enumerate(steps) if task in step.tasks)
    if (left := steps[index + 1].start if index + 1 < len(steps) else step.end) < facts.now:
        message = f"the unit left {step.area} on {facts.words(left)}, which is past"
        raise _Fault("task", message, "Give a --now that is no later, or make it an unplanned_visit.")
    return Event(
        "longer_task", step.start, None, facts.visits[id].unit_id, None, id, event.minutes, task, place=step.workshop
    )


def _track_closed(facts: _Facts, row: Row, event: Event) -> Event:
    for column in "place", "area", "start", "end":
        _need(row, column)
    scenario = facts.scenario
    place = _known("place", row["place"], [*scenario.workshop, *scenario.station], "workshop or station")
    if place in scenario.workshop:
        areas = {area.id: area.tracks for area in scenario.workshop[place].areas}
    else:
        limits = (PLATFORM, scenario.station[place].platforms), (SIDING, scenario.station[place].sidings)
        areas = {area: tracks for area, tracks in limits if tracks is not None}
    area, tracks = _known("area", row["area"], areas, f"area of {place} with a limit"), event.tracks or 1
    if tracks > areas[area]:
        raise _Fault("tracks", f"{place} {area} has only {areas[area]}", "Give the number of tracks that close.")
    _not_over(facts, event)
    return Event("track_closed", event.start, event.end, place=place, area=area, tracks=tracks)


def _unplanned_visit(facts: _Facts, row: Row, event: Event) -> Event:
    _need(row, "unit_id")
    _need(row, "start")
    scenario, fleet = facts.scenario, facts.fleets[_known("unit_id", row["unit_id"], facts.fleets, "unit")]
    for name in event.activities:
        _known("activities", name, [a.id for a in scenario.activities_of(fleet)], f"activity of {fleet}")
    places = [_known("place", event.place, scenario.workshop, "workshop")] if event.place else list(scenario.workshop)
    tasks = list(scenario.tasks_of(scenario.completed(fleet, event.activities)))
    if event.task or event.minutes or event.area:
        areas = [area for place in places for area in scenario.workshop[place].areas]
        offered = sorted({task for area in areas for task in area.tasks})
        _need(row, "task", suggest("", offered))
        _need(row, "minutes")
        if row["task"] not in offered:
            _need(
                row,
                "area",
                f"No area offers {row['task']!r}, so name the one that it needs. {suggest(row['task'], offered)}",
            )
            scenario = scenario.offering(
                row["task"], _known("area", row["area"], [a.id for a in areas], "area"), event.place
            )
        elif event.area:
            _known(
                "area", event.area, [a.id for a in areas if row["task"] in a.tasks], f"area that offers {row['task']}"
            )
        tasks.append(row["task"])
    if not any(scenario.workshop[place].routes_for(fleet, tasks) for place in places):
        message = f"no route of {event.place or 'any workshop'} offers {', '.join(tasks) or 'a track'} to {fleet}"
        raise _Fault("place" if event.place else "activities", message, "Name other work, or another workshop.")
    return replace(event, service_id=None, visit_id=None, tracks=None)


def _unit_failed(facts: _Facts, row: Row, event: Event) -> Event:
    _need(row, "unit_id")
    _need(row, "start")
    _known("unit_id", row["unit_id"], facts.fleets, "unit")
    _not_over(facts, event)
    return Event("unit_failed", event.start, event.end, event.unit_id)


def _cancelled(facts: _Facts, row: Row, event: Event) -> Event:
    _need(row, "service_id")
    _need(row, "start")
    run = _run(facts, row, event)
    if run.start < facts.now:
        raise _Fault(
            "start", f"that run left on {facts.words(run.start)}, and the past stays", "Give a --now that is no later."
        )
    return Event("cancelled", run.planned_start, None, run.unit_id, run.service_id, place=run.origin)


def _not_over(facts: _Facts, event: Event) -> None:
    if event.end is not None and event.end <= facts.now:
        raise _Fault(
            "end", f"is not after {facts.words(facts.now)}, and the past stays", "Correct it, or remove the row."
        )


def _need(row: Row, column: str, mend: str = "Fill it in.") -> None:
    if row[column] is None:
        raise _Fault(column, f"is blank, and {row['kind']} needs it", mend)


def _known(column: str, name: str, names: Collection[str], what: str) -> str:
    if name not in names:
        raise _Fault(column, f"{name!r} is no {what}", suggest(name, names))
    return name


_READERS: Mapping[str, Callable[[_Facts, Row, Event], Event]] = {
    "late_arrival": _late_arrival,
    "longer_task": _longer_task,
    "track_closed": _track_closed,
    "unplanned_visit": _unplanned_visit,
    "unit_failed": _unit_failed,
    "cancelled": _cancelled,
}

"""scenario.toml: the period, the activities and the workshops."""

from dataclasses import dataclass
from pathlib import Path

from data.io import limits
from data.io.reading.cells import Choice, Text, tidy
from data.io.reading.clocks import Clock
from data.io.reading.findings import suggest
from data.io.reading.numbers import Number
from data.io.reading.sections import Section, is_encoding
from data.io.reading.sources import Sources
from data.model.clock import DAY
from data.model.scenario import FORMATS, Activity, Area, Fleet, Route, Scenario, Workshop

MINUTES = Number(0, limits.MINUTES, whole=True, unit="minutes")
MINUTES_UP = Number(0, limits.MINUTES, whole=True, unit="minutes", rounds_up=True)
TRACKS = Number(0, limits.TRACKS, whole=True)
KM = Number(0, limits.KM, unit="km")
METRES = Number(0, limits.METRES, unit="metres")
SEATS = Number(0, limits.SEATS, whole=True)
TRAIN_UNITS = Number(1, limits.TRAIN_UNITS, whole=True)

_TOP_KEYS = (
    *("format", "name", "period_days", "turn_minutes", "night_time", "encoding", "assumptions"),
    *("fleets", "activities", "workshops"),
)
_TRAIN_KEYS = ("max_train_units", "coupling_minutes", "empty_km_cost", "operator_blocks")
_FLEET_KEYS = ("seats", "seats_first", "length_m", "cost", "couples_with", "rotations")
_ONLY_IN_FORMAT_2 = "is a key of format 2", "Put format = 2 at the top."
_ACTIVITY_KEYS = ("id", "expiry_km", "expiry_days", "tolerance", "includes", "planned", "tasks", "fleets")
_WORKSHOP_KEYS = ("id", "station", "access_minutes", "access_km", "move_minutes", "areas", "routes", "fleets")


@dataclass(frozen=True)
class Settings:
    """`scenario` has no tables yet, and holds None for each value that was reported as bad."""

    scenario: Scenario
    encoding: str | None
    declared_fleets: tuple[str, ...]


def read_settings(top: Section, folder: Path, sources: Sources) -> Settings:
    if (number := top.get("format", Number(1, whole=True), 1)) not in (*FORMATS, None):
        top.findings.error(
            top.place("format"), f"format {number} is newer than this version reads", "Upgrade railroster."
        )
    newer = {} if number != 1 else dict.fromkeys((*_TRAIN_KEYS, *_FLEET_KEYS), _ONLY_IN_FORMAT_2)
    top.allow((*_TOP_KEYS, *_TRAIN_KEYS), {key: newer[key] for key in _TRAIN_KEYS if newer})
    encoding = top.get("encoding", Text(), None)
    if encoding and not is_encoding(encoding):
        top.findings.error(top.place("encoding"), f"{encoding!r} is not an encoding", 'Name a code page: "cp1250".')
        encoding = None
    fleets = top.children("fleets", limits.UNITS)
    for fleet in fleets.values():
        fleet.allow(("id", "max_units", *_FLEET_KEYS), {key: newer[key] for key in _FLEET_KEYS if newer})
    kinds = [_fleet(id, section, sources) for id, section in fleets.items()]
    caps = {id: fleet.get("max_units", Number(0, limits.UNITS, whole=True), None) for id, fleet in fleets.items()}
    sources.fleet_lists.extend((fleets[id].place("id"), (id,)) for id, cap in caps.items() if cap is not None)
    activities = top.children("activities", limits.ACTIVITIES)
    workshops = top.children("workshops", limits.WORKSHOPS)
    sources.activities.update(activities)
    sources.workshops.update(workshops)
    scenario = Scenario(
        name=top.get("name", Text(), folder.resolve().name),
        period_days=top.get("period_days", Number(1, limits.PERIOD_DAYS, whole=True)),
        turn_minutes=top.get("turn_minutes", MINUTES),
        activities=tuple(_activity(id, section, sources) for id, section in activities.items()),
        workshops=tuple(_workshop(id, section, sources) for id, section in workshops.items()),
        max_units={id: cap for id, cap in caps.items() if cap is not None},
        night_time=(top.get("night_time", Clock(), Scenario.night_time) or 0) % DAY,
        assumptions=top.texts("assumptions"),
        format=number or 1,
        fleet_settings=tuple(kind for kind in kinds if kind != Fleet(kind.id)),
        max_train_units=top.get("max_train_units", TRAIN_UNITS, 1),
        coupling_minutes=top.get("coupling_minutes", MINUTES, 0),
        empty_km_cost=top.get("empty_km_cost", Number(0, limits.COST), None),
        operator_blocks=top.get("operator_blocks", Number(1, limits.TRIPS, whole=True), None),
    )
    _check_includes(scenario, activities)
    return Settings(scenario, encoding, tuple(id for id, cap in caps.items() if cap is None))


def _fleet(id: str, section: Section, sources: Sources) -> Fleet:
    if partners := section.texts("couples_with"):
        sources.fleet_lists.append((section.place("couples_with"), partners))
    cost = section.get("cost", Number(0, limits.COST, large=True), Fleet.cost)
    if cost == 0:
        section.findings.error(section.place("cost"), "is 0", "Give a cost above 0, or leave it out for 1.")
    return Fleet(
        id,
        seats=section.get("seats", SEATS, 0),
        seats_first=section.get("seats_first", SEATS, 0),
        length_m=section.get("length_m", METRES, 0.0),
        cost=cost,
        couples_with=partners,
        rotations=section.get("rotations", Choice(("one", "any")), "one"),
    )


def _fleets(section: Section, sources: Sources) -> tuple[str, ...]:
    if fleets := section.texts("fleets"):
        sources.fleet_lists.append((section.place("fleets"), fleets))
    return fleets


def _activity(id: str, section: Section, sources: Sources) -> Activity:
    section.allow(_ACTIVITY_KEYS)
    if "tasks" not in section.values:
        section.findings.error(section.place("tasks"), "is missing", "Add tasks = { inspection = 480 }, in minutes.")
    tasks = section.table("tasks")
    activity = Activity(
        id,
        tasks={tidy(task) or task: tasks.get(task, MINUTES) for task in tasks.values},
        expiry_km=section.get("expiry_km", Number(0, limits.EXPIRY_KM, large=True), None),
        expiry_days=section.get("expiry_days", Number(0, limits.EXPIRY_DAYS), None),
        tolerance=section.get("tolerance", Number(0, 100), 0.0),
        includes=section.texts("includes"),
        planned=section.get("planned", Choice(("roster", "reserve")), "roster"),
        fleets=_fleets(section, sources),
    )
    for key, expiry in (("expiry_km", activity.expiry_km), ("expiry_days", activity.expiry_days)):
        if expiry == 0:
            section.findings.error(section.place(key), "is 0", "Leave it out for work that is due at every visit.")
    if (activity.tolerance or 0) > 1:
        section.findings.error(section.place("tolerance"), "is over 1", "Write a share of the expiry: 0.1 for 10%.")
    return activity


def _check_includes(scenario: Scenario, sections: dict[str, Section]) -> None:
    for activity in scenario.activities:
        section = sections[activity.id]
        for name in activity.includes:
            if name not in sections:
                section.findings.error(
                    section.place("includes"), f"{name!r} is not an activity", suggest(name, sections)
                )
        pending, reached = list(activity.includes), set()
        while pending:
            if (name := pending.pop()) in sections and name not in reached:
                reached.add(name)
                pending.extend(scenario.activity[name].includes)
        if activity.id in reached:
            mend = "A heavier activity includes lighter ones, never the reverse."
            section.findings.error(section.place("includes"), f"{activity.id!r} includes itself, in a circle", mend)


def _workshop(id: str, section: Section, sources: Sources) -> Workshop:
    section.allow(_WORKSHOP_KEYS)
    areas = section.children("areas", limits.ACTIVITIES)
    routes = section.children("routes", 10 * limits.ACTIVITIES)
    for key, example in (("areas", 'tracks = 2, tasks = ["inspection"]'), ("routes", 'steps = ["shed"]')):
        if not section.values.get(key):
            section.findings.error(section.place(key), "is missing", f'Add {key} = [{{ id = "shed", {example} }}].')
    for area in areas.values():
        area.allow(("id", "tracks", "tasks", "fleets"))
    return Workshop(
        id,
        station=section.get("station", Text()),
        access_minutes=section.get("access_minutes", MINUTES),
        access_km=section.get("access_km", KM),
        move_minutes=section.get("move_minutes", MINUTES),
        areas=tuple(
            Area(name, area.get("tracks", TRACKS), area.texts("tasks"), fleets=_fleets(area, sources))
            for name, area in areas.items()
        ),
        routes=tuple(_route(name, route, areas) for name, route in routes.items()),
        fleets=_fleets(section, sources),
    )


def _route(id: str, section: Section, areas: dict[str, Section]) -> Route:
    section.allow(("id", "steps"))
    steps = section.texts("steps")
    if not 1 <= len(steps) <= limits.ROUTE_STEPS:
        section.findings.error(
            section.place("steps"), f"has {len(steps)} steps", f"List 1 to {limits.ROUTE_STEPS} areas."
        )
    for step in steps:
        if step not in areas:
            section.findings.error(
                section.place("steps"), f"{step!r} is not an area of this workshop", suggest(step, areas)
            )
    return Route(id, steps)

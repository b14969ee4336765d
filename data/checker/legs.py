"""The rules on a unit's legs, round a cycle and on dates. Each yields a sentence for every breach."""

from collections.abc import Iterator

from data.checker.itineraries import AnyLeg, Itineraries
from data.checker.paths import FastestPaths
from data.checker.subjects import turn_minutes
from data.checker.through import runs_through

# A metre: tables that went through a spreadsheet keep no more.
KM_TOLERANCE = 1e-3


def legs_join(rows: Itineraries[AnyLeg]) -> Iterator[str]:
    for before, after, *_ in rows.gaps:
        if before.destination != after.origin:
            yield f"{rows.name(after)} starts at {after.origin}, but the unit is at {before.destination}"


def turn_times_are_kept(rows: Itineraries[AnyLeg]) -> Iterator[str]:
    turns = {station.id: turn_minutes(rows.scenario, station.id) for station in rows.scenario.stations}
    for gap in rows.gaps:
        place = gap.before.destination
        if not gap.last and gap.minutes < (turn := turns.get(place, 0)) and not runs_through(rows, gap):
            yield f"{rows.name(gap.after)} follows a stand of {gap.minutes} min at {place}, which needs {turn}"


def empty_runs_take_the_fastest_path(rows: Itineraries[AnyLeg]) -> Iterator[str]:
    paths = FastestPaths(rows.scenario)
    for leg in rows.of_kind("empty"):
        path, minutes = paths.between(leg.origin, leg.destination), rows.planned_minutes(leg)
        if leg.origin == leg.destination:
            yield f"{rows.name(leg)} starts and ends at {leg.origin}"
        elif path is None:
            yield f"{rows.name(leg)}: no links lead from {leg.origin} to {leg.destination}"
        elif minutes != path[0] or abs(leg.km - path[1]) > KM_TOLERANCE:
            yield (
                f"{rows.name(leg)} takes {minutes} min and {leg.km:g} km; the fastest path from "
                f"{leg.origin} to {leg.destination} takes {path[0]} min and {path[1]:g} km"
            )


def visits_lie_between_empty_runs(rows: Itineraries[AnyLeg]) -> Iterator[str]:
    workshops = rows.scenario.workshop
    for leg in rows.of_kind("visit"):
        if leg.origin not in workshops or leg.destination != leg.origin:
            yield f"{rows.name(leg)} must start and end at one workshop, not at {leg.origin} and {leg.destination}"
        if leg.end < leg.start or leg.km:
            yield f"{rows.name(leg)} lasts {leg.end - leg.start} min and counts {leg.km:g} km"
    for gap in rows.gaps:
        kinds: tuple[str, str] = gap.before.kind, gap.after.kind
        if not {*kinds} <= {"service", "empty", "visit"} or (
            "visit" not in kinds and gap.before.destination not in workshops
        ):
            continue
        if kinds not in (("empty", "visit"), ("visit", "empty")):
            yield f"{rows.name(gap.after)} follows {rows.name(gap.before)}: a visit lies between two empty runs"
        elif gap.minutes:
            yield f"{rows.name(gap.after)} must start as the leg before it ends, not {gap.minutes} min later"

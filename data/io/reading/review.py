"""All that is wrong with a scenario: what is malformed, what can never be planned, and what looks like a slip."""

from dataclasses import replace
from pathlib import Path

from data.errors import InputError, Problem
from data.io.reading.findings import in_order
from data.io.reading.folder import Reading, read_folder
from data.io.reading.obstacles import (
    blocked_stations,
    impossible_through_trains,
    impossible_trains,
    long_services,
    out_of_reach,
    unoffered_tasks,
)
from data.io.reading.sources import Sources
from data.io.reading.stages import read_visits
from data.model.scenario import Scenario


def obstacles(scenario: Scenario) -> list[Problem]:
    """Proofs that a scenario has no plan. Finding none does not prove that it has one."""
    rules = (
        long_services,
        impossible_trains,
        impossible_through_trains,
        unoffered_tasks,
        out_of_reach,
        blocked_stations,
    )
    return _one_for_each_place([], [problem for rule in rules for problem in rule(scenario, Sources())])


def review_scenario(folder: Path | str) -> Reading:
    """Read a scenario, and add its obstacles to the errors, as far as the faults in its files allow."""
    reading = read_folder(Path(folder), need_services=None)
    scenario, sources, findings = reading.scenario, reading.sources, reading.findings
    if reading.visits and not findings.errors:
        try:
            read_visits(reading.visits, scenario)
        except InputError as error:
            findings.errors.extend(error.problems)
    faulty = {Path(problem.file).stem.lower() for problem in findings.errors}
    sound = tuple(activity for activity in scenario.activities if activity.tolerance is not None)
    found = list(long_services(replace(scenario, activities=sound), sources))
    if len(sound) == len(scenario.activities) and _maintenance_is_whole(scenario):
        found += unoffered_tasks(scenario, sources)
        if "links" not in faulty and (scenario.links is not None or "services" not in faulty):
            found += out_of_reach(scenario, sources)
        if not faulty & {"scenario", "services", "stations", "links"}:
            found += [
                *impossible_trains(scenario, sources),
                *impossible_through_trains(scenario, sources),
                *blocked_stations(scenario, sources),
            ]
    findings.errors = in_order(_one_for_each_place(findings.errors, found))
    findings.warnings = in_order(findings.warnings)
    return reading


def _one_for_each_place(errors: list[Problem], found: list[Problem]) -> list[Problem]:
    """A cell of a table has one fault, however many rules it breaks."""
    kept: dict[object, Problem] = {(error.file, error.row, error.column): error for error in errors}
    added = []
    for problem in found:
        in_table = problem.row and not problem.file.lower().endswith(".toml")
        key = (problem.file, problem.row, problem.column) if in_table else problem
        if key not in kept:
            kept[key] = problem
            added.append(problem)
    return errors + added


def _maintenance_is_whole(scenario: Scenario) -> bool:
    return all(
        None not in activity.tasks.values() and set(activity.includes) <= set(scenario.activity)
        for activity in scenario.activities
    ) and all(
        None not in (workshop.station, workshop.access_km, workshop.move_minutes, *(a.tracks for a in workshop.areas))
        and workshop.routes
        and all(route.steps and set(route.steps) <= set(workshop.area) for route in workshop.routes)
        for workshop in scenario.workshops
    )

"""Sentences for what the flow proves."""

from data.model.scenario import Scenario
from data.wording import listed
from roster.flow.bounds import LowerBounds
from roster.side_constraints import area_name


def too_few_units(scenario: Scenario, bounds: LowerBounds) -> tuple[str, ...]:
    causes = tuple(
        f"Fleet {fleet} needs at least {needed} units, and has {scenario.max_units[fleet]}. "
        f"Give it {needed - scenario.max_units[fleet]} more, or take services off it."
        for fleet, needed in bounds.fleet_units.items()
        if needed > scenario.max_units.get(fleet, needed)
    )
    total = sum(scenario.max_units.get(fleet, bounds.units) for fleet in scenario.fleets)
    if not causes and bounds.units > total:
        return (
            f"With the tracks that they share, the fleets need at least {bounds.units} units, and have {total}. "
            "Add units or workshop tracks, or take services off.",
        )
    return causes


def no_flow(binding: list[tuple[str, str]]) -> tuple[str, ...]:
    if not binding:
        return (
            "No number of units can run this timetable: its arrivals and departures cannot be paired by the empty runs "
            "and connections that are allowed. Add links, or open a station to empty runs.",
        )
    return (
        f"No number of units fits the tracks of {listed([area_name(*area) for area in binding])}. "
        "Add tracks there, shorten a closure, or let units stand or be maintained elsewhere.",
    )

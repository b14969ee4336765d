"""Sentences for what the relaxation proves."""

from data.model.scenario import Scenario
from roster.limits import STANDING
from roster.request import Proof


def too_few_units(scenario: Scenario, proof: Proof) -> tuple[str, ...]:
    causes = tuple(
        f"Fleet {fleet} needs at least {needed} units, and has {scenario.max_units[fleet]}. "
        f"Give it {needed - scenario.max_units[fleet]} more, or take services off it."
        for fleet, needed in proof.fleet_units.items()
        if needed > scenario.max_units.get(fleet, needed)
    )
    total = sum(scenario.max_units.get(fleet, proof.units) for fleet in scenario.fleets)
    if not causes and proof.units > total:
        return (
            f"With the tracks that they share, the fleets need at least {proof.units} units, and have {total}. "
            "Add units or workshop tracks, or take services off.",
        )
    return causes


def no_flow(scenario: Scenario, binding: list[tuple[str, str]]) -> tuple[str, ...]:
    if not binding:
        return (
            "No number of units can run this timetable: its arrivals and departures cannot be paired by the empty runs "
            "and connections that are allowed. Add links, or open a station to empty runs.",
        )
    names = [f"station {place}" if area == STANDING else f"{place} {area}" for place, area in binding]
    return (
        f"No number of units fits the tracks of {', '.join(names)}. "
        "Add tracks there, shorten a closure, or let units stand or be maintained elsewhere.",
    )

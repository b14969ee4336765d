"""Sentences for what the flow proves."""

from collections.abc import Sequence

from data.wording import listed
from roster.fleet import FleetData
from roster.flow.bounds import LowerBounds
from roster.side_constraints import area_name


def too_few_units(fleets: Sequence[FleetData], bounds: LowerBounds) -> tuple[str, ...]:
    causes = tuple(
        f"Fleet {fleet.name} needs at least {needed} units, and has {fleet.max_units}. "
        f"Give it {needed - fleet.max_units} more, or take services off it."
        for fleet in fleets
        if fleet.max_units and (needed := bounds.fleet_units.get(fleet.name, 0)) > fleet.max_units
    )
    total = sum(fleet.max_units or bounds.units for fleet in fleets)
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

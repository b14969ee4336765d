"""Sentences for what the flow proves."""

from collections.abc import Iterable, Sequence

from data.arrays import Ints
from data.model.clock import DAY
from data.model.scenario import Scenario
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


def no_flow(scenario: Scenario, binding: Iterable[tuple[str, str, Ints]]) -> tuple[str, ...]:
    """`binding` are the areas whose tracks the flow lacked, with the moments at which it did."""
    short, causes = [], []
    for place, area, moments in binding:
        station = scenario.station.get(place)
        if station is None or station.overnight or (moments % DAY != scenario.night_time).all():
            short.append(area_name(place, area))
        elif station.empty_runs:
            causes.append(
                f"Some unit cannot leave {place} before the night, and `overnight` forbids it to stay. "
                "Allow it there, or give it a link to a place where it may."
            )
        else:
            causes.append(
                f"Some unit must spend the night at {place}: `overnight` forbids it to stay, and `empty_runs` forbids "
                "it to leave. Allow one of them there, or add a service that takes the unit away."
            )
    if short:
        causes.append(
            f"No number of units fits the tracks of {listed(short)}. "
            "Add tracks there, shorten a closure, or let units stand or be maintained elsewhere."
        )
    return tuple(causes) or (
        "No number of units can run this timetable: its arrivals and departures cannot be paired by the empty runs "
        "and connections that are allowed. Add links, or open a station to empty runs.",
    )

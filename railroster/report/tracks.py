"""The areas of workshops and stations, and the tracks that they lose."""

from typing import NamedTuple

from data.model.dated import Calendar
from data.model.scenario import PLATFORM, SIDING, Closure, Scenario
from data.rules.time_axis import Dates


class Tracks(NamedTuple):
    """One area. No `tracks` means no limit."""

    place: str
    area: str
    tracks: int | None
    tasks: tuple[str, ...] = ()


def all_areas(scenario: Scenario) -> list[Tracks]:
    areas = [Tracks(w.id, area.id, area.tracks, area.tasks) for w in scenario.workshops for area in w.areas]
    for station in scenario.stations:
        if station.limited:
            areas += [Tracks(station.id, PLATFORM, station.platforms), Tracks(station.id, SIDING, station.sidings)]
    return areas


def closures_on_dates(scenario: Scenario, calendar: Calendar) -> list[Closure]:
    dates, places = Dates.of(calendar), (*scenario.workshop, *scenario.station)
    return [closure for place in places for closure in dates.closures(scenario, place, 0, dates.horizon)]

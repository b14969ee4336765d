"""Hours of work against hours of track, and trains at a station against its tracks."""

import math
from collections.abc import Iterator

import numpy as np

from data.arrays import Ints, ints
from data.model.clock import duration, moment
from data.model.results import Conflict
from data.model.scenario import PLATFORM, Scenario, Station
from data.rules.counters import counters_of
from data.wording import counted
from roster.fleet import FleetData
from roster.problem import RosterProblem
from roster.side_constraints import STANDING, empty_load
from roster.stopovers import least_resets, rostered


def overloaded_areas(problem: RosterProblem) -> Iterator[Conflict]:
    """Tasks of one step run side by side, so each task is counted by itself."""
    scenario, seen = problem.scenario, set()
    for task in dict.fromkeys(task for activity in scenario.activities for task in activity.tasks):
        needs = {fleet.name: _least_work(scenario, fleet, task) for fleet in problem.fleets}
        for fleets in (list(needs), *([name] for name in needs)):
            areas = tuple(
                (workshop.id, area.id)
                for workshop in scenario.workshops
                for area in workshop.areas
                if task in area.tasks and any(workshop.serves(name) and area.serves(name) for name in fleets)
            )
            visits, work = np.sum([needs[name] for name in fleets], axis=0).tolist()
            offered = sum(int(empty_load(scenario, *area).free_by_minute().sum()) for area in areas)
            if areas and work > offered and areas not in seen:
                seen.add(areas)
                cause = (
                    f"{' and '.join(map(' '.join, areas))}: in each period at least {visits} visits need "
                    f"{duration(work)} of {task}, and the tracks offer {duration(offered)}"
                )
                more = math.ceil((work - offered) / scenario.period)
                mend = f"It takes at least {counted(more, 'more track')}, or shorter work, or a longer expiry."
                here = tuple(area for place, area in areas if place == areas[0][0])
                yield Conflict("workshop", areas[0][0], here, 0, scenario.period, (), cause, mend)


def overfull_stations(problem: RosterProblem) -> Iterator[Conflict]:
    scenario = problem.scenario
    for station in scenario.stations:
        turn = scenario.turn(station.id)
        for area, minutes in (
            ((PLATFORM, min(turn, station.platform_minutes)), (STANDING, turn)) if station.limited else ()
        ):
            units, tracks = _present(problem, station, minutes), empty_load(scenario, station.id, area).free_by_minute()
            if (units > tracks).any():
                at = int((units - tracks).argmax())
                what = "platform" if area == PLATFORM else "track"
                cause = (
                    f"Station {station.id}, {moment(at, scenario.period)}: arriving and departing services need "
                    f"{counted(units[at], what)}, and it has {tracks[at]} open"
                )
                mend = f"It takes {units[at] - tracks[at]} more, or a change to the timetable."
                yield Conflict("station", station.id, (PLATFORM,), at, at + 1, (), cause, mend)
                break


def _least_work(scenario: Scenario, fleet: FleetData, task: str) -> tuple[int, int]:
    """Visits and minutes. Of the activities, taken by falling length, each needs its own number of visits that long."""
    levels = []
    for activity in rostered(scenario, fleet.name):
        minutes = scenario.tasks_of(scenario.completed(fleet.name, [activity.id])).get(task, 0)
        levels += [(minutes, least_resets(counter, fleet.trips)) for counter in counters_of(activity) if minutes]
    visits = work = 0
    for minutes, count in sorted(levels, reverse=True):
        work += minutes * max(0, count - visits)
        visits = max(visits, count)
    return visits, work


def _present(problem: RosterProblem, station: Station, minutes: int) -> Ints:
    """The units that must be there in each minute, if each stays so long after arriving and before leaving."""
    scenario, place = problem.scenario, problem.paths.index[station.id]
    arrivals = np.concatenate([ints([]), *(fleet.end[fleet.destination == place] for fleet in problem.fleets)])
    departures = np.concatenate([ints([]), *(fleet.start[fleet.origin == place] for fleet in problem.fleets)])
    arrived, leaving = (
        np.bincount((starts[:, None] + np.arange(minutes)).ravel() % scenario.period, minlength=scenario.period)
        for starts in (arrivals, departures - minutes)
    )
    # One unit can be both, unless its turn is too long for that.
    return arrived + leaving if scenario.turn(station.id) >= 2 * minutes else np.maximum(arrived, leaving)

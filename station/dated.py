"""Stations on dates. The cycle's stands fit every period, so only what happens once can overfill a station."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from data.model.dated import Calendar
from data.model.results import Conflict
from data.model.scenario import PLATFORM, SIDING, Scenario
from data.rules.stands import dated_stands
from data.rules.time_axis import Dates
from data.rules.track_load import Span, TrackLoad


def dated_conflicts(scenario: Scenario, calendar: Calendar) -> Iterator[Conflict]:
    """For each station, the first span in which its platforms, or all its tracks, are too few."""
    dates = Dates.of(calendar)
    for place, held in _held(scenario, calendar).items():
        closures = list(dates.closures(scenario, place, 0, dates.horizon))
        for areas, spans in held.items():
            closed = TrackLoad.of_areas({area: scenario.tracks(place)[area] for area in areas}, closures, None)
            load = closed.copy().add_all(spans)
            if over := load.overflows(0, dates.horizon):
                first = over[0][0]
                last = load.overflows(first, min(first + scenario.period, dates.horizon))[-1][1]
                lost, taken = (next(each.levels(first, last))[2] for each in (closed, load))
                cause = (
                    f"{place} {' and '.join(areas)}, {dates.words(first)}: "
                    f"{taken - lost} units stand there, and {load.tracks - lost} tracks are open"
                )
                start = (first + dates.phase) % scenario.period
                mend = "Shorten or move the closure, or leave another track open."
                yield Conflict("station", place, areas, start, start + last - first, (), cause, mend, proven=False)
                break


def _held(scenario: Scenario, calendar: Calendar) -> dict[str, dict[tuple[str, ...], list[Span]]]:
    """By station: when units must be on a platform, and when on a platform or a siding."""
    limited = {station.id: station for station in scenario.stations if station.platforms is not None}
    held: dict[str, dict[tuple[str, ...], list[Span]]] = defaultdict(lambda: defaultdict(list))
    legs_of = {unit_id: list(legs) for unit_id, legs in groupby(calendar.legs, key=lambda leg: leg.unit_id)}
    for position in calendar.positions if limited else ():
        for stand in dated_stands(position, legs_of.get(position.unit_id, ()), calendar.horizon):
            if station := limited.get(stand.station):
                alighted, boards = stand.middle(station)
                held[station.id][PLATFORM,] += [(stand.start, alighted), (boards, stand.end)]
                held[station.id][PLATFORM, SIDING].append((stand.start, stand.end))
    return held

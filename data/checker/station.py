"""The rules on stands at stations with a limit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise, takewhile

from data.checker.occupancy import AreaUse, Hold
from data.checker.subjects import StationRows
from data.model.cycle import Stay
from data.model.scenario import PLATFORM, SIDING


def stays_fill_each_stand(rows: StationRows) -> Iterator[str]:
    for key, stays in rows.stays_of.items():
        if key not in rows.stands:
            yield f"{_name(*key)} has stays at {stays[0].station}, but is no stand at a station with a limit"
    for key, stand in rows.stands.items():
        station, start = stand.before.destination, stand.before.end
        if not (stays := rows.stays_of.get(key, [])):
            if stand.minutes > 0:
                yield f"{_name(*key)}, at {station}, has no stay"
        elif any(stay.station != station or stay.area not in (PLATFORM, SIDING) for stay in stays):
            yield f"{_name(*key)} must be on a platform or a siding of {station}"
        elif (
            (stays[0].start, stays[-1].end) != (start, stand.end)
            or any(stay.end < stay.start for stay in stays)
            or any(stay.end != following.start for stay, following in pairwise(stays))
        ):
            taken = ", ".join(f"{stay.start} to {stay.end}" for stay in stays)
            yield f"{_name(*key)}, at {station}, lasts from minute {start} to {stand.end}, but has stays {taken}"


def passengers_get_a_platform(rows: StationRows) -> Iterator[str]:
    for key, stand in rows.stands.items():
        if not (stays := rows.stays_of.get(key)):
            continue
        station = rows.scenario.station[stand.before.destination]
        least = min(station.platform_minutes, stand.minutes)
        for leg, verb, outermost_first in (stand.before, "begin", stays), (stand.after, "end", stays[::-1]):
            if leg.kind == "service" and _platform_minutes(outermost_first) < least:
                yield f"{_name(*key)} must {verb} with {least} min on a platform of {station.id}, for {leg.service_id}"


def areas_hold_their_units(rows: StationRows) -> Iterator[str]:
    for use in _uses(rows):
        yield from use.over_capacity()


def tracks_are_numbered(rows: StationRows) -> Iterator[str]:
    for use in _uses(rows):
        yield from use.misnumbered()


def _name(fleet: str, after_seq: int) -> str:
    return f"the stand after {fleet} leg {after_seq}"


def _platform_minutes(stays: Iterable[Stay]) -> int:
    return sum(stay.end - stay.start for stay in takewhile(lambda stay: stay.area == PLATFORM, stays))


def _uses(rows: StationRows) -> Iterator[AreaUse]:
    holds, seen = defaultdict(list), set()
    for stay in rows.stays:
        stand = rows.stands.get((stay.fleet, stay.after_seq))
        if stand and stand.before.train and stand.after.train:
            # Units that come and go as one train hold one track.
            times = stay.start % rows.scenario.period, stay.end - stay.start, stay.start - stand.before.end
            if (key := (stand.before.train, stand.after.train, stand.minutes, stay.area, stay.track, times)) in seen:
                continue
            seen.add(key)
        holds[stay.station, stay.area].append(Hold(_name(stay.fleet, stay.after_seq), stay.track, stay.start, stay.end))
    for station in rows.scenario.stations:
        for area, tracks in (PLATFORM, station.platforms), (SIDING, station.sidings):
            if (station.id, area) in holds:
                yield AreaUse(rows.scenario, station.id, area, tracks, holds[station.id, area])

"""The rules on tracks on dates, under the closures of every period and those of one date."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from data.checker.dated.rows import DatedRows
from data.model.clock import DAY
from data.model.dated import DatedLeg
from data.model.scenario import PLATFORM, SIDING, Station

Span = tuple[int, int]


def areas_hold_their_units(rows: DatedRows) -> Iterator[str]:
    held = defaultdict(list)
    for step in rows.calendar.steps:
        held[step.workshop, step.area].append((step.start, step.end))
    for workshop in rows.scenario.workshops:
        for area in workshop.areas:
            yield from _overloads(rows, workshop.id, {area.id: area.tracks}, held[workshop.id, area.id])


def tracks_are_numbered(rows: DatedRows) -> Iterator[str]:
    tracks = {(workshop.id, area.id): area.tracks for workshop in rows.scenario.workshops for area in workshop.areas}
    taken: dict[tuple[str, str, int], tuple[int, str]] = {}
    for step in sorted(rows.calendar.steps, key=lambda step: step.start):
        where = f"{step.workshop} {step.area}"
        if step.track is None or not 1 <= step.track <= tracks.get((step.workshop, step.area), step.track):
            yield f"visit {step.visit_id} step {step.step} is on no track of {where}: it names {step.track}"
        elif step.end > step.start:
            key = step.workshop, step.area, step.track
            until, holder = taken.get(key, (step.start, ""))
            if step.start < until:
                yield f"{where} track {step.track}, {rows.when(step.start)}: visit {step.visit_id} meets {holder}"
            taken[key] = max((until, holder), (step.end, step.visit_id))


def stations_hold_their_units(rows: DatedRows) -> Iterator[str]:
    """A stand may change track at any minute. So stays exist just if the platforms hold the units that must be on one,
    and platforms and sidings together hold them all."""
    limited = {station.id: station for station in rows.scenario.stations if station.platforms is not None}
    standing: dict[str, list[Span]] = defaultdict(list)
    boarding: dict[str, list[Span]] = defaultdict(list)
    for station, before, after, start, end, own_from in _stands(rows, limited) if limited else ():
        alighted = min(end, start + station.platform_minutes) if before and before.kind == "service" else start
        boards = max(alighted, end - station.platform_minutes) if after and after.kind == "service" else end
        standing[station.id].append((own_from, end))
        boarding[station.id] += [(own_from, alighted), (max(boards, own_from), end)]
    for station in limited.values():
        platforms = {PLATFORM: station.platforms or 0}
        yield from _overloads(rows, station.id, platforms, boarding[station.id])
        if station.sidings is not None:
            yield from _overloads(rows, station.id, {**platforms, SIDING: station.sidings}, standing[station.id])


def _stands(
    rows: DatedRows, stations: Mapping[str, Station]
) -> Iterator[tuple[Station, DatedLeg | None, DatedLeg | None, int, int, int]]:
    """Each with its two legs, its start and its end, and the minute from which it holds a track of its own.

    Units that come and go as one train have one stand. At the calendar's ends, only one of the two trains is known.
    A replan may part a train that has stood as one, which it then does until its first unit leaves.
    """
    stands, parts = {}, rows.calendar.replanned and rows.scenario.has_coupling
    for unit_id, position in rows.positions.items():
        for before, after in pairwise([None, *rows.legs_of.get(unit_id, ()), None]):
            if station := stations.get(before.destination if before else position.place):
                came = (before.train or before) if before else (station.id, position.since if parts else None)
                went = (after.train or after) if after else (None if before else unit_id)
                times = before.end if before else 0, after.start if after else rows.calendar.horizon
                stands[came, went] = station, before, after, *times
    parted: dict[object, int] = {}
    for (came, _), (*stand, start, end) in sorted(stands.items(), key=lambda item: item[1][-1]):
        yield *stand, start, end, parted.get(came, start) if parts else start  # type: ignore[misc]
        parted.setdefault(came, end)


def _overloads(rows: DatedRows, place: str, tracks: dict[str, int], held: list[Span]) -> Iterator[str]:
    changes: dict[int, dict[str | None, int]] = defaultdict(lambda: defaultdict(int))
    spans: list[tuple[str | None, int, int, int]] = [(None, 1, start, end) for start, end in held]
    if held:
        spans += _closures(rows, place, min(start for start, _ in held), max(end for _, end in held))
    for area, count, start, end in spans:
        if end > start:
            changes[start][area] += count
            changes[end][area] -= count
    level: dict[str | None, int] = defaultdict(int)
    for start, end in pairwise(sorted(changes)):
        for area, change in changes[start].items():
            level[area] += change
        if level[None] > (available := sum(max(0, count - level[area]) for area, count in tracks.items())):
            where = f"{place} {' and '.join(tracks)}, {rows.when(start)} to {rows.when(end)}"
            yield f"{where}: {level[None]} units on {available} open tracks"


def _closures(rows: DatedRows, place: str, first: int, last: int) -> Iterable[tuple[str, int, int, int]]:
    """Area, tracks, start and end. What was done before the calendar's start cannot clash with a dated closure."""
    calendar, period = rows.calendar, rows.scenario.period
    day_one = (1 - calendar.first_day) * DAY
    for closure in rows.scenario.closures:
        if closure.place == place:
            for zero in range(day_one + (first // period - 2) * period, last, period):
                yield closure.area, closure.tracks, zero + closure.start, zero + closure.end
    for once in rows.scenario.dated_closures:
        if once.place == place:
            yield once.area, once.tracks, max(0, calendar.minute(once.start)), min(last, calendar.minute(once.end))

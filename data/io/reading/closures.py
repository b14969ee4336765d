"""The table of closures, each either in every period or on dates."""

import math
import re
from dataclasses import dataclass
from datetime import datetime

from data.io.reading.cells import Parser, Peers
from data.io.reading.findings import BadValue, Findings, fold, suggest
from data.io.reading.moments import Moment, spans
from data.io.reading.settings import TRACKS
from data.io.reading.tables import Column, Row, Table, Text
from data.model.scenario import PLATFORM, SIDING, Closure, DatedClosure, Scenario

_ALL = re.compile("all|alle|tous|toutes|tutti|todas|todos", re.IGNORECASE)


@dataclass(frozen=True)
class _TracksOrAll:
    def parser(self, peers: Peers) -> Parser:
        number = TRACKS.parser(peers)
        return lambda cell: math.inf if _ALL.fullmatch(str(cell)) else number(cell)


CLOSURE_COLUMNS = (
    Column("place", Text()),
    Column("area", Text()),
    Column("tracks", _TracksOrAll()),
    Column("start", Moment(day_alone="00:00")),
    Column("end", Moment(day_alone="24:00")),
)


def closures_of(
    table: Table, scenario: Scenario, findings: Findings
) -> tuple[tuple[Closure, ...], tuple[DatedClosure, ...]]:
    cyclic: list[Closure] = []
    dated: list[DatedClosure] = []
    for row in table:
        closed = _closed_tracks(row, scenario, findings) if row["place"] and row["area"] else None
        if not row.sound:
            continue
        start, end = row["start"], row["end"]
        with findings.at(row.place("end")):
            if isinstance(start, datetime) != isinstance(end, datetime):
                raise BadValue("mixes a date with a time of every period", "Write the start and the end in one way.")
            if not isinstance(start, datetime):
                times = spans(start, end, scenario.period_days)
                cyclic.extend(Closure(*closed, *span) for span in times if closed)
            elif end <= start:
                raise BadValue("is not after the start", "Correct one of them.")
            elif closed:
                dated.append(DatedClosure(*closed, start, end))
    return tuple(cyclic), tuple(dated)


def _closed_tracks(row: Row, scenario: Scenario, findings: Findings) -> tuple[str, str, int] | None:
    """The place, the area and the tracks lost, if there are any."""
    place, area, tracks = row["place"], row["area"], row["tracks"]
    areas: dict[str, int | None]
    if place in scenario.workshop:
        areas = {area.id: area.tracks for area in scenario.workshop[place].areas}
    elif place in scenario.station:
        areas = {PLATFORM: scenario.station[place].platforms, SIDING: scenario.station[place].sidings}
        area = fold(area).removesuffix("s") if fold(area).removesuffix("s") in areas else area
    else:
        mend = suggest(place, [*scenario.workshop, *scenario.station])
        findings.error(row.place("place"), f"{place!r} is neither a workshop nor a station", mend)
        return None
    if area not in areas:
        findings.error(row.place("area"), f"{area!r} is not an area of {place}", suggest(area, areas))
        return None
    if (there := areas[area]) is None:
        if place in scenario.station:
            message = f"has no effect, as {place} has no limit on {area}s"
            findings.warn(row.place("area"), message, f"Give its {area}s in the stations table.")
        return None
    if tracks and there < tracks < math.inf:
        findings.warn(row.place("tracks"), f"closes {tracks} tracks, and {place} {area} has only {there}")
    return (place, area, min(tracks, there)) if tracks and there else None

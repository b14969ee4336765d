"""The source feed again, with the plan's blocks. Files that name no trip and no calendar are copied as they are."""

import csv
import shutil
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from pathlib import Path

from data.errors import InputError, Problem
from railroster.export.blocks import Blocks
from railroster.export.splitting import Part, Split, split_trips
from railroster.gtfs.calendar import WEEKDAY_COLUMNS, parse_date
from railroster.gtfs.feed import Feed
from railroster.gtfs.routes import Route
from railroster.gtfs.through import LINKING_TRANSFERS, following, linked_trips
from railroster.gtfs.trips import SECONDS_A_DAY, Trip, frequency_windows, seconds, timed_trips, unwrapped_seconds

Row = dict[str, str]


def write_feed(feed: Feed, blocks: Blocks, folder: Path) -> Split:
    windows, _ = frequency_windows(feed, blocks)
    split = split_trips(feed, blocks, {id: sorted(set().union(*starts)) for id, starts in windows.items()})
    if not split.parts:
        mend = "Give the feed that the scenario was imported from."
        raise InputError(Problem("has none of the plan's services among its trips", mend, str(feed.path)))
    rewriter = _Rewriter(split, _spans(feed, {*split.written_out, *(id for link in linked_trips(feed) for id in link)}))
    edits: dict[str, Callable[[Row], Iterator[Row]]] = {
        "trips.txt": rewriter.trip,
        "stop_times.txt": rewriter.stop_time,
        "calendar.txt": rewriter.calendar,
        "calendar_dates.txt": rewriter.calendar_date,
        "frequencies.txt": rewriter.frequency,
        "transfers.txt": rewriter.transfer,
        "translations.txt": rewriter.translation,
        "attributions.txt": rewriter.attribution,
    }
    for name in feed.members:
        if name in edits:
            _rewrite(feed, name, edits[name], folder)
        else:
            with feed.open(name) as source, (folder / name).open("wb") as target:
                shutil.copyfileobj(source, target)
    return split


def _rewrite(feed: Feed, name: str, edit: Callable[[Row], Iterator[Row]], folder: Path) -> None:
    lines = feed.lines(name)
    _, header = next(lines, (0, []))
    titles = [*header, "block_id"] if name == "trips.txt" and "block_id" not in header else header
    with (folder / name).open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(titles)
        for _, cells in lines:
            writer.writerows(
                map(row.get, titles) for row in edit(dict(zip(header, map(str.strip, cells), strict=True)))
            )


def _spans(feed: Feed, ids: set[str]) -> dict[str, tuple[int, int]]:
    """When stop_times.txt has each of these trips leave, and how many seconds it takes."""
    trips = timed_trips(feed, [Trip(id, Route("", ""), "", "", ()) for id in ids]) if ids else []
    return {trip.id: (trip.start, trip.seconds) for trip in trips if trip.start is not None}


class _Rewriter:
    """A method for each file, from one of its rows to the rows that take its place."""

    def __init__(self, split: Split, spans: dict[str, tuple[int, int]]) -> None:
        self._split, self._spans = split, spans

    def trip(self, row: Row) -> Iterator[Row]:
        for part in self._split.parts.get(row["trip_id"], ()):
            yield row | {"trip_id": part.trip_id, "service_id": part.service_id, "block_id": part.block}
        if row["trip_id"] not in self._split.parts:
            yield (
                row | {"block_id": f"source-{row['block_id']}"} if row.get("block_id") in self._split.clashing else row
            )

    def stop_time(self, row: Row) -> Iterator[Row]:
        id = row["trip_id"]
        for part in self._split.parts.get(id, ()):
            times = {}
            for column in ("arrival_time", "departure_time") if part.start is not None else ():
                if part.start is not None and (time := seconds(row.get(column, ""))) is not None:
                    start = self._spans[id][0]
                    time = max(0, unwrapped_seconds(start, time) - start + part.start)
                    times[column] = f"{time // 3600:02d}:{time // 60 % 60:02d}:{time % 60:02d}"
            yield row | times | {"trip_id": part.trip_id}
        if id not in self._split.parts:
            yield row

    def calendar(self, row: Row) -> Iterator[Row]:
        yield row
        for weekdays, id in self._split.calendars.get(row["service_id"], {}).items():
            yield row | {"service_id": id} | {day: "0" for at, day in enumerate(WEEKDAY_COLUMNS) if at not in weekdays}

    def calendar_date(self, row: Row) -> Iterator[Row]:
        yield row
        for weekdays, id in self._split.calendars.get(row["service_id"], {}).items():
            if (day := parse_date(row["date"])) and day.weekday() in weekdays:
                yield row | {"service_id": id}

    def frequency(self, row: Row) -> Iterator[Row]:
        if row["trip_id"] not in self._split.written_out:
            yield from (row | {"trip_id": id} for id in self._ids(row["trip_id"]))

    def transfer(self, row: Row) -> Iterator[Row]:
        ids = row.get("from_trip_id", ""), row.get("to_trip_id", "")
        pairs: Iterable[tuple[str, ...]] = product(*map(self._ids, ids))
        is_split = any(len(self._ids(id)) > 1 for id in ids)
        if is_split and row.get("transfer_type") in LINKING_TRANSFERS and all(id in self._spans for id in ids):
            inbound, outbound = map(self._departures, ids)
            seconds_on_the_way = self._spans[ids[0]][1]
            found = following([start + seconds_on_the_way for _, start in inbound], [start for _, start in outbound])
            pairs = sorted({(inbound[first][0], outbound[then][0]) for first, then in found})
        for first, second in pairs:
            yield row | {"from_trip_id": first, "to_trip_id": second}

    def translation(self, row: Row) -> Iterator[Row]:
        id = row.get("record_id", "")
        ids = self._ids(id) if row.get("table_name") in ("trips", "stop_times") else [id]
        yield from (row | {"record_id": id} for id in ids)

    def attribution(self, row: Row) -> Iterator[Row]:
        yield row
        yield from (row | {"trip_id": id, "attribution_id": ""} for id in self._ids(row.get("trip_id", ""))[1:])

    def _departures(self, trip_id: str) -> list[tuple[str, int]]:
        """Of each of its parts, in seconds of the week."""
        parts = self._split.parts.get(trip_id) or [Part(trip_id, "", "", frozenset(range(7)))]
        return [
            (part.trip_id, day * SECONDS_A_DAY + (self._spans[trip_id][0] if part.start is None else part.start))
            for part in parts
            for day in part.weekdays
        ]

    def _ids(self, trip_id: str) -> list[str]:
        return [part.trip_id for part in self._split.parts.get(trip_id, ())] or [trip_id]

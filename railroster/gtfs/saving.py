"""Writing an imported scenario, with what `export --to gtfs` needs, and without losing a planner's edits."""

from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from data.io.reading import read_scenario
from data.io.reading.folder import SETTINGS, SUFFIXES, TABLES
from data.io.writing import hours, write_csv, write_scenario
from pipeline.store.places import Place
from railroster.gtfs.feed import Feed
from railroster.gtfs.importing import Imported
from railroster.output import write_folder

FOLDER = "gtfs"
FEED = f"{FOLDER}/feed.zip"
TRIPS = f"{FOLDER}/trips.csv"
LEFT_OUT = "left_out.csv"
_STOPS = f"{FOLDER}/merged_stops.csv"
# Any of these that an earlier import did not write would become part of the new scenario.
INPUTS = (SETTINGS, *(table + suffix for table in TABLES for suffix in SUFFIXES))
_HEADING = """\
# Imported from a GTFS feed. The timetable is the feed's; everything in this file is an ASSUMPTION to edit.
# As you replace one with a fact, remove its sentence from `assumptions`, which every plan repeats.

"""


def save_import(imported: Imported, feed: Feed, folder: Place) -> None:
    def write(draft: Path) -> None:
        write_scenario(imported.scenario, draft)
        (draft / SETTINGS).write_bytes(_HEADING.encode() + (draft / SETTINGS).read_bytes())
        (draft / FOLDER).mkdir()
        feed.save(draft / FEED)
        _write_lists(imported, draft)
        # A feed may pass a limit that only the reader knows.
        read_scenario(draft)

    write_folder(folder, write, INPUTS)


def _write_lists(imported: Imported, folder: Path) -> None:
    trips: Sequence[Sequence[object]] = [
        (service.id, day, trip.id, trip.start if trip.repeated else None, trip.route.name)
        for service, own in imported.services
        for trip in own
        for day in trip.days
        if day in service.days
    ]
    write_csv(folder / TRIPS, ("service_id", "day", "trip_id", "frequency_start", "route"), trips)
    left_out = sorted(
        (
            trip.id,
            imported.week.monday + timedelta(day - 1),
            trip.route.name,
            "" if trip.start is None else hours(trip.departure),
            trip.fault,
        )
        for trip in imported.left_out
        for day in trip.days
    )
    write_csv(folder / LEFT_OUT, ("trip_id", "date", "route", "departure", "reason"), left_out)
    merged = sorted((station, stop, name) for stop, (station, name) in imported.merged_stops.items())
    write_csv(folder / _STOPS, ("station_id", "stop_id", "stop_name"), merged)

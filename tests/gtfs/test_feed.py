"""The quirks of files, calendars and routes."""

from datetime import date

import pytest

from data.io import limits
from railroster.gtfs.feed import Feed
from railroster.gtfs.importing import import_feed
from railroster.gtfs.routes import Selection
from tests.gtfs.feeds import CALENDAR, MONDAY, RETURN, ROUTES, STOPS, files, imported, services, zipped
from tests.reading.samples import problems

EXCEPTIONS = "service_id,date,exception_type\n"


def reversed_rows(text):
    header, *rows = text.splitlines()
    return "\n".join([header, *rows[::-1]])


FORMS = {
    "padded": lambda name, text: (name, text.replace(",", " , ").replace("\n", "    \r\n")),
    "marked": lambda name, text: (name, text.encode("utf-8-sig")),
    "utf-16": lambda name, text: (name, text.encode("utf-16")),
    "in a subfolder": lambda name, text: (f"export/gtfs/{name}", text),
    "unsorted": lambda name, text: (name, reversed_rows(text)),
    "short rows and blank lines": lambda name, text: (name, text.replace(",\n", "\n\n")),
}


@pytest.mark.parametrize("form", FORMS)
def test_files_as_they_come(tmp_path, form):
    changed = dict(FORMS[form](name, text) for name, text in files().items())
    changed |= {"__MACOSX/trips.txt": b"\0\5", "._trips.txt": b"\0\5"}
    assert imported(tmp_path, changed).scenario == imported(tmp_path, files()).scenario


def test_a_folder(tmp_path):
    for name, text in files(stops=STOPS.replace("A-town", "Forlì")).items():
        (tmp_path / name).write_text(text, encoding="cp1252")
    assert import_feed(Feed(tmp_path), Selection(MONDAY)).scenario.station["A"].name == "Forlì"


def test_ids_are_text(tmp_path):
    stops = "stop_id,stop_lat,stop_lon\n007,45,9\n7,46,9\nNA,47,9\n"
    read = services(tmp_path, files({"01": "007 6:00:00, NA 7:00:00", "1": "NA 8:00:00, 7 9:00:00"}, stops=stops))
    assert [(s.id, s.origin, s.destination) for s in read.values()] == [("01", "007", "NA"), ("1", "NA", "7")]


def test_exceptions_add_and_remove_days(tmp_path):
    weekdays = CALENDAR + "daily,1,1,1,1,1,0,0,20260303,20261231\n"
    changes = EXCEPTIONS + "daily,20260304,2\ndaily,20260308,1\n"
    assert services(tmp_path, files(calendar=weekdays, calendar_dates=changes))["out"].days == (2, 4, 5, 7)
    assert services(tmp_path, files(calendar=None, calendar_dates=changes))["out"].days == (7,)


def test_any_day_names_its_week(tmp_path):
    assert imported(tmp_path, files(), week=date(2026, 3, 8)).week.monday == MONDAY


def test_a_typical_week_has_no_holiday_no_extras_and_no_ragged_end(tmp_path):
    calendar = CALENDAR + "daily,1,1,1,1,1,1,1,20260211,20260410\nrare,1,0,0,0,0,0,0,20200101,20991231\n"
    changes = EXCEPTIONS + "daily,20260217,2\nrare,20260228,1\n"
    calls = RETURN | {"extra": "A 12:00:00, C 13:00:00"}
    feed = files(calls, {"extra": "R,rare,"}, calendar=calendar, calendar_dates=changes)
    assert imported(tmp_path, feed, week=None).week.monday == MONDAY


def test_a_week_without_trips_suggests_one(tmp_path):
    (problem,) = problems(imported, tmp_path, files(), week=date(2020, 1, 1))
    assert "2026-01-01 to 2026-12-31; try --week 2026-01-05" in problem.mend


@pytest.mark.parametrize(
    ("kind", "rail"), [(1, True), (100, True), (117, True), (401, True), (0, False), (3, False), (714, False)]
)
def test_route_types(tmp_path, kind, rail):
    result = imported(tmp_path, files(of={"back": "X,daily,"}, routes=ROUTES + f"X,1,X,,{kind}\n"))
    assert len(result.scenario.services) == 1 + rail
    assert result.left_out == []


@pytest.mark.parametrize(
    ("selection", "kept", "reason"),
    [
        ({"routes": "IC"}, "out", "--routes"),
        ({"routes": "Night .*"}, "back", "--routes"),
        ({"agencies": ("south rail",)}, "back", "--agency"),
        ({"agencies": ("1",)}, "out", "--agency"),
    ],
)
def test_filters_match_whole_names(tmp_path, selection, kept, reason):
    feed = files(of={"back": "N,daily,"}, routes=ROUTES + "N,2,ICN,Night train,2\n")
    result = imported(tmp_path, feed, **selection)
    assert [service.id for service in result.scenario.services] == [kept]
    assert [reason in trip.fault for trip in result.left_out] == [True]


@pytest.mark.parametrize(
    ("changes", "selection", "words"),
    [
        ({"stop_times": None}, {}, "has no stop_times.txt"),
        ({"calendar": None}, {}, "calendar.txt or calendar_dates.txt"),
        ({"trips": "trip_id,route_id\nout,R\n"}, {}, "trips.txt, row 1, column service_id: is missing"),
        ({"calendar_dates": EXCEPTIONS + "daily,1/3/26,1\n"}, {}, "calendar_dates.txt, row 2, column date"),
        ({"routes": ROUTES.replace(",2\n", ",3\n")}, {}, "no rail route"),
        ({"stop_times": ""}, {}, "fewer than two stops"),
        ({}, {"routes": "I"}, "Names include 'IC'"),
        ({}, {"routes": "("}, "not a regular expression"),
        ({}, {"agencies": ("North Rial",)}, "Did you mean 'North Rail'"),
    ],
)
def test_bad_feeds_and_options(tmp_path, changes, selection, words):
    assert words in str(problems(imported, tmp_path, files(**changes), **selection)[0])


def test_a_zip_that_is_cut_short_or_damaged(tmp_path):
    file = zipped(tmp_path, files())
    content = file.read_bytes()
    file.write_bytes(content[:200])
    assert "cut short" in problems(Feed, file)[0].message
    data = content.index(b"stop_times.txt") + 20
    file.write_bytes(content[:data] + b"\xff" * 8 + content[data + 8 :])
    assert problems(import_feed, Feed(file), Selection(MONDAY))[0].file == "stop_times.txt"


@pytest.mark.parametrize(
    ("limit", "words"), [("FEED_BYTES", "unpacks"), ("TABLE_BYTES", "packed size"), ("TRIPS", "14 rail")]
)
def test_limits(tmp_path, monkeypatch, limit, words):
    monkeypatch.setattr(limits, limit, 10)
    assert words in problems(imported, tmp_path, files(shapes="\n" * 1_000_000))[0].message

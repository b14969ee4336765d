import shutil
import zipfile
from collections import Counter, defaultdict
from datetime import timedelta
from itertools import pairwise

import pytest

from pipeline.store import read_plan
from railroster.cli import run
from railroster.gtfs.feed import Feed
from railroster.gtfs.routes import Selection
from railroster.gtfs.trips import read_week
from tests.gtfs.feeds import MONDAY, RETURN, ROUTES, files, zipped

CALLS = RETURN | {
    "late": "A 24:30:00, C 25:30:00",
    "shuttle": "C 00:00:00, B -, A 01:00:00",
    "twin": "A 06:00:00, C 07:00:00",
    "bus": "A 12:00:00, B 13:00:00",
}
FEED = files(
    CALLS,
    routes=ROUTES + "BUS,1,9,,3\n",
    trips="trip_id,route_id,service_id,block_id\nout,R,daily,old\nback,R,dates,\nlate,R,daily,\nshuttle,R,daily,\n"
    "twin,R,daily,\nbus,BUS,daily,main-1\n",
    # `back` runs on a Wednesday only in a later week, which was not planned.
    calendar_dates="service_id,date,exception_type\ndaily,20260310,2\n"
    + "".join(f"dates,202603{day:02},1\n" for day in (2, 3, 6, 9, 11)),
    frequencies="trip_id,start_time,end_time,headway_secs\nshuttle,07:30:00,08:00:00,900\n",
    transfers="from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type\nA,A,shuttle,bus,1\n",
    feed_info="feed_publisher_name\nInvented\n",
)


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gtfs")
    assert (
        run(["import-gtfs", str(zipped(folder, FEED)), "--week", str(MONDAY), "--out", str(folder / "scenario")]) == 0
    )
    assert run(["roster", str(folder / "scenario"), "--out", str(folder / "plan"), "--work-limit", "2"]) == 0
    assert export(folder / "plan", folder / "blocks.zip") == 0
    return folder


def export(plan, out, *options):
    return run(["export", str(plan), "--to", "gtfs", "--out", str(out), *options])


def departures(path, monday):
    """What a passenger sees in a week, each with its block."""
    feed = Feed(path)
    blocks = dict(cells for _, cells in feed.rows("trips.txt", ("trip_id",), ("block_id",)))
    trips = read_week(feed, Selection(monday)).trips
    return [
        ((day, trip.departure, trip.arrival, tuple(call.stop for call in trip.calls)), blocks[trip.id])
        for trip in trips
        for day in trip.days
    ]


@pytest.mark.parametrize("weeks", [-1, 0, 1])
def test_every_trip_keeps_its_dates_and_times(work, weeks):
    monday = MONDAY + timedelta(weeks=weeks)
    before, after = (
        Counter(seen for seen, _ in departures(work / name, monday)) for name in ("feed.zip", "blocks.zip")
    )
    assert before == after


def test_a_block_is_a_line_of_the_roster(work):
    plan = read_plan(work / "plan")
    times = {service.id: service.departure for service in plan.scenario.services}
    lines = {
        (leg.day, times[leg.service_id]): (leg.start - times[leg.service_id])
        // plan.scenario.period
        % plan.roster.units
        for leg in plan.roster.legs
        if leg.service_id
    }
    blocked = [(seen, block) for seen, block in departures(work / "blocks.zip", MONDAY) if block]
    assert {seen[:2]: block for seen, block in blocked} == {key: f"main-{line + 1}" for key, line in lines.items()}
    assert len(blocked) == len(plan.scenario.trips)
    spans = defaultdict(list)
    for (day, departure, arrival, _), block in sorted(blocked):
        spans[day, block].append((departure, arrival))
    assert all(before[1] <= after[0] for own in spans.values() for before, after in pairwise(own))


def test_the_rest_of_the_feed_follows_the_split(work):
    feed = Feed(work / "blocks.zip")
    blocks = dict(cells for _, cells in feed.rows("trips.txt", ("trip_id", "block_id")))
    assert (blocks["bus"], blocks["twin"]) == ("source-main-1", "")
    assert [
        block
        for (day, departure, *_), block in departures(feed.path, MONDAY + timedelta(7))
        if (day, departure) == (3, 480)
    ] == [""]
    shuttles = {id for id in blocks if id.startswith("shuttle")}
    assert len(shuttles) >= 2
    assert {cells[0] for _, cells in feed.rows("transfers.txt", ("from_trip_id", "to_trip_id"))} == shuttles
    with feed.open("feed_info.txt") as stream:
        assert stream.read().decode() == FEED["feed_info.txt"]


def test_a_plan_without_its_feed_is_told_where_it_is(work, tmp_path, capsys):
    plan = shutil.copytree(work / "plan", tmp_path / "plan", ignore=shutil.ignore_patterns("gtfs"))
    assert export(plan, tmp_path / "out") == 2
    assert "--feed" in capsys.readouterr().err
    assert export(plan, tmp_path / "out", "--feed", str(work / "scenario")) == 0
    assert departures(tmp_path / "out", MONDAY) == departures(work / "blocks.zip", MONDAY)
    assert export(plan, tmp_path / "by-id", "--feed", str(work / "feed.zip")) == 0
    assert "no trip for 2 services" in capsys.readouterr().out


def test_the_source_feed_is_never_overwritten(work):
    assert export(work / "plan", work / "blocks.zip") == 0
    assert export(work / "plan", work / "feed.zip") == 2


def test_a_zip_that_was_added_to_is_not_overwritten(work, tmp_path):
    assert export(work / "plan", tmp_path / "blocks.zip") == 0
    with zipfile.ZipFile(tmp_path / "blocks.zip", "a") as archive:
        archive.writestr("fare_rules.txt", "mine")
    assert export(work / "plan", tmp_path / "blocks.zip") == 2

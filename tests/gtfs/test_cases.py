"""Invented feeds, each of a kind that could give a confident wrong plan."""

from datetime import date
from pathlib import Path

import pytest

import railroster
from data.io.reading import read_scenario
from railroster.cli import run
from railroster.gtfs.feed import Feed
from tests.gtfs.feeds import CALENDAR, RETURN, STOPS, files, imported, zipped

CASES = Path(__file__).parent / "cases"
FORK = STOPS + "W,W,45.5,8.3,\nO,O,45.5,9.7,\n"


def scenario_of(feed, folder, *flags):
    assert run(["import-gtfs", str(feed), "--out", str(folder / "scenario"), *flags]) == 0
    return read_scenario(folder / "scenario")


def units(folder):
    command = ["plan", str(folder / "scenario"), "--out", str(folder / "plan"), "--days", "0", "--work-limit", "1"]
    assert run(command) == 0
    return railroster.load(folder / "plan").summary["units"]


def exported(folder, file, *columns):
    assert run(["export", str(folder / "plan"), "--to", "gtfs", "--out", str(folder / "blocks")]) == 0
    return [tuple(cells) for _, cells in Feed(folder / "blocks").rows(file, columns)]


@pytest.mark.parametrize("name", ["through-by-block", "through-by-transfer"])
def test_a_through_train_keeps_its_unit_and_its_block(tmp_path, name):
    scenario = scenario_of(CASES / name, tmp_path)
    assert [len(service.continues_as) for service in scenario.services] == [1, 0, 1, 0]
    assert units(tmp_path) == 1
    assert {block for _, block in exported(tmp_path, "trips.txt", "trip_id", "block_id")} == {"main-1"}


@pytest.mark.parametrize(
    ("name", "fleets", "count"), [("crossing-lines", 2, 2), ("stale-week", 1, 2), ("buses-as-trains", 1, 1)]
)
def test_fleets_and_units(tmp_path, name, fleets, count):
    assert (len(scenario_of(CASES / name, tmp_path).fleets), units(tmp_path)) == (fleets, count)


def test_each_fleets_routes_are_listed(tmp_path, capsys):
    assert len(scenario_of(CASES / "crossing-lines", tmp_path).links) == 2
    said = capsys.readouterr().out
    assert ("Routes: Red\n" in said, "Routes: Mono\n" in said) == (True, True)


def test_misplaced_stops_do_not_turn_km_into_miles(tmp_path):
    assert {service.km for service in scenario_of(CASES / "km-read-as-miles", tmp_path).services} == {62.4}


def test_another_route_type_is_counted_and_can_be_taken(tmp_path, capsys):
    assert len(scenario_of(CASES / "route-type-0", tmp_path).trips) == 14
    assert "2  of route_type 0 (tram); --route-type 0 takes them" in capsys.readouterr().out
    both = scenario_of(CASES / "route-type-0", tmp_path, "--route-type", "0")
    assert (len(both.trips), both.fleets, set(both.station)) == (
        28,
        ("main", "tram"),
        {"A", "C", "A (tram)", "C (tram)"},
    )


def test_one_faulty_trip_does_not_set_a_link(tmp_path):
    assert [link.minutes for link in scenario_of(CASES / "bad-time-sets-link", tmp_path).links] == [40]


def test_a_ring_line_draws_no_warning(tmp_path, caplog):
    scenario_of(CASES / "ring-line", tmp_path)
    assert not caplog.text


def test_portions_run_coupled_and_keep_their_own_blocks(tmp_path):
    calls = {
        "north": "A 6:00:00, B 6:30:00, C 7:00:00",
        "west": "A 6:00:00, B 6:30:00, W 7:10:00",
        "from-north": "C 8:00:00, B 8:30:00, A 9:00:00",
        "from-west": "W 7:50:00, B 8:30:00, A 9:00:00",
    }
    scenario = scenario_of(zipped(tmp_path, files(calls, stops=FORK)), tmp_path)
    assert sorted((s.origin + s.destination, s.min_units, len(s.continues_as)) for s in scenario.services) == [
        *(("AB", 2, 2), ("BA", 2, 0), ("BC", 1, 0), ("BW", 1, 0), ("CB", 1, 1), ("WB", 1, 1))
    ]
    assert units(tmp_path) == 2
    rows = exported(tmp_path, "trips.txt", "trip_id", "service_id", "block_id")
    assert all(block for _, _, block in rows)
    blocks = {id: block for id, _, block in rows}
    assert blocks["north"] == blocks["from-north"] != blocks["west"] == blocks["from-west"]


def test_a_train_runs_through_only_on_the_days_that_both_parts_run(tmp_path):
    calls = {"a": "A 6:00:00, B 6:30:20", "b": "B 6:30:40, C 7:00:00"}
    feed = files(
        calls,
        {"b": "R,early,"},
        calendar=CALENDAR + "daily,1,1,1,1,1,1,1,20260101,20261231\nearly,1,1,0,0,0,0,0,20260101,20261231\n",
        transfers="from_trip_id,to_trip_id,transfer_type\na,b,5\n",
    )
    rows = [(s.days, s.arrival, s.continues_as) for s in imported(tmp_path, feed).scenario.services if s.id == "a"]
    assert rows == [((1, 2), 390, ("b",)), ((3, 4, 5, 6, 7), 391, ())]


def test_the_export_links_only_departures_that_follow_each_other(tmp_path):
    feed = files(
        {"a": "A 0:00:00, B 0:30:00", "b": "B 0:00:00, C 0:30:00"},
        calendar=CALENDAR + "daily,1,0,0,0,0,0,0,20260101,20261231\n",
        frequencies="trip_id,start_time,end_time,headway_secs\na,6:00:00,9:00:00,3600\nb,6:32:00,9:32:00,3600\n",
        transfers="from_trip_id,to_trip_id,transfer_type\na,b,4\n",
    )
    scenario_of(zipped(tmp_path, feed), tmp_path)
    units(tmp_path)
    links = exported(tmp_path, "transfers.txt", "from_trip_id", "to_trip_id")
    assert links == [("a", "b"), ("a_2", "b_2"), ("a_3", "b_3")]
    blocks = dict(exported(tmp_path, "trips.txt", "trip_id", "block_id"))
    assert all(blocks[first] == blocks[then] for first, then in links)


def test_twins_count_round_the_week(tmp_path):
    calls = {"late": "A 24:30:00, C 25:30:00", "early": "A 00:30:00, C 01:30:00"}
    assert len(imported(tmp_path, files(calls)).scenario.trips) == 7


def test_the_week_is_recent_though_the_feed_never_ends(tmp_path):
    calendar = CALENDAR + "daily,1,1,1,1,1,1,1,20200106,20991231\nnew,1,1,1,1,1,1,1,20260302,20991231\n"
    assert imported(tmp_path, files(of={"back": "R,new,"}, calendar=calendar), week=None).week.monday == date(
        2026, 3, 9
    )


def test_the_operators_blocks_stand_beside_our_units(tmp_path, capsys):
    calls = RETURN | {"out2": "A 08:30:00, C 09:30:00", "back2": "C 12:00:00, A 13:00:00"}
    trips = "trip_id,route_id,service_id,block_id\nout,R,daily,1\nback,R,daily,1\nout2,R,daily,2\nback2,R,daily,2\n"
    assert scenario_of(zipped(tmp_path, files(calls, trips=trips)), tmp_path).operator_blocks == 2
    units(tmp_path)
    assert "Operator's peak blocks  2" in capsys.readouterr().out
    assert "s peak blocks" in (tmp_path / "plan/report.html").read_text()
    assert scenario_of(CASES / "through-by-block", tmp_path).operator_blocks is None

"""What makes an imported scenario plannable, and the command."""

import csv
from dataclasses import astuple
from datetime import date

import pytest

from data.io.reading import read_scenario
from data.io.reading.review import obstacles
from data.model.scenario import Link
from railroster.cli import run
from railroster.gtfs.feed import Feed
from railroster.gtfs.importing import import_feed
from railroster.gtfs.routes import Selection
from tests.builders import SHARED, needs_shared
from tests.gtfs.feeds import RETURN, ROUTES, STOPS, files, imported, zipped

ISLAND = {"i1": "X 6:00:00, Y 7:00:00", "i2": "Y 8:00:00, X 9:00:00"}
ISLAND_STOPS = STOPS + "X,Port Isle,40,9,\nY,Y,39.5,9,\n"


def fleets(scenario):
    return {service.id: service.fleet for service in scenario.services}


def test_links_join_terminals_along_the_trips_at_the_best_time(tmp_path):
    calls = {"long": "A 6:00:00, B -, C 7:20:00, D 8:00:00", "short": "D 9:00:00, C 9:30:00, B 10:00:00"}
    assert imported(tmp_path, files(calls)).scenario.links == (Link("A", "B", 40, 61.2), Link("B", "D", 60, 122.3))


def test_a_junction_joins_lines_only_if_trains_pass_between_them(tmp_path):
    stops = STOPS + "W,W,45.5,8.8,\nO,O,45.5,9.4,\n"
    crossing = imported(tmp_path, files(RETURN | {"t": "W 6:00:00, B 6:10:00, O 6:30:00"}, stops=stops)).scenario
    assert (len(crossing.links), len(crossing.fleets)) == (2, 2)
    branch = imported(tmp_path, files(RETURN | {"t": "A 7:00:00, B 7:30:00, O 7:50:00"}, stops=stops)).scenario
    assert (("C", "O", 50) in [astuple(link)[:3] for link in branch.links], branch.fleets, obstacles(branch)) == (
        True,
        ("main",),
        [],
    )


def test_each_separate_network_has_a_fleet_and_a_workshop(tmp_path):
    scenario = imported(tmp_path, files(RETURN | ISLAND, stops=ISLAND_STOPS)).scenario
    assert fleets(scenario) == {"out": "main", "back": "main", "i1": "port-isle", "i2": "port-isle"}
    assert [(w.station, w.fleets) for w in scenario.workshops] == [("A", ("main",)), ("X", ("port-isle",))]


def test_a_named_fleet_is_split_only_between_networks(tmp_path):
    calls = RETURN | ISLAND | {"slow": "A 12:00:00, C 14:00:00", "tube": "A 15:00:00, B 16:00:00"}
    routes = ROUTES + "L,1,Local,,2\nM,1,M1,,1\n"
    feed = files(calls, {"slow": "L,daily,", "tube": "M,daily,"}, stops=ISLAND_STOPS, routes=routes)
    scenario = imported(tmp_path, feed, fleets=(("fast", "IC"),)).scenario
    assert [fleets(scenario)[id] for id in ("out", "i1", "slow", "tube")] == ["fast", "fast-port-isle", "main", "metro"]
    assert obstacles(scenario) == []


@pytest.mark.parametrize(("lon", "sites"), [(20, ["A"]), (60, ["A", "FAR"])])
def test_a_long_service_gets_a_workshop_at_its_far_end(tmp_path, lon, sites):
    calls = RETURN | {"east": "A 10:00:00, FAR 80:00:00"}
    once = {"calendar_dates": "service_id,date,exception_type\nonce,20260302,1\n", "stops": STOPS + f"FAR,,45,{lon},\n"}
    scenario = imported(tmp_path, files(calls, {"east": "R,once,"}, **once)).scenario
    assert [workshop.station for workshop in scenario.workshops] == sites
    assert obstacles(scenario) == []


def test_two_commands_lead_from_a_feed_to_a_verified_plan(tmp_path, capsys):
    calls = RETURN | ISLAND | {"one-way": "A 23:00:00, B 23:30:00, E 01:00:00", "stub": "A 10:00:00"}
    feed, scenario, plan = zipped(tmp_path, files(calls, stops=ISLAND_STOPS)), tmp_path / "scenario", tmp_path / "plan"
    assert run(["import-gtfs", str(feed), "--out", str(scenario)]) == 0
    said = capsys.readouterr().out
    assert "Monday 2026-01-05, chosen as typical" in said
    assert "42 rail trips: 35 imported" in said
    left_out = list(csv.DictReader((scenario / "left_out.csv").read_text().splitlines()))
    assert [(row["trip_id"], row["date"]) for row in left_out] == [
        ("stub", f"2026-01-{day:02}") for day in range(5, 12)
    ]
    assert [activity.id for activity in read_scenario(scenario).activities] == ["I", "II", "III", "IV", "V", "VI"]
    assert run(["plan", str(scenario), "--out", str(plan), "--days", "7", "--work-limit", "3"]) == 0
    assert run(["verify", str(plan)]) == 0


def test_an_import_replaces_an_earlier_one_but_never_an_edit(tmp_path):
    out = tmp_path / "scenario"
    command = ["import-gtfs", str(zipped(tmp_path, files())), "--out", str(out), "--turn-minutes"]
    assert run([*command, "7"]) == 0
    (out / "notes.txt").write_text("mine")
    assert run([*command, "8"]) == 0
    (out / "scenario.toml").write_text((out / "scenario.toml").read_text().replace("minutes = 8", "minutes = 9"))
    assert run([*command, "10"]) == 2
    assert (read_scenario(out).turn_minutes, (out / "notes.txt").read_text()) == (9, "mine")


@needs_shared
@pytest.mark.parametrize(
    ("name", "monday", "trips"),
    [
        ("viarail_2026", "2026-03-23", 410),
        ("renfe_av_ld_md_2022", "2022-08-22", 7324),
        ("db_fernverkehr_2019", "2019-05-06", 5048),
        ("trenord_2026", "2026-10-12", 16272),
    ],
)
@pytest.mark.slow
def test_real_feeds_account_for_their_trips(name, monday, trips):
    result = import_feed(Feed(SHARED / "feeds" / f"{name}.zip"), Selection(date.fromisoformat(monday)))
    assert result.taken + result.reasons.total() == trips
    assert result.reasons.total() < 0.03 * trips
    assert obstacles(result.scenario) == []

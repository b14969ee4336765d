import re
import tomllib

import pytest

from data import example
from data.io.reading import read_scenario
from data.io.reading.review import obstacles, review_scenario
from data.model.scenario import FORMATS
from railroster.cli import run
from tests.builders import CASES, SHARED, needs_shared
from tests.reading.samples import SAMPLE, copied, places

TOML = "scenario.toml"
ISLAND = ("services.csv", "1200\n", "1200\nI1,fast,,X,08:00,Y,09:00,50\nI2,fast,,Y,10:00,X,11:00,50\n")
REMOTE_WORKSHOP = [(TOML, '"GEN"', '"DEP"'), ("stations.csv", "ROM,", "DEP\nROM,")]


@pytest.mark.parametrize(
    ("edits", "place", "words"),
    [
        ([("services.csv", "1200\n", "8251\n")], ("services.csv", 5, "km"), "II expires within 8,250 km"),
        ([("services.csv", "1200\n", "7100\n")], ("services.csv", 5, "km"), "workshop near 'ROM'"),
        ([("services.csv", "33:10", "400:00")], ("services.csv", 4, "arrival"), "II expires within"),
        ([(TOML, "washing = 30", "washng = 30")], (TOML, 15, "activities[I].tasks"), "Did you mean 'washing'"),
        ([(TOML, "tracks = 6", "tracks = 0")], (TOML, 15, "activities[I].tasks"), "no one route"),
        ([(TOML, "tracks = 6", 'tracks = 6, fleets = ["fast"]')], (TOML, 15, "activities[I].tasks"), "'night'"),
        ([ISLAND], ("services.csv", 6, "origin"), "'X' is out of reach"),
        (REMOTE_WORKSHOP, (TOML, 34, "workshops[W].station"), "'DEP' is out of reach"),
        ([("services.csv", "Mon-Fri", "Mon-Sat")], ("stations.csv", 3, "empty_runs"), "1 more arrivals"),
        ([("links.csv", "GEN,ROM,1010,1200\n", "")], ("services.csv", 4, "destination"), "5 more departures"),
        ([("stations.csv", "20,4", "20,0")], ("stations.csv", 2, "platforms"), "no platform"),
    ],
)
def test_what_can_never_be_planned_is_read_but_reported(tmp_path, edits, place, words):
    first = review_scenario(copied(tmp_path, *edits)).findings.errors[0]
    assert places([first]) == [place]
    assert words in str(first)
    assert first.message in [problem.message for problem in obstacles(read_scenario(tmp_path))]


@pytest.mark.parametrize(
    "edits",
    [
        [("services.csv", "1200\n", "7045\n")],
        [ISLAND, ("links.csv", "1200\n", "1200\nGEN,X,60,50\n")],
        [*REMOTE_WORKSHOP, ("links.csv", "1200\n", "1200\nGEN,DEP,10,5\n")],
    ],
)
def test_their_twins_that_can(tmp_path, edits):
    assert review_scenario(copied(tmp_path, *edits)).findings.errors == []


def test_no_bad_setting_stops_the_review(tmp_path):
    text = (SAMPLE / TOML).read_text(encoding="utf-8")
    copied(tmp_path)
    for value in re.finditer(r'(?<== )("[^"]*"|[\d.]+|\[[^\[\]\n]*\])', text):
        for wrong in ("{ a = [] }", "[[2]]"):
            (tmp_path / TOML).write_text(text[: value.start()] + wrong + text[value.end() :], encoding="utf-8")
            assert TOML in [problem.file for problem in review_scenario(tmp_path).findings.errors], value


def test_the_command_lists_faults_obstacles_and_warnings_together(tmp_path, capsys):
    edits = [("services.csv", "1200\n", "9000\n"), ("services.csv", "06:05", "6.5"), (TOML, "night_time", "nite_time")]
    assert run(["check", str(copied(tmp_path, *edits, ("units.csv", "7500", "9000")))]) == 2
    lines = capsys.readouterr().out.splitlines()
    assert [line.split(":")[0] for line in lines[:3]] == [
        "scenario.toml, row 6, column nite_time",
        "services.csv, row 2, column departure",
        "services.csv, row 5, column km",
    ]
    assert any(line.startswith("Warning: units.csv, row 2") for line in lines)
    assert lines[-1].endswith("has 3 problems.")


@pytest.mark.parametrize("folder", [SAMPLE, example.FOLDER, CASES / "no-siding"])
def test_a_sound_scenario_passes(folder, capsys):
    assert run(["check", str(folder)]) == 0
    assert "no problems" in capsys.readouterr().out


def test_services_may_be_missing_only_beside_visits_which_are_checked_too(tmp_path):
    copied(tmp_path, services=None, connections=None)
    assert places(review_scenario(tmp_path).findings.errors) == [("services.csv", None, "")]
    (tmp_path / "visits.csv").write_text("visit_id,workshop,start,end,activities\nV1,W,0,600,II\nV2,W,0,600,III\n")
    assert places(review_scenario(tmp_path).findings.errors) == [("visits.csv", 3, "activities")]


@needs_shared
def test_real_timetables_pass():
    for folder in (SHARED / "scenarios").iterdir():
        if tomllib.loads((folder / "scenario.toml").read_text())["format"] == FORMATS[0]:
            assert review_scenario(folder).findings.errors == []

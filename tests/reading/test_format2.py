"""What format 2 adds is read and written back, and format 1 says that it ignores it."""

from datetime import datetime

import pytest

from data.io.reading import read_scenario
from data.io.writing import write_scenario
from data.model.scenario import Fleet
from data.rules.empty_runs import ways
from tests.reading.samples import SAMPLE, copied, places, problems

TOML = "scenario.toml"
TWO = (TOML, "format = 1", "format = 2")
COLUMNS = [
    *(("services.csv", name) for name in ("min_units", "max_units", "seats", "seats_first", "max_length_m")),
    *(("services.csv", name) for name in ("fleets", "continues_as")),
    *(("stations.csv", name) for name in ("coupling", "coupling_minutes", "max_length_m")),
    ("links.csv", "one_way"),
]
UNITS = """unit_id,fleet,km_since_II,km_since_IV,last_II,location,available_from
001,fast,7500,52500,2026-02-27,W,2026-03-03 14:00
002,fast,1250,8750,2026-02-25 06:30,ZRH,
101,night,320,,2026-02-20,,
"""
TRAINS = {
    TOML: """format = 2
period_days = 1
turn_minutes = 15
max_train_units = 2
coupling_minutes = 10

[[fleets]]
id = "long"
seats = 400
seats_first = 40
length_m = 100
cost = 3
couples_with = ["short"]
rotations = "any"

[[fleets]]
id = "short"
seats = 150
length_m = 50
""",
    "services.csv": """service_id,fleets,origin,departure,destination,arrival,km,seats,min_units,max_units,continues_as
T1,long short,A,08:00,B,09:00,100,500,1,3,T2
T2,long short,B,09:05,A,10:05,100,,,,
""",
    "stations.csv": "station_id,coupling,coupling_minutes,max_length_m\nA,yes,5,200\nB,no,,\n",
}


def with_column(folder, file, title):
    header, *rows = (folder / file).read_text(encoding="utf-8").splitlines()
    (folder / file).write_text("\n".join([f"{header},{title}", *(f"{row},1" for row in rows)]), encoding="utf-8")
    return folder


def test_the_units_columns_are_read_and_written_back(tmp_path):
    scenario = read_scenario(copied(tmp_path / "given", TWO, units=UNITS))
    first = scenario.units[0]
    assert (first.location, first.available_from) == ("W", datetime(2026, 3, 3, 14))
    assert first.last_done == {"II": datetime(2026, 2, 27)}
    write_scenario(scenario, tmp_path / "written")
    assert read_scenario(tmp_path / "written") == scenario


def test_format_1_ignores_the_units_columns_and_says_so(tmp_path, caplog):
    first = read_scenario(copied(tmp_path, units=UNITS)).units[0]
    assert (first.location, first.available_from, first.last_done) == (None, None, {})
    assert "column location: is a column of format 2" in caplog.text


def test_the_date_of_an_unknown_activity_draws_a_warning(tmp_path, caplog):
    read_scenario(with_column(copied(tmp_path, TWO), "units.csv", "last_overhaul"))
    assert "column last_overhaul: is not a column that is read" in caplog.text


@pytest.mark.parametrize(("file", "column"), COLUMNS)
def test_format_1_ignores_such_a_column_and_says_so(tmp_path, caplog, file, column):
    assert read_scenario(with_column(copied(tmp_path), file, column)) == read_scenario(SAMPLE)
    assert f"column {column}: is a column of format 2" in caplog.text


def trains(folder, *edits):
    for name, text in TRAINS.items():
        for old, new in edits:
            text = text.replace(old, new)
        (folder / name).write_text(text)
    return folder


def test_trains_are_read_and_written_back(tmp_path):
    scenario = read_scenario(trains(tmp_path))
    first = scenario.services[0]
    assert (first.fleets, first.seats, first.max_units, first.continues_as) == (("long", "short"), 500, 3, ("T2",))
    assert scenario.fleet("long") == Fleet("long", 400, 40, 100, 3, ("short",), "any")
    assert (scenario.station["A"].coupling_minutes, scenario.station["B"].coupling) == (5, False)
    write_scenario(scenario, tmp_path / "written")
    assert read_scenario(tmp_path / "written") == scenario


@pytest.mark.parametrize(
    ("edit", "place"),
    [
        (("500,1,3,T2", "500,1,3,T9"), ("services.csv", 2, "continues_as")),
        (("500,1,3,T2", "500,1,3,T1"), ("services.csv", 2, "continues_as")),
        (("500,1,3,T2", "500,4,3,T2"), ("services.csv", 2, "max_units")),
    ],
)
def test_a_train_that_makes_no_sense_is_refused(tmp_path, edit, place):
    assert places(problems(read_scenario, trains(tmp_path, edit))) == [place]


@pytest.mark.parametrize("key", ["max_train_units", "coupling_minutes"])
def test_format_1_does_not_know_the_new_settings(tmp_path, key):
    (found,) = problems(read_scenario, copied(tmp_path, (TOML, "period_days", f"{key} = 2\nperiod_days")))
    assert (found.file, found.column) == (TOML, key)


def test_a_price_for_empty_km_is_read(tmp_path):
    assert read_scenario(trains(tmp_path, ("period_days", "empty_km_cost = 2\nperiod_days"))).empty_km_cost == 2


def test_only_format_2_gives_each_direction_its_own_link(tmp_path, caplog):
    def minutes(*edits):
        folder = copied(tmp_path, *edits, ("links.csv", "GEN,ROM", "ZRH,GEN,170,281.5\nGEN,ROM"))
        return min(
            way.minutes for way in ways(read_scenario(folder)) if (way.origin, way.destination) == ("ZRH", "GEN")
        )

    assert minutes(TWO) == 170
    assert "holds both ways in format 1" not in caplog.text
    assert minutes() == 160
    assert "holds both ways in format 1" in caplog.text


def test_a_fleets_table_is_refused(tmp_path):
    (copied(tmp_path) / "fleets.csv").write_text("id,seats\nfast,400\n")
    assert read_scenario(tmp_path) == read_scenario(SAMPLE)
    assert places(problems(read_scenario, copied(tmp_path, TWO))) == [("fleets.csv", None, "")]

"""Format 2: the units table's columns are read, and the rest is refused."""

from datetime import datetime

import pytest

from data.io.reading import read_roster, read_scenario
from data.io.writing import write_scenario
from railroster.cli import run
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
    assert "column location: is read only in format 2" in caplog.text


def test_the_date_of_an_unknown_activity_draws_a_warning(tmp_path, caplog):
    read_scenario(with_column(copied(tmp_path, TWO), "units.csv", "last_overhaul"))
    assert "column last_overhaul: names no activity" in caplog.text


@pytest.mark.parametrize(("file", "column"), COLUMNS)
def test_a_column_that_cannot_be_planned_is_refused(tmp_path, file, column):
    found = problems(read_scenario, with_column(copied(tmp_path, TWO), file, column.replace("_", " ").title()))
    assert places(found) == [(file, 1, column)]
    assert "cannot plan with it yet" in found[0].message and found[0].mend


@pytest.mark.parametrize(("file", "column"), COLUMNS)
def test_format_1_ignores_such_a_column_and_says_so(tmp_path, caplog, file, column):
    assert read_scenario(with_column(copied(tmp_path), file, column)) == read_scenario(SAMPLE)
    assert f"column {column}: is a column of format 2" in caplog.text


def test_fleets_in_place_of_fleet_is_not_taken_for_a_typing_error(tmp_path):
    (found,) = problems(read_scenario, copied(tmp_path, TWO, ("services.csv", "fleet", "fleets")))
    assert (found.column, found.mend) == ("fleets", "Name one fleet for each service, in the column `fleet`.")


@pytest.mark.parametrize(
    ("before", "key"),
    [
        *(("period_days", key) for key in ("max_train_units", "coupling_minutes", "empty_km_cost")),
        *(("max_units", f"fleets[fast].{key}") for key in ("seats", "seats_first", "length_m")),
        *(("max_units", f"fleets[fast].{key}") for key in ("cost", "couples_with", "rotations")),
    ],
)
def test_a_setting_that_cannot_be_planned_is_refused(tmp_path, before, key):
    edit = TOML, before, f"{key.split('.')[-1]} = 2\n{before}"
    (found,) = problems(read_scenario, copied(tmp_path, TWO, edit))
    assert (found.file, found.column) == (TOML, key)
    assert "cannot plan with it yet" in found.message and found.mend.startswith("Remove it")
    assert [problem.message for problem in problems(read_scenario, copied(tmp_path, edit))] == [
        "is not a known key here"
    ]


def test_a_link_with_another_way_back_is_refused(tmp_path):
    def way_back(cells):
        return "links.csv", "GEN,ROM", f"ZRH,GEN,{cells}\nGEN,ROM"

    assert places(problems(read_scenario, copied(tmp_path, TWO, way_back("170,281.5")))) == [
        ("links.csv", 3, "minutes")
    ]
    assert places(problems(read_scenario, copied(tmp_path, TWO, way_back("160,270")))) == [("links.csv", 2, "km")]
    assert len(read_scenario(copied(tmp_path, TWO, way_back("160,281.5"))).links) == 3
    assert len(read_scenario(copied(tmp_path, way_back("170,281.5"))).links) == 3


def test_a_fleets_table_is_refused(tmp_path):
    (copied(tmp_path) / "fleets.csv").write_text("id,seats\nfast,400\n")
    assert read_scenario(tmp_path) == read_scenario(SAMPLE)
    assert places(problems(read_scenario, copied(tmp_path, TWO))) == [("fleets.csv", None, "")]


def test_a_roster_of_trains_and_rotations_is_refused(tmp_path):
    scenario, file = read_scenario(copied(tmp_path / "scenario", TWO)), tmp_path / "roster.csv"
    file.write_text("fleet,seq,kind,origin,destination,start,end,train,rotation\nfast,0,empty,GEN,GEN,0,60,1,1\n")
    assert places(problems(read_roster, file, scenario)) == [("roster.csv", 1, "train"), ("roster.csv", 1, "rotation")]


def test_plan_exits_with_2_and_writes_nothing(tmp_path, capsys):
    folder = with_column(copied(tmp_path / "scenario", TWO), "services.csv", "seats")
    assert run(["plan", str(folder), "--out", str(tmp_path / "out")]) == 2
    assert "services.csv, row 1, column seats: belongs to format 2" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()

"""What planners type is read as they mean it, or refused, and nothing is dropped in silence."""

import shutil
from datetime import datetime
from pathlib import Path

import pytest

import railroster
from data.io.reading import read_scenario
from data.model.clock import DAY
from railroster.cli import run
from tests.builders import SHARED, at, needs_shared
from tests.reading.samples import places, problems

CASES = Path(__file__).parent / "cases"
HEADER = "Train;From;Dep;To;Arr;Km"
ROW = "1;A;06:00;B;07:00;50"
WEEKDAYS = (1, 2, 3, 4, 5)


def written(folder, services=f"{HEADER}\n{ROW}", settings="", **tables):
    (folder / "scenario.toml").write_text(f"period_days = 7\nturn_minutes = 10\n{settings}")
    for name, text in (tables | {"services": services}).items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def read(folder, *arguments, **tables):
    return read_scenario(written(folder, *arguments, **tables))


def with_days(*cells):
    return "\n".join([f"{HEADER};Running days", *(f"{n}{ROW};{cell}" for n, cell in enumerate(cells))])


def test_the_columns_of_a_typical_sheet_are_read():
    scenario = read_scenario(CASES / "ignored-columns")
    assert len(scenario.trips) == 10
    assert [(station.platforms, station.overnight) for station in scenario.stations] == [(1, False)] * 2


@pytest.mark.parametrize("command", [["check"], ["plan", "--days", "0", "--work-limit", "1", "--out", "plan"]])
def test_each_ignored_column_is_named(tmp_path, monkeypatch, capsys, caplog, command):
    monkeypatch.chdir(tmp_path)
    written(tmp_path, f"{HEADER};Driver;;Notes\n{ROW};X;7;", stations="station,Region\nA,north\nB,south")
    assert run([*command, str(tmp_path)]) == 0
    said = capsys.readouterr().out + caplog.text
    assert all(
        f"column {title}: is not a column that is read" in said for title in ("Driver", "Notes", "no. 8", "Region")
    )


def test_a_columns_own_name_counts_before_a_synonym(tmp_path, caplog):
    (service,) = read(tmp_path, f"{HEADER};service_id;Class\n{ROW};own;377").services
    assert (service.id, service.fleet) == ("own", "377")
    assert "column Train: is not a column that is read" in caplog.text
    assert "column Class: is read as 'fleet'" in caplog.text


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        *(([cell], WEEKDAYS) for cell in ("12345", "1111100", "12345..", "MTWTF--", "YYYYYNN", "Mo-Fr", "lun-ven")),
        (["daily except Sun"], (*WEEKDAYS, 6)),
        (["not Sat and Sun"], WEEKDAYS),
        (["täglich außer So"], (*WEEKDAYS, 6)),
        (["Sundays only"], (7,)),
        (["11", "1111100"], (6, 7)),
        (["Do", "Di Mi"], (4,)),
    ],
)
def test_days(tmp_path, cells, days):
    assert read(tmp_path, with_days(*cells)).services[0].days == days


@pytest.mark.parametrize(
    ("cells", "cause"),
    [(["Do"], "each language"), (["0000000"], "no day"), (["1", "1111100", "Sat"], "ambiguous"), (["11"], "no day 11")],
)
def test_days_that_stay_ambiguous_are_refused(tmp_path, cells, cause):
    (problem,) = problems(read, tmp_path, with_days(*cells))
    assert (problem.row, problem.column, cause in problem.message) == (2, "days", True)


@pytest.mark.parametrize(
    ("titles", "marks"),
    [
        ("Mon;Tue;Wed;Thu;Fri;Sat;Sun", "x;x;x;x;x;;"),
        ("S;M;T;W;T;F;S", "0;1;1;1;1;1;0"),
        ("Mo;Di;Mi;Do;Fr;Sa;So", "ja;" * 5 + "-;nein"),
    ],
)
def test_seven_columns_of_days(tmp_path, caplog, titles, marks):
    assert read(tmp_path, f"{HEADER};{titles}\n{ROW};{marks}").services[0].days == WEEKDAYS
    assert not caplog.text


@pytest.mark.parametrize(("yes", "no"), [("ja", "nein"), ("oui", "non"), ("sì", "no"), ("tak", "nie"), ("Sim", "Não")])
def test_yes_and_no(tmp_path, yes, no):
    assert [s.overnight for s in read(tmp_path, stations=f"station;overnight\nA;{yes}\nB;{no}").stations] == [
        True,
        False,
    ]


@pytest.mark.parametrize("header", ["Miles", "Distance (miles)", "km [mi]", "Distance\n;;hh:mm;;hh:mm;miles"])
def test_miles(tmp_path, header):
    assert read(tmp_path, f"{HEADER.replace('Km', header)}\n{ROW}").services[0].km == 80.467


@pytest.mark.parametrize("header", ["Distance (m)", "Km (chains)", "Miles\n;;;;;km"])
def test_a_unit_that_is_not_converted_is_refused(tmp_path, header):
    assert places(problems(read, tmp_path, f"{HEADER.replace('Km', header)}\n{ROW}")) == [("services.csv", 1, "km")]


@pytest.mark.parametrize("part", [":30", "½", ".5", ":59"])
def test_departures_round_down_and_arrivals_up(tmp_path, part):
    scenario = read(tmp_path, f"{HEADER}\n1;A;06:00{part};B;07:00{part};50", links="From;To;Time;Km\nA;B;40,5;50")
    assert (scenario.services[0].departure, scenario.services[0].arrival) == (at("06:00"), at("07:01"))
    assert scenario.links[0].minutes == 41


def test_one_number_has_other_times_on_saturday(tmp_path):
    rows = [f"{HEADER};Days", f"{ROW};Mon-Fri", "1;A;09:00;C;10:00;60;Sat", "2;B;12:00;A;13:00;50;Mon-Fri"]
    written(tmp_path, "\n".join([*rows, "2;C;15:00;A;16:00;60;Sat"]))
    assert run(["plan", str(tmp_path), "--out", str(tmp_path / "plan"), "--days", "14", "--work-limit", "1"]) == 0
    assert run(["verify", str(tmp_path / "plan")]) == 0
    assert railroster.load(tmp_path / "plan").summary["empty_km"] == 0
    found = problems(read, tmp_path, "\n".join([*rows, "2;C;15:00;A;16:00;60;Fri Sat"]))
    assert places(found) == [("services.csv", 5, "service_id")]


def closed(folder, row):
    return read(
        folder, stations="station;platforms\nA;3\nB;3", closures=f"place;area;tracks;start;end\nA;platform;{row}"
    )


@pytest.mark.parametrize("end", ["Mon-Fri 01:00", "01:00"])
def test_a_closure_on_several_weekdays(tmp_path, end):
    closures = closed(tmp_path, f"all;Mon-Fri 16:00;{end}").closures
    assert [(c.tracks, c.start, c.end) for c in closures] == [(3, at("16:00", d), at("25:00", d)) for d in WEEKDAYS]


def test_a_day_alone_closes_all_of_it(tmp_path):
    (dated,) = closed(tmp_path, "1;30.03.2026;31.03.2026").dated_closures
    assert (dated.start, dated.end) == (datetime(2026, 3, 30), datetime(2026, 4, 1))
    (weekly,) = closed(tmp_path, "1;Sat;Sun").closures
    assert (weekly.start, weekly.end) == (5 * DAY, 7 * DAY)


def test_one_tables_decimal_mark_settles_the_others(tmp_path):
    services = f"{HEADER}\n1;A;06:00;B;16:00;1.250"
    assert "ambiguous" in problems(read, tmp_path, services, stations="station,lat\nA,45.5\nB,46.5")[0].message
    assert read(tmp_path, services, links="From;To;Time;Km\nA;B;600;1200,5").services[0].km == 1250


def test_a_formula_that_was_stored_as_0_is_refused():
    (problem, *_) = problems(read_scenario, CASES / "uncalculated-formula")
    assert problem.file == "services.xlsx"
    assert f"{problem.row} holds a formula that was never calculated" in problem.message


def test_each_direction_of_a_link_counts_in_format_2(tmp_path, caplog):
    read_scenario(CASES / "asymmetric-links")
    assert "links.csv, row 3, column minutes: is ignored" in caplog.text
    settings = shutil.copytree(CASES / "asymmetric-links", tmp_path / "two") / "scenario.toml"
    settings.write_text(f"format = 2\n{settings.read_text()}")
    assert railroster.plan(settings.parent, days=0, work_limit=1).summary["units"] == 2


def test_absurd_speeds_draw_warnings(tmp_path, caplog):
    read_scenario(CASES / "arrival-typo")
    read(tmp_path, links="From;To;Time;Km\nA;B;1;50")
    assert "services.csv, row 2, column arrival: 1 averages 2 km/h" in caplog.text
    assert "links.csv, row 2, column minutes: this link averages 3,000 km/h" in caplog.text


@needs_shared
def test_schrijvers_case_as_a_european_spreadsheet(tmp_path):
    folder = shutil.copytree(SHARED / "cases/schrijver-one", tmp_path / "case", copy_function=shutil.copyfile)
    for file in folder.glob("*.csv"):
        text = file.read_text().replace(",", ";").replace(":", ".").replace(";no", ";nee").replace(";58;", ";58,0;")
        text = text.replace("service_id;origin;departure;destination;arrival", "Train;From;Dep;To;Arr")
        file.write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    assert read_scenario(folder) == read_scenario(SHARED / "cases/schrijver-one")

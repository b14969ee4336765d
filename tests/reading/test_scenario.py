import subprocess
import sys
from dataclasses import replace
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data import example
from data.io import limits
from data.io.reading import read_scenario
from data.io.writing import write_scenario
from data.model.clock import DAY
from data.model.scenario import Closure, Connection, DatedClosure, Service, Station, Unit
from tests.builders import CASES, at, scenario, service
from tests.reading.samples import SAMPLE, copied, places, problems

TOML = "scenario.toml"


def test_everything_in_the_sample():
    read = read_scenario(SAMPLE)
    assert (read.name, read.night_time, read.max_units) == ("Léman", 150, {"fast": 12})
    assert read.services[1] == Service("0702", "fast", (1, 2, 3, 4, 5), "ZRH", at("23:30"), "GEN", at("26:15"), 281.5)
    assert read.services[3].days == (1, 2, 3, 4, 5, 6, 7)
    assert read.station["ZRH"] == Station("ZRH", "Zürich", 47.3782, 8.54, None, 2, None, 10, False, True)
    assert (read.activity["II"].limit_km, read.activity["IV"].fleets) == (8250, ("fast",))
    assert read.closures == (Closure("GEN", "platform", 1, at("22:00", 7), at("05:00", 8)),)
    assert read.dated_closures[0] == DatedClosure("W", "shed", 1, datetime(2026, 3, 2, 22), datetime(2026, 3, 4, 6))
    assert read.units[2] == Unit("101", "night", {"II": 320}, {"II": 12})
    assert read.connections[0] == Connection("0701", "0702", "required")


def test_optional_tables_may_be_absent_or_partial(tmp_path):
    read = read_scenario(copied(tmp_path, stations="station_id,platforms\nGEN,2\n", links=None, units=None))
    assert read.links is None
    assert read.stations == (Station("GEN", platforms=2), Station("ROM"), Station("ZRH"))


def test_a_workshop_needs_no_services(tmp_path):
    copied(tmp_path, services=None, connections=None)
    assert read_scenario(tmp_path, need_services=False).services == ()
    assert places(problems(read_scenario, tmp_path)) == [("services.csv", None, "")]


@pytest.mark.parametrize(
    ("edit", "place", "words"),
    [
        ((TOML, "format = 1", "format = 3"), (2, "format"), "Upgrade"),
        ((TOML, "period_days = 7", "period_days = 29"), (4, "period_days"), "limit of 28"),
        ((TOML, "tolerance", "tolerence"), (21, "activities[II].tolerence"), "Did you mean 'tolerance'"),
        ((TOML, "0.1", "10"), (21, "activities[II].tolerance"), "0.1 for 10%"),
        ((TOML, "7500", "7.500"), (19, "activities[II].expiry_km"), "Write 7500 or 7.5"),
        ((TOML, "7500", "7,500"), (19, ""), "no thousands separator"),
        ((TOML, '["II"]', '["III"]'), (27, "activities[IV].includes"), "Did you mean 'II'"),
        ((TOML, '["II"]', '["IV"]'), (27, "activities[IV].includes"), "circle"),
        ((TOML, "washing = 30", "washing = -1"), (15, "activities[I].tasks.washing"), "least value"),
        ((TOML, '["fast"]', '["fats"]'), (30, "activities[IV].fleets"), "Did you mean 'fast'"),
        ((TOML, '"GEN"', '"Genève"'), (34, "workshops[W].station"), "Did you mean 'GEN'"),
        ((TOML, "tracks = 6", "tracks = 1.5"), (40, "workshops[W].areas[yard].tracks"), "whole"),
        ((TOML, '"yard", "shed"', '"yrad", "shed"'), (44, "workshops[W].routes[reverse].steps"), "'yard'"),
        ((TOML, '"reverse"', '"direct"'), (44, "workshops[W].routes[direct].id"), "twice"),
        (("services.csv", "30,GEN", "30,GNE"), (3, "destination"), "Did you mean 'GEN'"),
        (("services.csv", "08:50", "06:05"), (2, "arrival"), "30:00"),
        (("services.csv", "1200\n", "1200\nN2,night,,ROM,18:00,GEN,07:45,1\n"), (6, "service_id"), "row 5"),
        (("services.csv", "0702,fast", "0702,Fast"), (3, "fleet"), "also spelt"),
        (("closures.csv", "shed", "sehd"), (2, "area"), "Did you mean 'shed'"),
        (("closures.csv", "GEN", "GEM"), (4, "place"), "Did you mean 'GEN'"),
        (("closures.csv", "2026-03-04", "2026-03-01"), (2, "end"), "not after"),
        (("closures.csv", "Mon 05:00", "2026-03-01 05:00"), (4, "end"), "mixes"),
        (("units.csv", "km_since_IV", "km_since_heavy"), (None, "km_since_heavy"), "no activity"),
        (("units.csv", "night", ""), (4, "fleet"), "several fleets"),
        (("connections.csv", "0702", "702"), (2, "to_service"), "Did you mean '0702'"),
        (("connections.csv", "N2,NA", "0701,0702"), (3, "rule"), "contradicts row 2"),
    ],
)
def test_one_fault_gives_one_problem(tmp_path, edit, place, words):
    (problem,) = problems(read_scenario, copied(tmp_path, edit))
    assert places([problem]) == [(edit[0], *place)]
    assert words in str(problem)


def test_all_problems_come_at_once(tmp_path):
    edits = [(TOML, "name =", "name"), ("services.csv", "06:05", "6.5"), ("services.csv", "1200\n", "x\n")]
    found = problems(read_scenario, copied(tmp_path, *edits, ("links.csv", "160", "")))
    assert [place[:2] for place in places(found)] == [
        ("links.csv", 2),
        (TOML, 3),
        ("services.csv", 2),
        ("services.csv", 5),
    ]


def test_files(tmp_path, caplog):
    assert "not a scenario folder" in problems(read_scenario, tmp_path / "absent")[0].message
    assert "has no scenario.toml" in problems(read_scenario, tmp_path)[0].message
    copied(tmp_path)
    (tmp_path / "links.csv").rename(tmp_path / "Links.CSV")
    (tmp_path / "closures.csv").rename(tmp_path / "closure.csv")
    assert len(read_scenario(tmp_path / TOML).links) == 2
    assert "closure.csv: is not read" in caplog.text
    (tmp_path / "units.xlsx").touch()
    assert "same table as units.csv" in problems(read_scenario, tmp_path)[0].message


def test_the_scenario_may_name_its_code_page(tmp_path):
    copied(tmp_path, (TOML, "format = 1", 'encoding = "cp1257"'))
    (tmp_path / "stations.csv").write_bytes("station_id,name\nGEN,Rīga\n".encode("cp1257"))
    assert read_scenario(tmp_path).station["GEN"].name == "Rīga"


@pytest.mark.parametrize(
    ("period", "start", "end", "spans"),
    [
        (7, "Mon 00:00", "Sun 24:00", [(0, 7 * DAY)]),
        (7, "Tue 22:00", "06:00", [(at("22:00", 2), at("06:00", 3))]),
        (2, "22:00", "06:00", [(at("22:00"), at("06:00", 2)), (at("22:00", 2), at("06:00", 3))]),
        (1, "Mon 22:00", "Tue 06:00", [(at("22:00"), at("06:00", 2))]),
        (14, "Sun 22:00", "Mon 06:00", [(at("22:00", 7), at("06:00", 8)), (at("22:00", 14), at("06:00", 15))]),
        (14, "day 14 22:00", "day 2 06:00", [(at("22:00", 14), at("06:00", 16))]),
        (1, "Tue 22:00", "Wed 06:00", None),
        (1, "Mon 22:00", "Wed 06:00", None),
    ],
)
def test_closures_in_any_period(tmp_path, period, start, end, spans):
    write_scenario(scenario(period_days=period), tmp_path)
    (tmp_path / "closures.csv").write_text(f"place,area,tracks,start,end\nW,shed,1,{start},{end}\n")
    if spans is None:
        assert "1-day period" in problems(read_scenario, tmp_path)[0].message
    else:
        assert [(closure.start, closure.end) for closure in read_scenario(tmp_path).closures] == spans


@pytest.mark.parametrize(
    ("limit", "most", "words"),
    [("TRIPS", 18, "19 trips"), ("TRIPS", 3, "limit of 3 rows"), ("UNITS", 2, "limit of 2 rows")],
)
def test_limits(monkeypatch, limit, most, words):
    monkeypatch.setattr(limits, limit, most)
    assert words in problems(read_scenario, SAMPLE)[-1].message


def test_reading_csv_imports_no_data_frames():
    code = f"import sys, data.io.reading; data.io.reading.read_scenario({str(SAMPLE)!r}); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=CASES.parents[1]
    )
    assert {"pandas", "pyarrow", "openpyxl"}.isdisjoint(loaded.stdout.split())


@pytest.mark.parametrize("folder", [SAMPLE, example.FOLDER, CASES / "one-siding"])
def test_what_is_written_reads_back_equal(tmp_path, folder):
    write_scenario(read_scenario(folder), tmp_path)
    assert read_scenario(tmp_path) == read_scenario(folder)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    period=st.integers(1, 28),
    name=st.from_regex(r"""[=+@'"\-]{0,2}[a-zé0-9]([ ,;|"#]?[a-z0-9]){0,4}""", fullmatch=True),
    km=st.integers(0, 19_999_999).map(lambda metres: metres / 1000) | st.floats(0, 20_000),
    start=st.integers(0, 28 * DAY),
    length=st.integers(1, 28 * DAY),
)
def test_odd_names_numbers_and_times_read_back_equal(tmp_path_factory, period, name, km, start, length):
    first, days = start % (period * DAY), tuple(range(1, period + 1, 2))
    long = replace(
        service(name, "A", "00:00", name, "01:00", km, days, fleet=name), departure=start, arrival=start + length
    )
    written = scenario(
        [long],
        period_days=period,
        closures=(Closure("W", "shed", 1, first, first + min(length, period * DAY)),),
        units=(Unit(name, name, {"II": km}),),
        max_units={name: 3},
    )
    folder = tmp_path_factory.mktemp("written")
    write_scenario(written, folder)
    assert read_scenario(folder) == written
    assert not any(
        line.startswith(("=", "@", "+")) for line in (folder / "services.csv").read_text("utf-8").split("\n")
    )

import csv
from dataclasses import replace
from datetime import datetime, time

import openpyxl
import pyarrow.parquet as pq
import pytest

from data.io.reading import read_roster, read_visits
from data.model.plan import Options, Plan
from data.model.results import Status
from data.model.scenario import Station
from railroster.cli import run
from tests.checker import paper_plan
from tests.report.plans import DISTURBED, LOSSES
from tests.tools import write_plan

FORMULA = "=SUM(1,2)"
MARKUP = "<r>&</r>"


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    """The plan on paper, with a service and stations that a spreadsheet would take for formulas and markup."""
    named = paper_plan.given(stations=(Station("A", MARKUP), Station("B", "@B", platforms=1, sidings=1)))
    named = paper_plan.given(named, services=paper_plan.edited(named.scenario.services, 0, id=FORMULA))
    folder = tmp_path_factory.mktemp("plan")
    write_plan(paper_plan.leg(0, named, service_id=FORMULA), folder)
    return folder


def export(plan, form, out):
    return run(["export", str(plan), "--to", form, "--out", str(out)])


def test_the_workbook(plan, tmp_path):
    assert export(plan, "xlsx", tmp_path / "new" / "plan.xlsx") == 0
    book = openpyxl.load_workbook(tmp_path / "new" / "plan.xlsx")
    assert book.sheetnames == [
        "Summary",
        "Roster",
        "Lines",
        "Visits",
        "Track plan",
        "Stations",
        "Duties",
        "Turns",
        "Work orders",
    ]
    assert all(sheet.freeze_panes.endswith("2") for sheet in book)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}
    roster = list(book["Roster"].values)
    assert roster[2][:11] == ("main", 1, "day 1", time(6), "day 1", time(12), "service", FORMULA, MARKUP, "@B", 450)
    # The cycle's last leg leaves on its third day, which is the first line's morning again.
    assert [row[1] for row in roster[1:]] == [1] * 5 + [2] * 5
    assert book["Roster"]["D2"].number_format == "hh:mm"
    assert "19:30-06:30+1 visit V1 at W" in book["Lines"]["C2"].value.split("\n")
    assert [row[-1] for row in book["Lines"].values] == ["Next line", 2, 1]
    assert [row[1:3] for row in book["Track plan"].values][1:] == [("shed", 1), ("shed", 2), ("yard", 1)]


def test_the_workbook_has_exchanges_cancellations_and_failures(tmp_path):
    write_plan(DISTURBED, tmp_path / "plan", tables={"changes": LOSSES})
    assert export(tmp_path / "plan", "xlsx", tmp_path / "plan.xlsx") == 0
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert list(book["Summary"].values)[1:3] == [
        ("Plan", "test: 3 units in all (bound 2)"),
        ("Total fleet", "3 (bound 2)"),
    ]
    assert list(book["Exchanges"].values)[1:] == [(datetime(2027, 1, 5, 7), "A", "S3", "U1", "U3")]
    assert [row[0] for row in book["Cancellations"].values] == ["Service", "S2", "S4"]
    assert [row[0] for row in book["Failures"].values] == ["Unit", "U2", "U1"]
    assert [row[-1] for row in book["Changes"].values] == ["Rule", None, "overnight", None, None]


def test_csv_has_every_table_and_feeds_the_single_stages(plan, tmp_path):
    assert export(plan, "csv", tmp_path) == 0
    for file in plan.glob("*.parquet"):
        header, *rows = csv.reader((tmp_path / f"{file.stem}.csv").read_text().splitlines())
        assert (header, len(rows)) == (pq.read_schema(file).names, pq.read_metadata(file).num_rows)
    assert f'"\'{FORMULA}"' in (tmp_path / "roster.csv").read_text()
    scenario = paper_plan.PLAN.scenario
    assert read_visits(tmp_path / "visits.csv", scenario) == paper_plan.VISITS
    assert read_roster(tmp_path / "roster.csv", scenario)[0] == replace(paper_plan.LEGS[0], service_id=FORMULA)


def test_an_export_replaces_an_earlier_one_but_never_an_edit(plan, tmp_path):
    file, folder = tmp_path / "plan.xlsx", tmp_path / "tables"
    assert [export(plan, form, out) for form, out in [("xlsx", file), ("csv", folder)] * 2] == [0] * 4
    book = openpyxl.load_workbook(file)
    book["Summary"]["D1"] = "a note"
    book.save(file)
    (folder / "visits.csv").write_text("edited")
    before = file.read_bytes()
    assert (export(plan, "xlsx", file), export(plan, "csv", folder)) == (2, 2)
    assert (file.read_bytes(), (folder / "visits.csv").read_text()) == (before, "edited")


def test_there_is_nothing_to_export_without_a_plan(tmp_path):
    write_plan(Plan(paper_plan.PLAN.scenario, Options(), Status.INFEASIBLE, causes=("No room.",)), tmp_path / "plan")
    assert export(tmp_path / "plan", "xlsx", tmp_path / "plan.xlsx") == 3
    assert not (tmp_path / "plan.xlsx").exists()

"""A scenario and plans of format 1, which every later version must open. Mend the code, never the fixtures."""

from pathlib import Path

import openpyxl
import pyarrow.parquet as pq
import pytest

import railroster
from data.io.reading import read_scenario
from data.io.schemas import SCHEMAS
from pipeline.store import open_plan, read_plan
from railroster.cli import run
from tests.tools import summary_of

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format1"
PLAN, REPLANNED = FIXTURES / "plan", FIXTURES / "replanned"
EVENTS = """kind,unit_id,service_id,start,end,minutes
late_arrival,,001,2027-01-11 06:00,,150
unit_failed,U1,,2027-01-13 02:00,2027-01-13 20:00,
cancelled,,001,2027-01-16 06:00,,
cancelled,,002,2027-01-16 11:00,,
"""
each_plan = pytest.mark.parametrize("folder", [PLAN, REPLANNED], ids=lambda folder: folder.name)


def test_the_plan_opens_and_verifies():
    plan = railroster.load(PLAN)
    assert (plan.summary["units"], plan.summary["reserve_units"], len(plan.swaps)) == (2, 1, 2)
    assert railroster.verify(PLAN) == []


def test_the_replan_opens_with_its_events_and_changes():
    stored = open_plan(REPLANNED)
    assert [event.kind for event in stored.further["events"]] == ["late_arrival", "track_closed", "unplanned_visit"]
    assert [change.rule for change in stored.further["changes"]] == [None] * 7
    assert railroster.verify(REPLANNED) == []


@each_plan
def test_a_copy_keeps_every_cell_and_key_and_has_a_report(folder, tmp_path):
    railroster.load(folder).save(tmp_path)
    for file in folder.glob("*.parquet"):
        old = pq.read_table(file)
        assert pq.read_table(tmp_path / file.name).select(old.column_names).to_pydict() == old.to_pydict()
    assert [key for key, value in summary_of(folder).items() if summary_of(tmp_path)[key] != value] == ["files"]
    assert railroster.verify(tmp_path) == []
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert 'id="view-exchanges"' in report and ('id="view-changes"' in report) == (folder == REPLANNED)


@each_plan
def test_it_is_exported(folder, tmp_path):
    assert run(["export", str(folder), "--to", "xlsx", "--out", str(tmp_path / "plan.xlsx")]) == 0
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book["Summary"]["B2"].value == "Format 1: 3 units in all"
    assert book["Calendar"].max_row == pq.read_metadata(folder / "calendar.parquet").num_rows + 1
    assert run(["export", str(folder), "--to", "csv", "--out", str(tmp_path / "csv")]) == 0
    assert {file.stem for file in (tmp_path / "csv").glob("*.csv")} == {file.stem for file in folder.glob("*.parquet")}


@each_plan
def test_it_is_replanned(folder, tmp_path):
    events, out = tmp_path / "events.csv", tmp_path / "new"
    events.write_text(EVENTS)
    assert run(["replan", str(folder), "--events", str(events), "--cancel-after", "120", "--out", str(out)]) == 0
    new = railroster.load(out)
    assert railroster.verify(new) == []
    assert list(new.failures["unit_id"]) == ["U1"] and {"001", "002"} <= set(new.cancellations["service_id"])
    assert "U1 cannot move until Wed 2027-01-13 20:00." in (out / "report.html").read_text(encoding="utf-8")


def test_the_scenario_means_what_it_meant():
    assert read_scenario(FIXTURES / "scenario") == read_plan(PLAN).scenario


@each_plan
def test_a_new_run_carries_on_from_it_and_drops_no_key(folder):
    later = railroster.plan(FIXTURES / "scenario", from_plan=folder, start="2027-01-18", days=7, work_limit=2)
    assert railroster.verify(later) == []
    assert set(later.units["unit_id"]) == {"U1", "U2", "U3"}
    assert set(summary_of(PLAN)) - {"robustness"} <= set(later.summary)


def test_no_column_is_dropped_or_changes_its_type():
    for file in FIXTURES.parent.glob("*/*/*.parquet"):
        for column in pq.read_schema(file):
            assert SCHEMAS[file.stem].field(column.name).type == column.type

"""A scenario and plans of format 2, which every later version must open. Mend the code, never the fixtures."""

import pyarrow.parquet as pq
import pytest

import railroster
from data.io.reading import read_scenario
from pipeline.store import read_plan
from railroster.cli import run
from tests.tools import ROOT, summary_of

FIXTURES = ROOT / "tests" / "fixtures" / "format2"
each_plan = pytest.mark.parametrize("folder", [FIXTURES / "plan", FIXTURES / "replanned"], ids=lambda own: own.name)


def test_the_scenario_means_what_it_meant():
    assert read_scenario(FIXTURES / "scenario") == read_plan(FIXTURES / "plan").scenario


@each_plan
def test_it_verifies_and_a_copy_keeps_every_cell(folder, tmp_path):
    plan = railroster.load(folder)
    assert (railroster.verify(plan), plan.summary["cost"], plan.summary["total_units"]) == ([], 5, 4)
    plan.save(tmp_path)
    for file in folder.glob("*.parquet"):
        old = pq.read_table(file)
        assert pq.read_table(tmp_path / file.name).select(old.column_names).to_pydict() == old.to_pydict()
    assert {key for key, value in summary_of(folder).items() if summary_of(tmp_path)[key] != value} <= {"files"}


@each_plan
@pytest.mark.parametrize(("form", "name"), [("xlsx", "plan.xlsx"), ("csv", "tables")])
def test_it_is_exported(folder, tmp_path, form, name):
    assert run(["export", str(folder), "--to", form, "--out", str(tmp_path / name)]) == 0


def test_it_is_replanned(tmp_path):
    events = ["--events", str(FIXTURES / "events.csv"), "--time-limit", "10"]
    assert run(["replan", str(FIXTURES / "plan"), *events, "--out", str(tmp_path)]) == 0
    assert railroster.verify(tmp_path) == []


@each_plan
def test_a_new_run_carries_on_from_it(folder):
    later = railroster.plan(from_plan=folder, start="2027-01-11", days=7, work_limit=1)
    assert (railroster.verify(later), set(later.units["unit_id"])) == ([], {"L1", "L2", "S1", "S2"})


def test_the_station_stage_takes_its_roster(tmp_path):
    roster = FIXTURES / "plan" / "roster.parquet"
    assert run(["station", str(FIXTURES / "scenario"), "--roster", str(roster), "--out", str(tmp_path)]) == 0
    assert run(["verify", str(tmp_path)]) == 0

"""A scenario and a plan of format 1, which every later version must open. Mend the code, never the fixtures."""

from pathlib import Path

import pyarrow.parquet as pq

import railroster
from data.io.reading import read_scenario
from data.io.schemas import SCHEMAS
from pipeline.store import read_plan
from tests.tools import summary_of

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format1"
PLAN = FIXTURES / "plan"


def test_the_plan_opens_and_verifies():
    plan = railroster.load(PLAN)
    assert (plan.summary["units"], plan.summary["reserve_units"], len(plan.swaps)) == (2, 1, 2)
    assert railroster.verify(PLAN) == []


def test_the_scenario_means_what_it_meant():
    assert read_scenario(FIXTURES / "scenario") == read_plan(PLAN).scenario


def test_a_new_run_carries_on_from_it_and_drops_no_key():
    later = railroster.plan(FIXTURES / "scenario", from_plan=PLAN, start="2027-01-18", days=7, work_limit=2)
    assert railroster.verify(later) == []
    assert set(later.units["unit_id"]) == {"U1", "U2", "U3"}
    assert set(summary_of(PLAN)) - {"robustness"} <= set(later.summary)


def test_no_column_is_dropped_or_changes_its_type():
    for file in PLAN.glob("*.parquet"):
        for column in pq.read_schema(file):
            assert SCHEMAS[file.stem].field(column.name).type == column.type

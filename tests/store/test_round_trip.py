import json
from dataclasses import replace
from datetime import datetime

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from data.errors import InputError
from data.io.schemas import COMPARISON, SCHEMAS
from data.model.plan import Feedback, Plan
from data.model.replanning import Event
from data.model.results import Conflict, Status
from data.model.robustness import Compression
from pipeline.store import open_plan, read_plan
from pipeline.store.activities import Usage, usages
from pipeline.store.audit import audit
from tests.calendar.shuttles import cycle, dated
from tests.checker import paper_plan
from tests.checker.paper_plan import PLAN
from tests.report.plans import DISTURBED, LOSSES
from tests.tools import amend_plan, contents, edit_cell, edit_summary, summary_of, write_plan

# Format 1 as it was promised, before any addition.
CONTRACT = {
    "fleets": "fleet units units_bound service_km empty_km visits",
    "roster": "fleet seq kind service_id day visit_id origin destination start end km",
    "visits": "visit_id fleet workshop start end activities",
    "workshop": "visit_id workshop route step area track start end tasks",
    "station": "station fleet after_seq area track start end",
    "feedback": "round source place cause action units",
    "calendar": "unit_id fleet kind service_id visit_id origin destination start end km",
    "work_orders": "visit_id unit_id workshop activity start end km_since",
    "calendar_workshop": "visit_id workshop route step area track start end tasks unit_id",
    "units": "unit_id fleet activity km_at_start km_at_end",
}
KEYS = "format status units units_bound service_km empty_km empty_km_bound visits workshop_moves station_moves rounds"
STUDY = {"robustness": (Compression(0.5, "W", 1, 2, "optimal", True, 1, 1),)}


@pytest.fixture(scope="module")
def on_dates():
    return dated(cycle())


def test_a_cyclic_plan_reads_back_equal_with_readable_times(tmp_path):
    plan = replace(PLAN, feedback=(Feedback(1, "workshop", "W", "Full.", "Moved.", 2, 1, 3.5),), rounds=2)
    write_plan(plan, tmp_path)
    assert read_plan(tmp_path) == plan
    leg = pq.read_table(tmp_path / "roster.parquet").to_pylist()[8]
    assert (leg["line"], leg["start_day"], leg["start_clock"], leg["end_clock"]) == (2, "day 1", "20:30", "05:30")


def test_a_dated_plan_reads_back_equal(tmp_path, on_dates):
    write_plan(on_dates, tmp_path)
    assert read_plan(tmp_path) == on_dates
    first = pq.read_table(tmp_path / "calendar.parquet").to_pylist()[0]
    assert first["start"] == on_dates.calendar.moment(on_dates.calendar.legs[0].start)
    edit_cell(tmp_path, "calendar_workshop", "unit_id", 0, "another")
    assert "unit_id is another" in str(audit(tmp_path)[1])


def test_long_windows_exchanges_and_disturbances_read_back_equal(tmp_path):
    breaches = tuple(change for change in LOSSES if change.rule)
    plan = replace(DISTURBED, calendar=replace(DISTURBED.calendar, breaches=breaches))
    events = (Event("unit_failed", 1200, unit_id="U1"), Event("cancelled", 780, service_id="S2"))
    summary = write_plan(plan, tmp_path, tables={"events": events, "changes": LOSSES})
    stored = open_plan(tmp_path)
    assert (stored.plan, stored.further) == (plan, {"events": events, "changes": LOSSES})
    assert [summary[key] for key in ("total_units", "long_run_units_bound", "long_windows")] == [3, 2, 1]
    assert stored.tables["exchanges"].to_pylist() == [
        {"time": datetime(2027, 1, 5, 7), "place": "A", "service_id": "S3", "unit_out": "U1", "unit_in": "U3"}
    ]


def test_a_false_exchange_or_bound_is_caught(tmp_path, on_dates):
    write_plan(replace(on_dates, bounds=replace(on_dates.bounds, fleet_long_run_units={"main": 2})), tmp_path)
    edit_cell(tmp_path, "exchanges", "unit_out", 0, "another")
    assert "exchanges.parquet, row 1: unit_out is another" in str(audit(tmp_path)[1])
    edit_summary(tmp_path, long_run_units_bound=3)
    assert "long_run_units_bound as 3" in str(audit(tmp_path)[1])


def test_a_run_with_no_plan_has_every_table_empty(tmp_path):
    conflict = Conflict("workshop", "W", ("shed",), 0, 60, ("V1", "V2"), "Full.", "Add a track.")
    plan = Plan(PLAN.scenario, PLAN.options, Status.INFEASIBLE, causes=("Full.",), conflicts=(conflict,))
    assert set(KEYS.split()) <= set(write_plan(plan, tmp_path))
    assert read_plan(tmp_path) == plan
    for name, columns in CONTRACT.items():
        table = pq.read_table(tmp_path / f"{name}.parquet")
        assert (table.num_rows, table.column_names[: len(columns.split())]) == (0, columns.split())


def test_another_tools_plan_with_only_the_contracts_columns_verifies(tmp_path, on_dates):
    summary = write_plan(on_dates, tmp_path)
    for file in tmp_path.glob("*.parquet"):
        table = pq.read_table(file)
        file.unlink()
        if file.stem in CONTRACT:
            pq.write_table(pa.table(table.select(CONTRACT[file.stem].split()).to_pydict()), file)
    (tmp_path / "summary.json").write_text(json.dumps({key: summary[key] for key in KEYS.split()}))
    stored, broken = audit(tmp_path)
    assert broken == []
    assert (stored.plan.calendar.start, stored.plan.calendar.days) == (on_dates.calendar.start, on_dates.calendar.days)
    edit_cell(tmp_path, "work_orders", "km_since", 0, 1.0)
    assert audit(tmp_path)[1]


def test_every_column_has_a_description():
    for schema in (*SCHEMAS.values(), COMPARISON):
        assert all(column.metadata[b"description"] for column in schema)
        assert all(column.metadata[b"unit"] == b"km" for column in schema if "km" in column.name.split("_"))


def test_tables_are_added_to_a_plan_and_go_with_it(tmp_path):
    write_plan(PLAN, tmp_path, feed={"gtfs/feed.zip": b"feed"})
    before = contents(tmp_path)
    amend_plan(tmp_path, tables=STUDY, notes={"studied": True}, of=PLAN)
    stored, after = open_plan(tmp_path), contents(tmp_path)
    assert (stored.further, stored.summary["studied"], stored.feed) == (STUDY, True, {"gtfs/feed.zip": b"feed"})
    assert {name for name in after if after[name] != before.get(name)} == {
        "summary.json",
        "report.html",
        "robustness.parquet",
    }
    write_plan(replace(PLAN, rounds=9), tmp_path)
    assert sorted(contents(tmp_path)) == sorted(summary_of(tmp_path)["files"])
    with pytest.raises(InputError, match="another run"):
        amend_plan(tmp_path, tables=STUDY, of=PLAN)


def test_the_share_of_an_expiry_is_counted_round_the_cycle():
    assert usages(PLAN) == (Usage("cycle", "main", "II", 2, 2, 0.906, 0.906, 0.906),)
    assert usages(paper_plan.activity(1, tolerance=0.1))[0].early == 0
    # The visits start 25 and 23 hours apart.
    by_days = usages(paper_plan.activity(1, expiry_km=None, expiry_days=1, tolerance=0.04))
    assert by_days == (Usage("cycle", "main", "II", 2, 1, 1.0, 0.9583, 1.0417),)

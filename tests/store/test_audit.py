import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from data.errors import InputError
from pipeline.store.audit import audit
from tests.checker.paper_plan import PLAN
from tests.tools import edit_cell, edit_summary, write_plan


@pytest.fixture
def out(tmp_path):
    write_plan(PLAN, tmp_path)
    return tmp_path


def faults(out):
    return "\n".join(map(str, audit(out)[1]))


def test_an_untouched_plan_is_valid(out):
    assert faults(out) == ""


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"units": 1}, "units as 1"),
        ({"units": None}, "units as None"),
        ({"units": "two"}, "units as two"),
        ({"service_km": 1799}, "service_km as 1799"),
        ({"empty_km": 0}, "empty_km as 0"),
        ({"visits": 3}, "visits as 3"),
        ({"workshop_moves": 0}, "workshop_moves as 0"),
        ({"station_moves": 0}, "station_moves as 0"),
        ({"total_units": 9}, "total_units as 9"),
        ({"units_bound": 3}, "bound"),
        ({"empty_km_bound": 13}, "bound"),
        ({"status": "optimal", "empty_km_bound": 6}, "optimal"),
        ({"status": "infeasible"}, "has rows"),
        ({"status": "splendid"}, "`status`"),
        ({"calendar": {"start": "2027-01-04", "days": 0}}, "0 days"),
        ({"activities": []}, "activities"),
    ],
)
def test_a_false_summary_is_caught(out, change, said):
    edit_summary(out, **change)
    assert said in faults(out)


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        (("fleets", "units", 0, 3), "units"),
        (("fleets", "service_km", 0, 1.0), "service_km is 1.0"),
        (("fleets", "empty_km", 0, 1.0), "empty_km is 1.0"),
        (("fleets", "visits", 0, 1), "visits is 1"),
        (("roster", "start_clock", 0, "07:00"), "start_clock is 07:00"),
        (("roster", "start", 0, 361), "S1"),
        (("roster", "start", 1, None), "row 2, column start: it is null"),
        (("roster", "start", 1, 780.5), "not of type int64"),
        (("roster", "km", 2, float("nan")), "row 3, column km: it is not a finite number"),
        (("roster", "kind", 0, "picnic"), "picnic"),
        (("roster", "origin", 2, "Atlantis"), "Atlantis"),
        (("visits", "activities", 0, ["I", "XX"]), "XX"),
        (("workshop", "track", 2, 1), "track"),
        (("station", "after_seq", 0, 99), "99"),
    ],
)
def test_a_spoiled_cell_is_caught(out, cell, said):
    edit_cell(out, *cell)
    assert said in faults(out)


@pytest.mark.parametrize("table", ["fleets", "station", "feedback", "calendar", "activities"])
def test_a_missing_table_is_a_fault(out, table):
    (out / f"{table}.parquet").unlink()
    assert f"{table}.parquet: the table is missing" in faults(out)


@pytest.mark.parametrize(
    ("name", "said"),
    [("roster.parquet", "cannot be read"), ("summary.json", "not JSON"), ("scenario/services.csv", "services")],
)
def test_a_truncated_file_is_a_fault(out, name, said):
    (out / name).write_bytes((out / name).read_bytes()[:20])
    assert said in faults(out)


def test_a_missing_column_is_a_fault(out):
    pq.write_table(pq.read_table(out / "roster.parquet").drop_columns("km"), out / "roster.parquet")
    assert "column km: it is missing" in faults(out)


def test_what_is_not_a_plan_that_we_can_read_is_bad_input(out):
    with pytest.raises(InputError, match="there is no plan here"):
        audit(out / "nowhere")
    with pytest.raises(InputError, match="a scenario, not a plan"):
        audit(out / "scenario")
    edit_summary(out, format=3)
    with pytest.raises(InputError, match="Upgrade"):
        audit(out)


def test_tables_rewritten_by_pandas_are_still_valid(out):
    for file in out.glob("*.parquet"):
        pq.read_table(file).to_pandas().to_parquet(file)
    assert faults(out) == ""


def test_rows_may_come_in_any_order(out):
    for file in out.glob("*.parquet"):
        table = pq.read_table(file)
        pq.write_table(table.take(pa.array(range(table.num_rows)[::-1], pa.int64())), file)
    assert faults(out) == ""


@pytest.mark.parametrize("stage", ["roster", "workshop", "station"])
def test_a_stages_folder_is_checked_for_what_it_holds(tmp_path, stage):
    write_plan(PLAN, tmp_path, stage=stage)
    assert json.loads((tmp_path / "summary.json").read_text())["stage"] == stage
    assert not (tmp_path / "feedback.parquet").exists()
    assert faults(tmp_path) == ""
    edit_cell(tmp_path, stage, "end", 0, 9999)
    assert faults(tmp_path)

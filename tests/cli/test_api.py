from datetime import date

import pandas as pd
import pytest

import railroster
from tests.builders import CASES
from tests.tools import edit_cell


@pytest.fixture(scope="module")
def plan():
    return railroster.plan(CASES / "two-sheds", start=date(2027, 1, 4), days=3)


def test_a_plan_is_pandas_tables(plan):
    assert (plan.solved, plan.summary["units"]) == (True, 2)
    assert sorted(plan.roster["service_id"].dropna()) == ["S1", "S2", "S3", "S4"]
    assert str(plan.roster["day"].dtype) == "Int64"
    assert plan.calendar.query("kind == 'service'")["start"].min() == pd.Timestamp("2027-01-04 06:00")
    assert plan.tables["visits"] is plan.visits
    assert "two-sheds" in repr(plan)


def test_it_is_saved_loaded_and_verified(plan, tmp_path):
    plan.save(tmp_path)
    loaded = railroster.load(tmp_path)
    assert loaded.summary == plan.summary
    assert all(frame.equals(loaded.tables[name]) for name, frame in plan.tables.items())
    assert railroster.verify(plan) == railroster.verify(tmp_path) == []
    edit_cell(tmp_path, "workshop", "end", 0, 1)
    assert any(violation.rule.startswith("workshop") for violation in railroster.verify(tmp_path))


def test_no_plan_is_a_result_that_does_not_verify():
    result = railroster.plan(CASES / "too-much-work")
    assert (result.status, result.solved, len(result.roster)) == ("infeasible", False, 0)
    assert [violation.rule for violation in railroster.verify(result)] == ["status"]


def test_progress_is_told_and_a_folder_is_written_if_asked(tmp_path):
    said = []
    assert railroster.plan(CASES / "two-sheds", tmp_path, days=0, progress=said.append).calendar.empty
    assert any("2 units" in message for message in said)
    assert (tmp_path / "report.html").is_file()


def test_bad_input_raises(tmp_path):
    with pytest.raises(railroster.InputError, match=r"scenario\.toml"):
        railroster.plan(tmp_path)
    with pytest.raises(railroster.InputError, match="not a date"):
        railroster.plan(start="soon")


def test_the_public_names_all_exist_and_no_others():
    assert all(hasattr(railroster, name) for name in dir(railroster))
    assert not hasattr(railroster, "write_plan")


def test_frames_take_the_place_of_tables_and_a_plan_is_carried_on_from(plan):
    services = pd.read_csv(CASES / "two-sheds" / "services.csv", index_col="service_id").loc[["S1", "S2"]]
    assert railroster.plan(CASES / "two-sheds", tables={"services": services}, days=0).summary["units"] == 1
    mixed = pd.DataFrame({"station_id": ["A", "B"], "platforms": [4, "3"], "sidings": [None, 2]})
    later = railroster.plan(from_plan=plan, tables={"stations": mixed}, start="2027-01-05", days=3, work_limit=1)
    assert list(later.stations["platforms"]) == [4, 3]
    assert later.summary["since_last_run"]["input"] == ["stations"]
    assert set(later.units["unit_id"]) == set(plan.units["unit_id"])
    with pytest.raises(railroster.InputError, match=r"services\.parquet, row 1, column km"):
        railroster.plan(CASES / "two-sheds", tables={"services": services.assign(km="far")})


@pytest.mark.parametrize(
    "given",
    [
        *({name: 1.5} for name in ("scenario", "out", "from_plan", "seed", "days", "start", "tables", "progress")),
        *({"time_limit": "5"}, {"scenario": pd.DataFrame()}, {"connection_km": -1}),
        *({"tables": {"services": [1]}}, {"tables": {"trains": pd.DataFrame()}}),
    ],
    ids=lambda given: next(iter(given)),
)
def test_a_wrong_argument_is_bad_input(given):
    with pytest.raises(railroster.InputError, match=r"must be|has no table|can be worth"):
        railroster.plan(**given)

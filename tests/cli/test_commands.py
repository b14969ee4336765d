import hashlib
import shutil
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from data import example
from data.io.reading import read_scenario
from data.io.schemas import FORMAT_2_COLUMNS, SCHEMAS
from pipeline.store.tables import REQUIRED
from pipeline.study.comparison import comparison_rows
from railroster.cli import run
from tests.builders import CASES
from tests.tools import contents, edit_cell, summary_of

TWO_SHEDS = CASES / "two-sheds"
WEEK = ("--start", "2027-01-04", "--days", 7)
VISITS = "visit_id,workshop,start,end,activities\nV1,W,1170,1830,I\nV2,W,1230,1770,I\n"


def railroster(*arguments):
    return run(list(map(str, arguments)))


def tables(folder):
    return {file.name: pq.read_table(file) for file in folder.glob("*.parquet")}


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    out = tmp_path_factory.mktemp("plan")
    assert railroster("plan", TWO_SHEDS, "--out", out, "--work-limit", 2, "--seed", 5, *WEEK) == 0
    return out


def test_a_plan_has_every_table_with_its_schema(planned):
    assert {f"{name}.parquet" for name in REQUIRED["plan"]} <= set(tables(planned))
    for name, table in tables(planned).items():
        schema = SCHEMAS[name.removesuffix(".parquet")]
        in_format_1 = pa.schema([column for column in schema if column.name not in FORMAT_2_COLUMNS], schema.metadata)
        assert table.schema.equals(in_format_1, check_metadata=True)
    assert "report.html" in contents(planned)


def test_the_summary_records_the_figures_and_the_run(planned):
    summary = summary_of(planned)
    assert [summary[key] for key in ("units", "empty_km", "visits", "workshop_moves")] == [2, 12, 2, 0]
    assert (summary["format"], summary["seed"], summary["options"]["work_limit"]) == (1, 5, 2)
    assert (summary["calendar"]["start"], summary["calendar"]["days"]) == ("2027-01-04", 7)
    assert summary["total_units"] == 2 + summary["reserve_units"]
    assert summary["inputs"]["scenario"]["sha256"] == {
        name: hashlib.sha256(content).hexdigest() for name, content in contents(TWO_SHEDS).items()
    }


def test_the_same_seed_and_work_give_the_same_tables_and_a_short_summary(planned, tmp_path, capsys):
    assert railroster("plan", TWO_SHEDS, "--out", tmp_path, "--work-limit", 2, "--seed", 5, *WEEK) == 0
    assert tables(tmp_path) == tables(planned)
    shown = capsys.readouterr()
    assert "2 (bound 2)" in shown.out and "Availability" in shown.out and "Activity II" in shown.out
    headline, total, cycle = shown.out.splitlines()[:3]
    assert headline == "two-sheds: 2 units in all, and no fewer can last the long run (proven)"
    assert total.startswith("  Total fleet") and cycle.startswith("  Units in the cycle")
    assert " s] " in shown.err and "\x1b" not in shown.out + shown.err


def test_verify_passes_a_plan_and_fails_a_spoiled_one(planned, tmp_path, capsys):
    assert railroster("verify", planned) == 0
    spoiled = shutil.copytree(planned, tmp_path / "spoiled")
    edit_cell(spoiled, "units", "km_at_end", 0, 1.0)
    assert railroster("verify", spoiled) == 1
    assert "NOT valid" in capsys.readouterr().out
    assert railroster("verify", tmp_path) == 2


def test_a_plan_carries_on_from_another_in_the_same_folder(planned, tmp_path):
    out = shutil.copytree(planned, tmp_path / "out")
    assert railroster("plan", "--from-plan", out, "--out", out, "--start", "2027-01-11", "--days", 7) == 0
    assert summary_of(out)["scenario"] == "two-sheds"
    before, after = (pq.read_table(folder / "units.parquet").to_pylist() for folder in (planned, out))
    assert [row["unit_id"] for row in before] == [row["unit_id"] for row in after]
    assert summary_of(out)["calendar"]["carried_counters"]
    assert railroster("verify", out) == 0


def test_an_infeasible_scenario_says_why_and_gets_a_folder(tmp_path, capsys):
    assert railroster("plan", CASES / "too-much-work", "--out", tmp_path) == 3
    assert "shed" in capsys.readouterr().out
    assert (summary_of(tmp_path)["status"], summary_of(tmp_path)["units"]) == ("infeasible", None)
    assert "report.html" in contents(tmp_path)
    assert railroster("verify", tmp_path) == 3


def test_the_time_limit_counts_from_each_commands_own_start(tmp_path):
    arguments = ["roster", str(TWO_SHEDS), "--out", str(tmp_path), "--time-limit", "600"]
    assert (run(arguments, began_ago=600), run(arguments)) == (4, 0)


def test_no_time_is_not_a_proof(tmp_path):
    assert railroster("plan", "--out", tmp_path, "--time-limit", 1e-6) == 4
    assert summary_of(tmp_path)["causes"]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("--time-limit", 0), "time limit"),
        (("--time-limit", "nan"), "time limit"),
        (("--work-limit", -1), "work limit"),
        (("--days", -1), "days"),
        (("--days", 10**6), "days"),
        (("--seed", -1), "seed"),
        (("--start", "Monday"), "--start"),
        (("--start", "9999-12-31"), "must start"),
        (("--from-plan", "nowhere"), "no plan here"),
        (("nowhere",), "not a scenario"),
    ],
)
def test_bad_usage_exits_with_2_and_writes_nothing(tmp_path, capsys, arguments, said):
    assert railroster("plan", "--out", tmp_path / "out", *arguments) == 2
    assert said in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


def test_out_may_not_be_a_file(tmp_path, capsys):
    (tmp_path / "file").write_text("mine")
    assert railroster("plan", "--out", tmp_path / "file" / "out") == 2
    assert "not a folder" in capsys.readouterr().err


def test_the_stages_chain_by_their_files(tmp_path):
    case, (one, two, three) = CASES / "one-siding", (tmp_path / name for name in "123")
    assert railroster("roster", case, "--out", one) == 0
    assert railroster("workshop", one / "scenario", "--visits", one / "visits.parquet", "--out", two) == 0
    assert railroster("station", one / "scenario", "--roster", one / "roster.parquet", "--out", three) == 0
    assert (summary_of(one)["units"], summary_of(three)["station_moves"]) == (2, 2)
    assert [railroster("verify", folder) for folder in (one, two, three)] == [0, 0, 0]
    assert railroster("station", CASES / "no-siding", "--roster", one / "roster.parquet", "--out", three) == 3
    assert "B" in summary_of(three)["causes"][0]


@pytest.mark.parametrize("model", [(), ("--model", "big-m"), ("--model", "big-m", "--approach", 1)])
def test_the_workshop_needs_no_services_and_either_model_decides(tmp_path, model):
    (tmp_path / "visits.csv").write_text(VISITS)
    for case, code in (("two-sheds", 0), ("one-shed", 3)):
        (tmp_path / case).mkdir()
        shutil.copy(CASES / case / "scenario.toml", tmp_path / case)
        out = tmp_path / f"{case}-out"
        assert (
            railroster("workshop", tmp_path / case, "--visits", tmp_path / "visits.csv", "--out", out, *model) == code
        )
        assert railroster("verify", out) == code


def test_compare_leads_with_the_whole_fleet_and_calls_it_optimal_only_at_its_bound(tmp_path, capsys, monkeypatch):
    def shown(**figures):
        base = {"status": "optimal", "units": 4, "units_bound": 4, "total_units": 4, "causes": []}
        summaries = {"base": base | figures, "other": base | figures | {"total_units": 6}}
        monkeypatch.setattr("flows.launch.study", lambda *_, **__: comparison_rows(summaries))
        assert railroster("compare", TWO_SHEDS, "turn_minutes=20", "--out", tmp_path) == 0
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines() if line.strip(" ─")][:3]

    assert shown(reserve_units=0, long_run_units_bound=4) == [
        "Variant Status Total fleet Bound Cycle Reserves Empty km Visits",
        "base optimal 4 4 4 0",
        "other feasible 6 4 4 0",
    ]
    assert shown()[:2] == ["Variant Status Units Bound Empty km Visits", "base optimal 4 4"]


def test_init_writes_the_example_and_never_over_a_scenario(tmp_path):
    assert railroster("init", tmp_path / "new") == 0
    assert read_scenario(tmp_path / "new") == read_scenario(example.FOLDER)
    (tmp_path / "services.xlsx").write_text("mine")
    assert railroster("init", tmp_path) == 2
    assert not (tmp_path / "scenario.toml").exists()


def test_help_and_import_load_nothing_heavy():
    code = "import sys, railroster.cli; railroster.cli.run(['--help']); print(*sys.modules)"
    loaded = set(subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split())
    assert "typer" in loaded
    assert not loaded & {"pandas", "pyarrow", "numpy", "ortools", "prefect"}

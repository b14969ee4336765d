import json
import shutil
import subprocess
from datetime import UTC, date, datetime, timedelta

import pytest

import railroster
from railroster.cli import run
from tests.builders import CASES
from tests.flows.server import ask, environment, final_state, of_run, one_server
from tests.tools import BIN, LONG_RUN, RAILROSTER, ROOT, alive, family, interrupt, running, summary_of, wait_for

pytestmark = one_server


def schedule(api, deployment, **parameters):
    due = {"scheduled_time": (datetime.now(UTC) + timedelta(seconds=1)).isoformat()}
    state = {"type": "SCHEDULED", "state_details": due}
    return ask(api, f"/deployments/{deployment['id']}/create_flow_run", state=state, parameters=parameters)["id"]


def deployment_named(api, name):
    found = ask(api, "/deployments/filter", deployments={"name": {"any_": [name]}})
    return found[0] if found else None


def solving(api, run_id):
    return any(run["name"] == "roster 1" for run in ask(api, "/task_runs/filter", **of_run(run_id)))


@pytest.mark.slow
def test_a_worker_runs_the_nightly_deployment_which_carries_on_and_can_be_cancelled(api, tmp_path):
    for own in ("data", "flows"):
        (tmp_path / own).mkdir()
        (tmp_path / own / "mine.py").write_text("raise SystemExit('this is not ours to import')")
    # A schedule that is not due while the test runs.
    (tmp_path / "prefect.yaml").write_text((ROOT / "prefect.yaml").read_text().replace("0 2 * * *", "0 2 29 2 *"))
    scenario, out = shutil.copytree(CASES / "two-sheds", tmp_path / "data" / "railway"), tmp_path / "out" / "nightly"
    earlier = date.today() - timedelta(days=2)
    assert run(["plan", str(scenario), "--out", str(out), "--dated", "--start", str(earlier), "--days", "7"]) == 0
    (first,) = out.glob("run=*")

    where = {"cwd": tmp_path, "env": environment(api)}
    start = [
        BIN / "prefect",
        "worker",
        "start",
        "--pool",
        "railroster",
        "--type",
        "process",
        "--install-policy",
        "never",
    ]
    with running(start, tmp_path / "log", **where) as worker:
        wait_for(lambda: ask(api, "/work_pools/filter"), "the work pool")
        subprocess.run([BIN / "prefect", "--no-prompt", "deploy", "--all"], check=True, **where)
        nightly = deployment_named(api, "nightly")
        assert deployment_named(api, "study") and nightly["schedules"][0]["active"]

        state = final_state(api, schedule(api, nightly, scenario="data/railway", days=7))
        assert state.is_completed(), (tmp_path / "log").read_text()
        latest = railroster.load(out).summary
        assert latest["inputs"]["from_plan"]["location"].endswith(first.name)
        assert latest["calendar"]["carried_counters"] and latest["calendar"]["start"] > str(earlier)
        assert railroster.verify(out) == []

        idle, pointer = set(family(worker.pid)), (out / "latest.json").read_text()
        long = schedule(api, nightly, out="out/long", time_limit=3000, days=1000)
        wait_for(lambda: solving(api, long), "the solve to begin")
        members = set(family(worker.pid)) - idle
        ask(api, f"/flow_runs/{long}/set_state", state={"type": "CANCELLING"})
        assert final_state(api, long).is_cancelled()
        wait_for(lambda: not alive(members), "the run's processes to end", seconds=60)
        assert members and not (tmp_path / "out" / "long").exists()
        assert (out / "latest.json").read_text() == pointer


@pytest.mark.slow
def test_serve_plans_on_its_schedule_beside_a_package_named_data(api, tmp_path):
    shutil.copytree(CASES / "two-sheds", tmp_path / "data")
    (tmp_path / "data" / "__init__.py").write_text("raise SystemExit('this is not ours to import')")
    serve = [
        RAILROSTER,
        "serve",
        "data",
        "--cron",
        "0 2 29 2 *",
        "--timezone",
        "Europe/Rome",
        "--out",
        "runs",
        "--days",
        3,
    ]
    with running(serve, tmp_path / "log", cwd=tmp_path, env=environment(api)) as process:
        served = wait_for(lambda: process.poll() or deployment_named(api, "two-sheds-runs"), "the deployment")
        assert {"cron": "0 2 29 2 *", "timezone": "Europe/Rome"}.items() <= served["schedules"][0]["schedule"].items()
        assert final_state(api, schedule(api, served)).is_completed(), (tmp_path / "log").read_text()
        interrupt(process)
    latest = json.loads((tmp_path / "runs" / "latest.json").read_text())["run"]
    assert summary_of(tmp_path / "runs" / latest)["calendar"]["days"] == 3


@pytest.mark.parametrize(
    ("flags", "said"), [(("--cron", "nightly"), "cron"), (("--cron", "0 2 * * *", "--timezone", "Mars"), "time zone")]
)
def test_serve_refuses_a_bad_schedule(tmp_path, capsys, flags, said):
    assert run(["serve", str(CASES / "two-sheds"), "--out", str(tmp_path), *flags]) == 2
    assert said in capsys.readouterr().err


def test_plan_as_a_flow_has_the_same_exit_codes(api, tmp_path):
    codes = [
        run(["plan", str(CASES / case), "--out", str(tmp_path), "--prefect"])
        for case in ("one-shed", "too-much-work", "none")
    ]
    assert codes == [0, 3, 2]


def test_ctrl_c_never_completes_a_flow_run(api, tmp_path):
    command = [RAILROSTER, "plan", "--prefect", "--out", tmp_path / "out", *LONG_RUN]
    with running(command, tmp_path / "log", env=environment(api)) as process:

        def ours():
            return [
                r["id"] for r in ask(api, "/flow_runs/filter") if r["parameters"].get("out") == str(tmp_path / "out")
            ]

        (run_id,) = wait_for(ours, "the flow run")
        wait_for(lambda: solving(api, run_id), "the solve to begin")
        assert interrupt(process) == 130
    assert final_state(api, run_id).is_crashed()
    assert not (tmp_path / "out").exists()

import shutil
from dataclasses import replace
from itertools import count

import pytest

import railroster
from data.model.dated import CalendarResult
from data.model.results import Status
from tests.builders import CASES
from tests.flows.server import ask, logs, of_run, one_server, task_states
from tests.tools import summary_of, wait_for

pytestmark = one_server
SEEDS = count(100)


@pytest.fixture
def run(api, tmp_path):
    """Runs the flow with a seed of this test's own, so that no other test has filled its cache."""
    from flows.plan import plan_flow

    fixed = {"out": tmp_path / "out", "seed": next(SEEDS), "days": 3}
    return lambda scenario, **given: plan_flow(scenario, **fixed | given, return_state=True)


@pytest.fixture
def solves(monkeypatch):
    from flows import solving

    calls, real = [], solving.make_plan
    monkeypatch.setattr(solving, "make_plan", lambda *a, **k: calls.append(a) or real(*a, **k))
    return calls


def run_id(state):
    return state.state_details.flow_run_id


def test_each_stage_is_a_named_task_with_logs_and_the_results_are_artifacts(api, run, tmp_path):
    state = run(CASES / "one-siding")
    assert state.result()["units"] == 2
    assert railroster.verify(tmp_path / "out") == []
    assert (tmp_path / "out" / "report.html").is_file()
    names = task_states(api, run_id(state), "write")
    assert {"read", "solve", "roster 1", "workshop 1", "station 1"} <= set(names)
    assert "calendar 1" in names
    stages = {run["id"] for run in ask(api, "/task_runs/filter", **of_run(run_id(state))) if run["name"][-1].isdigit()}
    wait_for(
        lambda: stages <= {log["task_run_id"] for log in logs(api, run_id(state)) if "Result" in log["message"]}, "logs"
    )
    artifacts = {item["key"]: item["data"] for item in ask(api, "/artifacts/filter", **of_run(run_id(state)))}
    assert "| Units in the cycle | 2 (bound 2) |" in artifacts["railroster-summary"]
    assert "railroster-feedback" in artifacts


def test_the_cache_goes_by_content(api, run, solves, tmp_path):
    scenario, out = shutil.copytree(CASES / "two-sheds", tmp_path / "in"), tmp_path / "out"
    run(scenario)
    shutil.rmtree(out)
    again = run(shutil.copytree(scenario, tmp_path / "moved"))
    assert (len(solves), railroster.verify(out)) == (1, [])
    assert task_states(api, run_id(again), "write")["solve"] == "Cached"

    longer = task_states(api, run_id(run(scenario, days=4)), "write")
    assert (longer["roster 1"], longer["calendar 1"]) == ("Cached", "Completed")

    (scenario / "scenario.toml").write_text(
        (scenario / "scenario.toml").read_text().replace("access_km = 3", "access_km = 4")
    )
    assert run(scenario).result()["empty_km"] == 16


def test_a_time_out_is_not_cached_and_nor_are_its_stages(api, run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("roster.dated.calendar.make_calendar", lambda *_, **__: CalendarResult(Status.NOT_FOUND))
        assert run(CASES / "two-sheds").is_failed()
    assert set(task_states(api, run_id(run(CASES / "two-sheds")), "write").values()) == {"Completed"}


def test_an_infeasible_scenario_fails_with_its_cause_and_is_not_retried(api, run, solves, tmp_path):
    state = run(CASES / "too-much-work")
    assert state.is_failed() and "shed" in state.message
    assert (len(solves), api.read_flow_run(run_id(state)).run_count) == (1, 1)
    assert summary_of(tmp_path / "out")["status"] == "infeasible"


def test_io_is_retried_and_bad_input_is_not(run, monkeypatch, tmp_path):
    from flows import plan

    reads, writes, read, save = [], [], plan.read_inputs, plan.save

    def flaky(*arguments):
        writes.append(arguments)
        if len(writes) < 3:
            raise OSError("the share is gone")
        return save(*arguments)

    monkeypatch.setattr("flows.files.RETRY_DELAYS_SECONDS", [0, 0, 0])
    monkeypatch.setattr(plan, "read_inputs", lambda *arguments: reads.append(arguments) or read(*arguments))
    monkeypatch.setattr(plan, "save", flaky)
    state = run(tmp_path / "nowhere")
    assert state.is_failed() and "not a scenario folder" in state.message
    assert len(reads) == 1
    assert run(CASES / "two-sheds").is_completed() and len(writes) == 3


def test_names_stay_text_in_an_artifact(api, run, tmp_path):
    from data.io.reading import read_scenario
    from data.io.writing import write_scenario

    write_scenario(replace(read_scenario(CASES / "two-sheds"), name="<b>{x}</b> [a](b)"), tmp_path / "in")
    artifacts = ask(api, "/artifacts/filter", **of_run(run_id(run(tmp_path / "in"))))
    text = next(item["data"] for item in artifacts if item["key"] == "railroster-summary")
    assert "{x}" in text and "<b>" not in text and "[a]" not in text


def test_the_parameters_make_a_form():
    from flows.plan import plan_flow

    form = plan_flow.parameters.properties
    assert all(field["description"] for field in form.values())
    assert (form["days"]["type"], form["days"]["minimum"], form["carry_on"]["type"]) == ("integer", 0, "boolean")
    assert form["start"]["anyOf"][0]["format"] == "date"

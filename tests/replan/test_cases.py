"""Two invented scenarios, planned and then replanned with their own `events.csv`."""

from pathlib import Path

from pipeline.store import open_plan
from railroster.cli import run

CASES = Path(__file__).parent / "cases"


def replanned(name, folder):
    case, plan, new = CASES / name, str(folder / "plan"), str(folder / "new")
    assert run(["plan", str(case), "--start", "2030-01-07", "--days", "14", "--work-limit", "2", "--out", plan]) == 0
    assert run(["replan", plan, "--events", str(case / "events.csv"), "--out", new]) == 0
    assert run(["verify", new]) == 0
    stored = open_plan(new)
    (event,), calendar = stored.further["events"], stored.plan.calendar
    following = [leg for leg in calendar.legs if leg.unit_id == event.unit_id and leg.end > event.start]
    visit = next(at for at, leg in enumerate(following) if leg.visit_id in calendar.called_in)
    return stored, [leg for leg in following[:visit] if leg.service_id and leg.start >= event.start]


def test_a_unit_that_is_called_in_does_not_run_its_next_service(tmp_path):
    stored, services = replanned("failed-unit", tmp_path)
    assert services == []
    assert {breach.rule for breach in stored.plan.calendar.breaches} <= {"empty_runs"}


def test_a_limit_in_days_leaves_a_replan(tmp_path):
    stored, services = replanned("replan-days", tmp_path)
    assert services == []
    assert [(work.task, work.minutes >= 240) for work in stored.plan.calendar.extra_work] == [("exam", True)]

import os
import signal

import pytest

import railroster
from tests.builders import first_quick
from tests.checker.paper_plan import PLAN
from tests.tools import (
    LONG_RUN,
    RAILROSTER,
    alive,
    contents,
    family,
    interrupt,
    running,
    summary_of,
    wait_for,
    write_plan,
)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_leaves_the_earlier_plan_and_no_process(tmp_path, stop):
    out, log = tmp_path / "out", tmp_path / "log"
    write_plan(PLAN, out)
    before = contents(out)
    with running([RAILROSTER, "plan", "--out", out, *LONG_RUN], log) as process:
        wait_for(lambda: log.read_text().count(" s] ") >= 2, "the search to begin")
        members = family(process.pid)
        if stop == signal.SIGINT:
            os.killpg(process.pid, signal.SIGINT)
            wait_for(lambda: "Ctrl-C again" in log.read_text(), "the first Ctrl-C to be heard")
        process.send_signal(stop)
        assert process.wait(240) == (-stop if stop == signal.SIGKILL else 130)
        wait_for(lambda: not alive(members), "the child processes to end", seconds=60)
    assert contents(out) == before
    assert "Traceback" not in log.read_text() and "Written" not in log.read_text()


@pytest.mark.parametrize("days", first_quick(1, [0, 7]))
def test_a_first_ctrl_c_writes_the_best_plan_so_far(tmp_path, days):
    out, log = tmp_path / "out", tmp_path / "log"
    with running([RAILROSTER, "plan", "--out", out, *LONG_RUN, "--days", days], log) as process:
        wait_for(lambda: "Roster: improving" in log.read_text(), "a plan that fits")
        assert interrupt(process) == 0
    assert "Finishing the best plan so far" in log.read_text()
    assert railroster.verify(out) == []
    assert bool(summary_of(out)["calendar"]) == bool(days)

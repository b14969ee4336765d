"""For tests that run commands, edit stored plans and watch processes."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import psutil
import pyarrow as pa
import pyarrow.parquet as pq

from pipeline import run, store
from railroster.report import draw_report

# The store as the commands use it, with the report's writer handed in.
write_plan = partial(store.write_plan, report=draw_report)
amend_plan = partial(store.amend_plan, report=draw_report)
Output = partial(run.Output, report=draw_report)

ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent
RAILROSTER = str(BIN / "railroster")
# With these, a plan of the example is still under way when a test stops it.
LONG_RUN = ("--time-limit", "3000", "--days", "1000")


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def edit_summary(folder, **changes):
    (folder / "summary.json").write_text(json.dumps(summary_of(folder) | changes))


def edit_cell(folder, table, column, row, value):
    file = folder / f"{table}.parquet"
    columns = pq.read_table(file).to_pydict()
    columns[column][row] = value
    pq.write_table(pa.table(columns), file)


def contents(folder):
    """Every file under the folder, hidden ones too, by name."""
    return {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def wait_for(condition, what, seconds=240):
    """The condition's first true value. The limit is only there to end a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.2)
    return value


def family(pid):
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    return []


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


@contextmanager
def running(command, log, **keywords):
    """A process in its own group that writes to the file `log`. It and its children end with the block."""
    with log.open("wb") as stream:
        process = subprocess.Popen(
            list(map(str, command)),
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=stream,
            process_group=0,
            # A shell starts background jobs with Ctrl-C ignored, and children would inherit that.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            **keywords,
        )
    try:
        yield process
    finally:
        for member in family(process.pid) if process.poll() is None else ():
            with suppress(psutil.NoSuchProcess):
                member.kill()
        process.wait()


def interrupt(process):
    """Press Ctrl-C, which reaches the whole group. Returns the exit code once every descendant has gone too."""
    members = family(process.pid)
    os.killpg(process.pid, signal.SIGINT)
    code = process.wait(240)
    wait_for(lambda: not alive(members), "the child processes to end", seconds=30)
    return code

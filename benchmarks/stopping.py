"""How long after Ctrl-C or a cancellation a run's last process is gone.

    python benchmarks/stopping.py SCENARIO [--ways once twice flow compare serve cancel] [--after 1 3 6]

Give a scenario that takes longer to plan than the last of `--after`, which are seconds into the solve.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

RAILROSTER = str(Path(sys.executable).with_name("railroster"))
LONG = ("--time-limit", "600")
BEGUN = "Roster: searching"
BETWEEN_PRESSES = 0.2


def wait_until(condition: Callable[[], object], seconds: float = 180) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.02)


def gone(processes: Iterable[psutil.Process]) -> bool:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True


@contextmanager
def started(folder: Path, *arguments: str) -> Iterator[psutil.Popen]:
    with (folder / "log").open("w") as log:
        process = psutil.Popen(
            [RAILROSTER, *arguments, "--out", folder / "out", *LONG],
            stdout=log,
            stderr=subprocess.STDOUT,
            env=os.environ | {"PREFECT_TASKS_REFRESH_CACHE": "true", "PREFECT_RUNNER_POLL_FREQUENCY": "1"},
            process_group=0,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for member in (*process.children(recursive=True), process):
                member.kill()
        process.wait()


def solving(folder: Path, seconds: float) -> None:
    wait_until(lambda: BEGUN in (folder / "log").read_text())
    time.sleep(seconds)


def interrupted(folder: Path, after: float, *arguments: str, twice: bool = False) -> str:
    with started(folder, *arguments) as process:
        solving(folder, after)
        if twice:
            os.killpg(process.pid, signal.SIGINT)
            time.sleep(BETWEEN_PRESSES)
        return ctrl_c(process)


def ctrl_c(process: psutil.Popen) -> str:
    members, pressed = [process, *process.children(recursive=True)], time.monotonic()
    os.killpg(process.pid, signal.SIGINT)
    wait_until(lambda: gone(members))
    return f"{time.monotonic() - pressed:.2f} s, exit code {process.wait()}"


def served(folder: Path, after: float, scenario: str, cancel: bool) -> str:
    """A run of `serve` is cancelled as the UI does it, or else the whole command is interrupted."""
    import httpx

    serve = ("serve", scenario, "--cron", "0 2 29 2 *", "--port", "4291")
    with started(folder, *serve) as process, httpx.Client(base_url="http://127.0.0.1:4291/api") as api:
        wait_until(lambda: "Prefect:" in (folder / "log").read_text())

        def ours() -> list[dict]:
            found = api.post("/deployments/filter").json()
            return [one for one in found if one["parameters"].get("out") == str(folder / "out")]

        wait_until(ours)
        idle = set(process.children(recursive=True))
        run = api.post(f"/deployments/{ours()[0]['id']}/create_flow_run", json={}).json()["id"]
        solving(folder, after)
        if not cancel:
            return ctrl_c(process)
        members = [p for p in set(process.children(recursive=True)) - idle if "resource_tracker" not in p.cmdline()[-1]]
        asked = time.monotonic()
        api.post(f"/flow_runs/{run}/set_state", json={"state": {"type": "CANCELLING"}})
        wait_until(lambda: gone(members))
        seconds = time.monotonic() - asked
        wait_until(lambda: api.get(f"/flow_runs/{run}").json()["state_name"] != "Cancelling")
        return f"{seconds:.2f} s, {api.get(f'/flow_runs/{run}').json()['state_name']}"


def main() -> None:
    ways: dict[str, Callable[[Path, float], str]] = {
        "once": lambda folder, after: interrupted(folder, after, "plan", given.scenario),
        "twice": lambda folder, after: interrupted(folder, after, "plan", given.scenario, twice=True),
        "flow": lambda folder, after: interrupted(folder, after, "plan", given.scenario, "--prefect"),
        "compare": lambda folder, after: interrupted(folder, after, "compare", given.scenario, "turn_minutes=25"),
        "serve": lambda folder, after: served(folder, after, given.scenario, cancel=False),
        "cancel": lambda folder, after: served(folder, after, given.scenario, cancel=True),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario")
    parser.add_argument("--ways", nargs="+", choices=ways, default=list(ways))
    parser.add_argument("--after", nargs="+", type=float, default=[1, 3, 6])
    given = parser.parse_args()
    for way in given.ways:
        for after in given.after:
            with tempfile.TemporaryDirectory() as scratch:
                result = ways[way](Path(scratch), after)
                print(f"{way}, {after:g} s into the solve: {result}", flush=True)


if __name__ == "__main__":
    main()

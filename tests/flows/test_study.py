import os
import signal
import threading
import time

import pyarrow.parquet as pq
import pytest

import railroster
from data.budget import stop_if_cancelled
from railroster.cli import run
from tests.builders import CASES
from tests.flows.server import one_server
from tests.tools import wait_for

pytestmark = one_server
SHEDS = "workshops.W.areas.shed.tracks"


def test_variants_are_planned_in_local_processes_and_compared(api, tmp_path, capsys):
    variants = [f"{SHEDS}=2", str(CASES / "too-much-work")]
    assert run(["compare", str(CASES / "one-shed"), *variants, "--out", str(tmp_path), "--days", "0"]) == 0
    rows = pq.read_table(tmp_path / "comparison.parquet").to_pylist()
    assert [(row["variant"], row["units"], row["extra_units"]) for row in rows] == [
        ("base", 3, 0),
        (variants[0], 2, -1),
        (variants[1], None, None),
    ]
    assert rows[2]["status"] == "infeasible" and rows[2]["causes"] in capsys.readouterr().out
    assert [railroster.verify(tmp_path / row["folder"]) for row in rows[:2]] == [[], []]


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """A client of a real cluster on loopback. Its one worker is replaced when it dies."""
    from distributed import Client, LocalCluster

    loopback = {"processes": True, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    scratch = str(tmp_path_factory.mktemp("dask"))
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, local_directory=scratch, **loopback) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.slow
def test_a_study_on_dask_outlives_a_killed_worker_and_writes_to_s3(api, dask, s3):
    from flows.study import study_flow

    (doomed,) = dask.run(os.getpid).values()

    def kill_in_the_middle():
        wait_for(lambda: any(dask.processing().values()), "a variant to start")
        os.kill(doomed, signal.SIGKILL)

    killer = threading.Thread(target=kill_in_the_middle)
    killer.start()
    given = {"days": 0, "seed": 9, "dask_address": dask.scheduler.address}
    rows = study_flow(CASES / "one-shed", [f"{SHEDS}=2"], s3("study"), **given)
    killer.join()
    assert doomed not in dask.run(os.getpid).values()
    assert [row["units"] for row in rows] == [3, 2]
    assert railroster.verify(s3(f"study/{rows[1]['folder']}")) == []


@pytest.mark.slow
def test_a_solve_that_is_given_up_frees_its_dask_worker(dask, tmp_path):
    def endless():
        from flows.runners import stopping_with_dask

        with stopping_with_dask():
            (tmp_path / "begun").touch()
            while True:
                stop_if_cancelled()
                time.sleep(0.05)

    (worker,) = dask.run(os.getpid).values()
    future = dask.submit(endless)
    wait_for((tmp_path / "begun").exists, "the solve to begin")
    future.cancel()
    assert dask.submit(os.getpid).result(timeout=120) == worker

import shutil
import time
from dataclasses import replace
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from data.errors import InputError
from data.model.dated import Calendar
from data.model.plan import Options, Plan
from data.model.results import Status
from pipeline.run import Inputs, carried_on, save
from pipeline.store import read_plan
from pipeline.store.places import place
from pipeline.time_sharing import solving_budget
from tests.checker.paper_plan import PLAN
from tests.tools import Output

NO_PLAN = Plan(PLAN.scenario, PLAN.options, Status.NOT_FOUND, causes=("Time ran out.",))


def dated_run(plan, location, keep=None):
    output = Output(location, dated=True, keep=keep)
    output.check()
    return save(plan, Inputs(plan.scenario, None, {}, {}), output, time.monotonic())


def test_dated_runs_are_one_dataset_and_the_pointer_skips_a_failed_one(tmp_path):
    second = replace(PLAN, rounds=2)
    folders = [dated_run(plan, tmp_path).folder for plan in (PLAN, second, NO_PLAN)]
    names = [folder.rpartition("run=")[2] for folder in folders]
    assert names == sorted(names)
    assert read_plan(tmp_path) == second
    query = f"select run, count(*) from read_parquet('{tmp_path}/run=*/roster.parquet') group by run order by run"
    assert duckdb.sql(query).fetchall() == [(names[0], 10), (names[1], 10)]
    frame = pd.read_parquet(sorted(map(str, tmp_path.glob("run=*/roster.parquet"))))
    assert frame["run"].astype(str).value_counts().to_dict() == {names[0]: 10, names[1]: 10}


def test_dated_runs_in_s3(s3):
    assert Output(s3("runs"), dated=True).latest() is None
    dated_run(PLAN, s3("runs"))
    assert read_plan(s3("runs")) == PLAN


def test_single_plans_and_dated_runs_do_not_share_a_folder(tmp_path):
    folder = dated_run(PLAN, tmp_path).folder
    with pytest.raises(InputError, match="dated runs"):
        Output(tmp_path).check()
    with pytest.raises(InputError, match="single plan"):
        Output(folder, dated=True).check()


@pytest.mark.parametrize(("today", "start", "days"), [(1, 4, 7), (6, 6, 7), (11, 11, 7), (14, 11, 10)])
def test_a_scheduled_run_starts_today_or_catches_up(today, start, days):
    earlier = replace(PLAN, calendar=Calendar(date(2027, 1, 4), 7, (), (), (), ()))
    options = carried_on(Options(days=7), earlier, date(2027, 1, today))
    assert (options.start, options.days) == (date(2027, 1, start), days)


def test_the_budget_counts_from_the_start_and_keeps_back_more_for_a_longer_calendar():
    started = time.monotonic() - 500
    short, long = (solving_budget(PLAN.scenario, Options(600, days=days), started).seconds for days in (0, 1000))
    assert 0 < long < short < 99.5


@pytest.mark.parametrize("deleted", ["", "roster.parquet"])
def test_the_newest_good_run_stands_in_for_a_deleted_one(tmp_path, deleted):
    _, newest = (Path(dated_run(plan, tmp_path).folder) for plan in (PLAN, replace(PLAN, rounds=2)))
    dated_run(NO_PLAN, tmp_path)
    (newest / deleted).unlink() if deleted else shutil.rmtree(newest)
    assert read_plan(tmp_path) == PLAN


@pytest.mark.parametrize("in_a_store", [False, True])
def test_old_runs_go_but_not_the_last_good_one_nor_a_users_file(tmp_path, in_a_store):
    root = f"memory://{tmp_path.name}" if in_a_store else tmp_path
    noted = place(dated_run(PLAN, root).folder)
    (noted / "notes.txt").write_bytes(b"mine")
    _, good, _, last = (place(dated_run(plan, root, keep=1).folder) for plan in (PLAN, PLAN, NO_PLAN, NO_PLAN))
    assert {run.name for run in place(root).iterdir()} == {noted.name, good.name, last.name, "latest.json"}
    assert [file.name for file in noted.iterdir()] == ["notes.txt"]
    assert read_plan(root) == PLAN

import errno
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from data.errors import InputError
from data.io.writing import write_scenario
from data.model.plan import Plan
from data.model.results import Status
from pipeline.store import check_out, read_plan
from pipeline.store.audit import audit
from tests.checker.paper_plan import PLAN, given
from tests.tools import ROOT, contents, edit_summary, summary_of, write_plan

OTHER = replace(given(name="other"), rounds=7)
NO_PLAN = Plan(PLAN.scenario, PLAN.options, Status.NOT_FOUND, causes=("Time ran out.",))


@pytest.mark.parametrize(
    ("fault", "subject"), [("kill", "files"), ("full", "files"), ("interrupt", "files"), ("kill", "plans")]
)
def test_a_fault_at_any_step_leaves_the_old_files_or_the_new_and_the_next_run_tidies_up(tmp_path, fault, subject):
    command = [sys.executable, "-m", "tests.store.crasher", fault, subject, tmp_path / "root"]
    lines = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout.splitlines()
    trials = [json.loads(line) for line in lines]
    assert {trial["seen"] for trial in trials if trial["existing"]} == {"old", "new"}
    assert {trial["seen"] for trial in trials if not trial["existing"]} == {"nothing", "new"}
    assert all(trial["mended"] for trial in trials)


def test_a_disk_that_fills_inside_a_file_leaves_the_folder_as_it_was(tmp_path, monkeypatch):
    write_plan(PLAN, tmp_path)
    before = contents(tmp_path)

    def half_written(table, file):
        file.write(b"PAR1")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("pyarrow.parquet.write_table", half_written)
    with pytest.raises(OSError, match="No space"):
        write_plan(OTHER, tmp_path)
    assert contents(tmp_path) == before


def test_two_writers_and_a_reader_only_ever_meet_a_whole_plan(tmp_path):
    out = tmp_path / "out"

    def write_and_read(plan):
        write_plan(plan, out)
        return read_plan(out)

    with ThreadPoolExecutor(4) as pool:
        assert all(seen in (PLAN, OTHER) for seen in pool.map(write_and_read, [PLAN, OTHER] * 4))
    assert audit(out)[1] == []
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_a_file_system_without_links_still_gets_the_new_plan(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    write_plan(PLAN, tmp_path)
    monkeypatch.setattr(Path, "symlink_to", refuse)
    write_plan(OTHER, tmp_path)
    assert read_plan(tmp_path) == OTHER
    assert sorted(contents(tmp_path)) == sorted(summary_of(tmp_path)["files"])


def test_other_files_stay_and_our_stale_ones_go(tmp_path):
    write_plan(PLAN, tmp_path)
    mine = {"notes.txt": b"a", "mine.parquet": b"b", "scenario/README": b"c", "pictures/one.png": b"d"}
    for name, content in mine.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    inode = tmp_path.stat().st_ino
    write_plan(PLAN, tmp_path, stage="workshop")
    assert mine.items() <= contents(tmp_path).items()
    assert not (tmp_path / "roster.parquet").exists()
    assert tmp_path.stat().st_ino == inode


@pytest.mark.parametrize("name", ["summary.json", "roster.parquet", "report.html", "scenario", "scenario/units.xlsx"])
def test_a_strangers_file_in_the_way_is_refused_and_kept(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    for attempt in (check_out, lambda out: write_plan(PLAN, out)):
        with pytest.raises(InputError, match="railroster did not write this"):
            attempt(tmp_path)
    assert contents(tmp_path) == {name: b"mine"}


def test_a_scenarios_own_folder_is_refused(tmp_path):
    write_scenario(PLAN.scenario, tmp_path)
    with pytest.raises(InputError, match="holds a scenario"):
        check_out(tmp_path)


def test_a_list_of_files_cannot_reach_outside_the_folder(tmp_path):
    out, outside = tmp_path / "out", tmp_path / "outside.csv"
    outside.write_text("mine")
    edit_summary(out, files=[*write_plan(PLAN, out)["files"], "../outside.csv", str(outside)])
    write_plan(OTHER, out)
    assert outside.read_text() == "mine"


def test_a_run_with_no_plan_keeps_the_last_good_one_until_the_next(tmp_path):
    for plan in (PLAN, NO_PLAN, NO_PLAN):
        write_plan(plan, tmp_path)
    assert (read_plan(tmp_path), read_plan(tmp_path / "last-good")) == (NO_PLAN, PLAN)
    write_plan(OTHER, tmp_path)
    assert not (tmp_path / "last-good").exists()

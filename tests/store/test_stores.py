from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from uuid import uuid4

import pytest

from data.errors import InputError
from pipeline.run import read_inputs
from pipeline.store import check_out, read_plan, remote
from pipeline.store.audit import audit
from pipeline.store.places import Remote, copy, place, shown
from pipeline.study.comparison import write_comparison
from railroster.cli import run
from tests.builders import CASES
from tests.checker.paper_plan import PLAN, given
from tests.gtfs.feeds import files, zipped
from tests.tools import amend_plan, write_plan

OTHER = replace(given(name="other"), rounds=7)


class Killed(BaseException):
    pass


@pytest.fixture
def memory():
    return f"memory://{uuid4().hex}"


def names(location):
    return {child.name for child in place(location).iterdir()}


def test_a_plan_in_s3_is_replaced_verified_and_leaves_other_objects(s3):
    first = write_plan(PLAN, s3("out"))
    (place(s3("out")) / "notes.txt").write_bytes(b"mine")
    check_out(s3("out"))
    write_plan(OTHER, s3("out"))
    stored, broken = audit(s3("out"))
    assert (stored.plan, broken) == (OTHER, [])
    assert names(s3("out")) == {name.partition("/")[0] for name in first["files"]} | {"notes.txt"}


def test_a_scenario_is_read_from_s3_and_its_record_has_no_options(s3):
    local = CASES / "two-sheds"
    copy([file.name for file in local.iterdir()], local, place(s3("in")))
    remote, here = read_inputs(s3("in")), read_inputs(local)
    assert remote.scenario == here.scenario
    assert remote.record["scenario"] == {**here.record["scenario"], "location": s3("in").partition("?")[0]}


def test_an_empty_place_in_s3_is_bad_input(s3):
    with pytest.raises(InputError, match=r"s3://railway/\w+/none: there is no scenario"):
        read_inputs(s3("none"))
    with pytest.raises(InputError, match=r"s3://railway/\w+/none: there is no plan"):
        read_plan(s3("none"))


@pytest.mark.parametrize("step", range(0, 48, 7))
def test_a_writer_killed_in_a_store_leaves_a_whole_plan_and_the_next_takes_over(memory, monkeypatch, step):
    write_plan(PLAN, memory)
    clean, calls = names(memory), iter(range(1000))

    def dying(method):
        def call(*arguments):
            if next(calls) >= step:
                raise Killed
            return method(*arguments)

        return call

    with monkeypatch.context() as patch, pytest.raises(Killed):
        for method in ("write_bytes", "remove"):
            patch.setattr(Remote, method, dying(getattr(Remote, method)))
        write_plan(OTHER, memory)
        raise Killed
    assert read_plan(memory) in (PLAN, OTHER)
    monkeypatch.setattr(remote, "PATIENCE_SECONDS", -1)
    write_plan(PLAN, memory)
    assert (read_plan(memory), names(memory)) == (PLAN, clean)


@pytest.mark.slow
def test_two_writers_to_one_store_take_turns(s3):
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda plan: write_plan(plan, s3("out")), [PLAN, OTHER]))
    assert read_plan(s3("out")) in (PLAN, OTHER)


def test_files_added_to_a_folder_of_a_store_leave_its_plan(memory):
    write_plan(PLAN, memory)
    write_comparison([], place(memory))
    amend_plan(memory, tables={"robustness": ()})
    assert read_plan(memory) == PLAN
    assert {"comparison.csv", "robustness.parquet"} <= names(memory)


def test_a_strangers_object_is_refused(memory):
    (place(memory) / "roster.parquet").write_bytes(b"mine")
    with pytest.raises(InputError, match="did not write this"):
        write_plan(PLAN, memory)
    assert names(memory) == {"roster.parquet"}


def test_a_file_uri_is_a_path(tmp_path):
    assert place((tmp_path / "a b").as_uri()) == tmp_path / "a b"
    assert place(f"file://localhost{tmp_path}") == tmp_path


def test_an_unknown_scheme_is_bad_input():
    with pytest.raises(InputError, match="nowhere://x: this location cannot be opened"):
        place("nowhere://x")


def test_passwords_are_not_shown():
    assert shown("s3://key:secret@bucket/plans/?region=x") == "s3://bucket/plans"


def test_azures_container_is_no_password():
    assert shown("abfs://plans@railway.dfs.example/new?sig=secret") == "abfs://plans@railway.dfs.example/new"
    assert shown("abfs://railway:secret@plans/new") == "abfs://plans/new"


@pytest.mark.parametrize("step", [3, 11, 13, 16])
def test_an_import_that_fails_halfway_mixes_nothing_and_can_be_run_again(memory, monkeypatch, tmp_path, capsys, step):
    command = ["import-gtfs", str(zipped(tmp_path, files())), "--out", memory, "--turn-minutes"]
    assert run([*command, "7"]) == 0
    clean, calls, write = names(memory), iter(range(1000)), Remote.write_bytes

    def failing(file, content):
        if next(calls) == step:
            raise OSError("the store is gone")
        write(file, content)

    with monkeypatch.context() as patch:
        patch.setattr(Remote, "write_bytes", failing)
        assert run([*command, "8"]) == 2
    untouched = "Nothing was replaced" in capsys.readouterr().err
    assert (untouched, "scenario.toml" in names(memory)) == (step == 3,) * 2
    assert read_inputs(memory).scenario.turn_minutes == (7 if untouched else 8)
    assert run([*command, "9"]) == 0
    assert (read_inputs(memory).scenario.turn_minutes, names(memory)) == (9, clean)

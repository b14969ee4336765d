"""Dated runs: a folder `run=TIME` for each, and `latest.json`, which names the last one with a plan."""

import json
import re
from datetime import UTC, datetime
from pathlib import Path

from data.errors import InputError, Problem
from pipeline.store.disk import locked, write_whole
from pipeline.store.ownership import FEED, LATEST, REPORT, check_writable, is_solved, own_files
from pipeline.store.places import SCENARIO, SUMMARY, Place, children, read_json, remove

_RUN = re.compile(r"run=[\w.-]+")


def check_runs(root: Place) -> None:
    """Refuse, before any solving, a place that cannot hold dated runs."""
    if isinstance(root, Path):
        check_writable(root)
    if (root / SUMMARY).is_file():
        raise InputError(Problem("this folder holds a single plan", "Give dated runs their own.", str(root)))
    if (root / LATEST).is_file() and not _latest_name(root):
        raise InputError(Problem("railroster did not write this", "Choose another folder.", str(root / LATEST)))


def new_run(root: Place) -> Place:
    """Names sort by time, in UTC."""
    return root / f"run={datetime.now(UTC):%Y-%m-%dT%H-%M-%S.%f}Z"


def latest(root: Place) -> Place | None:
    """The newest run with a whole plan, which `latest.json` names unless that run has been deleted."""
    if (root / SUMMARY).is_file():
        return None
    return next((run for run in _runs(root) if _is_good(run)), None)


def prune(root: Place, keep: int) -> None:
    """Remove our own files from all runs but the newest ones and the last good one."""
    good = latest(root)
    for run in (run for run in _runs(root)[keep:] if not good or run.name != good.name):
        for name in sorted(own_files(run), key=lambda name: name == SUMMARY):
            remove(run / name)
        for folder in (run / SCENARIO / FEED, run / SCENARIO, run):
            if not children(folder):
                remove(folder)


def mark_latest(root: Place, run: Place) -> None:
    content = json.dumps({"run": run.name}).encode() + b"\n"
    if isinstance(root, Path):
        with locked(root):
            if run.name > _latest_name(root):
                write_whole(root / LATEST, content)
    elif run.name > _latest_name(root):
        (root / LATEST).write_bytes(content)


def _runs(root: Place) -> list[Place]:
    """The newest first."""
    return sorted((run for run in children(root) if _RUN.fullmatch(run.name)), key=lambda run: run.name, reverse=True)


def _is_good(run: Place) -> bool:
    listed = {name.partition("/")[0] for name in own_files(run)} - {REPORT}
    return is_solved(run) and listed <= {child.name for child in children(run)}


def _latest_name(root: Place) -> str:
    name = str(read_json(root / LATEST).get("run", ""))
    return name if _RUN.fullmatch(name) else ""

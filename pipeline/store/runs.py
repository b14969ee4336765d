"""Dated runs: a folder `run=TIME` for each, and `latest.json`, which names the last one with a plan."""

import json
import re
from datetime import UTC, datetime
from pathlib import Path

from data.errors import InputError, Problem
from pipeline.store.disk import locked, write_whole
from pipeline.store.ownership import LATEST, check_writable
from pipeline.store.places import SUMMARY, Place, read_json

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
    name = _latest_name(root)
    return root / name if name and not (root / SUMMARY).is_file() else None


def mark_latest(root: Place, run: Place) -> None:
    content = json.dumps({"run": run.name}).encode() + b"\n"
    if isinstance(root, Path):
        with locked(root):
            if run.name > _latest_name(root):
                write_whole(root / LATEST, content)
    elif run.name > _latest_name(root):
        (root / LATEST).write_bytes(content)


def _latest_name(root: Place) -> str:
    name = str(read_json(root / LATEST).get("run", ""))
    return name if _RUN.fullmatch(name) else ""

"""Which files of a folder are ours to replace: those that its summary lists, and no others."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from data.errors import InputError, Problem
from data.io.schemas import SCHEMAS
from data.model.results import Status
from pipeline.store.disk import locked
from pipeline.store.places import SCENARIO, SUMMARY, Location, Place, Remote, children, place, read_json
from pipeline.store.remote import pending

REPORT = "report.html"
# What `import-gtfs` leaves in a scenario. A plan keeps it, for `export --to gtfs`.
FEED = "gtfs"
FEED_FILES = tuple(f"{FEED}/{name}" for name in ("feed.zip", "trips.csv"))
LAST_GOOD = "last-good"
LATEST = "latest.json"
_OUR_NAME = re.compile(rf"({LAST_GOOD}/)?({SCENARIO}/({FEED}/)?)?\w+\.(json|parquet|html|toml|csv|zip)")
INPUT_SUFFIXES = (".toml", ".csv", ".xlsx", ".parquet")
_ELSEWHERE = "Choose another folder, or move it away."


def own_files(folder: Place) -> list[str]:
    listed = read_json(folder / SUMMARY).get("files")
    return [name for name in listed if _OUR_NAME.fullmatch(str(name))] if isinstance(listed, list) else []


def is_solved(folder: Place) -> bool:
    return read_json(folder / SUMMARY).get("status") in [status for status in Status if status.solved]


def check_out(out: Location | Remote) -> None:
    """Refuse, before any solving, a place where a plan could not be written."""
    folder = place(out)
    if isinstance(folder, Path):
        check_writable(folder)
        if folder.exists():
            with locked(folder, shared=True):
                _check_names(folder)
        return
    try:
        _check_names(folder)
    except InputError:
        # Another run may have been in the middle of its copy.
        if not pending(folder):
            _check_names(folder)


def check_writable(folder: Path) -> None:
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(Problem("this is not a folder", _ELSEWHERE, str(nearest)))
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(Problem("this folder cannot be written", "Choose another.", str(nearest)))


def refuse_others(folder: Place, names: Iterable[str], own: Iterable[str]) -> None:
    """Raise if writing these names would replace a file that is not ours, or mix one into the plan's scenario."""
    names, own = set(names), set(own)
    present = {child.name for child in children(folder)}
    folders = {name[: slash.start()] for name in names for slash in re.finditer("/", name)}
    taken = set()
    for inner in sorted(folders):
        path = folder / inner
        if path.is_file() or (isinstance(path, Path) and path.is_symlink()):
            taken.add(inner)
        present |= {f"{inner}/{child.name}" for child in children(path)}
    taken |= (present & names) - own
    if SCENARIO in folders:
        inputs = {name for name in present if name.startswith(f"{SCENARIO}/") and name.endswith(INPUT_SUFFIXES)}
        taken |= {name for name in inputs - own if not name.startswith((f"{SCENARIO}/.", f"{SCENARIO}/~"))}
    message = "railroster did not write this, and it is in the plan's way"
    if taken:
        raise InputError(Problem(message, _ELSEWHERE, str(folder / name)) for name in sorted(taken))


def _check_names(folder: Place) -> None:
    if (folder / "scenario.toml").is_file():
        raise InputError(Problem("this folder holds a scenario", "Give the plan a folder of its own.", str(folder)))
    if "run" in read_json(folder / LATEST):
        raise InputError(Problem("this folder holds dated runs", "Add --dated, or choose another.", str(folder)))
    names = [SUMMARY, REPORT, f"{SCENARIO}/scenario.toml", *(f"{name}.parquet" for name in SCHEMAS)]
    refuse_others(folder, names, own_files(folder))

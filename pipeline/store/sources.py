"""Scenarios, tables and plans from any location, as local files."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pyarrow.parquet as pq

from data.errors import InputError, Problem
from data.io.reading.folder import SETTINGS
from pipeline.store.disk import locked
from pipeline.store.ownership import FEED_FILES, INPUT_SUFFIXES
from pipeline.store.places import SCENARIO, SUMMARY, Location, Place, Remote, children, copy, place
from pipeline.store.remote import pending
from pipeline.store.runs import latest

_TRIES = 5


def plan_place(location: Location | Remote) -> Place:
    """The plan at a location or, where that holds dated runs, the latest good one."""
    folder = place(location)
    return latest(folder) or folder


@contextmanager
def local_plan(location: Location | Remote) -> Iterator[Path]:
    """A plan's folder, which no writer changes meanwhile."""
    folder = plan_place(location)
    if isinstance(folder, Path):
        with locked(folder, shared=True):
            yield folder
        return
    for _ in range(_TRIES):
        with _scratch(folder) as scratch:
            if _fetch_plan(pending(folder) or folder, scratch):
                yield scratch
                return
    raise OSError(f"{folder} kept changing while it was read")


@contextmanager
def local_scenario(location: Location) -> Iterator[Path]:
    folder = place(location)
    if isinstance(folder, Path):
        yield folder.parent if folder.name.lower() == "scenario.toml" and folder.is_file() else folder
        return
    folder = pending(folder, SETTINGS) or folder
    if not (names := _input_names(folder)):
        raise InputError(Problem("there is no scenario here", "Name the folder of scenario.toml.", str(folder)))
    with _scratch(folder) as scratch:
        copy(names + _feed_names(folder), folder, scratch)
        yield scratch


@contextmanager
def with_tables(scenario: Path, tables: Mapping[str, pa.Table]) -> Iterator[Path]:
    """A copy of a scenario's folder, in which these take the place of its own."""
    with _scratch(str(scenario.parent)) as scratch:
        # A scenario with no name of its own goes by its folder's.
        folder = scratch / scenario.resolve().name
        folder.mkdir(exist_ok=True)
        copy([name for name in _input_names(scenario) if Path(name).stem.lower() not in tables], scenario, folder)
        for name, table in tables.items():
            pq.write_table(table, folder / f"{name}.parquet")
        yield folder


@contextmanager
def local_file(location: Location) -> Iterator[Path]:
    file = place(location)
    if isinstance(file, Path):
        yield file
        return
    if not file.is_file():
        raise InputError(Problem("there is no such file", file=str(file)))
    with _scratch(str(file).rpartition("/")[0]) as scratch:
        (scratch / file.name).write_bytes(file.read_bytes())
        yield scratch / file.name


def digests(source: Path) -> dict[str, str]:
    """The SHA-256 of a file, or of each input file of a folder, by name."""
    files = [source / name for name in _input_names(source)] if source.is_dir() else [source]
    return {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}


def feed_files(scenario: Path) -> dict[str, bytes]:
    return {name: (scenario / name).read_bytes() for name in _feed_names(scenario)}


def _feed_names(scenario: Place) -> list[str]:
    return [name for name in FEED_FILES if (scenario / name).is_file()]


def _fetch_plan(folder: Remote, scratch: Path) -> bool:
    """False if a writer came in between."""
    summary = folder / SUMMARY
    try:
        if not summary.is_file():
            return not pending(folder) and not summary.is_file()
        copy([SUMMARY], folder, scratch)
        copy(_input_names(folder), folder, scratch)
        scenario = folder / SCENARIO
        copy(_input_names(scenario) + _feed_names(scenario), scenario, scratch / SCENARIO)
        return summary.read_bytes() == (scratch / SUMMARY).read_bytes()
    except FileNotFoundError:
        return False


def _input_names(folder: Place) -> list[str]:
    files = (file for file in children(folder) if file.name.lower().endswith(INPUT_SUFFIXES))
    return sorted(file.name for file in files if not file.name.startswith((".", "~")) and file.is_file())


@contextmanager
def _scratch(origin: Remote | str) -> Iterator[Path]:
    """A folder for copies. Errors in them name the originals."""
    with TemporaryDirectory() as scratch:
        try:
            yield Path(scratch)
        except InputError as error:
            problems = (replace(p, file=p.file.replace(scratch, str(origin))) for p in error.problems)
            raise InputError(problems) from None

"""Where a scenario or a plan lies: a path, or a URI that pyarrow or fsspec understands."""

import json
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from data.errors import InputError, Problem

Location = str | os.PathLike[str]
SUMMARY = "summary.json"
SCENARIO = "scenario"
_URI = re.compile(r"[a-z][a-z0-9+.-]+(://|::)", re.IGNORECASE)
_ARROW_SCHEMES = {"s3", "gs", "gcs", "hdfs", "abfs", "abfss"}


@dataclass(frozen=True)
class Remote:
    """A file or folder in a store, with the few methods of `Path` that are needed here."""

    store: Any
    path: str
    shown: str

    def __str__(self) -> str:
        return self.shown

    def __truediv__(self, name: str) -> "Remote":
        return replace(self, path=f"{self.path}/{name}", shown=f"{self.shown}/{name}")

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    def is_file(self) -> bool:
        try:
            return self.store.info(self.path)["type"] == "file"
        except FileNotFoundError:
            return False

    def read_bytes(self) -> bytes:
        return self.store.cat_file(self.path)

    def write_bytes(self, content: bytes) -> None:
        try:
            self.store.pipe_file(self.path, content)
        except FileNotFoundError:  # Some stores have real folders.
            self.store.makedirs(self.path.rpartition("/")[0], exist_ok=True)
            self.store.pipe_file(self.path, content)

    def iterdir(self) -> list["Remote"]:
        self.store.invalidate_cache()
        try:
            paths = self.store.ls(self.path, detail=False)
        except FileNotFoundError:
            return []
        return [self / path.rstrip("/").rpartition("/")[2] for path in paths if path.rstrip("/") != self.path]

    def remove(self) -> None:
        if self.store.exists(self.path):
            self.store.rm(self.path, recursive=True)


Place = Path | Remote


def place(location: Location | Remote) -> Place:
    if isinstance(location, Remote):
        return location
    text = os.fspath(location)
    if not _URI.match(text):
        return Path(text).expanduser()
    if text.startswith("file://"):
        from urllib.request import url2pathname

        host, slash, path = text.removeprefix("file://").partition("/")
        return Path(url2pathname(("" if host.lower() == "localhost" else host) + slash + path))
    try:
        store, path = _open_store(text)
    except (ImportError, ValueError) as error:
        reason = str(error).replace(text, shown(text))
        raise InputError(Problem(f"this location cannot be opened: {reason}", file=shown(text))) from None
    return Remote(store, path.rstrip("/"), shown(text))


def shown(location: Location | Remote) -> str:
    """The location without the passwords and options that a URI may hold."""
    text = str(location)
    # Before Azure's @ stands the container, unless there is a password.
    secret = r"[^/]*:[^/]*@" if re.match("(abfs|wasb)s?://", text, re.IGNORECASE) else r"[^/]*@"
    return re.sub(rf"(?<=://){secret}|\?.*", "", text).rstrip("/") if _URI.match(text) else text


def read_json(file: Place) -> dict[str, Any]:
    """The object in a JSON file; an empty one if the file is absent or holds anything else."""
    try:
        content = json.loads(file.read_bytes()) if file.is_file() else {}
    except (ValueError, FileNotFoundError):
        # Another writer may remove the file between the look and the read.
        return {}
    return content if isinstance(content, dict) else {}


def children(folder: Place) -> list[Place]:
    return [] if isinstance(folder, Path) and not folder.is_dir() else list(folder.iterdir())


def remove(target: Place) -> None:
    """A file or an empty folder, if it is there."""
    if isinstance(target, Remote):
        target.remove()
    elif target.is_dir():
        target.rmdir()
    else:
        target.unlink(missing_ok=True)


def files_under(folder: Path) -> list[str]:
    """The names of a folder's files, at any depth. What marks a plan or a scenario as whole is last."""
    names = (file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())
    return sorted(names, key=lambda name: (name in (SUMMARY, "scenario.toml"), name))


def copy(names: list[str], source: Place, target: Place) -> None:
    for name in names:
        file = target / name
        if isinstance(file, Path):
            file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes((source / name).read_bytes())


def _open_store(uri: str) -> tuple[Any, str]:
    if urlsplit(uri).scheme in _ARROW_SCHEMES:
        from fsspec.implementations.arrow import ArrowFSWrapper
        from pyarrow.fs import FileSystem

        store, path = FileSystem.from_uri(uri)
        return ArrowFSWrapper(store, skip_instance_cache=True), path
    from fsspec.core import url_to_fs

    return url_to_fs(uri)

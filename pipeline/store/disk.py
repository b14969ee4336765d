"""Replace several files of a folder in one step, so that a crash at any moment leaves all the old or all the new.

A new folder is built beside its place and renamed. In one that exists, and may hold other people's files, each of our
names first becomes a link through `current`, which leads to the old files. One rename turns `current` to the new ones,
and the links then become plain files again. The next writer finishes what a killed one left.
"""

import errno
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from pipeline.store.places import Place, files_under

# Writes the new files into an empty folder, given the old one, and returns the old names that they replace.
Fill = Callable[[Path, Place], list[str]]
_WORK = ".railroster-swap"
_DRAFT = ".railroster-draft-"
_SECONDS_TO_LOCK_A_DRAFT = 60
_NO_LINKS = (errno.EPERM, errno.EACCES, errno.EINVAL, errno.ENOSYS, errno.EOPNOTSUPP)


def publish(folder: Path, fill: Fill) -> None:
    folder = folder.resolve()
    _sweep_drafts(folder.parent)
    if folder.exists() or not _create(folder, fill):
        with locked(folder):
            _settle(folder)
            try:
                _swap(folder, fill)
            finally:
                _settle(folder)


def write_whole(file: Path, content: bytes) -> None:
    """Replace one file. The caller holds its folder's lock."""
    draft = file.with_name(f".railroster-{file.name}")
    try:
        draft.write_bytes(content)
        _flush(draft)
        draft.replace(file)
        _flush(file.parent)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def locked(folder: Path, *, shared: bool = False, wait: bool = True) -> Iterator[bool]:
    """Hold a folder's lock, which dies with the process. Yields False where there is none to be had."""
    if sys.platform == "win32" or not folder.is_dir():
        yield False
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        held = False
        with suppress(OSError):
            fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if wait else fcntl.LOCK_NB))
            held = True
        yield held
    finally:
        os.close(descriptor)


def _create(folder: Path, fill: Fill) -> bool:
    """False if another run made the folder first."""
    draft = folder.with_name(_DRAFT + uuid4().hex)
    try:
        draft.mkdir(parents=True)
        with locked(draft):
            # Not the folder itself, which another run may make at any moment.
            fill(draft, draft / "nothing")
            _flush(*draft.rglob("*"), draft)
            try:
                draft.rename(folder)
            except OSError:
                if folder.is_dir():
                    return False
                raise
        _flush(folder.parent)
        return True
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _sweep_drafts(parent: Path) -> None:
    """Remove what killed runs left. A live run locks its draft before it writes there."""
    for draft in parent.glob(_DRAFT + "[0-9a-f]" * 32):
        with suppress(OSError):
            begun = any(draft.iterdir()) or time.time() - draft.stat().st_mtime > _SECONDS_TO_LOCK_A_DRAFT
            if begun:
                with locked(draft, wait=False) as abandoned:
                    if abandoned:
                        shutil.rmtree(draft)


def _swap(folder: Path, fill: Fill) -> None:
    work = folder / _WORK
    for part in ("new", "old"):
        (work / part).mkdir(parents=True)
    old = sorted({name for name in fill(work / "new", folder) if (folder / name).is_file()})
    new = files_under(work / "new")
    for name in new:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    _flush(*work.rglob("*"))
    try:
        (work / "current").symlink_to("old")
    except OSError as error:
        if error.errno not in _NO_LINKS:
            raise
        _replace_one_by_one(folder, old, new)
        return
    for name in old:
        _duplicate(folder / name, work / "old" / name)
    _flush(*(work / "old").rglob("*"), work / "old", work)
    for name in {*old, *new}:
        _link(folder / name, os.path.relpath(work / "current" / name, (folder / name).parent), work)
    _flush(*{(folder / name).parent for name in (*old, *new)})
    _link(work / "current", "new", work)
    _flush(work)


def _settle(folder: Path) -> None:
    """Turn the links back into the files that they lead to, whether the swap was made or not."""
    work = folder / _WORK
    if not work.is_dir():
        return
    names = {*files_under(work / "old"), *files_under(work / "new")}
    for name in names:
        link, file = folder / name, work / "current" / name
        if link.is_symlink() and _WORK in link.readlink().parts:
            if file.exists():
                file.replace(link)
            else:
                link.unlink()
    for inner in sorted({parent for name in names for parent in Path(name).parents[:-1]}, reverse=True):
        with suppress(OSError):
            (folder / inner).rmdir()
    _flush(folder)
    shutil.rmtree(work)


def _replace_one_by_one(folder: Path, old: list[str], new: list[str]) -> None:
    for name in set(old) - set(new):
        (folder / name).unlink()
    for name in new:
        (folder / _WORK / "new" / name).replace(folder / name)


def _duplicate(file: Path, twin: Path) -> None:
    twin.parent.mkdir(parents=True, exist_ok=True)
    try:
        twin.hardlink_to(file.resolve())
    except OSError:
        shutil.copy2(file, twin)


def _link(path: Path, target: str, work: Path) -> None:
    (work / "link").symlink_to(target)
    (work / "link").replace(path)


def _flush(*paths: Path) -> None:
    """Wait for the disk, so that a power cut cannot keep a rename and lose the content."""
    if sys.platform == "win32":
        return
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError as error:
            if error.errno != errno.EINVAL:  # Some file systems cannot flush a folder.
                raise
        finally:
            os.close(descriptor)

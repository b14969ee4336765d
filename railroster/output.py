"""Writing an export or an import: whole or not at all, and over nothing but an earlier one that is unedited."""

import hashlib
import io
import json
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path

from data.errors import InputError, Problem
from pipeline.store.disk import locked, write_whole
from pipeline.store.ownership import check_writable
from pipeline.store.places import Place, files_under, read_json
from pipeline.store.writing import publish

_RECORD = ".railroster-files.json"
_MEND = "Choose another --out, or move that away."


def write_file(file: Place, content: bytes) -> None:
    """Write a workbook or a zip, with the digest of its contents in its comment."""
    if file.is_file() and (old := file.read_bytes()) and not _is_unedited(old):
        raise InputError(Problem("is not an export of railroster's, or was edited since", _MEND, str(file)))
    content = _signed(content)
    if not isinstance(file, Path):
        file.write_bytes(content)
        return
    check_writable(file.parent)
    file.parent.mkdir(parents=True, exist_ok=True)
    with locked(file.parent):
        write_whole(file, content)


def write_folder(folder: Place, write: Callable[[Path], object], rivals: Iterable[str] = ()) -> None:
    """`write` fills an empty folder. `rivals` are names that must not be left lying beside its files."""

    def fill(draft: Path, target: Place) -> list[str]:
        write(draft)
        digests = {name: _digest(draft / name) for name in files_under(draft)}
        (draft / _RECORD).write_text(json.dumps(digests, indent=2), encoding="utf-8")
        return [*own_files(target, [*digests, *rivals]), _RECORD]

    if isinstance(folder, Path):
        check_writable(folder)
    publish(folder, fill, clear=True)


def own_files(folder: Place, names: Iterable[str]) -> list[str]:
    """The unedited files of the last writing. Raises if one of `names` is there and is not among them."""
    record = read_json(folder / _RECORD)
    inside = [name for name in record if not Path(name).is_absolute() and ".." not in Path(name).parts]
    own = [name for name in inside if (folder / name).is_file() and record[name] == _digest(folder / name)]
    if others := sorted({name for name in names if name not in own and (folder / name).is_file()}):
        message = f"holds files that this command did not write, or that were edited since: {', '.join(others)}"
        raise InputError(Problem(message, _MEND, str(folder)))
    return own


def _digest(file: Place) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def _signed(content: bytes) -> bytes:
    with zipfile.ZipFile(stream := io.BytesIO(content), "a") as archive:
        archive.comment = _signature(archive)
    return stream.getvalue()


def _is_unedited(content: bytes) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return archive.comment == _signature(archive)
    except zipfile.BadZipFile:
        return False


def _signature(archive: zipfile.ZipFile) -> bytes:
    members = sorted((member.filename, member.file_size, member.CRC) for member in archive.infolist())
    return f"railroster {hashlib.sha256(repr(members).encode()).hexdigest()}".encode()

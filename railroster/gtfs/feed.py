"""A GTFS feed, as a zip or a folder, read row by row so that a national feed need not fit in memory."""

import codecs
import csv
import io
import shutil
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from operator import itemgetter
from pathlib import Path, PurePosixPath
from typing import IO

from data.errors import InputError, Problem
from data.io import limits
from data.io.reading.decoding import marked_encoding

_NEEDED = ("routes.txt", "trips.txt", "stops.txt", "stop_times.txt")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, UnicodeError, csv.Error)
_MEND = "Give a GTFS feed: a zip or a folder with trips.txt and stop_times.txt."


def _stray_bytes_as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


# GTFS is UTF-8 by rule, but one stop's name in a code page should not stop an import.
codecs.register_error("railroster-gtfs", _stray_bytes_as_western)


class Feed:
    """`members` maps each file's name, in lower case, to its path in the zip or the folder."""

    def __init__(self, path: Path) -> None:
        self.path = path
        sizes = _folder_sizes(path) if path.is_dir() else _zip_sizes(path)
        roots = sorted(name.parent for name in sizes if name.name.lower() == "trips.txt")
        roots = [root for root in roots if len(root.parts) == min(len(other.parts) for other in roots)]
        if len(roots) != 1:
            found = f"holds several feeds: {', '.join(map(str, roots))}" if roots else "has no trips.txt"
            raise InputError(Problem(found, "Unpack it, and name one feed." if roots else _MEND, str(path)))
        own = {name.name.lower(): name for name in sizes if name.parent == roots[0]}
        self.members = {key: str(name) for key, name in own.items() if key.endswith((".txt", ".geojson"))}
        if sum(sizes[own[key]] for key in self.members) > limits.FEED_BYTES:
            message = f"unpacks to more than the limit of {limits.FEED_BYTES // limits.MEGABYTE:,} MB"
            raise InputError(Problem(message, "Use an extract with only the rail routes.", str(path)))
        missing = [name for name in _NEEDED if name not in self]
        if "calendar.txt" not in self and "calendar_dates.txt" not in self:
            missing.append("calendar.txt or calendar_dates.txt")
        if missing:
            raise InputError(Problem(f"has no {name}", "GTFS requires it.", str(path)) for name in missing)

    def __contains__(self, name: str) -> bool:
        return name in self.members

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        try:
            if self.path.is_dir():
                with (self.path / self.members[name]).open("rb") as stream:
                    yield stream
            else:
                with zipfile.ZipFile(self.path) as archive, archive.open(self.members[name]) as stream:
                    yield stream
        except _DAMAGE as error:
            raise InputError(Problem(f"cannot be read ({error})", "Fetch the feed again.", name)) from error

    def lines(self, name: str) -> Iterator[tuple[int, list[str]]]:
        """Each row with its number, the header first. All are as wide as the header; values may be padded."""
        if name not in self:
            return
        with self.open(name) as stream:
            encoding = marked_encoding(stream.read(8))
        with self.open(name) as stream:
            text = io.TextIOWrapper(stream, encoding or "utf-8-sig", "strict" if encoding else "railroster-gtfs", "")
            reader = csv.reader(text, skipinitialspace=True)
            header = next((cells for cells in reader if any(cells)), None)
            if header is None:
                return
            yield reader.line_num, [title.strip().lower() for title in header]
            width = len(header)
            for cells in reader:
                if any(cells):
                    yield reader.line_num, cells if len(cells) == width else (cells + [""] * width)[:width]

    def rows(self, name: str, required: Sequence[str], optional: Sequence[str] = ()) -> Iterator[tuple[int, list[str]]]:
        """The row's number and its values in these columns, without padding. An absent file has no rows."""
        lines = self.lines(name)
        number, header = next(lines, (0, []))
        if missing := [column for column in required if header and column not in header]:
            raise InputError(Problem("is missing", "GTFS requires it.", name, number, column) for column in missing)
        pick = itemgetter(*(header.index(column) if column in header else -1 for column in (*required, *optional)))
        for number, cells in lines:
            cells.append("")
            yield number, list(map(str.strip, pick(cells)))

    def save(self, file: Path) -> None:
        """Keep the feed as a zip."""
        if not self.path.is_dir():
            shutil.copyfile(self.path, file)
            return
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
            for name, member in self.members.items():
                archive.write(self.path / member, name)


def _visible(name: PurePosixPath) -> bool:
    return not any(part.startswith(".") or part == "__MACOSX" for part in name.parts)


def _folder_sizes(folder: Path) -> dict[PurePosixPath, int]:
    files = [*folder.glob("*"), *([] if (folder / "trips.txt").is_file() else folder.glob("*/*"))]
    sizes = {
        PurePosixPath(file.relative_to(folder).as_posix()): file.stat().st_size for file in files if file.is_file()
    }
    return {name: size for name, size in sizes.items() if _visible(name)}


def _zip_sizes(path: Path) -> dict[PurePosixPath, int]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
    except (OSError, zipfile.BadZipFile) as error:
        reason = error.strerror if isinstance(error, OSError) else "it is not a zip, or is cut short"
        raise InputError(Problem(f"cannot be opened: {reason}", _MEND, str(path))) from error
    for member in members:
        if member.file_size > max(limits.TABLE_BYTES, limits.FEED_PACKING * member.compress_size):
            size = member.file_size // limits.MEGABYTE
            message = f"unpacks to {size:,} MB, over the limit of {limits.FEED_PACKING} times its packed size"
            raise InputError(
                Problem(message, "If it really is a timetable, unpack it and name the folder.", member.filename)
            )
    sizes = {PurePosixPath(member.filename): member.file_size for member in members}
    return {name: size for name, size in sizes.items() if _visible(name)}

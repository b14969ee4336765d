"""A TOML file as sections whose values are typed as a table's cells are, and that know their lines."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from data.errors import InputError, Problem
from data.io import limits
from data.io.reading.cells import Kind, Peers, Text, tidy
from data.io.reading.decoding import decode, read_bytes
from data.io.reading.findings import BadValue, Findings, Place, shown, suggest

REQUIRED: Any = object()
_STRING_OR_COMMENT = re.compile(r'"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:\\.|[^"\\\n])*"|\'[^\'\n]*\'|#.*')
_ENCODING = re.compile(rb"""(?m)^\s*encoding\s*=\s*["']([\w-]+)["']""")


@dataclass(frozen=True)
class Section:
    """A TOML table. `path` names it in messages, and its text starts at `offset`."""

    values: dict[str, Any]
    path: str
    offset: int
    text: str
    file: str
    findings: Findings

    def place(self, key: str = "") -> Place:
        line = self.text.count("\n", 0, self._offset_of(key)) + 1
        return Place(self.file, line if self.path or key in self.values else None, f"{self.path}.{key}".strip("."))

    def allow(self, keys: Sequence[str], refusals: Mapping[str, tuple[str, str]] | None = None) -> None:
        """`refusals` hold a message and a mend of their own for some of the other keys."""
        for key in self.values:
            if refusals and key in refusals:
                self.findings.error(self.place(key), *refusals[key])
            elif key not in keys:
                self.findings.error(self.place(key), "is not a known key here", suggest(key, keys))

    def get(self, key: str, kind: Kind, default: Any = REQUIRED) -> Any:
        """The key's value, or None if it is bad."""
        value = tidy(self.values.get(key))
        try:
            if value is not None:
                # TOML's decimal mark is a point, as in a comma-separated file.
                return kind.parser(Peers([value], [value], ","))(value)
            if default is REQUIRED:
                raise BadValue("is missing", f"Add {key} = ... here.")
            return default
        except BadValue as bad:
            self.findings.error(self.place(key), bad.message, bad.mend)
            return None

    def texts(self, key: str) -> tuple[str, ...]:
        """A list of text. One text stands for a list of one."""
        values = self.values.get(key, [])
        try:
            items = map(tidy, values if isinstance(values, list) else [values])
            return tuple(Text().parser(Peers())(item) for item in items if item is not None)
        except BadValue as bad:
            self.findings.error(self.place(key), bad.message, f'Write {key} = ["one", "another"].')
            return ()

    def table(self, key: str) -> "Section":
        values = self.values.get(key, {})
        if not isinstance(values, dict):
            self.findings.error(self.place(key), f"{shown(values)} is not a table", f"Write {key} = {{ name = 60 }}.")
            values = {}
        return Section(values, f"{self.path}.{key}", self._offset_of(key), self.text, self.file, self.findings)

    def children(self, key: str, limit: int) -> dict[str, "Section"]:
        """A list of tables, by their ids."""
        items = self.values.get(key, [])
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            mend = f"Write {key} = [{{ id = ... }}]." if self.path else f"Start each one with [[{key}]]."
            self.findings.error(self.place(key), "is not a list of tables", mend)
            return {}
        if len(items) > limit:
            self.findings.error(self.place(key), f"has more than the limit of {limit:,} entries")
            return {}
        found: dict[str, Section] = {}
        offset = self._offset_of(key)
        for number, item in enumerate(items):
            offset = self._entry_after(offset + (number > 0), key)
            path = f"{self.path}.{key}[{item.get('id', number + 1)}]".lstrip(".")
            child = Section(item, path, offset, self.text, self.file, self.findings)
            if (id := child.get("id", Text())) in found:
                self.findings.error(child.place("id"), f"{id!r} is used twice", "Give each its own id.")
            elif id is not None:
                found[id] = child
        return found

    def _offset_of(self, key: str) -> int:
        if key not in self.values:
            return self.offset
        name = re.escape(key)
        found = re.compile(rf"(?<![\w-]){name}[\"']?\s*=|\[\[?(\w+\.)?{name}\]").search(self.text, self.offset)
        return found.start() if found else self.offset

    def _entry_after(self, offset: int, key: str) -> int:
        headed = re.compile(rf"\[\[(\w+\.)?{key}\]\]")
        inline = not headed.match(self.text, self._offset_of(key))
        found = (re.compile(r"(?<=[\[,])\s*\{") if inline else headed).search(self.text, offset)
        return found.end() - 1 if found else offset


def read_toml(file: Path, findings: Findings) -> Section:
    content = read_bytes(file, limits.SETTINGS_BYTES)
    declared = _ENCODING.search(content)
    encoding = declared[1].decode() if declared and is_encoding(declared[1].decode()) else None
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", decode(content, file.name, findings, encoding).replace("\xa0", " "))
    try:
        # Floats stay text, so that 7.500 can be told from 7.5.
        values = tomllib.loads(text, parse_float=lambda digits: digits.replace("_", ""))
    except (ValueError, RecursionError) as error:
        raise InputError(_syntax_problem(error, text, file.name)) from error
    uncommented = _STRING_OR_COMMENT.sub(lambda found: "" if found[0][0] == "#" else found[0], text)
    return Section(values, "", 0, uncommented, file.name, findings)


def is_encoding(name: str) -> bool:
    try:
        b"a".decode(name, errors="ignore")
    except (LookupError, ValueError):
        return False
    return True


def _syntax_problem(error: Exception, text: str, name: str) -> Problem:
    found = re.search(r" \(at line (\d+), column \d+\)", str(error))
    if not found:
        return Problem(f"is not valid TOML: {error}", "Look for a bracket or a quotation mark left open.", name)
    line = text.split("\n")[int(found[1]) - 1].strip()
    mend = 'Write key = value, with text in straight "quotation marks".'
    if re.search(r"=\s*\d+[, ']\d", line):
        mend = "Write numbers with a decimal point and no thousands separator: 7500, 0.1."
    message = f"is not valid TOML ({str(error).removesuffix(found[0])}): {shown(line)}"
    return Problem(message, mend, name, int(found[1]))

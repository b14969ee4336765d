"""Variants of a scenario. Each is made by editing a copy of its files, so the one reader checks the result."""

import csv
import tomllib
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import tomli_w

from data.errors import InputError, Problem
from data.io.reading import read_scenario
from data.io.reading.findings import suggest
from data.io.reading.folder import SETTINGS, SUFFIXES, TABLES
from data.io.writing import TRAIN_COLUMNS, write_scenario
from data.model.scenario import Station
from pipeline.run import Inputs, read_inputs
from pipeline.store.places import shown
from pipeline.store.sources import digests, local_file

# The columns that a written table has only where some row fills them.
_LEFT_OUT = {"services": TRAIN_COLUMNS, "stations": [field.name for field in fields(Station)[1:]]}
_FORM = "Write KEY=VALUE, as in turn_minutes=20 or workshops.W.areas.shed.tracks=3; join several with `;`."


def read_variants(scenario: str | None, variants: Sequence[str]) -> dict[str, Inputs]:
    """The base, and then each variant by its text: another scenario's location, or changes to the base."""
    base = read_inputs(scenario)
    found, problems = {"base": base}, []
    for text in variants:
        try:
            name = ";".join(map(_without_secrets, text.split(";")))
            if name in found:
                raise InputError(Problem("it is named twice", "For a folder named base, write ./base."))
            found[name] = _changed(base, text, name) if _is_change(text) else read_inputs(text)
        except InputError as error:
            problems += [replace(p, file=f"variant {name}" + f": {p.file}" * bool(p.file)) for p in error.problems]
    if problems:
        raise InputError(problems)
    return found


def _is_change(text: str) -> bool:
    return "=" in text and "://" not in text.partition("=")[0] and not Path(text).is_dir()


def _without_secrets(change: str) -> str:
    key, equals, value = change.partition("=")
    return f"{key}{equals}{shown(value)}" if _is_change(change) else shown(change)


def _changed(base: Inputs, text: str, name: str) -> Inputs:
    record: dict[str, Any] = {**base.record, "variant": {"changes": name, "sha256": {}}}
    feed = base.feed
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_scenario(base.scenario, folder)
        # Whole tables come last, as they replace the files that the other changes edit.
        changes = [change.partition("=") for change in text.split(";") if change.strip()]
        changes = [(key.strip(), equals, value.strip()) for key, equals, value in changes]
        for key, _, value in sorted(changes, key=lambda change: change[0] in TABLES):
            if not key or not value:
                raise InputError(Problem(f"{key!r} has no value", _FORM))
            if key in TABLES:
                record["variant"]["sha256"] |= _replace_table(folder, key, value)
                feed = {} if key == "services" else feed
            elif key.startswith(("stations.", "services.")):
                _set_cell(folder, key, value)
            else:
                _set_setting(folder / SETTINGS, key, value)
        return Inputs(read_scenario(folder), None, record, feed)


def _replace_table(folder: Path, table: str, location: str) -> dict[str, str]:
    with local_file(location) as file:
        if not file.is_file() or file.suffix.lower() not in SUFFIXES:
            raise InputError(Problem("there is no such table", f"Name a {', '.join(SUFFIXES)} file.", shown(location)))
        (folder / f"{table}.csv").unlink(missing_ok=True)
        (folder / f"{table}{file.suffix.lower()}").write_bytes(file.read_bytes())
        return digests(file)


def _set_cell(folder: Path, key: str, value: str) -> None:
    """`stations.ID.COLUMN` or `services.ID.COLUMN`."""
    table, _, rest = key.partition(".")
    id, _, column = rest.rpartition(".")
    file = folder / f"{table}.csv"
    with file.open(encoding="utf-8", newline="") as stream:
        header, *rows = csv.reader(stream)
    ids, known = [row[0].removeprefix("'") for row in rows], [*header, *_LEFT_OUT[table]]
    if id not in ids:
        raise InputError(Problem(f"{id!r} is not one of the {table}", suggest(id, ids)))
    if column not in known:
        raise InputError(Problem(f"{column!r} is not a column of {table}", suggest(column, known)))
    if column not in header:
        header, rows = [*header, column], [[*row, ""] for row in rows]
    for row in (row for row, own in zip(rows, ids, strict=True) if own == id):
        row[header.index(column)] = value
    with file.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([header, *rows])


def _set_setting(file: Path, key: str, value: str) -> None:
    settings = tomllib.loads(file.read_text(encoding="utf-8"))
    try:
        parsed = tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        parsed = value
    fleet = key.startswith("fleets.") and key.removeprefix("fleets.").rpartition(".")[0]
    if fleet and all(entry["id"] != fleet for entry in settings.setdefault("fleets", [])):
        settings["fleets"].append({"id": fleet})
    _assign(settings, key, parsed)
    file.write_text(tomli_w.dumps(settings), encoding="utf-8")


def _assign(node: dict[str, Any] | list[Any], path: str, value: object) -> None:
    """An entry of a list is named by its id, which may itself hold dots."""
    if isinstance(node, dict) and "." not in path:
        node[path] = value
        return
    inner = node if isinstance(node, dict) else {entry["id"]: entry for entry in node if isinstance(entry, dict)}
    inner = {name: child for name, child in inner.items() if isinstance(child, dict | list)}
    name = max((name for name in inner if path.startswith(f"{name}.")), key=len, default=None)
    if name is None:
        first = path.partition(".")[0]
        if first in inner:
            raise InputError(Problem(f"{first!r} needs a key after it", _FORM))
        raise InputError(Problem(f"the scenario has no {first!r} there", suggest(first, inner)))
    _assign(inner[name], path.removeprefix(f"{name}."), value)

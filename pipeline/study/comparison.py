"""`comparison`: a row for each variant, beside the folders of their plans."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from data.errors import InputError, Problem
from data.io.schemas import COMPARISON
from data.io.writing import write_csv
from pipeline.store.ownership import check_writable
from pipeline.store.places import Place
from pipeline.store.writing import publish

Row = dict[str, Any]
FILES = ["comparison.csv", "comparison.parquet"]
_EXTRA = {
    "extra_units": "units",
    "extra_total_units": "total_units",
    "extra_empty_km": "empty_km",
    "extra_cost": "cost",
}


def slug(text: str) -> str:
    return re.sub(r"\W+", "-", text.lower()).strip("-")[-60:].strip("-") or "variant"


def folder_names(variants: Iterable[str]) -> dict[str, str]:
    """Numbered, so that no two variants share a folder."""
    return {variant: f"{number}-{slug(variant)}" for number, variant in enumerate(variants)}


def comparison_rows(summaries: Mapping[str, Mapping[str, Any]]) -> list[Row]:
    """The first summary is the base's."""
    base, folders = next(iter(summaries.values())), folder_names(summaries)
    rows = []
    for variant, summary in summaries.items():
        row = {column: summary.get(column) for column in COMPARISON.names}
        for column, key in _EXTRA.items():
            known = summary.get(key) is not None and base.get(key) is not None
            row[column] = round(summary[key] - base[key], 6) if known else None
        rows.append(row | {"variant": variant, "folder": folders[variant], "causes": " ".join(summary["causes"])})
    return rows


def check_study(folder: Place) -> None:
    """An earlier study's table is known by its columns. Any other file of that name is not ours to replace."""
    if isinstance(folder, Path):
        check_writable(folder)
    for name in FILES:
        if (folder / name).is_file():
            content = (folder / name).read_bytes()
            mark = COMPARISON.metadata[b"description"] if name.endswith(".parquet") else b"variant,status,units,"
            if mark not in content:
                raise InputError(Problem("railroster did not write this", "Choose another folder.", str(folder / name)))


def write_comparison(rows: Sequence[Row], folder: Place) -> None:
    def fill(draft: Path, target: Place) -> list[str]:
        check_study(target)
        write_csv(draft / FILES[0], COMPARISON.names, [list(row.values()) for row in rows], encoding="utf-8-sig")
        pq.write_table(pa.Table.from_pylist(list(rows), COMPARISON), draft / FILES[1])
        return FILES

    publish(folder, fill)

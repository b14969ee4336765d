"""A plan's tables as CSV files."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import pyarrow as pa

from data.io.writing import write_csv


def write_tables(tables: Mapping[str, pa.Table], folder: Path) -> None:
    for name, table in tables.items():
        columns = (map(_flat, column.to_pylist()) for column in table.columns)
        write_csv(folder / f"{name}.csv", table.column_names, zip(*columns, strict=True))


def _flat(value: Any) -> Any:
    if isinstance(value, list):
        return " ".join(map(str, value))
    if isinstance(value, bool):
        return str(value).lower()
    return value.isoformat(" ") if isinstance(value, datetime) else value

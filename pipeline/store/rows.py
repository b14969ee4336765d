"""Rows of the domain model to Arrow tables and back. A field and its column share a name."""

from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields
from datetime import date
from operator import attrgetter
from typing import Any, TypeVar

import pyarrow as pa
import pyarrow.compute as pc

from data.errors import InputError, Problem
from data.io.schemas import READABLE, SCHEMAS, TIMESTAMP
from data.model.clock import DAY, clock, day_name

Row = TypeVar("Row")
_MILLISECONDS = 60_000
_EPOCH = date(1970, 1, 1)


def to_table(
    name: str, rows: Sequence[Any], *, period: int, start: date | None, without: Sequence[str] = (), **derived: list
) -> pa.Table:
    """`start` is the day from which dated rows count their minutes. `derived` are the columns that rows lack."""
    schema = pa.schema([column for column in SCHEMAS[name] if column.name not in without], SCHEMAS[name].metadata)
    if READABLE[0].name in schema.names:
        derived |= _readable(rows, period)
    columns = []
    for column in schema:
        values = derived[column.name] if column.name in derived else list(map(attrgetter(column.name), rows))
        if column.type == TIMESTAMP and rows:
            minutes = pc.add(pa.array(values, pa.int64()), _origin(start))
            columns.append(pc.multiply(minutes, _MILLISECONDS).cast(TIMESTAMP))
        else:
            columns.append(pa.array(values, column.type))
    return pa.Table.from_arrays(columns, schema=schema)


def from_table(name: str, table: pa.Table, kind: type[Row], start: date | None = None) -> tuple[Row, ...]:
    """The rows of a table that `conformed` has passed. A field with a default may lack its column."""
    if not table.num_rows:
        return ()
    columns = []
    for field in fields(kind):  # type: ignore[arg-type]
        if field.name in table.column_names:
            columns.append(_values(name, field.name, table[field.name], start))
        elif field.default is MISSING:
            raise missing_column(name, field.name)
        else:
            columns.append([field.default] * table.num_rows)
    return tuple(map(kind, *columns))


def conformed(name: str, table: pa.Table) -> pa.Table:
    """The table with the schema's types, whatever tool wrote it. Unknown columns stay as they are."""
    for column in SCHEMAS.get(name, ()):
        if table.column_names.count(column.name) > 1:
            raise _spoiled(name, column.name, "it stands twice")
        if column.name in table.column_names:
            at = table.column_names.index(column.name)
            table = table.set_column(at, column, _cast(name, column, table[at]))
    return table


def missing_column(name: str, column: str) -> InputError:
    return _spoiled(name, column, "it is missing")


def _cast(name: str, column: pa.Field, values: pa.ChunkedArray) -> pa.ChunkedArray | pa.Array:
    if values.null_count == len(values):
        values = pa.chunked_array([pa.nulls(len(values), column.type)])
    if getattr(values.type, "tz", None):
        values = pc.local_timestamp(values)
    try:
        values = values.cast(column.type)
    except pa.ArrowException as error:
        raise _spoiled(name, column.name, f"its values are not of type {column.type} ({error})") from None
    if pa.types.is_list(column.type):
        if pc.list_flatten(values).null_count:
            raise _spoiled(name, column.name, "a list holds a null")
        return values.fill_null([]) if values.null_count else values
    if values.null_count and not column.nullable:
        raise _spoiled(name, column.name, "it is null", pc.index(values.is_null(), True).as_py() + 1)
    if pa.types.is_floating(column.type) and (row := pc.index(pc.is_finite(values), False).as_py() + 1):
        raise _spoiled(name, column.name, "it is not a finite number", row)
    return values


def _values(name: str, column: str, values: pa.ChunkedArray, start: date | None) -> list:
    if pa.types.is_list(values.type):
        return list(map(tuple, values.to_pylist()))
    if values.type != TIMESTAMP:
        return values.to_pylist()
    if row := pc.index(pc.equal(pc.floor_temporal(values, unit="minute"), values), False).as_py() + 1:
        raise _spoiled(name, column, "it is not a whole minute", row)
    return pc.subtract(pc.divide(values.cast(pa.int64()), _MILLISECONDS), _origin(start)).to_pylist()


def _origin(start: date | None) -> int:
    return ((start or _EPOCH) - _EPOCH).days * DAY


def _readable(rows: Sequence[Any], period: int) -> Mapping[str, list]:
    days = [day_name(minute, period) for minute in range(0, period, DAY)]
    clocks = [clock(minute) for minute in range(DAY)]
    columns = {}
    for end in ("start", "end"):
        minutes = [getattr(row, end) for row in rows]
        columns[f"{end}_day"] = [days[minute % period // DAY] for minute in minutes]
        columns[f"{end}_clock"] = [clocks[minute % DAY] for minute in minutes]
    return columns


def _spoiled(name: str, column: str, message: str, row: int | None = None) -> InputError:
    return InputError(Problem(message, "Restore the file, or plan again.", f"{name}.parquet", row, column))

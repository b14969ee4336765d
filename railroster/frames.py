"""Between pandas frames and Arrow tables."""

import pandas as pd
import pyarrow as pa


def to_frame(table: pa.Table) -> pd.DataFrame:
    """Integers that may be null stay integers."""
    frame = table.to_pandas()
    nullable = [column.name for column in table.schema if column.nullable and pa.types.is_integer(column.type)]
    return frame.astype(dict.fromkeys(nullable, "Int64"))


def to_table(frame: pd.DataFrame) -> pa.Table:
    """An index with a name is a column."""
    if named := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(named)
    return pa.Table.from_arrays([_cells(cells) for _, cells in frame.items()], list(map(str, frame.columns)))


def _cells(cells: pd.Series) -> pa.Array:
    try:
        return pa.array(cells, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        # A column of mixed types is read as if it had been typed.
        return pa.array(cells.map(str, na_action="ignore"), pa.string(), from_pandas=True)

"""Wide series: several columns of values that belong to one machine, and are read jointly.

The column NAME is held as `value:NAME`, so that no name clashes with a column of ours.
"""

import numpy as np
import pyarrow as pa

from surprise_cli.arrays import FloatArray
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import WIDE, Kind, is_wide, kind_of

SEPARATOR = ";"
"""What joins the names in the column `columns`."""

_NO_VALUES = ("series", "time", "break")


def names_of(table: pa.Table) -> list[str]:
    """The names of its columns of values; none if it is not wide."""
    return [name.removeprefix(WIDE) for name in table.column_names if name.startswith(WIDE)]


def one_column(table: pa.Table, name: str) -> pa.Table:
    """One column of a wide series, as a plain series with the same times and breaks."""
    shared = [other for other in _NO_VALUES if other in table.column_names]
    return table.select(shared).append_column("value", table[WIDE + name])


def column_by_column(table: pa.Table, names: list[str]) -> pa.Table:
    """The named columns of one wide series as a long table, in which each is a series."""
    series = np.repeat(np.arange(len(names), dtype=np.int32), len(table))
    cells = {"series": columns.coded(series, columns.texts(names))}
    if "time" in table.column_names:
        cells["time"] = pa.chunked_array([columns.whole(table["time"])] * len(names))
    return pa.table(cells | {"value": columns.numbers(matrix(table, names).ravel())})


def matrix(table: pa.Table, names: list[str]) -> FloatArray:
    """A row of values for each name. What is missing or infinite is NaN."""
    values = np.array([columns.floats(table[WIDE + name]) for name in names])
    values[np.isinf(values)] = np.nan
    return values


def widened(table: pa.Table) -> pa.Table:
    """A table from memory as a wide series, if it has no `value` but several columns of numbers."""
    if "value" in table.column_names or is_wide(table.column_names):
        return table
    shared = [name for name in _NO_VALUES if name in table.column_names]
    numeric = [
        field.name
        for field in table.schema
        if field.name not in shared
        and any(test(field.type) for test in (pa.types.is_integer, pa.types.is_floating))
    ]
    if len(numeric) < 2 or kind_of(table.column_names) is not Kind.SERIES:
        return table
    names = [*shared, *(WIDE + name for name in numeric)]
    return table.select([*shared, *numeric]).rename_columns(names)

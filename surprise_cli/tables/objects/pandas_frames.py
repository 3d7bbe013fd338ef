"""The series and frames of pandas as Arrow columns."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa

from surprise_cli.errors import quoted, within
from surprise_cli.tables import columns
from surprise_cli.tables.objects import sequences
from surprise_cli.tables.objects.data import Frame


def of_frame(frame: Any) -> Frame:
    return Frame(_table(frame.items()), index=_levels(frame.index))


def of_series(series: Any) -> Frame:
    table = pa.table([_column(series)], [_name(series.name)])
    return Frame(table, "named sequence", _levels(series.index))


def _levels(index: Any) -> pa.Table | None:
    if type(index).__name__ == "RangeIndex" and index.name is None:
        return None
    return _table((name, index.get_level_values(at)) for at, name in enumerate(index.names))


def _table(named: Iterable[tuple[object, Any]]) -> pa.Table:
    names, converted = [], []
    for label, cells in named:
        names.append(name := _name(label))
        with within(f"column {quoted(name)}" if name else "the index"):
            converted.append(_column(cells))
    return pa.table(converted, names)


def _name(label: object) -> str:
    """The parts of a label from a MultiIndex are joined with spaces."""
    if isinstance(label, tuple):
        return " ".join(filter(None, map(_name, label)))
    return "" if label is None else str(label)


def _column(cells: Any) -> columns.Column:
    dtype = getattr(getattr(cells.dtype, "categories", None), "dtype", cells.dtype)
    if not str(dtype).startswith("interval"):  # The bins of pandas.cut are tokens.
        try:
            converted = pa.array(cells, from_pandas=True)
        except (pa.ArrowException, TypeError, ValueError, OverflowError):
            pass  # It is sparse, or complex, or holds objects of several types.
        else:
            return converted
    return sequences.column(np.asarray(cells))

"""From any Python object to a `Frame`, or to an error that says what to pass instead."""

import io
import os
import sys
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from surprise_cli.errors import DataError, quoted
from surprise_cli.tables.cells import typed
from surprise_cli.tables.objects import pandas_frames, sequences
from surprise_cli.tables.objects.data import Frame


def frame_of(data: object) -> Frame:
    if isinstance(data, Frame):
        return data
    frame = _converted(data)
    index = None if frame.index is None else _plain(frame.index)
    return replace(frame, table=_plain(frame.table), index=index)


def _converted(data: Any) -> Frame:
    _refuse_files(data)
    if isinstance(data, pa.Table):
        return Frame(data)
    if isinstance(data, pa.Array | pa.ChunkedArray):
        return Frame(pa.table([data], [""]), "sequence")
    if isinstance(data, np.ndarray):
        return sequences.of_array(data)
    if _is(data, "pandas", "DataFrame"):
        return pandas_frames.of_frame(data)
    if _is(data, "pandas", "Series"):
        return pandas_frames.of_series(data)
    if _is(data, "pandas", "Index") or _is(data, "pandas.api.extensions", "ExtensionArray"):
        return pandas_frames.of_series(sys.modules["pandas"].Series(data))
    if _is(data, "polars", "LazyFrame"):
        raise DataError("it is a LazyFrame, which has no rows yet. Pass frame.collect().")
    if _is(data, "polars", "DataFrame"):
        return sequences.of_columns(data.columns, list(map(_cells, data.get_columns())))
    if _is(data, "polars", "Series"):
        return Frame(pa.table([sequences.column(_cells(data))], [data.name]), "named sequence")
    if isinstance(data, Mapping):
        return _of_mapping(data)
    if hasattr(data, "__arrow_c_stream__"):
        stream = pa.chunked_array(data)
        is_table = pa.types.is_struct(stream.type)
        return _converted(pa.Table.from_struct_array(stream) if is_table else stream)
    if hasattr(data, "__array__"):
        return sequences.of_array(np.asarray(data))
    if isinstance(data, Iterable) and not isinstance(data, Set):
        return sequences.of_list(list(data))
    raise DataError(
        "expected a list, a NumPy array, a pandas or Polars series or frame, or an Arrow table, "
        f"but got an object of the type {type(data).__name__}."
    )


def _is(data: object, module: str, name: str) -> bool:
    return isinstance(data, getattr(sys.modules.get(module), name, ()))


def _refuse_files(data: object) -> None:
    if isinstance(data, str | bytes | bytearray):
        raise DataError(
            "expected data, but got a string. To read a file, pass tables.read(path). "
            "To take each character as a token, pass list(text)."
        )
    if isinstance(data, os.PathLike | io.IOBase):
        raise DataError("expected data, but got a file or its path. Pass tables.read(path).")


def _of_mapping(data: Mapping[Any, Any]) -> Frame:
    if data and all(_is(cells, "pandas", "Series") for cells in data.values()):
        return pandas_frames.of_frame(sys.modules["pandas"].DataFrame(data))
    for name, cells in data.items():
        if isinstance(cells, str | bytes | Mapping | Set) or not isinstance(cells, Iterable):
            raise DataError(
                f"a dict must have a list or an array for each column, but {quoted(str(name))} "
                f"is of the type {type(cells).__name__}. For one row, pass a list with the dict."
            )
    return sequences.of_columns(list(data), list(map(_cells, data.values())))


def _cells(cells: Any) -> Any:
    """One column of a dict or of Polars, in a form that `sequences.column` takes."""
    if _is(cells, "polars", "Series"):
        is_foreign = str(cells.dtype) in ("Object", "Int128", "UInt128")  # Arrow has none of these.
        return cells.to_list() if is_foreign else cells.to_arrow()
    if _is(cells, "pandas", "Series") or _is(cells, "pandas", "Index"):
        return _converted(cells).table.column(0)
    return cells if isinstance(cells, np.ndarray | pa.Array | pa.ChunkedArray) else list(cells)


def _plain(table: pa.Table) -> pa.Table:
    """The table with the types that it would have after a round trip through Parquet."""
    for at, field in enumerate(table.schema):
        cells, is_coded = table.column(at), pa.types.is_dictionary(field.type)
        kind = field.type.value_type if is_coded else field.type
        if is_coded and kind not in (pa.string(), pa.large_string()):
            kind = pa.large_string() if kind == pa.string_view() else kind
            decoded = [part.dictionary.cast(kind).take(part.indices) for part in cells.chunks]
            table = table.set_column(at, field.name, pa.chunked_array(decoded, kind))
        elif kind == pa.string_view():
            table = table.set_column(at, field.name, cells.cast(pa.large_string()))
    return typed.without_periods(table).replace_schema_metadata()

"""Lists and NumPy arrays as Arrow columns. `pyarrow.array` would import pandas."""

import math
from collections.abc import Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from numbers import Complex, Integral, Real
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from surprise_cli.errors import DataError, quoted, within
from surprise_cli.tables import columns
from surprise_cli.tables.formats import npy
from surprise_cli.tables.objects.data import Frame

COMPLEX = "it holds complex numbers. Pass their real part or their absolute value."
_RAGGED = (
    "its rows differ in length. For series of different lengths, pass a frame with the columns "
    '"series" and "value", or "series" and "symbol".'
)
_ROWS = (list, tuple, np.ndarray)
_MISSING_TYPES = ("NoneType", "NAType", "NaTType", "MaskedConstant")


def of_array(array: NDArray[Any]) -> Frame:
    """An array, laid out as in a `.npy` file. Masked cells are missing."""
    if not np.ma.isMaskedArray(array) or type(np.ma.getdata(array)) is np.matrix:
        array = np.ma.masked_array(np.asarray(array), np.ma.getmask(array))
    if array.ndim not in (1, 2):
        raise DataError(
            f"it has {array.ndim} dimensions. Pass an array with one dimension, or with a row for "
            "each sample and a column for each metric."
        )
    if array.ndim == 1 and array.dtype.kind == "O":
        return of_list(array.tolist())
    names, cells = npy.columns_of(array)
    if len(cells) == 1 and not array.dtype.names:
        return Frame(pa.table([column(cells[0])], [""]), "sequence")
    return of_columns(names, cells)


def of_list(items: Sequence[Any]) -> Frame:
    """A list of samples, of rows, or of records such as dicts and named tuples."""
    first = items[0] if items else None
    if isinstance(first, Mapping) and all(isinstance(item, Mapping) for item in items):
        keys = list(dict.fromkeys(key for item in items for key in item))
        return of_columns(keys, [[item.get(key) for item in items] for key in keys])
    if not isinstance(first, _ROWS) or (isinstance(first, np.ndarray) and not first.ndim):
        return Frame(pa.table([column(items)], [""]), "sequence")
    if any(not isinstance(item, _ROWS) or len(item) != len(first) for item in items):
        raise DataError(_RAGGED)
    names = getattr(first, "_fields", [""] * len(first))
    return of_columns(names, list(zip(*items, strict=True)))


def of_columns(names: Sequence[object], cells: Sequence[Any]) -> Frame:
    """A frame with one list or array for each name."""
    converted = []
    for at, (name, own) in enumerate(zip(map(str, names), cells, strict=True)):
        with within(f"column {quoted(name) if name else at + 1}"):
            converted.append(column(own))
    if len(lengths := {len(own) for own in converted}) > 1:
        raise DataError(
            f"its columns have from {min(lengths):,} to {max(lengths):,} rows, but they must be "
            "equally long. For series of different lengths, pass a frame with the columns "
            '"series" and "value".'
        )
    return Frame(pa.table(converted, list(map(str, names))))


def column(cells: Any) -> columns.Column:
    """One list or array as a column."""
    if isinstance(cells, pa.Array | pa.ChunkedArray):
        return cells
    if not isinstance(cells, np.ndarray):
        return _of_objects(cells)
    if cells.dtype.kind == "c":
        raise DataError(COMPLEX)
    if cells.ndim != 1 or cells.dtype.kind in "OT":
        return _of_objects(cells.tolist())
    return columns.blank(npy.column_of(np.ma.getdata(cells)), np.ma.getmaskarray(cells))


def _of_objects(cells: Sequence[Any]) -> columns.Column:
    """Numbers stay numbers, and durations stay durations. Times and all else become text."""
    kinds = set(map(type, cells))
    if kinds <= {float, type(None)}:
        return columns.numbers(np.array(cells, np.float64))
    missing = np.array(list(map(_is_missing, cells)), np.bool_)
    known = [cell for cell, is_missing in zip(cells, missing, strict=True) if not is_missing]
    kinds = set(map(type, known))
    if kinds and all(issubclass(kind, timedelta | np.timedelta64) for kind in kinds):
        durations = np.full(len(cells), np.timedelta64("NaT", "us"))
        durations[~missing] = known
        return npy.column_of(durations)
    if all(issubclass(kind, Real | Decimal | np.bool_) for kind in kinds):
        is_whole = bool(kinds) and all(issubclass(kind, Integral | np.bool_) for kind in kinds)
        return _of_numbers(known, missing, is_whole)
    for kind in kinds:
        if issubclass(kind, Complex) and not issubclass(kind, Real):
            raise DataError(COMPLEX)
        if issubclass(kind, _ROWS) or kind.__str__ is object.__str__:
            raise DataError(
                f"it holds objects of the type {kind.__name__}, but each cell must be one number, "
                "time or string. Convert them, or leave them out."
            )
    texts = ["" if gap else _text(cell) for cell, gap in zip(cells, missing, strict=True)]
    return columns.blank(columns.texts(texts), missing)


def _of_numbers(known: list[Any], missing: NDArray[np.bool_], is_whole: bool) -> pa.Array:
    is_whole = is_whole and min(known) >= -(2**63) and max(known) < 2**63
    numbers = np.zeros(len(missing), np.int64 if is_whole else np.float64)
    try:
        numbers[~missing] = known
    except OverflowError:
        raise DataError("it holds a number that is too large. Replace it with None.") from None
    return columns.numbers(numbers, ~missing)


def _is_missing(cell: object) -> bool:
    if isinstance(cell, float | np.floating):
        return math.isnan(cell)
    if isinstance(cell, np.datetime64 | np.timedelta64):
        return bool(np.isnat(cell))
    return type(cell).__name__ in _MISSING_TYPES


def _text(cell: object) -> str:
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)

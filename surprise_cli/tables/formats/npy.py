"""NumPy's own files. Nothing is unpickled, and nothing is allocated on the header's word."""

import io
import math
import warnings
from tokenize import TokenError
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.lib import format as npy
from numpy.typing import NDArray

from surprise_cli import limits, memory
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.cells.sheet import Sheet

_HEADER = 1 << 16


def read(content: bytearray) -> Sheet:
    array = _array(content)
    memory.require(8 * array.size, max(array.shape, default=0), array.dtype.names or ())
    names, cells = columns_of(array)
    if array.dtype.names and content[6] >= 3:  # This header is in UTF-8, and was read as Latin-1.
        names = [name.encode("latin-1", "replace").decode(errors="replace") for name in names]
    return Sheet(pa.table([column_of(one) for one in cells], names))


def columns_of(array: NDArray[Any]) -> tuple[list[str], list[NDArray[Any]]]:
    """The names and the cells of an array's columns."""
    if array.dtype.names and array.ndim == 1:
        return list(array.dtype.names), [array[name] for name in array.dtype.names]
    if array.ndim == 1 or (array.ndim == 2 and 1 in array.shape):
        return ["symbol" if array.dtype.kind in "US" else ""], [array.reshape(-1)]
    if array.ndim == 2 and array.shape[1] <= limits.COLUMNS:
        return [""] * array.shape[1], list(array.T)
    raise DataError(
        f"an array of shape {array.shape} cannot be read as a table. It must have a row for each "
        f"sample, and at most {limits.COLUMNS:,} columns."
    )


def _array(content: bytearray) -> NDArray[Any]:
    head = io.BytesIO(content[:_HEADER])
    try:
        with warnings.catch_warnings(action="ignore"):
            read_header = (
                npy.read_array_header_1_0
                if npy.read_magic(head) == (1, 0)
                else npy.read_array_header_2_0
            )
            shape, by_column, dtype = read_header(head)
        if dtype.hasobject:
            raise DataError("it holds Python objects, which are not read. Save it as numbers.")
        if min(shape, default=1) <= 0 or not dtype.itemsize:
            raise DataError("it is empty.")
        flat = np.frombuffer(content, dtype, math.prod(shape), head.tell())
        return flat.reshape(shape, order="F" if by_column else "C")
    except DataError:
        raise
    except (ValueError, TypeError, OverflowError, SyntaxError, TokenError, RecursionError):
        raise DataError("this NumPy file is damaged or cut short.") from None


def column_of(cells: NDArray[Any]) -> pa.Array:
    """Numbers, durations or text. Dates become text."""
    if cells.ndim == 1 and cells.dtype.kind in "fbiu":
        native = np.int64 if np.can_cast(cells.dtype, np.int64) else np.float64
        with np.errstate(all="ignore"):
            return columns.numbers(cells.astype(native))
    if cells.ndim == 1 and cells.dtype.kind == "m":
        return _durations(cells)
    if cells.ndim == 1 and cells.dtype.kind in "USM":
        try:
            if cells.dtype.kind == "M":
                return _dates(cells)
            return columns.texts(cells.astype(str).tolist())
        except (ValueError, SystemError, RuntimeError, OverflowError):
            raise DataError("it holds text that is not valid.") from None
    raise DataError(f"it holds {cells.dtype}, but only real numbers, times and text can be read.")


def _dates(cells: NDArray[Any]) -> pa.Array:
    """A year or an hour is spelled in full, so that it is seen to be a time."""
    if finer := {"Y": "D", "h": "s"}.get(np.datetime_data(cells.dtype)[0]):
        cells = cells.astype(f"M8[{finer}]")
    return columns.blank(columns.texts(cells.astype(str).tolist()), np.isnat(cells))


def _durations(cells: NDArray[Any]) -> pa.Array:
    unit = np.datetime_data(cells.dtype)[0]
    unit = unit if unit in ("ms", "us", "ns") else "ns" if unit in ("ps", "fs", "as") else "s"
    counts = cells.astype(f"m8[{unit}]").view(np.int64)
    return columns.numbers(counts, ~np.isnat(cells)).cast(pa.duration(unit))

"""Between Arrow and NumPy, through buffers.

`pyarrow.array`, `pyarrow.scalar` and `to_numpy` import pandas where it is installed, which would
cost every stage of a pipeline more than its work does.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, reduce
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from surprise_cli import cores, limits
from surprise_cli.arrays import BoolArray, ByteArray, CodeArray, FloatArray, IntArray
from surprise_cli.errors import DataError

Column: TypeAlias = pa.Array | pa.ChunkedArray

CODED = pa.dictionary(pa.int32(), pa.string())
_ALL = slice(None)
TOO_LONG = f"a cell is longer than the limit of {limits.FIELD >> 20} MiB. Is a quote left open?"


def numbers(values: NDArray[Any], present: BoolArray | None = None) -> pa.Array:
    """A column of `values`, empty where they are NaN or not `present`."""
    if present is None and values.dtype.kind == "f":
        present = ~np.isnan(values)
    validity = None if present is None or present.all() else _bits(present)
    data = _bits(values) if values.dtype == np.bool_ else pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [validity, data])


def texts(values: Sequence[str]) -> pa.Array:
    """A column of strings."""
    encoded = [value.encode(errors="replace") for value in values]
    return _cut(b"".join(encoded), np.cumsum([0, *map(len, encoded)]))


def texts_or_null(values: Sequence[str]) -> Column:
    """As `texts`, with null for each that is empty."""
    return blank(texts(values), np.array([not value for value in values], np.bool_))


def one_cell(content: bytearray | memoryview) -> pa.Array:
    """A column with all of `content` in one cell. It is neither copied nor checked."""
    buffers = [None, pa.py_buffer(np.array([0, len(content)])), pa.py_buffer(content)]
    return pa.Array.from_buffers(pa.large_string(), 1, buffers)


def spelled(letters: ByteArray) -> pa.Array:
    """A column with each row of `letters` as a word, where 0 is `a`."""
    count, length = letters.shape
    return _cut((letters + ord("a")).tobytes(), np.arange(count + 1) * length)


@cache
def text(value: str) -> pa.Scalar:
    """A string as an argument to `pyarrow.compute`."""
    return texts([value])[0]


def coded(codes: CodeArray, names: pa.Array) -> pa.Array:
    """A column of `names[code]`, empty where the code is negative."""
    return pa.DictionaryArray.from_arrays(numbers(codes, codes >= 0), names, safe=False)


def sparse(rows: IntArray, codes: Sequence[int], names: pa.Array, length: int) -> pa.Array:
    """As `coded`, with codes in only a few rows. The others take next to no memory."""
    indices, known = np.zeros(length, np.int32), np.zeros(length, np.bool_)
    indices[rows], known[rows] = codes, True
    return pa.DictionaryArray.from_arrays(numbers(indices, known), names, safe=False)


def repeated(value: str, rows: int) -> pa.Array:
    """A column with `value` in every row."""
    return coded(np.zeros(rows, dtype=np.int32), texts([value]))


def take(column: Column, rows: IntArray) -> Column:
    """The given rows of a column."""
    return column.take(numbers(rows))


def blank(column: Column, which: BoolArray) -> Column:
    """The column with null in the given rows."""
    if not which.any():
        return column
    return pc.if_else(numbers(which), pa.nulls(1, column.type)[0], column)


def is_text(column: Column) -> bool:
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def is_utf8(column: pa.Array) -> bool:
    """Whether text that was not checked when it was made is valid."""
    try:
        column.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def as_text(column: Column) -> Column:
    """Any column as text. Times have no more decimals than they need."""
    if pa.types.is_timestamp(column.type):
        for unit in ("s", "ms", "us"):
            with suppress(pa.ArrowInvalid):
                return column.cast(pa.timestamp(unit, column.type.tz)).cast(pa.string())
    return column.cast(pa.string())


def check_lengths(cells: Column) -> None:
    """Refuse text with a cell that is past the limit."""
    for part in [cells] if isinstance(cells, pa.Array) else cells.chunks:
        if part.nbytes > limits.FIELD and pc.max(pc.binary_length(part)).as_py() > limits.FIELD:
            raise DataError(TOO_LONG)


def whole(column: Column) -> pa.Array:
    """The column in one piece, which is no copy if it was in one."""
    if isinstance(column, pa.Array):
        return column
    if column.num_chunks == 0:
        return pa.nulls(0, column.type)
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def present(column: Column) -> BoolArray:
    """Which rows are not null."""
    return flags(pc.is_valid(column)) if column.null_count else np.ones(len(column), np.bool_)


def flags(column: Column) -> BoolArray:
    """A column of truth values, where null is false."""
    return _array(column, np.uint8, 0).view(np.bool_)


def floats(column: Column) -> FloatArray:
    """A column of numbers, where null is NaN. It may be read-only."""
    return _array(column, np.float64, np.nan)


def cast_floats(chunks: list[pa.Array], *kinds: pa.DataType) -> FloatArray:
    """As `floats`, for the chunks of a column after a cast to each of `kinds` in turn."""
    first_rows = np.cumsum([0, *map(len, chunks)])
    numbers = np.empty(first_rows[-1])

    def cast(at: int) -> None:
        numbers[first_rows[at] : first_rows[at + 1]] = floats(reduce(pc.cast, kinds, chunks[at]))

    cores.spread(cast, range(len(chunks)))
    return numbers


def integers(column: Column) -> IntArray:
    """A column of whole numbers, where null is -1. It may be read-only."""
    return _array(column, np.int64, -1)


def integers_at(column: Column, rows: IntArray) -> IntArray:
    """As `integers`, for some rows in rising order."""
    return _array(column, np.int64, -1, as_slice(rows))


def as_slice(rows: IntArray) -> IntArray | slice:
    """Rising rows as a slice if none is left out between them, since that takes no copy."""
    is_run = len(rows) and rows[-1] - rows[0] == len(rows) - 1
    return slice(rows[0], rows[-1] + 1) if is_run else rows


def codes(column: Column) -> CodeArray:
    """As `integers`, for a column of 32 bits."""
    return _array(column, np.int32, -1)


def codes_and_names(column: Column) -> tuple[CodeArray, pa.Array]:
    """A column of text as the inverse of `coded`. Some names may be unused."""
    encoded = whole(column if column.type == CODED else pc.dictionary_encode(as_text(column)))
    return codes(encoded.indices), encoded.dictionary


def characters(column: pa.Array) -> memoryview:
    """The UTF-8 of all the strings in a column, end to end."""
    bounds = offsets(column)
    return memoryview(column.buffers()[2] or b"")[bounds[0] : bounds[-1]]


def offsets(column: pa.Array) -> CodeArray:
    """Where each string starts in the column's buffer, and where the last one ends."""
    return np.frombuffer(column.buffers()[1], np.int32, len(column) + 1, 4 * column.offset)


def _array(
    column: Column, dtype: type[np.generic], missing: float, rows: IntArray | slice = _ALL
) -> NDArray[Any]:
    if len(column) == 0:
        return np.empty(0, dtype)
    array = whole(column).cast(pa.from_numpy_dtype(dtype), safe=False)
    values = np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]
    if not array.null_count or (known := present(array)[rows]).all():
        return values[rows]
    return np.where(known, values[rows], missing)


def _bits(mask: BoolArray) -> pa.Buffer:
    return pa.py_buffer(np.packbits(mask, bitorder="little"))


def _cut(data: bytes, offsets: IntArray) -> pa.Array:
    buffers = [None, pa.py_buffer(offsets.astype(np.int32)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)

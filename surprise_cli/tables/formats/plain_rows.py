"""A quick way through delimited text without quotes. All that is unusual is left to Arrow."""

import codecs
from itertools import accumulate
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from surprise_cli import cores, limits
from surprise_cli.arrays import BoolArray
from surprise_cli.kernels import csv_rows
from surprise_cli.kernels.csv_rows import Sort
from surprise_cli.tables import columns
from surprise_cli.tables.formats.dialect import UNDIVIDED

_PIECE = 1 << 21
# While a piece is read, each column of text takes as much room as the whole piece.
_MOST_COLUMNS = 16
_DELIMITERS = {",", ";", "\t", "|", UNDIVIDED}
NUMBERS = {pa.int64(): (Sort.INTEGERS, np.int64), pa.float64(): (Sort.DOUBLES, np.float64)}


def suits(text: bytearray, start: int, end: int, delimiter: str, types: list[pa.DataType]) -> bool:
    """Whether the quick way is worth a try on `text[start:end]`."""
    is_long_and_narrow = end - start >= _PIECE and len(types) <= _MOST_COLUMNS
    has_mark = text.startswith(codecs.BOM_UTF8, start)  # Arrow drops it.
    return is_long_and_narrow and delimiter in _DELIMITERS and not has_mark


def read(
    text: bytearray, start: int, end: int, delimiter: str, types: list[pa.DataType]
) -> list[columns.Column] | None:
    """The columns of `text[start:end]`, in which each line is a row, or None if it is unusual."""
    if not suits(text, start, end, delimiter, types) or not (pieces := _pieces(text, start, end)):
        return None
    counts = [count for count in cores.spread(csv_rows.count_plain_lines, pieces) if count]
    if len(counts) < len(pieces):
        return None
    first_rows = [0, *accumulate(counts)]
    # Numbers are read into one array, so that nothing has to join their pieces later.
    numbers = {
        at: (np.empty(first_rows[-1], NUMBERS[kind][1]), np.empty(first_rows[-1], np.bool_))
        for at, kind in enumerate(types)
        if kind in NUMBERS
    }

    def read_one(piece: int) -> dict[int, pa.Array] | None:
        rows = slice(first_rows[piece], first_rows[piece + 1])
        own = {at: (values[rows], present[rows]) for at, (values, present) in numbers.items()}
        return read_piece(pieces[piece], counts[piece], delimiter, types, own)

    texts = [own for own in cores.spread(read_one, range(len(pieces))) if own is not None]
    return joined(numbers, texts) if len(texts) == len(pieces) else None


def joined(
    numbers: dict[int, tuple[NDArray[Any], BoolArray]], texts: list[dict[int, pa.Array]]
) -> list[columns.Column]:
    """The columns in their order, from the numbers of all pieces and the texts of each."""
    return [
        columns.numbers(*numbers[at])
        if at in numbers
        else pa.chunked_array([own[at] for own in texts])
        for at in range(len(numbers) + len(texts[0]))
    ]


def _pieces(text: bytearray, start: int, end: int) -> list[bytes | memoryview]:
    """Whole lines with their line feeds, or nothing if a line is longer than a piece."""
    pieces: list[bytes | memoryview] = []
    while end - start > _PIECE:
        if not (stop := text.rfind(b"\n", start, start + _PIECE) + 1):
            return []
        pieces.append(memoryview(text)[start:stop])
        start = stop
    return [*pieces, b"".join([text[start:end], b"\n"])]


def read_piece(
    piece: bytes | memoryview,
    rows: int,
    delimiter: str,
    types: list[pa.DataType],
    numbers: dict[int, tuple[NDArray[Any], BoolArray]],
) -> dict[int, pa.Array] | None:
    """Fill in the `numbers`, and return the columns of text by their place."""
    room: list[tuple[Sort, int, Any, Any, Any, Any]] = []
    for at, kind in enumerate(types):
        if at in numbers:
            values, present = numbers[at]
            room.append((NUMBERS[kind][0], 0, present, values, None, None))
        else:
            sort = Sort.CODED if kind == columns.CODED else Sort.TEXTS
            runs, offsets, characters = map(
                pa.allocate_buffer, (4 * rows, 4 * rows + 4, len(piece))
            )
            room.append((sort, 0, None, runs, offsets, characters))
    if not csv_rows.read_lines(piece, ord(delimiter), room, limits.FIELD):
        return None
    return {
        at: _texts(sort, rows, runs, offsets, characters)
        for at, (sort, _, _, runs, offsets, characters) in enumerate(room)
        if at not in numbers
    }


def _texts(
    sort: Sort, rows: int, runs: pa.Buffer, offsets: pa.Buffer, characters: pa.Buffer
) -> pa.Array:
    """What the kernel has read, in no more memory than it needs."""
    count = rows if sort == Sort.TEXTS else int(np.frombuffer(runs, np.int32)[-1]) + 1
    texts = pa.Array.from_buffers(pa.string(), count, [None, offsets, characters])
    if sort == Sort.TEXTS:
        return pa.concat_arrays([texts])
    run_of_row = pa.Array.from_buffers(pa.int32(), rows, [None, runs])
    return pc.take(pc.dictionary_encode(texts), run_of_row, boundscheck=False)

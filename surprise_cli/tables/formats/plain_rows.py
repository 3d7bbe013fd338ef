"""A quick way through delimited text without quotes. All that is unusual is left to Arrow."""

import codecs
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from surprise_cli import cores, limits
from surprise_cli.arrays import BoolArray
from surprise_cli.kernels import buffers, csv_rows
from surprise_cli.kernels.csv_rows import Sort
from surprise_cli.tables import columns
from surprise_cli.tables.formats.dialect import UNDIVIDED

_PIECE = 1 << 21
# While a piece is read, each column of text takes as much room as the whole piece.
_MOST_COLUMNS = 16
_DELIMITERS = {",", ";", "\t", "|", UNDIVIDED}
_NUMBERS = {pa.int64(): (Sort.INTEGERS, np.int64), pa.float64(): (Sort.DOUBLES, np.float64)}


def suits(text: bytearray, start: int, end: int, delimiter: str, types: list[pa.DataType]) -> bool:
    """Whether the quick way is worth a try on `text[start:end]`."""
    is_long_and_narrow = end - start >= _PIECE and len(types) <= _MOST_COLUMNS
    has_mark = text.startswith(codecs.BOM_UTF8, start)  # Arrow drops it.
    return is_long_and_narrow and delimiter in _DELIMITERS and not has_mark


def read(
    text: bytearray, start: int, end: int, delimiter: str, types: list[pa.DataType]
) -> list[columns.Column] | None:
    """The columns of `text[start:end]`, in which each line is a row, or None if it is unusual."""
    if not suits(text, start, end, delimiter, types):
        return None
    last = max(start, text.rfind(b"\n", start, end) + 1)
    rows = PlainRows(delimiter, types)
    is_usual = rows.add([*pieces(text, start, last), b"".join([text[last:end], b"\n"])])
    return rows.as_columns() if is_usual else None


def pieces(text: bytearray, start: int, end: int) -> list[memoryview]:
    """Text that ends in a line feed, as whole lines in pieces of about the same size."""
    count = (end - start) // _PIECE + 1
    places = (start + (end - start) * at // count for at in range(1, count))
    cuts = sorted({start, end, *(text.index(b"\n", place, end) + 1 for place in places)})
    return [memoryview(text)[first:last] for first, last in pairwise(cuts)]


class PlainRows:
    """Columns that grow. The numbers of each are in one array, so that nothing has to join them."""

    def __init__(self, delimiter: str, types: list[pa.DataType]) -> None:
        self.count = 0
        self._delimiter, self._types = delimiter, types
        places = (at for at, kind in enumerate(types) if kind in _NUMBERS)
        self._numbers = {at: (bytearray(), bytearray()) for at in places}
        self._texts: list[dict[int, pa.Array]] = []

    def add(self, pieces: Sequence[bytes | memoryview]) -> bool:
        """Add the lines of all pieces, or none if any is unusual, and say whether it did."""
        if any(len(piece) > _PIECE + limits.FIELD for piece in pieces):
            return False
        counts = [count for count in map(csv_rows.count_plain_lines, pieces) if count]
        if len(counts) < len(pieces):
            return False
        first_rows = list(accumulate(counts, initial=self.count))
        for values, present in self._numbers.values():
            buffers.grow(values, 8 * first_rows[-1])
            buffers.grow(present, first_rows[-1])
        found = cores.spread(
            lambda at: self._read(pieces[at], first_rows[at], counts[at]), range(len(pieces))
        )
        texts = [own for own in found if own is not None]
        if len(texts) < len(pieces):
            return False
        self._texts += texts
        self.count = first_rows[-1]
        return True

    def as_columns(self) -> list[columns.Column]:
        """All rows so far. No more can be added while these live."""
        return [
            columns.numbers(*self._numbers_in(at, slice(self.count)))
            if at in self._numbers
            else pa.chunked_array([own[at] for own in self._texts])
            for at in range(len(self._types))
        ]

    def _numbers_in(self, at: int, rows: slice) -> tuple[NDArray[Any], BoolArray]:
        values, present = self._numbers[at]
        _, dtype = _NUMBERS[self._types[at]]
        return np.frombuffer(values, dtype)[rows], np.frombuffer(present, np.bool_)[rows]

    def _read(self, piece: bytes | memoryview, first: int, rows: int) -> dict[int, pa.Array] | None:
        """Fill in the numbers from row `first` on, and return the texts by their column."""
        room: list[tuple[Sort, int, Any, Any, Any, Any]] = []
        for at, kind in enumerate(self._types):
            if at in self._numbers:
                values, present = self._numbers_in(at, slice(first, first + rows))
                room.append((_NUMBERS[kind][0], 0, present, values, None, None))
            else:
                sort = Sort.CODED if kind == columns.CODED else Sort.TEXTS
                sizes = 4 * rows, 4 * rows + 4, len(piece)
                runs, offsets, characters = map(pa.allocate_buffer, sizes)
                room.append((sort, 0, None, runs, offsets, characters))
        if not csv_rows.read_lines(piece, ord(self._delimiter), room, limits.FIELD):
            return None
        return {
            at: _texts(sort, rows, runs, offsets, characters)
            for at, (sort, _, _, runs, offsets, characters) in enumerate(room)
            if at not in self._numbers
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

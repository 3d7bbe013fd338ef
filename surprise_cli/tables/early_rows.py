"""Our own CSV, parsed while it still comes through a pipe.

The stage before prints at the same time, and the text is never held as a whole. At the first piece
that is unusual, the rows so far are printed again, and the ordinary reader gets all of the text.
"""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from surprise_cli.arrays import BoolArray
from surprise_cli.kernels import buffers, csv_rows
from surprise_cli.tables import columns
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.formats import delimited, exports, plain_rows
from surprise_cli.tables.output import csv_text


class EarlyRows:
    def __init__(self) -> None:
        self.rows = 0
        self._has_stopped = False
        self._names: list[str] = []
        self._types: list[pa.DataType] = []
        self._numbers: dict[int, tuple[bytearray, bytearray]] = {}
        self._texts: list[dict[int, pa.Array]] = []

    def take(self, text: bytearray, end: int) -> int:
        """Parse the whole lines of `text[:end]`, and say how many bytes are no longer needed."""
        if not self._has_stopped:
            start = 0 if self.rows else self._read_header(text, end)
            stop = text.rfind(b"\n", start, end) + 1
            if self._names and stop and self._read_lines(memoryview(text)[start:stop]):
                return stop
        self._has_stopped = True
        return 0

    def sheet(self) -> Sheet:
        own = plain_rows.joined(self._views(0, self.rows), self._texts)
        return Sheet(pa.table(own, self._names), lambda row: f"line {row + 2}")

    def text_before(self, rest: bytearray) -> bytearray:
        """The text that was taken, followed by `rest`. The rows are let go."""
        if not self.rows:
            return rest
        text = bytearray(csv_text.header(self._names, excel=False))
        for piece in csv_text.rows(self.sheet().table, excel=False):
            text += piece
        self._numbers, self._texts = {}, []
        text += rest
        return text

    def _read_header(self, text: bytearray, end: int) -> int:
        """Where the rows start. There are no names unless it is a long table of ours."""
        header = delimited.is_ours(text, 0, end)
        if not header or exports.may_be_one(bytes(text[: min(end, exports.HEAD)])):
            return 0
        names = header[0].decode().rstrip().split(",")
        self._types = delimited.types_of_ours(names)
        if plain_rows.suits(text, header.end(), end, ",", self._types):
            self._names = names
            places = (at for at, kind in enumerate(self._types) if kind in plain_rows.NUMBERS)
            self._numbers = {at: (bytearray(), bytearray()) for at in places}
        return header.end()

    def _read_lines(self, lines: memoryview) -> bool:
        count = csv_rows.count_plain_lines(lines)
        if not count or not columns.is_utf8(columns.one_cell(lines)):
            return False
        for values, present in self._numbers.values():
            buffers.grow(values, 8 * (self.rows + count))
            buffers.grow(present, self.rows + count)
        numbers = self._views(self.rows, self.rows + count)
        texts = plain_rows.read_piece(lines, count, ",", self._types, numbers)
        if texts is None:
            return False
        self._texts.append(texts)
        self.rows += count
        return True

    def _views(self, first: int, last: int) -> dict[int, tuple[NDArray[Any], BoolArray]]:
        """These rows of each column of numbers, which cannot grow while the views live."""
        return {
            at: (
                np.frombuffer(values, plain_rows.NUMBERS[self._types[at]][1])[first:last],
                np.frombuffer(present, np.bool_)[first:last],
            )
            for at, (values, present) in self._numbers.items()
        }

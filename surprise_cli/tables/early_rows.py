"""Our own CSV, parsed while it still comes through a pipe.

The stage before prints at the same time, and the text is never held as a whole. At the first piece
that is unusual, the rows so far are printed again, and the ordinary reader gets all of the text.
"""

import pyarrow as pa

from surprise_cli.tables import columns
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.formats import delimited, exports, plain_rows
from surprise_cli.tables.formats.plain_rows import PlainRows
from surprise_cli.tables.output import csv_text


class EarlyRows:
    def __init__(self) -> None:
        self._has_stopped = False
        self._names: list[str] = []
        self._rows = PlainRows(",", [])

    def __len__(self) -> int:
        return self._rows.count

    def take(self, text: bytearray, end: int) -> int:
        """Parse the whole lines of `text[:end]`, and say how many bytes are no longer needed."""
        if not self._has_stopped:
            start = 0 if self._names else self._read_header(text, end)
            stop = text.rfind(b"\n", start, end) + 1
            if self._names and stop and self._add(plain_rows.pieces(text, start, stop)):
                return stop
        self._has_stopped = True
        return 0

    def sheet(self) -> Sheet:
        return Sheet(pa.table(self._rows.as_columns(), self._names), lambda row: f"line {row + 2}")

    def put_back(self, rest: bytearray) -> None:
        """Let the rows go, and put their text before the `rest`."""
        text = bytearray()
        if len(self):
            text += csv_text.header(self._names, excel=False)
            for piece in csv_text.rows(self.sheet().table, excel=False):
                text += piece
        self._rows = PlainRows(",", [])
        rest[:0] = text

    def _read_header(self, text: bytearray, end: int) -> int:
        """Where the rows start. There are no names unless it is a long table of ours."""
        header = delimited.is_ours(text, 0, end)
        if not header or exports.may_be_one(bytes(text[: min(end, exports.HEAD)])):
            return 0
        names = header[0].decode().rstrip().split(",")
        types = delimited.types_of_ours(names)
        if plain_rows.suits(text, header.end(), end, ",", types):
            self._names, self._rows = names, PlainRows(",", types)
        return header.end()

    def _add(self, pieces: list[memoryview]) -> bool:
        is_utf8 = all(columns.is_utf8(columns.one_cell(piece)) for piece in pieces)
        return is_utf8 and self._rows.add(pieces)

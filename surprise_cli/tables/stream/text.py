"""The reader of plain text that `--tokens` cuts into lines, words or characters."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.formats import delimited, json_lines
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.stream.complaints import Complaints
from surprise_cli.tables.stream.form import Form, Rows, TokenRows
from surprise_cli.tables.stream.in_memory import matched
from surprise_cli.tables.stream.lines import LineCutter, Lines, pieces

_FORM = Form(("symbol",), syntax="text", has_tokens=True)
_BLANKS_AS_LINE_ENDS = bytes.maketrans(b" \t\v\f\x1c\x1d\x1e\x1f", b"\n" * 8)
_OTHER_BLANKS = re.compile(r"[^\S\n]")


class TextReader:
    """As `Reader`. A word or character is read as soon as it is whole, however long its line."""

    def __init__(self, layout: Layout, form: Form | None, complaints: Complaints) -> None:
        if form is not None:
            matched(_FORM, form)
        self.form = form
        self.held: list[str] = []
        self._layout, self._complaints = layout, complaints
        self._is_at_start: bool
        self._start_input()

    def feed(self, chunk: bytes) -> Iterator[Rows]:
        if self._is_at_start and (delimited.is_ours(chunk) or json_lines.is_ours(chunk)):
            raise DataError("it is a table, not plain text. Leave out --tokens.")
        self._is_at_start = False
        return self._read(self._cutter.feed(chunk))

    def finish(self, may_grow: bool) -> Iterator[Rows]:
        yield from self._read(self._cutter.finish(may_grow))
        self._start_input()

    def _start_input(self) -> None:
        known = self.form.encoding if self.form and self.form.syntax == "text" else None
        break_up = {"words": _words_as_lines, "chars": _as_one_line}.get(self._layout.tokens or "")
        self._cutter = LineCutter(self._layout.encoding or known, self._complaints, break_up)
        self._is_at_start = True

    def _read(self, blocks: Iterator[Lines]) -> Iterator[Rows]:
        for lines in blocks:
            if self.form is None or self.form.syntax != "text":
                self.form = replace(_FORM, encoding=self._cutter.encoding or "utf-8")
            if len(symbol := self._symbols(self._legible(lines))):
                numbers = np.full((len(symbol), 2), [np.nan, 1])
                yield TokenRows(None, None, None, numbers, symbol, None)

    def _legible(self, lines: Lines) -> pa.Array:
        """The lines, with a replacement character for whatever was no text."""
        if b"\0" not in bytes(columns.characters(lines.text)):
            return lines.text
        self._complaints.add(
            "pieces that are not text",
            f"it holds a zero byte, or is not {self._cutter.encoding} (see --encoding). Such "
            "bytes are read as the replacement character U+FFFD.",
        )
        return pc.replace_substring(lines.text, "\0", "\ufffd")

    def _symbols(self, lines: pa.Array) -> pa.Array:
        if self._layout.tokens == "chars":
            text = bytes(columns.characters(lines)).replace(b"\n", b"")
            starts = np.flatnonzero(np.frombuffer(text, np.uint8) & 0xC0 != 0x80)
            return pieces(text, np.append(starts, len(text)))
        bare = pc.binary_slice(lines.view(pa.binary()), 0, -1).view(pa.string())
        if self._layout.tokens == "lines":
            return bare
        return bare.filter(pc.not_equal(bare, columns.text("")))


def _words_as_lines(text: bytes) -> bytes:
    if text.isascii():
        return text.translate(_BLANKS_AS_LINE_ENDS)
    return _OTHER_BLANKS.sub("\n", text.decode()).encode()


def _as_one_line(text: bytes) -> bytes:
    return text + b"\n" if text else text

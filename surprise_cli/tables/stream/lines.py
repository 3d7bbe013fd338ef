"""Bytes that arrive in any pieces, cut into whole lines of UTF-8."""

import codecs
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from surprise_cli import limits, report
from surprise_cli.arrays import BoolArray, IntArray
from surprise_cli.errors import DataError, SettingError, quoted
from surprise_cli.tables import columns
from surprise_cli.tables.stream.complaints import Complaints

# Decoding at most triples a piece, so only a line that spans pieces can pass the limit.
_PIECE = limits.LINE // 4
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_NO_STREAMS = {
    b"PAR1\x15": "it is Parquet, which cannot be read as it arrives. Give CSV or JSON Lines.",
    b"\x93NUMPY": "it is a NumPy file, which cannot be read as it arrives. Give CSV or JSON Lines.",
    b"PK\x03\x04": "it is a workbook or an archive. Save it as CSV.",
    b"\xd0\xcf\x11\xe0": "it is in an Office format. Save it as CSV.",
    b"\x1f\x8b": "it is compressed. Pipe it through zcat.",
    b"\x28\xb5\x2f\xfd": "it is compressed. Pipe it through zstdcat.",
    b"\xfd7zXZ\0": "it is compressed. Pipe it through xzcat.",
    **{b"BZh%d1AY&SY" % size: "it is compressed. Pipe it through bzcat." for size in range(1, 10)},
}

# What cannot be decoded becomes a zero byte, for which its line is dropped later.
_AS_ZERO = "surprise-zero"
codecs.register_error(_AS_ZERO, lambda error: ("\0", getattr(error, "end", 0)))


@dataclass(frozen=True)
class Lines:
    """Some lines of one input."""

    text: pa.Array
    """Each with its line feed, so that the characters end to end are lines again."""
    numbers: IntArray

    @staticmethod
    def of(block: bytes, first: int) -> "Lines":
        ends = np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n")) + 1
        return Lines(pieces(block, np.append(0, ends)), np.arange(first, first + len(ends)))

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, which: slice | BoolArray) -> "Lines":
        if isinstance(which, slice):
            return Lines(self.text[which], self.numbers[which])
        if which.all():
            return self
        return Lines(self.text.filter(columns.numbers(which)), self.numbers[which])

    def line(self, at: int) -> str:
        return str(self.text[at].as_py()[:-1])

    def strings(self) -> list[str]:
        return str(columns.characters(self.text), "utf-8").split("\n")[:-1]


def pieces(data: bytes | memoryview, offsets: IntArray) -> pa.Array:
    """A column of the text between each offset and the next, without a copy."""
    buffers = [None, pa.py_buffer(offsets.astype(np.int32)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)


class LineCutter:
    """Cuts one input. A line ends in LF, CRLF or CR, and byte-order marks are left out.

    `break_up` may add line ends to each piece of the text. It is given whole characters of UTF-8.
    """

    def __init__(
        self,
        encoding: str | None,
        complaints: Complaints,
        break_up: Callable[[bytes], bytes] | None = None,
    ) -> None:
        self._break_up = break_up
        self.encoding = _checked(encoding) if encoding else None
        self._complaints = complaints
        self._head: bytes | None = b""
        self._decoder: codecs.IncrementalDecoder | None = None
        self._partial = bytearray()
        self._is_too_long = False
        self._follows_return = False
        self._number = 1

    def feed(self, chunk: bytes) -> Iterator[Lines]:
        """The lines that `chunk` completes."""
        if self._head is not None:
            chunk = self._head + chunk
            if _is_too_short_to_tell(chunk):
                self._head = chunk
                return
            self._begin(chunk)
        for at in range(0, len(chunk), _PIECE):
            yield from self._cut(self._recoded(chunk[at : at + _PIECE]))

    def finish(self, may_grow: bool) -> Iterator[Lines]:
        """What is left at the end of the input."""
        if head := self._head:
            self._begin(head)
            yield from self.feed(head)
        rest = bytes(self._partial) + self._recoded(b"", final=True)
        if not self._is_too_long and rest in (b"", b"\x1a", codecs.BOM_UTF8):
            return
        if may_grow:
            report.note(f"line {self._number} has no line end yet, and is left for the next run.")
        else:
            yield from self._cut(rest[len(self._partial) :] + b"\n")

    def _begin(self, head: bytes) -> None:
        for mark, complaint in _NO_STREAMS.items():
            if head.startswith(mark):
                raise DataError(complaint)
        marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if head.startswith(mark))
        self.encoding = next(marked, None) or self.encoding or _unmarked(head)
        if self.encoding in ("utf-16", "utf-32"):
            self.encoding += "-be" if head.startswith(b"\0") else "-le"
        if self.encoding != "utf-8" or self._break_up:
            self._decoder = codecs.getincrementaldecoder(self.encoding)(_AS_ZERO)
        self._head = None

    def _recoded(self, piece: bytes, final: bool = False) -> bytes:
        if self._decoder is None:
            return piece
        text = self._decoder.decode(piece, final).encode(errors=_AS_ZERO)
        return self._break_up(text) if self._break_up else text

    def _cut(self, text: bytes) -> Iterator[Lines]:
        first, ended, rest = self._with_line_feeds(text).partition(b"\n")
        self._is_too_long |= len(self._partial) + len(first) > limits.LINE
        if self._is_too_long:
            self._partial.clear()
        else:
            self._partial += first
        if not ended:
            return
        end = rest.rfind(b"\n") + 1
        if self._is_too_long:
            self._complaints.add(
                "lines that are too long",
                f"line {self._number}: it is longer than {limits.LINE >> 20} MiB, and is dropped.",
            )
            self._number += 1
            block = rest[:end]
        else:
            block = b"".join([self._partial, b"\n", rest[:end]])
        self._partial, self._is_too_long = bytearray(rest[end:]), False
        if not block.isascii():
            block = block.decode(errors=_AS_ZERO).replace("\ufeff", "").encode()
        if block:
            lines = Lines.of(block, self._number)
            self._number += len(lines)
            yield lines

    def _with_line_feeds(self, text: bytes) -> bytes:
        """A carriage return ends its line at once, so the line feed may come in a later piece."""
        if not text:
            return text
        followed_return, self._follows_return = self._follows_return, text.endswith(b"\r")
        if followed_return:
            text = text.lstrip(b"\r").removeprefix(b"\n")
        if b"\r" not in text:
            return text
        if b"\r\r" in text:
            text = re.sub(rb"\r+", b"\r", text)
        return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _checked(encoding: str) -> str:
    try:
        b"\xff".decode(encoding, _AS_ZERO)
    except (LookupError, ValueError):
        raise SettingError(
            f"--encoding: {quoted(encoding)} is not a known encoding. Use a name such as "
            "utf-8, cp1252 or shift_jis."
        ) from None
    return codecs.lookup(encoding).name


def _is_too_short_to_tell(head: bytes) -> bool:
    if len(head) < 2 or (len(head) < 4 and b"\0" in head):
        return True
    return any(mark.startswith(head) for mark in (*_BYTE_ORDER_MARKS, *_NO_STREAMS))


def _unmarked(head: bytes) -> str:
    """In UTF-16, every other byte of ASCII text is zero."""
    if re.match(rb"([^\0]\0){2}", head):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){2}", head) else "utf-8"

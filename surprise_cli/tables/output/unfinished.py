"""Writing to a stream so that it never looks whole before it is.

A recipe counts the rows of its own series, but nothing counts the series, since people drop some
between stages. A stream that stopped between two series would pass for a whole one. So no write
but the last ends at the end of a row, and whatever stops the process leaves half a row behind.
"""

import os
import re
import select
import stat
from collections.abc import Iterable
from contextlib import suppress
from typing import BinaryIO

from surprise_cli.tables.output import targets

Piece = bytes | memoryview

# Readers pass over blanks at the end, and filters may drop a line with half a character.
_FIRST_CHARACTER = re.compile(rb"\s*+[^\s][\x80-\xbf]*+")


def write_rows(pieces: Iterable[Piece], stream: BinaryIO) -> None:
    """Write text whose pieces end in a line end. The last row waits for the next piece."""
    stream.flush()
    descriptor, held = stream.fileno(), b""
    send = _to_file if stat.S_ISREG(os.fstat(descriptor).st_mode) else _to_pipe
    for piece in pieces:
        text = b"".join([held, piece])
        end = _within_a_row(text, 0, len(text))
        send(descriptor, text, end)
        held = text[end:]
    send(descriptor, held, len(held))


def write_compressed(members: Iterable[Piece], stream: BinaryIO) -> None:
    """Write compressed pieces, each valid alone. Half of each waits for the next."""
    held = b""
    for member in map(bytes, members):
        half = len(member) // 2
        # The seam has a write of its own, too short for a pipe to split.
        for part in (held[:-4], held[-4:] + member[:4], member[4:half]):
            stream.write(part)
            stream.flush()
        held = member[max(4, half) :]
    stream.write(held)


def _within_a_row(text: bytes, start: int, stop: int) -> int:
    """A late place up to `stop` that is inside a row, or `start` if there is none.

    It follows a row's first character if it can. No filter takes that for the name of a series to
    drop, and no line end that a filter adds makes it a row.
    """
    line_end = stop
    while (line_end := text.rfind(b"\n", start, line_end)) >= 0:
        if (first := _FIRST_CHARACTER.match(text, line_end)) and first.end() <= stop:
            return first.end()
    return start


def _to_pipe(descriptor: int, text: bytes, end: int) -> None:
    """A pipe takes `PIPE_BUF` bytes whole or not at all. A signal could split a longer write."""
    start = 0
    while start < end:
        stop = end
        if end - start > select.PIPE_BUF:
            stop = _within_a_row(text, start, start + select.PIPE_BUF)
            if stop == start:  # The row is too long for one write, so stay clear of its end.
                stop += select.PIPE_BUF // 2
        _write_all(descriptor, text[start:stop])
        start = stop


def _to_file(descriptor: int, text: bytes, end: int) -> None:
    """A fatal signal or a full disk stops a write at the end of a block, which may end a row."""
    size = os.fstat(descriptor).st_size
    with targets.signals_held():
        try:
            _write_all(descriptor, memoryview(text)[:end])
        except OSError:
            with suppress(OSError):
                if 0 < (written := os.fstat(descriptor).st_size - size) < end:
                    os.ftruncate(descriptor, size + _within_a_row(text, 0, written))
            raise


def _write_all(descriptor: int, rest: Piece) -> None:
    while rest:
        try:
            rest = rest[os.write(descriptor, rest) :]
        except BlockingIOError:
            select.select([], [descriptor], [])

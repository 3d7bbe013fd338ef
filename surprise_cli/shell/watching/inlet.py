"""The rows of files, pipes and standard input, as they arrive."""

import os
import re
import stat
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial

from surprise_cli.errors import DataError, require
from surprise_cli.shell.request import Request
from surprise_cli.shell.watching.fitting import require_fit
from surprise_cli.shell.watching.read_ahead import read_ahead
from surprise_cli.shell.watching.whole import read_whole
from surprise_cli.stages.watching.session import Session
from surprise_cli.tables.content import compression, sources
from surprise_cli.tables.formats import delimited, exports
from surprise_cli.tables.stream import Form, Reader, Rows, TextReader

_CHUNK = 1 << 20
_SLICE_CELLS = 1 << 17
# Parquet, a workbook, .npy, an old Office file, or one JSON array.
_is_read_whole = re.compile(
    rb"PAR1.*\0|PK\x03\x04|\x93NUMPY|\xd0\xcf\x11\xe0|(?:\xef\xbb\xbf)?\s*\[\s*[-\d{[\"n]",
    re.DOTALL,
).match

Waiter = Callable[[int], bool]
"""Waits until a descriptor can be read, and says whether it can."""


@dataclass(frozen=True)
class _Parsed:
    """The rows of one chunk, each batch with its form, and what the reader knew at its end."""

    batches: list[tuple[Rows, Form | None]]
    form: Form | None
    held: list[str]


class Inlet:
    """Reads one input after another as one stream, and keeps the session's form up to date."""

    def __init__(self, job: Request, session: Session, has_state: bool, wait: Waiter) -> None:
        self._job, self._session, self._has_state, self._wait = job, session, has_state, wait

    def batches(self, file: str) -> Iterator[Rows | None]:
        """The rows of a file. `None` comes wherever all that was read is also judged.

        It also comes when a wait has ended in vain, and only there may the caller stop.
        """
        require(file != "-" or not os.isatty(0), "there is no input. Name a file, or pipe one in.")
        self._session.start_input()
        if sources.is_folder(file):
            yield from self._of_table(file)
            return
        with ExitStack() as stack:
            try:
                # A FIFO that has no writer yet must not keep the run from its signals.
                descriptor = 0 if file == "-" else os.open(file, os.O_RDONLY | os.O_NONBLOCK)
                if file != "-":
                    stack.callback(os.close, descriptor)
                is_regular = stat.S_ISREG(os.fstat(descriptor).st_mode)
                start = os.pread(descriptor, exports.HEAD, 0) if is_regular else b""
                if self._is_a_table(start) or self._is_a_table(_unpacked_start(descriptor, start)):
                    yield from self._of_table(file)
                elif codec := compression.codec_of(start):
                    yield from self._of_file(_unpacked(descriptor, codec), may_grow=False)
                elif is_regular:
                    chunks = iter(partial(os.read, descriptor, _CHUNK), b"")
                    yield from self._of_file(chunks, may_grow=True)
                else:
                    yield from self._adopted(self._parsed(self._arriving(descriptor), None))
            except OSError as error:
                reason = (error.strerror or str(error)).lower()
                raise DataError(f"cannot read it: {reason}.") from None

    def _is_a_table(self, start: bytes) -> bool:
        """Plain text may start like a JSON array, as in "[1042] started"."""
        if not self._job.layout.tokens and exports.may_be_one(start):
            return True
        is_text = not (self._job.layout.tokens or b"\0" in start or compression.codec_of(start))
        if is_text and delimited.has_tall_cells(start[:4096]):
            return True  # A stream has a row on each line.
        return bool(_is_read_whole(start)) and (not self._job.layout.tokens or b"\0" in start)

    def _arriving(self, descriptor: int) -> Iterator[bytes]:
        """The chunks of a pipe. An empty one says that nothing has come."""
        is_first = True
        while True:
            if not self._wait(descriptor):
                yield b""
                continue
            try:
                chunk = os.read(descriptor, _CHUNK)
            except BlockingIOError:
                continue
            if not chunk:
                return
            if is_first and (compression.codec_of(chunk) or chunk.startswith(b"PAR1\x15")):
                raise DataError(
                    "watch can read only plain text from a pipe. Unpack it first, or name the file."
                )
            if is_first and exports.is_a_response(chunk, self._job.layout):
                raise DataError(
                    "watch cannot read the response to a query from a pipe. Save it to a file, and "
                    "name that."
                )
            is_first = False
            yield chunk

    def _parsed(self, chunks: Iterator[bytes], may_grow: bool | None) -> Iterator[_Parsed]:
        """Where `may_grow` is None, it does if there are times, by which a line can come again.

        It changes nothing that a state keeps, so it may run ahead of the rows that are judged.
        """
        session, layout = self._session, self._job.layout
        reader = (
            TextReader(layout, session.form, session.complaints)
            if layout.tokens
            else Reader(layout, session.form, session.complaints, session.held)
        )

        def parsed(batches: Iterator[Rows]) -> _Parsed:
            with_forms = [(rows, reader.form) for rows in batches]
            return _Parsed(with_forms, reader.form, reader.held)

        unchecked = None if layout.tokens else session.form
        for chunk in chunks:
            if chunk and unchecked:
                require_fit(chunk, layout, unchecked)
                unchecked = None
            yield parsed(reader.feed(chunk) if chunk else iter(()))
        if may_grow is None:
            may_grow = not layout.tokens and (reader.form is None or reader.form.time is not None)
        yield parsed(reader.finish(may_grow and self._has_state))

    def _of_file(self, chunks: Iterator[bytes], may_grow: bool) -> Iterator[Rows | None]:
        """Only a file is read ahead: rows that were taken from a pipe would be lost on a signal."""
        with closing(read_ahead(self._parsed(chunks, may_grow))) as parts:
            yield from self._adopted(parts)

    def _adopted(self, parts: Iterator[_Parsed]) -> Iterator[Rows | None]:
        session = self._session
        for part in parts:
            for rows, form in part.batches:
                assert form
                session.adopt(form)
                yield rows
            if part.form:
                session.adopt(part.form)
            session.held = part.held
            yield None

    def _of_table(self, file: str) -> Iterator[Rows | None]:
        table = read_whole(file, replace(self._job.layout, jointly=True))
        step = max(1, _SLICE_CELLS // table.num_columns)
        for start in range(0, len(table), step):
            yield self._session.rows_in(table.slice(start, step))
            yield None


def _unpacked(descriptor: int, codec: str) -> Iterator[bytes]:
    os.lseek(descriptor, 0, os.SEEK_SET)
    return compression.unpack(partial(os.read, descriptor), codec)


def _unpacked_start(descriptor: int, start: bytes) -> bytes:
    codec = compression.codec_of(start)
    return next(_unpacked(descriptor, codec), b"") if codec else b""

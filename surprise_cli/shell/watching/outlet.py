"""Where alarms go, each as soon as it is known."""

import os
import select
import stat
from contextlib import suppress
from typing import get_args

import pyarrow as pa

from surprise_cli.choices import StreamFormat
from surprise_cli.errors import DataError, require
from surprise_cli.escapes import harmless
from surprise_cli.shell.request import Request
from surprise_cli.tables.output import csv_text, json_text, targets, writing


class Outlet:
    """Nothing is buffered: when `write` returns, the system has the rows."""

    def __init__(self, job: Request, appends: bool) -> None:
        self._name, self._to = job.output, job.to or writing.format_of(job.output)
        require(
            self._to in get_args(StreamFormat) and not writing.codec_of(job.output),
            "watch writes as rows arrive, so it cannot write Parquet, a workbook or a "
            "compressed file. Give -o a .csv or .jsonl file.",
        )
        self._appends, self._descriptor = appends, targets.descriptor_named(job.output)
        self._is_own = self._descriptor is None
        self._waits_for_an_alarm = job.quiet and job.fail_if_found and job.output == "-"
        self._header: bytes | None = None
        self.rows = 0

    def open(self) -> None:
        """A file keeps what it holds until the columns are known, so an early error spares it."""
        with targets.writing_to(self._name):
            if self._descriptor is None:
                flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND
                self._descriptor = os.open(self._name, flags, 0o666)
            self._is_file = stat.S_ISREG(os.fstat(self._descriptor).st_mode)
            self._is_terminal = os.isatty(self._descriptor)

    def close(self) -> None:
        if self._is_own and self._descriptor is not None:
            os.close(self._descriptor)

    def begin(self, empty: pa.Table) -> None:
        """Write the header that is due for this table's columns."""
        self._header = csv_text.header(empty.column_names, False) if self._to == "csv" else b""
        if self._is_own and self._is_file:
            with targets.writing_to(self._name):
                self._prepare_the_file()
        if not self._waits_for_an_alarm:
            self._send_the_header()

    @property
    def has_begun(self) -> bool:
        return self._header is not None

    def write(self, table: pa.Table) -> None:
        self._send_the_header()
        for piece in csv_text.rows(table, False) if self._to == "csv" else json_text.rows(table):
            self._send(harmless(str(piece, "utf-8")).encode() if self._is_terminal else piece)
        self.rows += len(table)

    def sync(self) -> None:
        """Put the rows on the disk, where a state that knows of them is about to be."""
        if self._is_file and self._descriptor is not None:
            with targets.writing_to(self._name):
                os.fsync(self._descriptor)

    def _prepare_the_file(self) -> None:
        assert self._descriptor is not None and self._header is not None
        if not self._appends:
            os.ftruncate(self._descriptor, 0)
        if not os.fstat(self._descriptor).st_size:
            return
        with open(self._name, "rb") as file:  # noqa: PTH123 (a name, as for os.open)
            expected = self._header or b"{"
            if file.read(len(expected)) != expected:
                raise DataError(
                    "this run cannot append to it, because it has other columns or another format. "
                    "Name another file.",
                    self._name,
                )
            file.seek(-1, os.SEEK_END)
            # A run that was killed may have left half a line.
            self._header = b"" if file.read() == b"\n" else b"\n"

    def _send_the_header(self) -> None:
        if self._header:
            self._send(self._header)
            self._header = b""

    def _send(self, text: bytes | memoryview) -> None:
        assert self._descriptor is not None
        rest = memoryview(text).cast("B")
        with targets.writing_to(self._name):
            size = os.fstat(self._descriptor).st_size
            try:
                while rest:
                    try:
                        rest = rest[os.write(self._descriptor, rest) :]
                    except BlockingIOError:
                        select.select([], [self._descriptor], [])
            except OSError:
                if self._is_own and self._is_file:  # A full disk must not leave half a line.
                    with suppress(OSError):
                        os.ftruncate(self._descriptor, size)
                raise

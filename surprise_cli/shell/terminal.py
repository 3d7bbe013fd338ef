"""Tables for a person at a terminal."""

import io
from collections.abc import Iterable
from itertools import chain
from typing import BinaryIO

import pyarrow as pa

from surprise_cli import report
from surprise_cli.choices import Format
from surprise_cli.escapes import harmless
from surprise_cli.tables.kinds import RESULTS, has_alarm_scale, kind_of, series
from surprise_cli.tables.output import writing

# Laying out takes a millisecond a row, and nobody reads this many.
_MOST_ROWS = 2000


class _Harmless(io.BytesIO):
    def __init__(self, screen: BinaryIO) -> None:
        self._screen = screen

    def write(self, text: object, /) -> int:
        assert isinstance(text, bytes | memoryview)
        report.progress_ends()
        return self._screen.write(harmless(str(text, "utf-8").replace("\r\n", "\n")).encode())


def show(tables: Iterable[pa.Table], screen: BinaryIO, to: Format | None) -> None:
    """Lay out short results and any alarms, and write the rest as CSV.

    No cell can act on the terminal.
    """
    rest, held, rows = iter(tables), [], 0
    for table in rest:
        held.append(table)
        rows += len(table)
        is_result = kind_of(table.column_names) in RESULTS
        is_too_long = rows > _MOST_ROWS and not has_alarm_scale(table.column_names)
        if to or not is_result or is_too_long:
            writing.pour(chain(held, rest), _Harmless(screen), to or "csv")
            return
    report.progress_ends()
    if held:
        from surprise_cli.shell import listing  # Loading rich would slow down the way to CSV.

        screen.write(listing.laid_out(series.join(held), _MOST_ROWS))

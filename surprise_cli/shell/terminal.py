"""Tables for a person at a terminal."""

import io
import os
import shutil
from collections.abc import Iterable
from itertools import chain
from typing import BinaryIO

import pyarrow as pa

from surprise_cli import report
from surprise_cli.escapes import harmless, one_line
from surprise_cli.tables import columns, series, writing
from surprise_cli.tables.kinds import RESULTS, kind_of
from surprise_cli.tables.layout import Format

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
    """Lay out short results, and write the rest as CSV. No cell can act on the terminal."""
    rest, held, rows = iter(tables), [], 0
    for table in rest:
        held.append(table)
        rows += len(table)
        is_result = kind_of(table.column_names) in RESULTS
        if to or not is_result or rows > _MOST_ROWS:
            writing.pour(chain(held, rest), _Harmless(screen), to or "csv")
            return
    report.progress_ends()
    if held:
        _lay_out(series.join(held), screen)


def _lay_out(table: pa.Table, screen: BinaryIO) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    layout = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name, column in zip(table.column_names, table.columns, strict=True):
        is_text = columns.is_text(column)
        layout.add_column(
            name,
            justify="left" if is_text else "right",
            style="cyan" if name == "score" else "",
            overflow="fold",
            no_wrap=not is_text,
        )
    for row in zip(*(column.to_pylist() for column in table.columns), strict=True):
        layout.add_row(*(Text(_cell(cell)) for cell in row))
    console = Console(
        color_system=None if os.environ.get("NO_COLOR") else "standard",
        width=shutil.get_terminal_size().columns,
    )
    with console.capture() as capture:
        console.print(layout)
        if not len(table):
            console.print("nothing found", style="dim")
    screen.write(capture.get().encode(console.encoding, "backslashreplace"))


def _cell(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1e4 <= abs(cell) < 1e9 else f"{cell:#.4g}".rstrip(".")
    return "" if cell is None else one_line(str(cell))

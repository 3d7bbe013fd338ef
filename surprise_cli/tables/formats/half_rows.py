"""Symbols, trees and grammars whose text stops in the middle of a row."""

import re

from surprise_cli.errors import DataError
from surprise_cli.tables.formats import json_lines

_HEADER = re.compile(rb"(?:series,)?start,end,[a-z_,]*\bsymbol,recipe\b[a-z_,]*(?=\n)")
_QUOTED = re.compile(rb'"[^"]*+"')


def refuse(text: bytearray) -> None:
    """Refuse such a table as a whole, since any number of series may be missing from it.

    A last row that lacks only its line end passes, where it is sure that nothing else is missing.
    """
    header = _HEADER.match(text)
    if not header and not json_lines.is_ours(text):
        return
    row = text[text.rfind(b"\n") + 1 :]
    if not row.strip():
        return
    if header:
        names = header[0].split(b",")
        has_all_cells = _QUOTED.sub(b"", row).count(b",") >= len(names) - 1
        is_whole = has_all_cells and _may_end_a_series(row, names[-1])
    else:
        is_whole = row.rstrip().endswith(b"}")
    if not is_whole:
        raise DataError(
            "it was cut short in the middle of a line. Run the command that wrote it again."
        )


def _may_end_a_series(row: bytearray, last_column: bytes) -> bool:
    """Whether the last cell is as on a series' last row. The recipe's count shows if it is that."""
    if last_column == b"lcp":  # It is one digit, or empty along with the rank.
        return row[-1:].isdigit() or row.endswith(b",,")
    return last_column != b"template" and row.endswith(b",")

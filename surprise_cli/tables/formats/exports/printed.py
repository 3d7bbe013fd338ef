"""What the printouts of database shells share."""

import re
from functools import partial

import pyarrow as pa

from surprise_cli import limits
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.cells.sheet import Sheet

_ROW_COUNT = r"\(\d+ [^\W\d]+(?: [^\W\d]+)?\)"
is_footer = partial(
    re.fullmatch, rf"{_ROW_COUNT}|\d+ rows? in set\b.*|Empty set\b.*|(?:Run )?Time: .*|Bye"
)
"""Whether a line is one that follows a result, such as "(120 rows)" in any language."""


def sheet(names: list[str], rows: list[list[str]], lines: list[int]) -> Sheet:
    """`lines` has the number of each row's line."""
    if len(names) > limits.COLUMNS:
        raise DataError(f"it has {len(names):,} columns, and the limit is {limits.COLUMNS:,}.")
    table = [columns.texts([_unquoted(row[at]) for row in rows]) for at in range(len(names))]
    for column in table:
        columns.check_lengths(column)
    return Sheet(pa.table(table, names), lambda row: f"line {lines[row]}")


def drop_row_count(text: bytearray) -> None:
    """Remove the "(120 rows)" that ends the delimited text of `psql -A`."""
    tail = text[-200:].decode(errors="ignore")
    if ")" not in tail:
        return
    if found := re.search(rf"\n{_ROW_COUNT}(?:\nTime: .*)?\s*\Z", tail):
        del text[-len(found[0].encode()) + 1 :]


def other_columns(line: int) -> DataError:
    return DataError(
        "a second result starts here, with other columns. Save each in a file of its own.",
        f"line {line}",
    )


def _unquoted(cell: str) -> str:
    """sqlite3 quotes text in its mode `qbox`."""
    is_quoted = cell[:1] == "'" and cell[1:].endswith("'")
    return cell[1:-1].replace("''", "'") if is_quoted else cell

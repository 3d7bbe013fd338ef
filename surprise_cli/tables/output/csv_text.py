"""Tables as CSV, with quotes only where a cell needs them, so that awk and cut can read it."""

import codecs
from collections.abc import Iterator
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import cores
from surprise_cli.tables import columns

_BATCH = 1 << 16
_SPECIAL = '[",\r\n]'
_FORMULA = r"^(\s*[-=+@]|[\t\r])"
_NEGATIVE = r"^ *-(\d+([.,]\d+)*\.?|[.,]\d+)([eE][-+]?\d+)?%? *$"


def header(names: list[str], excel: bool) -> bytes:
    line = b"".join(rows(pa.table([columns.texts([name]) for name in names], names), excel))
    return codecs.BOM_UTF8 + line if excel else line


def rows(table: pa.Table, excel: bool) -> Iterator[memoryview]:
    """The lines, some thousands at a time. For `excel`, no text can be taken for a formula."""
    batches = [table.slice(at, _BATCH) for at in range(0, len(table), _BATCH)]
    stride = 2 * cores.available()
    for at in range(0, len(batches), stride):
        yield from cores.spread(partial(_lines, excel=excel), batches[at : at + stride])


def _lines(table: pa.Table, excel: bool) -> memoryview:
    cells = [_cells(column, excel) for column in table.columns]
    if len(cells) == 1:  # A blank line would be lost at the end of a file.
        cells = [pc.replace_substring_regex(pc.fill_null(cells[0], columns.text("")), "^$", '""')]
    join = partial(pc.binary_join_element_wise, null_handling="replace")
    cells[-1] = join(cells[-1], columns.text("\r\n" if excel else "\n"), columns.text(""))
    return columns.characters(join(*cells, columns.text(",")))


def _cells(column: pa.ChunkedArray, excel: bool) -> pa.Array:
    if column.type == columns.CODED and column.num_chunks == 1:
        coded = column.chunk(0)
        if len(coded.dictionary) < len(coded):  # Each distinct text is quoted only once.
            return _cells(pa.chunked_array([coded.dictionary]), excel).take(coded.indices)
    cells = columns.whole(columns.as_text(column))
    if not columns.is_text(column):
        return cells
    if excel:
        defused = pc.replace_substring_regex(cells, _FORMULA, r"'\1")
        cells = pc.if_else(pc.match_substring_regex(cells, _NEGATIVE), cells, defused)
    text = bytes(columns.characters(cells))
    if any(special in text for special in b'",\r\n'):
        quote = columns.text('"')
        doubled = pc.replace_substring(cells, '"', '""')
        quoted = pc.binary_join_element_wise(quote, doubled, quote, columns.text(""))
        cells = pc.if_else(pc.match_substring_regex(cells, _SPECIAL), quoted, cells)
    return cells

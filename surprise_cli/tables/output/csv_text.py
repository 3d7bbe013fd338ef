"""Tables as CSV, with quotes only where a cell needs them, so that awk and cut can read it."""

import codecs
from collections.abc import Iterator
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import cores
from surprise_cli.kernels import csv_rows
from surprise_cli.kernels.csv_rows import Sort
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
    return cores.ahead(partial(_lines, excel=excel), batches)


def _lines(table: pa.Table, excel: bool) -> memoryview:
    cells = [_cells(column, excel) for column in table.columns]
    return csv_rows.write_lines(cells, len(table), excel, pa.allocate_buffer)


def _cells(column: pa.ChunkedArray, excel: bool) -> tuple[Sort, int, Any, Any, Any, Any]:
    """A column as the kernel takes it."""
    if column.type in (pa.int32(), pa.int64(), pa.float64()):
        is_whole = column.type != pa.float64()
        numbers = columns.whole(column.cast(pa.int64()) if is_whole else column)
        present, values = numbers.buffers()
        sort = Sort.INTEGERS if is_whole else Sort.DOUBLES
        return sort, numbers.offset, present, values, None, None
    # Where texts repeat, each distinct one is quoted only once.
    if column.type == columns.CODED and all(
        len(chunk.dictionary) < len(column) and not chunk.dictionary.null_count
        for chunk in column.chunks
    ):
        coded = columns.whole(column)
        names = _quoted(coded.dictionary, excel)
        present, codes = coded.indices.buffers()
        _, offsets, characters = names.buffers()
        return Sort.CODED, coded.offset, present, codes, offsets[4 * names.offset :], characters
    texts = columns.whole(columns.as_text(column))
    texts = _quoted(texts, excel) if columns.is_text(column) else texts
    present, offsets, characters = texts.buffers()
    return Sort.TEXTS, texts.offset, present, None, offsets, characters


def _quoted(cells: pa.Array, excel: bool) -> pa.Array:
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

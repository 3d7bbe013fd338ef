"""Tables as JSON Lines: an object for each row, with every column as a key."""

import json
import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import cores
from surprise_cli.tables import columns

_BATCH = 1 << 16
# Beyond what JSON demands: what acts on a terminal, and what some readers take for a line end.
_SPECIAL = '["\\\\\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufffe\uffff]'
_UNQUOTED = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_boolean)


def rows(table: pa.Table) -> Iterator[memoryview]:
    """The lines, some thousands at a time. Empty cells, NaN and infinities are null."""
    batches = [table.slice(at, _BATCH) for at in range(0, len(table), _BATCH)]
    stride = 2 * cores.available()
    for at in range(0, len(batches), stride):
        yield from cores.spread(_lines, batches[at : at + stride])


def _lines(table: pa.Table) -> memoryview:
    keys = _strings(columns.texts(table.column_names)).to_pylist()
    parts: list[pa.Array | pa.Scalar] = []
    for key, column in zip(keys, table.columns, strict=True):
        parts += [columns.text(f"{',' if parts else '{'}{key}:"), _cells(column)]
    lines = pc.binary_join_element_wise(
        *parts,
        columns.text("}\n"),
        columns.text(""),
        null_handling="replace",
        null_replacement="null",
    )
    return columns.characters(lines)


def _cells(column: columns.Column) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_floating(column.type):
        column = columns.blank(column, ~columns.flags(pc.is_finite(column.cast(pa.float64()))))
    cells = columns.whole(columns.as_text(column))
    if any(test(column.type) for test in _UNQUOTED):
        return cells
    return _strings(columns.blank(cells, columns.integers(pc.binary_length(cells)) == 0))


def _strings(cells: pa.Array) -> pa.Array:
    """Each cell escaped and in quotes."""
    found = set(re.findall(_SPECIAL, str(columns.characters(cells), "utf-8")))
    # The backslash goes first, or those of the other escapes would be doubled.
    for special in sorted(found, key=lambda special: special != "\\"):
        cells = pc.replace_substring(cells, special, json.dumps(special)[1:-1])
    quote = columns.text('"')
    return pc.binary_join_element_wise(quote, cells, quote, columns.text(""))

"""JSON Lines, and a single JSON array. Numbers are kept as they are spelled."""

import json
import re
from typing import Any

import pyarrow as pa

from surprise_cli import limits, memory
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.cells.sheet import Sheet

is_json = re.compile(rb'\s*+(?:\{\s*+["}]|\[\s*+(?:[{["\]]|null|NaN|-?[\d.eE+-]++\s*+[,\]]))').match
is_ours = re.compile(
    rb'\{(?:"series":(?:null|"(?:[^"\\]|\\.)*+"),)?"start":\d+,"end":.*"recipe":'
).match
"""Whether text starts with a row of symbols that one of our commands wrote."""

_decode = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str).raw_decode
# What Python takes for a value, at the least.
_CELL_BYTES = 60
_SPACE = re.compile(r"\s*")


def read(content: bytearray) -> Sheet:
    memory.require(_CELL_BYTES * (content.count(b",") + content.count(b"}\n")))
    text = content.decode()
    records, starts = values_in(text)
    in_lines = len(records) > 1 or not isinstance(records[0], list)
    if not in_lines:
        records = records[0]

    def locate(row: int) -> str:
        return f"line {text.count(chr(10), 0, starts[row]) + 1}" if in_lines else f"item {row + 1}"

    rows = [_cells(record) for record in records]
    keys = list(dict.fromkeys(key for row in rows for key in row))
    if not keys:
        raise DataError("it is empty.")
    if len(keys) > limits.COLUMNS or len(keys) * len(rows) > max(10 * len(text), 1 << 20):
        raise DataError(
            f"its records have {len(keys):,} different keys, which is too many for the "
            "columns of a table. Keep only the keys that you need."
        )
    table = [columns.texts([_text(row.get(key)) for row in rows]) for key in keys]
    for column in table:
        columns.check_lengths(column)
    names = columns.texts([key if isinstance(key, str) else "" for key in keys]).to_pylist()
    return Sheet(pa.table(table, names), locate, decimal=".")


def values_in(text: str) -> tuple[list[Any], list[int]]:
    """The JSON values that stand end to end in a text, and where each starts."""
    values, starts, at = [], [], 0
    try:
        while (space := _SPACE.match(text, at)) and space.end() < len(text):
            starts.append(space.end())
            value, at = _decode(text, space.end())
            values.append(value)
    except json.JSONDecodeError as error:
        raise DataError(f"this is not JSON: {error.msg.lower()}.", f"line {error.lineno}") from None
    except RecursionError:
        raise DataError("its JSON is nested too deeply to be a table.") from None
    return values, starts


def _cells(record: Any) -> dict[str | int, Any]:
    if isinstance(record, dict):
        return record
    return dict(enumerate(record if isinstance(record, list) else [record]))


def _text(cell: Any) -> str:
    if isinstance(cell, list | dict):
        return "[...]" if isinstance(cell, list) else "{...}"
    return "" if cell is None else cell if isinstance(cell, str) else json.dumps(cell)

"""Lines of JSON, split into cells. Numbers are kept as they are spelled."""

import json
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.tables import columns
from surprise_cli.tables.stream.assembling import Cells
from surprise_cli.tables.stream.complaints import Complaints
from surprise_cli.tables.stream.form import Form
from surprise_cli.tables.stream.lines import Lines, pieces

_decode = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str).raw_decode


def record_of(line: str) -> dict[str, Any] | None:
    """The object that a line holds, if it holds one and nothing else."""
    line = line.strip()
    try:
        record, end = _decode(line)
    except (ValueError, RecursionError):
        return None
    return record if end == len(line) and type(record) is dict else None


def text_of(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, list | dict):
        return "[...]" if isinstance(cell, list) else "{...}"
    return "" if cell is None else json.dumps(cell)


def split(lines: Lines, form: Form, complaints: Complaints) -> Cells:
    """The cells of the lines that hold an object. A key that is absent is an empty cell."""
    found = list(map(record_of, lines.strings()))
    is_broken = np.array([record is None for record in found], np.bool_)
    complaints.add_each(
        "lines that are not JSON",
        np.flatnonzero(is_broken),
        lambda at: f"line {lines.numbers[at]}: it is not a JSON object, and is dropped.",
    )
    records = [record for record in found if record is not None]

    def cells(at: int) -> list[Any]:
        key = form.header[at]
        return [record.get(key, "") for record in records]

    by_row = zip(*map(cells, form.values_at), strict=True)
    return Cells(
        [pc.utf8_trim_whitespace(_column(cells(at))) for at in form.series_at],
        [_column(cells(at)) for at in form.time_at],
        _column(list(chain.from_iterable(by_row))),
        lines.numbers[~is_broken],
    )


def _column(cells: list[Any]) -> pa.Array:
    cells = [cell if type(cell) is str else text_of(cell) for cell in cells]
    if not (joined := "".join(cells)).isascii():
        return columns.texts(cells)
    lengths = np.fromiter(map(len, cells), np.int64, len(cells))
    return pieces(joined.encode(), np.append(0, lengths.cumsum()))

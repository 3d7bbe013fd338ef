"""Tables of tokens in a stream: when a table is one, and how its cells become rows."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.arrays import FloatArray
from surprise_cli.errors import quoted
from surprise_cli.tables import columns
from surprise_cli.tables.stream import instants, values
from surprise_cli.tables.stream.assembling import Cells, time_of
from surprise_cli.tables.stream.complaints import Complaints
from surprise_cli.tables.stream.form import Form, TokenRows

OWN = {"symbol", "template", "line", "start", "end", "recipe", "rank", "lcp", "rules"}
"""The columns of our tables of symbols. Beside "symbol", none of them is a metric."""
_LAST_LINE = 1 << 53


def are_meant(names: Sequence[str], numeric: Sequence[str]) -> bool:
    """Whether a table holds tokens, given the columns that would else be read as numbers.

    A table of prices with a column "symbol" holds numbers.
    """
    folded, picked = ({name.casefold() for name in some} for some in (names, numeric))
    own = OWN if {"start", "end"} <= folded else {"symbol", "template", "line"}
    return "symbol" in folded and picked <= own | {"time", "timestamp"}


def columns_among(names: Sequence[str]) -> dict[str, int]:
    """The places of the columns that are read, with "symbol" first."""
    folded = [name.casefold() for name in names]
    has_spans = {"start", "end"} <= set(folded) and "template" not in folded
    wanted = ["symbol", "template", "line", *["start", "end"] * has_spans]
    return {name: folded.index(name) for name in wanted if name in folded}


def assemble(cells: Cells, form: Form, complaints: Complaints) -> TokenRows:
    """A row with a broken time is kept: in a log, it may be the line that matters."""
    if form.syntax == "delimited" and cells.time and cells.noun == "line":
        cells = _without_empty_rows(cells)
    count, width = len(cells.numbers), len(form.values)
    named = {
        name: columns.take(cells.values, np.arange(at, count * width, width))
        for at, name in enumerate(form.values)
    }
    numbers = np.full((count, 2), [np.nan, np.inf if "template" in named else 1])
    if "line" in named:
        numbers[:, 0] = _whole_numbers(named["line"])
    if "start" in named and "end" in named:
        numbers[:, 1] = np.fmax(1, _whole_numbers(named["end"]) - _whole_numbers(named["start"]))
    time = time_of(cells)
    return TokenRows(
        series=pc.dictionary_encode(cells.series[0]) if cells.series else None,
        time=time,
        seconds=None if time is None else _seconds(time, cells, form, complaints),
        values=numbers,
        symbol=named["symbol"],
        template=named.get("template"),
    )


def _without_empty_rows(cells: Cells) -> Cells:
    """A spreadsheet leaves rows of nothing but separators."""
    lengths = [columns.integers(pc.binary_length(one)) for one in (*cells.series, *cells.time)]
    own = columns.integers(pc.binary_length(cells.values)).reshape(len(cells.numbers), -1)
    if (is_filled := np.any(lengths, axis=0) | own.any(axis=1)).all():
        return cells
    kept = columns.numbers(is_filled)
    return Cells(
        [one.filter(kept) for one in cells.series],
        [one.filter(kept) for one in cells.time],
        cells.values.filter(columns.numbers(is_filled.repeat(own.shape[1]))),
        cells.numbers[is_filled],
    )


def _seconds(time: pa.Array, cells: Cells, form: Form, complaints: Complaints) -> FloatArray:
    is_filled = columns.integers(pc.binary_length(time)) >= len(cells.time)
    seconds = np.full(len(time), np.nan)
    if is_filled.any():
        seconds[is_filled] = instants.parse(time.filter(columns.numbers(is_filled)), form)
    complaints.add_each(
        "times that cannot be read",
        np.flatnonzero(is_filled & np.isnan(seconds)),
        lambda row: (
            f"{cells.noun} {cells.numbers[row]}: expected a time in column "
            f"{quoted(form.time or '')}, but found {quoted(time[row].as_py())}. "
            "The row takes the time of the one before it."
        ),
    )
    return seconds


def _whole_numbers(cells: pa.Array) -> FloatArray:
    numbers = values.parse(cells, ".")
    return np.where((numbers >= 0) & (numbers < _LAST_LINE), np.floor(numbers), np.nan)

"""The values of a series as algorithms take them, with a gap at each break in time.

A break has no row, but is a gap like any other. So each gets a sample of its own here, and
positions are turned back into rows on the way out.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from surprise_cli.arrays import FloatArray, IntArray, Spans
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.kinds.batch import Batch
from surprise_cli.tables.kinds.recipe import Recipe


@dataclass(frozen=True)
class Samples:
    values: FloatArray
    """NaN in the gaps."""
    breaks: IntArray
    """The rows that follow a break."""

    @staticmethod
    def spaced(by_row: FloatArray, breaks: IntArray) -> "Samples":
        return Samples(np.insert(by_row, breaks, np.nan) if len(breaks) else by_row, breaks)

    @property
    def inserted(self) -> IntArray:
        """The positions of the gaps that stand for a break."""
        return self.breaks + np.arange(len(self.breaks))

    def row(self, position: IntArray) -> IntArray:
        return position - self.inserted.searchsorted(position) if len(self.breaks) else position

    def rows(self, spans: Spans) -> Spans:
        return Spans(self.row(spans.start), self.row(spans.end))

    def by_row(self, by_position: FloatArray) -> FloatArray:
        return np.delete(by_position, self.inserted)

    def positions(self, rows: Spans) -> Spans:
        """The inverse of `rows`, for spans that hold no break."""
        shift = np.searchsorted(self.breaks, rows.start, side="right")
        return Spans(rows.start + shift, rows.end + shift)


def samples_of(*parts: pa.Table) -> Samples:
    """The samples of one series, or of several with a break between each and the next."""
    values = _values(parts)
    first_rows = np.cumsum([0, *map(len, parts)])[:-1]
    breaks = [
        np.append(first, first + breaks_of(part))
        for first, part in zip(first_rows, parts, strict=True)
    ]
    return Samples.spaced(values, np.concatenate(breaks)[1:])


def samples_of_each(batch: Batch) -> list[Samples]:
    """The samples of each series in a batch."""
    table, slices = batch.table, batch.rows.slices()
    values = _values([table])
    if "break" in table.column_names:
        flags = columns.flags(table["break"])
        breaks = [flags[own][1:].nonzero()[0] + 1 for own in slices]
    elif "recipe" in table.column_names:
        breaks = list(map(breaks_of, batch.each()))
    else:
        breaks = [np.empty(0, dtype=np.int64)] * len(batch)
    return [Samples.spaced(values[own], rows) for own, rows in zip(slices, breaks, strict=True)]


def breaks_of(series: pa.Table) -> IntArray:
    """The rows that follow a break, as `--max-gap` marked them now or in an earlier stage."""
    if "break" in series.column_names:
        rows = np.flatnonzero(columns.flags(series["break"]))
    elif "recipe" in series.column_names and " breaks=" in (
        text := series["recipe"][0].as_py() or ""
    ):
        rows = np.array(Recipe.parse(text).breaks, dtype=np.int64)
    else:
        rows = np.empty(0, dtype=np.int64)
    return rows[(rows > 0) & (rows < len(series))]


def _values(parts: Sequence[pa.Table]) -> FloatArray:
    if "value" not in parts[0].column_names:
        raise DataError('it has no column "value": its symbols were not made from a series.')
    try:
        each = [columns.floats(part["value"]) for part in parts]
    except pa.ArrowException:
        raise DataError('the column "value" does not hold numbers.') from None
    values = np.concatenate(each) if each[1:] else each[0]
    return np.where(infinite, np.nan, values) if (infinite := np.isinf(values)).any() else values

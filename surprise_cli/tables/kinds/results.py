"""The tables that methods end in: scores, findings and patterns."""

from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from surprise_cli.arrays import FloatArray, IntArray, Spans
from surprise_cli.tables import columns
from surprise_cli.tables.kinds.series import is_log, riders

Cells: TypeAlias = NDArray[Any] | columns.Column


def scores(source: pa.Table, score: FloatArray, **own: Cells) -> pa.Table:
    """One row for each sample of `source`. For a log, the last column is the sample's `line`."""
    end = {"end": own.pop("end")} if "end" in own else {}
    line = {"line": source["line"]} if is_log(source) else {}
    return table(start=np.arange(len(source)), **end, **riders(source), **own, score=score, **line)


def findings(source: pa.Table, spans: Spans, score: FloatArray, **own: Cells) -> pa.Table:
    """One row for each span of `source`, ranked in the order given."""
    return places(source, np.arange(1, len(spans) + 1), spans, score, **own)


def places(
    source: pa.Table, rank: IntArray, spans: Spans, score: FloatArray, **own: Cells
) -> pa.Table:
    """Findings with given ranks. Their times are those of their first and last sample.

    For a log, the last column is the `line` of the first sample.
    """
    times = {}
    if "time" in source.column_names:
        times["start_time"] = columns.take(source["time"], spans.start)
        times["end_time"] = columns.take(source["time"], spans.end - 1)
    if is_log(source):
        own["line"] = columns.take(source["line"], spans.start)
    return table(rank=rank, start=spans.start, end=spans.end, **times, score=score, **own)


def patterns(pattern: Cells, length: IntArray, observed: IntArray, **own: Cells) -> pa.Table:
    """One row for each pattern, ranked in the order given unless there is a `rank` among `own`."""
    rank = own.pop("rank", np.arange(1, len(length) + 1))
    return table(rank=rank, pattern=pattern, length=length, observed=observed, **own)


def table(**cells: Cells) -> pa.Table:
    """A table of NumPy or Arrow columns."""
    return pa.table(
        {
            name: columns.numbers(column) if isinstance(column, np.ndarray) else column
            for name, column in cells.items()
        }
    )

"""The alarms of `watch`, for the commands that read findings."""

import numpy as np
import pyarrow as pa

from surprise_cli.tables import columns
from surprise_cli.tables.kinds import Kind, kind_of, results


def as_findings(table: pa.Table) -> pa.Table:
    """Each alarm as a finding of the one row that raised it. Other tables stay as they are.

    The incident's `start` is left out, so that an alarm gets no credit for earlier rows.
    """
    names = table.column_names
    if kind_of(names) is not Kind.ALARMS:
        return table
    row, score = columns.integers(table["row"]), columns.floats(table["score"])
    codes = columns.codes_and_names(table["series"])[0] if "series" in names else np.zeros(len(row))
    order = np.lexsort((row, -score, codes))
    rank = np.empty(len(row), np.int64)
    rank[order] = np.arange(1, len(row) + 1) - np.searchsorted(codes[order], codes[order])
    replaced = ("series", "rank", "row", "start", "end", "start_time")
    return results.table(
        **{name: table[name] for name in names if name == "series"},
        rank=rank,
        start=row,
        end=row + 1,
        **{name: table[name] for name in names if name not in replaced},
    )

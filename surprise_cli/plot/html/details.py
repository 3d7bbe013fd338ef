"""What the page shows when a finding is opened: its nearest match, or its lines of a log."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from surprise_cli.arrays import FloatArray
from surprise_cli.errors import DataError
from surprise_cli.escapes import one_line
from surprise_cli.plot.findings import Finding
from surprise_cli.plot.html.clock import Clock
from surprise_cli.plot.html.packing import extreme_rows
from surprise_cli.plot.neighbors import lag_to_neighbor
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import series
from surprise_cli.tables.kinds.tokens import ARROW

_MATCH_POINTS = 600
_CONTEXT, _MOST_LINES, _LINE = 2, 12, 300
_SAME_DISTANCE = 1e-3
# A log is the wrong one if over a quarter of 200 sampled lines lack a word of their template.
_SAMPLED_LINES, _MOST_UNLIKE = 200, 0.25


def match_of(
    finding: Finding, values: FloatArray, reference: FloatArray | None, clock: Clock
) -> dict[str, Any] | None:
    """The stretch that is most like a finding, laid over the finding's own rows."""
    own = values[finding.rows]
    if finding.neighbor is not None and reference is not None:
        start, where = finding.neighbor, f"row {finding.neighbor:,} of the reference"
    else:
        is_named = finding.neighbor is not None and bool(finding.columns)
        margin = max(len(own) // 2, 8)
        around = max(0, finding.start - margin), min(len(values), finding.end + margin)
        lag = None if is_named else lag_to_neighbor(values, finding, *around)
        start = finding.neighbor if lag is None else finding.start + lag  # type: ignore[assignment]
        if start is None or not 0 <= start <= len(values) - len(own):
            return None
        where = clock.when(start, start + len(own))
    other = (values if reference is None else reference)[start:][: len(own)]
    if len(other) < len(own) or len(own) < 2 or not np.isfinite([own, other]).all():
        return None
    # The method compared shapes, unless its distance is that of the values as they are.
    with np.errstate(all="ignore"):
        plain = np.linalg.norm(own - other)
        is_scaled = finding.distance is not None and not np.isclose(
            plain, finding.distance, rtol=_SAME_DISTANCE
        )
        if is_scaled:
            other = (other - other.mean()) * (own.std() / (other.std() or 1)) + own.mean()
    rows = extreme_rows(other, _MATCH_POINTS)
    return {
        "x": clock.x[finding.start + rows].tolist(),
        "y": [float(f"{value:.10g}") for value in np.nan_to_num(other[rows])],
        "where": where,
        "isScaled": bool(is_scaled),
        "extent": None if reference is not None else clock.extent(start, start + len(own)),
    }


def lines_of(finding: Finding, table: pa.Table, log: pa.Array | None) -> list[list[Any] | int]:
    """The tokens in and around a finding, as `[number, time, text, is part of it]`.

    A plain number stands for so many that are left out. `log` has the raw lines, if they are known.
    """
    rows = np.arange(finding.start, finding.end)
    texts = table["template" if series.is_log(table) else "symbol"]
    named = np.empty(0, dtype=np.int64)
    if len(rows) > _MOST_LINES:  # In a long finding, the messages that it is about come first.
        codes, names = columns.codes_and_names(texts.slice(finding.start, len(rows)))
        word = (finding.cells.get("word") or "").split(ARROW)
        named = rows[
            np.isin(codes, [at for at, one in enumerate(names.to_pylist()) if one in word])
        ]
    inside = (named if len(named) else rows)[:_MOST_LINES]
    before = np.arange(max(0, finding.start - _CONTEXT), finding.start)
    after = np.arange(finding.end, min(len(table), finding.end + _CONTEXT))
    lines: list[list[Any] | int] = []
    shown = np.concatenate([before, inside, after]).tolist()
    for row, previous in zip(shown, [shown[0] - 1, *shown], strict=False):
        lines += [row - previous - 1] * (row - previous > 1)
        lines.append([*_line(table, texts, row, log), finding.start <= row < finding.end])
    return lines


def fits_the_log(tables: Sequence[pa.Table], log: pa.Array) -> bool:
    """Whether the tokens of some series look like they were made from this raw log."""
    logs = [one.select(["line", "template"]) for one in tables if series.is_log(one)]
    if not logs:
        return True
    table = series.join(logs)
    lines = columns.integers(table["line"])
    if lines.min() < 1 or lines.max() > len(log):
        raise DataError(
            f"it refers to line {lines.max():,}, but the file of --log has {len(log):,} lines. "
            "Give the log that templates read."
        )
    rows = np.unique(np.linspace(0, len(table) - 1, _SAMPLED_LINES).astype(int)).tolist()
    unlike = 0
    for row in rows:
        words = re.findall("[a-z]{3,}", (table["template"][row].as_py() or "").lower())
        raw = log[int(lines[row]) - 1].as_py().lower()
        unlike += any(word.encode() not in raw for word in words)
    return unlike <= _MOST_UNLIKE * len(rows)


def _line(
    table: pa.Table, texts: pa.ChunkedArray, row: int, log: pa.Array | None
) -> tuple[int, str, str]:
    number = (table["line"][row].as_py() or 0) if series.is_log(table) else row
    if log is not None and series.is_log(table):
        raw = log[number - 1].as_py()[: 4 * _LINE].decode(errors="replace").rstrip()
        return number, "", one_line(raw.expandtabs(4), _LINE)
    time = (table["time"][row].as_py() or "") if "time" in table.column_names else ""
    absent = "(continues the line above)" if series.is_log(table) else ""
    return number, one_line(time, 32), one_line(texts[row].as_py() or absent, _LINE)

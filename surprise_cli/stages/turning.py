"""A series whose rows run newest first is judged oldest first, and reported in its own rows."""

import numpy as np
import pyarrow as pa

from surprise_cli.algorithms.events.listeners import Events
from surprise_cli.arrays import FloatArray
from surprise_cli.choices import DateOrder
from surprise_cli.tables import columns
from surprise_cli.tables.cells import times
from surprise_cli.tables.kinds.samples import breaks_of
from surprise_cli.tables.roles.gaps import MOST_FORWARD

_GLANCE = 64


def runs_newest_first(series: pa.Table, dates: DateOrder | None) -> bool:
    if "time" not in series.column_names:
        return False
    cells = series["time"]
    # Most series show in a few rows that they run forward, which spares reading all times twice.
    glance = columns.take(cells, np.arange(0, len(cells), len(cells) // _GLANCE + 1))
    # Times of day cannot be thinned out, since the days between them would be lost.
    if len(cells) > _GLANCE and ":" not in (columns.as_text(glance)[0].as_py() or "")[:3]:
        return _falls(glance, dates, 0.5) and _falls(cells, dates, MOST_FORWARD)
    return _falls(cells, dates, MOST_FORWARD)


def turned(series: pa.Table) -> pa.Table:
    """The rows in the opposite order, with each break between the same two."""
    follows_a_break = np.zeros(len(series), dtype=np.bool_)
    follows_a_break[len(series) - breaks_of(series)] = True
    if "break" in series.column_names:
        series = series.drop_columns("break")
    return _reversed(series).append_column("break", columns.numbers(follows_a_break))


def oldest_first(series: pa.Table, dates: DateOrder | None) -> pa.Table:
    return turned(series) if runs_newest_first(series, dates) else series


def turned_back(result: pa.Table, rows: int) -> pa.Table:
    """The findings or scores of a `turned` series of so many rows, in the rows that it had."""
    if "rank" not in result.column_names:
        return _with(_reversed(result), start=result["start"])
    start, end = (columns.integers(result[name]) for name in ("start", "end"))
    return _with(
        result,
        start=columns.numbers(rows - end),
        end=columns.numbers(rows - start),
        start_time=result["end_time"],
        end_time=result["start_time"],
    )


def events_fall(events: Events) -> bool:
    """Whether tokens run newest first."""
    clock = events.clock
    return clock is not None and len(clock) > 1 and clock[0] > clock[-1] and _fall(clock)


def turned_events(events: Events) -> Events:
    """The tokens in the opposite order. Their rows rise, and are as far apart as before."""
    assert events.clock is not None and events.after_gap is not None
    return Events(
        events.keys[::-1].copy(),
        events.is_grave[::-1].copy(),
        events.rows[0] + events.rows[-1] - events.rows[::-1],
        events.clock[::-1].copy(),
        np.append(events.after_gap[0], events.after_gap[:0:-1]),
    )


def _falls(cells: columns.Column, dates: DateOrder | None, most_forward: float) -> bool:
    return _fall(times.seconds(columns.as_text(cells), dates, guess=True), most_forward)


def _fall(seconds: FloatArray, most_forward: float = MOST_FORWARD) -> bool:
    steps = np.diff(seconds[~np.isnan(seconds)])
    return bool((steps > 0).sum() < most_forward * (steps < 0).sum() and steps.sum() < 0)


def _reversed(table: pa.Table) -> pa.Table:
    return table.take(columns.numbers(np.arange(len(table))[::-1]))


def _with(table: pa.Table, **cells: columns.Column) -> pa.Table:
    for name, column in cells.items():
        table = table.set_column(table.column_names.index(name), name, column)
    return table

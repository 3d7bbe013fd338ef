"""What is missing from a user's series: values, or stretches of time."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans
from surprise_cli.errors import DataError, counted, quoted
from surprise_cli.tables import columns
from surprise_cli.tables.cells import numerals, times
from surprise_cli.tables.kinds import WIDE
from surprise_cli.tables.layout import Layout

Locate = Callable[[int], str]

MOST_FORWARD = 0.1
"""Rows that run newest first may step forward so often, as when the clocks change."""


def attend(table: pa.Table, layout: Layout, locate: Locate, time_name: str = "") -> pa.Table:
    """Mark breaks in time, fill gaps if asked, and warn of what is left.

    `locate` says where in the file a row stands, and `time_name` what its column of times is called
    there. The column `break` is true after each break.
    """
    order, is_first = _by_series(table)
    is_series = "symbol" not in table.column_names

    def locate_sorted(place: int) -> str:
        return locate(place if order is None else int(order[place]))

    def unsorted(cells: pa.Array) -> pa.Array:
        return cells if order is None else columns.take(cells, np.argsort(order))

    grouped = table if order is None else table.take(columns.numbers(order))
    has_breaks = "break" in table.column_names
    given = columns.flags(grouped["break"]) if has_breaks else np.zeros(len(table), np.bool_)
    if layout.max_gap or (is_series and "time" in table.column_names):
        steps = _steps(grouped, is_first, layout, locate_sorted, time_name)
        breaks = given | (np.abs(steps) > layout.max_gap) if layout.max_gap else given
        if is_series:
            _warn_of_steps(steps, breaks, locate_sorted)
        if breaks.any():
            table = table.select([name for name in table.column_names if name != "break"])
            table = table.append_column("break", unsorted(columns.numbers(breaks)))
            is_first |= breaks
    holed = [
        name
        for name in table.column_names
        if (name.startswith(WIDE) or (is_series and name == "value")) and table[name].null_count
    ]
    for name in holed if layout.fill else []:
        values = _bridged(columns.floats(grouped[name]), is_first | given, layout.fill_limit)
        at = table.column_names.index(name)
        table = table.set_column(at, name, unsorted(columns.numbers(values)))
    if holed == ["value"]:
        _warn_of_gaps(table["value"], layout, locate)
    elif missing := sum(table[name].null_count for name in holed):
        report.note(f"missing values: {missing:,}, in {counted(len(holed), 'column')}.")
    return table


def _by_series(table: pa.Table) -> tuple[IntArray | None, BoolArray]:
    """The order that puts each series' rows together, if needed, and which then come first."""
    is_first, order = np.zeros(len(table), dtype=np.bool_), None
    if "series" in table.column_names:
        codes, _ = columns.codes_and_names(table["series"])
        if (codes[1:] < codes[:-1]).any():
            order = np.argsort(codes, kind="stable")
            codes = codes[order]
        is_first[1:] = codes[1:] != codes[:-1]
    is_first[:1] = True
    return order, is_first


def _steps(
    table: pa.Table, is_first: BoolArray, layout: Layout, locate: Locate, time_name: str
) -> FloatArray:
    """The seconds from the row before; NaN where that is unknown."""
    if "time" not in table.column_names:
        raise DataError("--max-gap needs times, and it has none. Name their column with --time.")
    seconds = times.seconds(table["time"], layout.dates, guess=not layout.max_gap)
    if (unknown := np.isnan(seconds)).any():
        row = int(unknown.argmax())
        cell = quoted(text := table["time"][row].as_py() or "")
        in_column = f" in column {quoted(time_name)}" if time_name else ""
        if layout.max_gap:
            raise DataError(f"--max-gap needs a time{in_column}, but found {cell}.", locate(row))
        is_word = re.fullmatch(r"\D+", text) and not numerals.is_missing(text.strip())
        if is_word and unknown.mean() < 0.1:
            raise DataError(
                f"expected a time{in_column}, but found {cell}. If this row is not data, delete "
                "it.",
                locate(row),
            )
        if not unknown.all():
            report.warn(
                f"times that cannot be read: {unknown.sum():,}, the first {cell} at {locate(row)}."
            )
    steps = np.empty(len(seconds))
    np.subtract(seconds[1:], seconds[:-1], out=steps[1:])
    steps[is_first] = np.nan
    return steps


def _warn_of_steps(steps: FloatArray, breaks: BoolArray, locate: Locate) -> None:
    def warn(which: BoolArray, what: str, advice: str) -> None:
        if which.any():
            report.warn(
                f"{what}: {which.sum():,}, the first at {locate(int(which.argmax()))}. {advice}"
            )

    least, most = np.fmin.reduce(steps, initial=np.inf), np.fmax.reduce(steps, initial=0)
    if least > 0 and most <= 1.5 * least:  # All are forward, and near their median.
        return
    backward, forward = steps < 0, steps > 0
    if forward.sum() < MOST_FORWARD * backward.sum():
        report.warn(
            "its rows run newest first. Row numbers in the output count from the top of the input."
        )
        backward, forward = forward, backward
    warn(
        backward,
        "times out of order",
        "The rows are used in the order given. If they are several series, split them with "
        "--by. Otherwise, sort them with surprise resample.",
    )
    warn(
        steps == 0,
        "repeated times",
        "Each row counts as a sample of its own. If they are several series, split them "
        "with --by. Otherwise, merge them with surprise resample.",
    )
    size = np.abs(steps)
    steady = (forward if forward.any() else backward) & ~breaks
    if steady.any():
        usual = np.median(size[steady])
        uneven = steady & (np.abs(size - usual) > usual / 2)
        warn(
            uneven,
            "uneven steps in time",
            "Windows treat the rows as evenly spaced. Make them even with surprise resample, "
            "or break the series at long steps with --max-gap.",
        )


def _bridged(values: FloatArray, is_first: BoolArray, longest: int) -> FloatArray:
    """With a straight line across each short gap that lies within one series and has no break."""
    missing = np.isnan(values)
    gaps = Spans.runs(missing)
    stretch = np.append(np.cumsum(is_first), -1)
    gaps = gaps[
        (gaps.length <= longest) & (stretch[gaps.start - 1] == stretch[gaps.end]) & (gaps.start > 0)
    ]
    filled, rows = values.copy(), gaps.members()
    if len(rows):
        filled[rows] = np.interp(rows, np.flatnonzero(~missing), values[~missing])
        report.note(f"filled {len(rows):,} missing values.")
    return filled


def _warn_of_gaps(values: pa.ChunkedArray, layout: Layout, locate: Locate) -> None:
    if values.null_count == len(values):
        raise DataError("all its values are missing.")
    if values.null_count:
        first = locate(int(columns.present(values).argmin()))
        advice = (
            "To fill longer gaps, raise --fill-limit"
            if layout.fill
            else "To fill short gaps, give --fill linear"
        )
        report.warn(
            f"{values.null_count:,} missing value{'s' * (values.null_count > 1)}, the first at "
            f"{first}. Windows that contain a missing value are skipped. {advice}."
        )

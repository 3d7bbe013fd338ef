"""Which samples `--ignore` means."""

from datetime import tzinfo

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.expectation.cycles import DAY
from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.choices import DateOrder
from surprise_cli.errors import DataError, counted, quoted, within
from surprise_cli.stages.timeline import shift_to_stamps
from surprise_cli.tables import columns
from surprise_cli.tables.cells import times
from surprise_cli.tables.kinds.series import name_of
from surprise_cli.tables.roles import stretches


def ignored(
    ignore: pa.Table,
    series: pa.Table,
    rows: IntArray,
    seconds: FloatArray | None,
    dates: DateOrder | None,
    zone: tzinfo | None,
) -> BoolArray:
    """For samples with these `rows` and `seconds`. Those of a separate reference have row -1."""
    found = np.zeros(len(rows), dtype=np.bool_)
    for stretch in stretches.about(ignore, name_of(series)):
        is_time, first, last = bounds(stretch, series, seconds is not None, dates, zone)
        place = seconds if is_time and seconds is not None else rows
        found |= (place >= first) & (place < last)
    report.note(f"--ignore covers {counted(int(found.sum()), 'sample')}.")
    return found


def bounds(
    stretch: dict[str, str],
    series: pa.Table,
    has_times: bool,
    dates: DateOrder | None,
    zone: tzinfo | None,
) -> tuple[bool, float, float]:
    """Whether a stretch is in seconds and not in rows, its start, and its exclusive end.

    `end` is the first row or time that counts again, and `end_time` is the last that does not, as
    in findings. Without an end, a date stands for its whole day.
    """
    by_time = "start_time" in stretch and (has_times or "start" not in stretch)
    start, end = (stretch.get(name + "_time" * by_time) for name in ("start", "end"))
    if start is None:
        raise DataError("--ignore has a stretch without a start.")
    is_time = by_time or not stretches.is_number(start) or float(start) >= times.EPOCH_FROM
    if not is_time:
        if end and not stretches.is_number(end):
            raise DataError(
                f"--ignore has a stretch from row {start} to the time {quoted(end)}. Give two "
                "rows or two times."
            )
        if "." in start + (end or ""):
            raise DataError(f"--ignore has {quoted(start)}, which is neither a row nor a time.")
        first, last = float(start), float(end or start)
    elif not has_times:
        raise DataError(
            f"--ignore has the time {quoted(start)}, but the series or its reference has no "
            "times. Name them with --time."
        )
    else:
        first, last = (_in_step_with(series, cell, dates, zone) for cell in (start, end or start))
    if by_time and last < first:  # the findings of rows that run newest first
        first, last = last, first
    if last < first:
        raise DataError(f"--ignore has a stretch that ends at {end}, before its start {start}.")
    if by_time or last == first:
        is_a_day = is_time and times.is_time(start) and ":" not in (end or start)
        last = last + DAY if is_a_day else float(np.nextafter(last, np.inf))
    return is_time, first, last


def _in_step_with(
    series: pa.Table, cell: str, dates: DateOrder | None, zone: tzinfo | None
) -> float:
    """A time in the seconds of the series' own stamps, which also say if the day comes first."""
    stamps = columns.whole(columns.as_text(series["time"][:: len(series) // 500 + 1])).drop_null()
    cells = [*stamps.to_pylist(), cell]
    theirs = times.seconds(stamps, dates, guess=True)
    # Stamps that start with the year say nothing about the order of day and month.
    tells_the_order = times.is_time(cell) and times.is_time(cells[0]) and not cells[0][:4].isdigit()
    with within("--ignore"):
        seconds = times.seconds(columns.texts(cells if tells_the_order else [cell]), dates)[-1]
    nearest = cells[int(np.nan_to_num(np.abs(theirs - seconds), nan=np.inf).argmin())]
    if np.isnan(seconds):
        raise DataError(f"--ignore has {quoted(cell)}, which is no real date.")
    return float(seconds + shift_to_stamps(nearest, cell, seconds, zone or times.zone_of(nearest)))

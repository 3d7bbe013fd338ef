"""One value for each step, from the readings that fall into it, for all series at once."""

from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.resampling import SECOND
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans
from surprise_cli.choices import How


@dataclass(frozen=True)
class Readings:
    """Sorted by series, and within each by time."""

    series: IntArray
    time: IntArray
    row: IntArray
    """The row of the result that each falls into."""
    value: FloatArray

    def __getitem__(self, which: BoolArray) -> "Readings":
        if which.all():
            return self
        return Readings(self.series[which], self.time[which], self.row[which], self.value[which])


def reduced(readings: Readings, how: How, rows: Spans) -> FloatArray:
    """The value of each row, or NaN. `rows` are those of each series. A NaN is no reading."""
    readings, size = readings[np.isfinite(readings.value)], int(rows.end[-1])
    if how == "count":
        return np.bincount(readings.row, minlength=size).astype(np.float64)
    if how == "rate":
        return _rates(readings, size)
    result = np.full(size, 0.0 if how == "sum" else np.nan)
    if not len(readings.row):
        return result
    starts = np.flatnonzero(np.diff(readings.row, prepend=-1))
    filled, counts = readings.row[starts], np.diff(starts, append=len(readings.row))
    if how == "last":
        result[filled] = readings.value[starts + counts - 1]
        source = np.zeros(size, np.int64)
        source[rows.start], source[filled] = rows.start, filled
        return result[np.maximum.accumulate(source)]
    if how == "mean":
        # The mean of equal readings must have no rounding error, or a flat series would jitter.
        first = readings.value[starts]
        rest = np.add.reduceat(readings.value - np.repeat(first, counts), starts)
        plain = np.add.reduceat(readings.value, starts) / counts
        result[filled] = np.where(rest == 0, first, plain)
    else:
        operation: np.ufunc = {"sum": np.add, "min": np.minimum, "max": np.maximum}[how]
        result[filled] = operation.reduceat(readings.value, starts)
    return result


def _rates(readings: Readings, size: int) -> FloatArray:
    """A counter's gain per second, over the intervals between readings that end in each step.

    What it gained across a reset is unknown, and so is the gain after a single low reading. Those
    intervals are left out, with their time.
    """
    is_last_of_its_time = np.ones(len(readings.time), np.bool_)
    is_last_of_its_time[:-1] = (np.diff(readings.time) != 0) | (np.diff(readings.series) != 0)
    readings = readings[is_last_of_its_time]
    value, gain, is_within = readings.value, np.diff(readings.value), np.diff(readings.series) == 0
    is_known = is_within & (gain >= 0)
    is_known[1:] &= ~(is_within & (gain < 0))[:-1] | (value[2:] < value[:-2])
    row = readings.row[1:][is_known]
    gained = np.bincount(row, gain[is_known], size)
    seconds = np.bincount(row, np.diff(readings.time)[is_known], size) / SECOND
    rates: FloatArray = np.divide(gained, seconds, out=np.full(size, np.nan), where=seconds > 0)
    return rates


def often_falls(values: FloatArray, series: IntArray) -> bool:
    """Whether more than one change in five is a fall, which is unlike a counter."""
    known = np.isfinite(values)
    gain = np.diff(values[known])[np.diff(series[known]) == 0]
    return bool((gain < 0).sum() > max(2, np.count_nonzero(gain) / 5))

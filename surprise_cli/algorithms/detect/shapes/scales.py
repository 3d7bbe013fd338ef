"""A series in standard units, and its scales. A scale is all the windows of one length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from surprise_cli.algorithms import diagonals
from surprise_cli.algorithms.detect.shapes.forecast import forecast_errors
from surprise_cli.algorithms.period import dominant_period
from surprise_cli.arrays import CodeArray, FloatArray
from surprise_cli.kernels import neighbors, selection, sliding
from surprise_cli.lazy import lazy

# These constants were chosen on the UCR archive and NAB (docs/accuracy.md).
_WINDOWS = (1, 4, 8, 11, 16, 23, 32, 45, 64, 91, 128, 181, 256, 362, 512, 724, 1024)
# A window length is used only if the series holds this many such windows, end to end.
_MIN_WINDOWS = 8
# A long window is thinned to about this many points before its shape is compared.
_POINTS_PER_WINDOW = 28
# Neighbors are sought in 4 bands of up to 1,024 points on either side of a window.
_BANDS, _BAND_WIDTH = 4, 1024
# They are also sought in the last 8,192 points of the reference, if it is over 4 windows long.
_REFERENCE_POINTS, _MIN_REFERENCE_WINDOWS = 8192, 4
# Normalizing a quiet window would blow up its noise, so this share of a typical deviation is added.
_QUIET = 0.1
# The quantiles of a longer curve are estimated from at most this many of its values.
_QUANTILE_SAMPLE = 5000
CLOSE = 0.01
"""Distances between shapes that are smaller than this are rounding errors."""


def quantile(values: FloatArray, share: float) -> float:
    """A quantile of the values that are not NaN, or 0 if there are none."""
    return selection.quantile(values, share, len(values) // _QUANTILE_SAMPLE + 1)


def moving_mean(values: FloatArray, window: int) -> FloatArray:
    """The mean of each window. It is empty if no window fits, and is `values` itself for 1."""
    if window == 1:
        return values
    return sliding.means(values, window) if window <= len(values) else values[:0]


@dataclass(frozen=True)
class Series:
    """A series with a median of 0, and nine tenths of its samples between -1 and 1."""

    values: FloatArray
    known: int
    """How many samples at the start are the reference."""
    noise: float
    """Differences up to this size may be rounding errors."""

    @staticmethod
    def of(values: FloatArray, known: int) -> "Series":
        """`values` in standard units. The median is that of the reference, if there is one."""
        median = quantile(values[: known or None], 0.5)
        apart = np.abs(values - median)
        unit = quantile(apart, 0.9) or float(np.nanmax(apart)) or 1.0
        rounding = 64 * np.finfo(np.float64).eps * abs(median) / unit
        standard = (values - median).clip(-1e15 * unit, 1e15 * unit) / unit
        return Series(standard, known, max(1e-6, float(rounding)))

    @lazy
    def steps(self) -> FloatArray:
        """The size of the step to each sample."""
        return np.concatenate([[np.nan], np.abs(np.diff(self.values))])

    @lazy
    def bends(self) -> FloatArray:
        """How far each sample is off the line between the samples before and after it."""
        return np.abs(np.diff(np.concatenate([[np.nan], self.values, [np.nan]]), 2))

    @lazy
    def forecast_errors(self) -> FloatArray | None:
        return forecast_errors(self.values)

    @property
    def is_straight(self) -> bool:
        """Whether the series is a constant or a ramp, in which no place differs from another."""
        present = np.flatnonzero(~np.isnan(self.values))
        line = np.interp(present, present[[0, -1]], self.values[present[[0, -1]]])
        return bool(np.abs(self.values[present] - line).max() <= self.noise)

    @lazy
    def period(self) -> int:
        """The dominant period, or 1 if there is none."""
        return dominant_period(self.values) or 1

    def windows(self) -> list[int]:
        """The window lengths at which the series is looked at."""
        lengths = {*_WINDOWS, self.period}
        return sorted(window for window in lengths if window * _MIN_WINDOWS <= len(self.values))


@dataclass(frozen=True)
class Neighbors:
    """One neighbor for each window. A window without one has a distance of NaN and start -1."""

    distance: FloatArray
    """The root mean square difference between the two normalized windows."""
    start: CodeArray

    @lazy
    def floored_distance(self) -> FloatArray:
        """The distance plus a quarter of its median, so that ratios of small ones stay near 1."""
        return self.distance + (quantile(self.distance, 0.5) / 4 + CLOSE)

    def take(self, by_window: FloatArray) -> FloatArray:
        """For each window, the value that its neighbor has in `by_window`."""
        return np.concatenate([by_window, [np.nan]]).take(self.start)


@dataclass(frozen=True)
class Neighborhoods:
    """Several neighbors for each window. Each row is one search, laid out as in `Neighbors`."""

    distance: FloatArray
    start: CodeArray

    @staticmethod
    def search(
        rows: diagonals.Track, columns: diagonals.Track | None, bands: Sequence[range]
    ) -> "Neighborhoods":
        """The nearest neighbor within each band of lags."""
        distance, start = diagonals.nearest_by_band(rows, columns, bands)
        distance[start < 0] = np.nan
        distance /= math.sqrt(rows.length)
        return Neighborhoods(distance, start)

    def nearest(self) -> Neighbors:
        return Neighbors(*neighbors.nearest(self.distance, self.start))

    def highest(self, by_window: FloatArray) -> FloatArray:
        """For each window, the highest value that its neighbors have in `by_window`."""
        return neighbors.highest(by_window, self.start)

    def mean(self, by_window: FloatArray) -> FloatArray:
        """For each window, the mean of the values that its neighbors have in `by_window`."""
        return neighbors.mean(by_window, self.start)


@dataclass(frozen=True)
class Scale:
    """The windows of one length. Whatever the views share is computed once, on first use.

    Shapes are compared on points, each the mean of `stride` samples. So neighbors and all that
    goes with them count in points: window `i` starts at sample `i * stride`.
    """

    series: Series
    window: int

    @lazy
    def moments(self) -> tuple[FloatArray, FloatArray]:
        """The mean and the deviation of each window of samples."""
        return sliding.moments(self.series.values, self.window)

    @lazy
    def bends(self) -> FloatArray:
        """The mean bend in each window of samples."""
        return moving_mean(self.series.bends, self.window) + 100 * self.series.noise

    @lazy
    def stride(self) -> int:
        """The samples in a point. It shares no factor with the period, so every phase occurs."""
        ideal = max(1, round(self.window / _POINTS_PER_WINDOW))
        strides = (n for n in range(1, 2 * ideal + 1) if math.gcd(n, self.series.period) == 1)
        return min(strides, key=lambda stride: abs(stride - ideal - 0.1))

    @lazy
    def length(self) -> int:
        """The points in a window."""
        return round(self.window / self.stride)

    @lazy
    def points(self) -> FloatArray:
        return moving_mean(self.series.values, self.stride)[:: self.stride].copy()

    @lazy
    def point_moments(self) -> tuple[FloatArray, FloatArray]:
        """The mean and the deviation of each window of points."""
        return self.moments if self.stride == 1 else sliding.moments(self.points, self.length)

    @property
    def deviation(self) -> FloatArray:
        """The deviation of each window of points."""
        return self.point_moments[1]

    @lazy
    def unit(self) -> float:
        """A typical deviation, which is never 0."""
        return max(quantile(self.deviation, 0.9), 1e-3, 100 * self.series.noise)

    @lazy
    def loudness(self) -> FloatArray:
        """The deviation, raised a little so that ratios between quiet windows stay near 1."""
        return self.deviation + self.unit / 10

    @lazy
    def by_band(self) -> Neighborhoods:
        """The nearest neighbor in each band of time. No band overlaps the window itself."""
        track = self._track(self.points)
        width = min(_BAND_WIDTH, max(1, (len(track) // 2 - self.length) // _BANDS))
        borders = [self.length + band * width for band in range(_BANDS)]
        borders.append(min(len(track), self.length + _BANDS * _BAND_WIDTH))
        return Neighborhoods.search(track, None, [range(*lags) for lags in pairwise(borders)])

    @lazy
    def in_reference(self) -> Neighbors | None:
        """The nearest neighbor in the reference, for its own windows too. `None` if it is short."""
        known = self.series.known // self.stride
        if known <= _MIN_REFERENCE_WINDOWS * self.length:
            return None
        reference = self._track(self.points[:known])
        lags = range(self.length, min(known, self.length + _BANDS * _BAND_WIDTH))
        own = Neighborhoods.search(reference, None, [lags]).nearest()
        if len(self.points) == known:
            return own
        first = max(0, known - _REFERENCE_POINTS)
        recent = self._track(self.points[first:known]) if first else reference
        rest = self._track(self.points[known - self.length + 1 :])
        other = Neighborhoods.search(rest, recent, [range(1 - len(rest), len(recent))]).nearest()
        other.start[other.start >= 0] += first
        return Neighbors(np.append(own.distance, other.distance), np.append(own.start, other.start))

    @lazy
    def neighborhoods(self) -> Neighborhoods:
        """The neighbors in all bands and in the reference, which show how much a shape varies."""
        if self.in_reference is None:
            return self.by_band
        return Neighborhoods(
            np.vstack([self.by_band.distance, self.in_reference.distance]),
            np.vstack([self.by_band.start, self.in_reference.start]),
        )

    @lazy
    def nearest(self) -> Neighbors:
        """The nearest of all those neighbors."""
        return self.neighborhoods.nearest()

    def _track(self, points: FloatArray) -> diagonals.Track:
        return diagonals.shapes(points, self.length, self.unit, 0, _QUIET)

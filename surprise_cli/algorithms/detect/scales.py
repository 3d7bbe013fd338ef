"""A series as the views see it: in units of its own, through windows of one length."""

import math
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np

from surprise_cli.algorithms import diagonals
from surprise_cli.algorithms.detect.forecast import forecast_errors
from surprise_cli.algorithms.period import dominant_period
from surprise_cli.arrays import CodeArray, FloatArray
from surprise_cli.kernels import sliding
from surprise_cli.lazy import lazy

_WINDOWS = (1, 4, 8, 11, 16, 23, 32, 45, 64, 91, 128, 181, 256, 362, 512, 724, 1024)
# Fewer windows than this, end to end, cannot show what is usual.
_FEWEST = 8
# Shapes are compared at about this many points, however long the window.
_POINTS = 28
# Neighbors are sought in bands of this many points on either side, and in so much of the reference.
_BANDS, _BAND, _REFERENCE = 4, 1024, 8192
# Normalizing a quiet window would blow up its noise, so this share of the usual deviation is added.
_QUIET = 0.1
_SAMPLED = 5000


def usual(curve: FloatArray, percentile: float) -> float:
    """A percentile, from an even sample of what is no gap."""
    sample = curve[:: len(curve) // _SAMPLED + 1]
    known = sample[~np.isnan(sample)]
    at = int(percentile / 100 * (len(known) - 1))
    return float(np.partition(known, at)[at]) if len(known) else 0.0


def mean(curve: FloatArray, window: int) -> FloatArray:
    return sliding.moments(curve, window)[0] if window <= len(curve) else curve[:0]


@dataclass(frozen=True)
class Series:
    values: FloatArray
    known: int
    """How many samples at the start are the reference."""
    noise: float
    """Differences up to this may be rounding."""

    @staticmethod
    def of(values: FloatArray, known: int) -> "Series":
        middle = usual(values[: known or None], 50)
        apart = np.abs(values - middle)
        unit = usual(apart, 90) or float(np.nanmax(apart)) or 1.0
        rounding = 64 * np.finfo(np.float64).eps * abs(middle) / unit
        return Series(
            ((values - middle) / unit).clip(-1e15, 1e15), known, max(1e-6, float(rounding))
        )

    @lazy
    def steps(self) -> FloatArray:
        """The size of the step to each sample."""
        return np.abs(np.diff(self.values, prepend=np.nan))

    @lazy
    def bends(self) -> FloatArray:
        """How far each sample is off the line between its neighbors."""
        return np.abs(np.diff(self.values, 2, prepend=np.nan, append=np.nan))

    @lazy
    def errors(self) -> FloatArray | None:
        return forecast_errors(self.values)

    @property
    def is_straight(self) -> bool:
        """Whether it is a constant or a ramp, in which one place is as good as another."""
        known = np.flatnonzero(~np.isnan(self.values))
        line = np.interp(known, known[[0, -1]], self.values[known[[0, -1]]])
        return bool(np.abs(self.values[known] - line).max() <= self.noise)

    @lazy
    def period(self) -> int:
        return dominant_period(self.values) or 1

    def windows(self) -> list[int]:
        return sorted(w for w in {*_WINDOWS, self.period} if w * _FEWEST <= len(self.values))


@dataclass(frozen=True)
class Neighbors:
    """Each window's nearest neighbor. Distances are per point; without one, NaN at start -1."""

    distance: FloatArray
    start: CodeArray

    @staticmethod
    def within(rows: diagonals.Track, columns: diagonals.Track | None, lags: range) -> "Neighbors":
        distance, start = diagonals.nearest(rows, columns, lags)
        distance[start < 0] = np.nan
        return Neighbors(distance / np.sqrt(rows.length), start)

    def of(self, by_window: FloatArray) -> FloatArray:
        """Each neighbor's figure."""
        return np.append(by_window, np.nan).take(self.start)

    def or_nearer(self, other: "Neighbors") -> "Neighbors":
        distance = np.fmin(self.distance, other.distance)
        return Neighbors(distance, np.where(distance == self.distance, self.start, other.start))


@dataclass(frozen=True)
class Scale:
    series: Series
    window: int

    @lazy
    def moments(self) -> tuple[FloatArray, FloatArray]:
        return sliding.moments(self.series.values, self.window)

    @lazy
    def stride(self) -> int:
        """The samples to a point. With no factor of the period, points take every phase."""
        ideal = max(1, round(self.window / _POINTS))
        strides = (n for n in range(1, 2 * ideal + 1) if math.gcd(n, self.series.period) == 1)
        return min(strides, key=lambda stride: abs(stride - ideal - 0.1))

    @property
    def length(self) -> int:
        """The points in a window."""
        return round(self.window / self.stride)

    @lazy
    def points(self) -> FloatArray:
        return mean(self.series.values, self.stride)[:: self.stride].copy()

    @lazy
    def deviation(self) -> FloatArray:
        """Of each window of points."""
        return sliding.moments(self.points, self.length)[1]

    @lazy
    def loudness(self) -> FloatArray:
        """The deviation, with a floor that keeps ratios between quiet windows tame."""
        return self.deviation + self.unit / 10

    @lazy
    def bends(self) -> FloatArray:
        """The mean over each window of samples."""
        return mean(self.series.bends, self.window) + 100 * self.series.noise

    @lazy
    def unit(self) -> float:
        return max(usual(self.deviation, 90), 1e-3, 100 * self.series.noise)

    @lazy
    def by_band(self) -> list[Neighbors]:
        """The neighbors within each band, which are far enough apart to be other occasions."""
        track = self._track(self.points)
        width = min(_BAND, max(1, (len(track) // 2 - self.length) // _BANDS))
        borders = [self.length + band * width for band in range(_BANDS)] + [
            min(len(track), self.length + _BANDS * _BAND)
        ]
        return [Neighbors.within(track, None, range(*lags)) for lags in pairwise(borders)]

    @lazy
    def in_reference(self) -> Neighbors | None:
        """The neighbors in the reference, for its own windows too."""
        known = self.series.known // self.stride
        if known <= 4 * self.length:
            return None
        whole = self._track(self.points[:known])
        own = Neighbors.within(
            whole, None, range(self.length, min(known, self.length + _BANDS * _BAND))
        )
        if len(self.points) == known:
            return own
        first = max(0, known - _REFERENCE)
        last = self._track(self.points[first:known]) if first else whole
        rest = self._track(self.points[known - self.length + 1 :])
        other = Neighbors.within(rest, last, range(1 - len(rest), len(last)))
        other.start[other.start >= 0] += first
        return Neighbors(np.append(own.distance, other.distance), np.append(own.start, other.start))

    @lazy
    def occasions(self) -> list[Neighbors]:
        """Several neighbors of each window, which show how much its kind varies."""
        return [*self.by_band, *filter(None, [self.in_reference])]

    @lazy
    def nearest(self) -> Neighbors:
        return reduce(Neighbors.or_nearer, self.occasions)

    def _track(self, points: FloatArray) -> diagonals.Track:
        return diagonals.shapes(points, self.length, self.unit, 0, _QUIET)

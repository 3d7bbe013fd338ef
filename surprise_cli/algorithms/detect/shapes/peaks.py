"""The highest separate peaks of each view's curve, at each scale."""

import math
from dataclasses import dataclass

import numpy as np

from surprise_cli import cores, report
from surprise_cli.algorithms.detect.shapes.scales import Scale, Series, quantile
from surprise_cli.algorithms.detect.shapes.views import VIEWS, Curve, View
from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.kernels import peaks

# These constants were chosen on the UCR archive and NAB (docs/accuracy.md).
# Keep 24 peaks, plus one per 4,000 samples, up to 500.
_MIN_PEAKS, _SAMPLES_PER_PEAK, _MAX_PEAKS = 24, 4000, 500
# Peaks within 50 samples count as one. In a short series, the limit is a 30th of its length.
_SEPARATION, _MIN_PLACES = 50, 30
# A reference shows how high a curve can be only if it is this many times the curve's span.
_MIN_REFERENCE_SPANS = 4

# From this many samples on, one scale is worked on at a time, to save memory.
_LONG_SERIES = 150_000


@dataclass(frozen=True)
class ViewPeaks:
    """The peaks of one view at one scale, highest first."""

    view: View
    window: int
    span: int
    """How many samples a value of the curve is about."""
    height: FloatArray
    positions: IntArray
    """A row for each peak: its place, and the start and end of its extent, in samples."""
    floor: float
    """The height of the highest peak that was left out, or else the median of the curve."""
    excess: float
    """The log ratio of the curve's median after the reference to its maximum within, or else 0."""


def separation(samples: int) -> int:
    """How many samples apart two peaks must be to count as two, in a series of this length."""
    return max(2, min(_SEPARATION, samples // _MIN_PLACES))


def find_peaks(series: Series, windows: list[int] | None = None) -> list[ViewPeaks]:
    """The peaks of all views at all scales, or at those of `windows`."""
    windows, found = series.windows() if windows is None else windows, []

    def at_scale(window: int) -> list[ViewPeaks]:
        scale = Scale(series, window)
        curves = ((view, view.curve(scale)) for view in VIEWS if window in view.windows)
        return [_peaks_of(view, scale, curve) for view, curve in curves if curve]

    at_once = max(1, len(windows)) if len(series.values) < _LONG_SERIES else 1
    for first in range(0, len(windows), at_once):
        report.progress("looking at all scales", first / len(windows))
        for of_scale in cores.spread(at_scale, windows[first : first + at_once]):
            found += of_scale
    return found


def _peaks_of(view: View, scale: Scale, curve: Curve) -> ViewPeaks:
    """The peaks of one curve. None reaches across the end of the reference."""
    values, samples, known = curve.values, len(scale.series.values), scale.series.known
    border = min(len(values), max(0, math.ceil((known - curve.span // 2) / curve.stride)))
    median = quantile(values[: border or None], 0.5) or quantile(values, 0.5)
    radius = max(curve.span + scale.window // 2, separation(samples)) // (2 * curve.stride) + 1
    count = min(_MIN_PEAKS + samples // _SAMPLES_PER_PEAK, _MAX_PEAKS)
    height, positions, floor = peaks.highest(curve, border, radius, count, median)
    height, positions = height[: view.max_peaks], positions[: view.max_peaks]
    excess = _excess(values, border, median) if known >= _MIN_REFERENCE_SPANS * curve.span else 0.0
    return ViewPeaks(view, scale.window, curve.span, height, positions, floor, excess)


def _excess(values: FloatArray, border: int, reference_median: float) -> float:
    highest = np.fmax.reduce(values[:border], initial=reference_median)
    median_after = quantile(values[border:], 0.5)
    return math.log(median_after / highest) if median_after > highest else 0.0

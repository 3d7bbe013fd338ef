"""The views. Each turns a scale into a curve that is high where a window is odd in one respect.

The vote compares peaks by their ratio, so every view adds a small floor that keeps its curve away
from 0. The floors and the smoothing were chosen on the UCR archive and NAB.

To add a view, write its function and list it in `VIEWS`. The ablation benchmark shows if it helps.
"""

from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from surprise_cli.algorithms.detect.shapes.scales import (
    CLOSE,
    Neighbors,
    Scale,
    moving_mean,
    quantile,
)
from surprise_cli.arrays import FloatArray


class Curve(NamedTuple):
    """A view's values at one scale, each positive or NaN.

    Value `i` is about the `span` samples from `i * stride` on.
    """

    values: FloatArray
    span: int
    stride: int = 1
    needs_all: bool = False
    """Whether a value is high only if all its samples are odd, and not just many."""


def level(scale: Scale) -> Curve:
    """How far a window's mean is from the median of the series."""
    return Curve(np.abs(scale.moments[0]) + 10 * CLOSE, scale.window)


def extreme(scale: Scale) -> Curve:
    """The level, squared. It points to the highest of many bursts, though none stands out."""
    return Curve(np.square(level(scale).values), scale.window)


def spike(scale: Scale) -> Curve:
    """How far a sample is off the line between the samples before and after it."""
    return Curve(scale.series.bends + 1000 * scale.series.noise, 1)


def amplitude(scale: Scale) -> Curve:
    """A window's deviation."""
    return Curve(scale.moments[1] + 1000 * scale.series.noise, scale.window)


def roughness(scale: Scale) -> Curve:
    """The mean size of the steps in a window."""
    steps = moving_mean(scale.series.steps, scale.window)
    return Curve(steps + 100 * scale.series.noise, scale.window)


def forecast(scale: Scale) -> Curve | None:
    """The mean error of a linear forecast in a window."""
    if (errors := scale.series.forecast_errors) is None:
        return None
    return Curve(moving_mean(errors, scale.window) + 100 * scale.series.noise, scale.window)


def flatness(scale: Scale) -> Curve:
    """How straight the series runs, as when a sensor sticks or a gap was filled."""
    floor = CLOSE * quantile(scale.bends, 0.9)
    return Curve(1 / (scale.bends + floor), scale.window, needs_all=True)


def shape(scale: Scale) -> Curve:
    """The distance to the nearest neighbor."""
    return _smoothed(scale.nearest.distance + CLOSE, scale, windows=0.5)


def rare_shape(scale: Scale) -> Curve:
    """The second highest of the distances by band.

    A shape that occurs two or three times has a near neighbor, but not in most bands.
    """
    highest, *others = scale.by_band.distance
    second = np.zeros(len(highest))
    for distance in others:  # A band without a neighbor, which has NaN, counts as the highest.
        second = np.maximum(second, np.fmin(highest, distance))
        highest = np.maximum(highest, distance)
    return _smoothed(second + CLOSE, scale, windows=0.5)


def relative_shape(scale: Scale) -> Curve:
    """The distance to the nearest neighbor, over the mean of that distance among all neighbors.

    This is much like a local outlier factor.
    """
    distance = scale.nearest.floored_distance
    return _smoothed(distance / scale.neighborhoods.mean(distance), scale, windows=0.5)


def lasting_shape(scale: Scale) -> Curve:
    """The relative distance to the nearest neighbor, averaged over a longer stretch."""
    return _smoothed(_relative_distance(scale.nearest), scale, windows=2)


def new_shape(scale: Scale) -> Curve | None:
    """The relative distance to the reference, however often the shape has occurred since."""
    if scale.in_reference is None:
        return None
    return _smoothed(_relative_distance(scale.in_reference), scale, windows=2)


def louder(scale: Scale) -> Curve:
    """How much more a window deviates than all its neighbors, which normalized shapes hide."""
    return _log_of_excess(_over_neighbors(scale.loudness, scale), scale)


def softer(scale: Scale) -> Curve:
    """How much less a window deviates than all its neighbors."""
    return _log_of_excess(_over_neighbors(1 / scale.loudness, scale), scale)


def smoother(scale: Scale) -> Curve:
    """How much less a window bends than all its neighbors, as when a sharp peak is blunted."""
    bends = np.full(len(scale.deviation), np.nan)
    by_point = scale.bends[:: scale.stride][: len(bends)]
    bends[: len(by_point)] = by_point + quantile(by_point, 0.5) / 10
    return _smoothed(_over_neighbors(1 / bends, scale), scale, windows=0)


def residual(scale: Scale) -> Curve:
    """How far the middle point of a window is from that of its nearest neighbor, level aside."""
    half, mean = scale.length // 2, scale.point_moments[0]
    middle = scale.points[half:][: len(mean)] - mean
    apart = np.abs(middle - scale.nearest.take(middle)) + CLOSE * scale.unit
    return Curve(np.concatenate([np.full(half, np.nan), apart]), scale.stride, scale.stride)


def _relative_distance(neighbors: Neighbors) -> FloatArray:
    """The distance to the neighbor, over the neighbor's own. It allows for shapes that vary."""
    distance = neighbors.floored_distance
    return distance / neighbors.take(distance)


def _over_neighbors(by_window: FloatArray, scale: Scale) -> FloatArray:
    """Each window's value, as a multiple of the highest among its neighbors."""
    return by_window / scale.neighborhoods.highest(by_window)


def _log_of_excess(ratio: FloatArray, scale: Scale) -> Curve:
    return _smoothed(np.log(np.maximum(ratio, 1)) + 5 * CLOSE, scale, windows=0)


def _smoothed(by_window: FloatArray, scale: Scale, windows: float) -> Curve:
    """The curve of a value for each window of points, averaged over so many window lengths."""
    more = int(windows * scale.length)
    span = (scale.length + more) * scale.stride
    return Curve(moving_mean(by_window, more + 1), span, scale.stride)


@dataclass(frozen=True)
class View:
    """One way to look at a series, and how it takes part in the vote."""

    curve: Callable[[Scale], Curve | None]
    reason: str
    """What a finding is called that this view sees most clearly."""
    weight: float
    windows: Container[int]
    """The window lengths at which it is used."""
    max_peaks: int | None = None
    """If given, only so many peaks vote. They are compared with the floor, and not the others."""

    @property
    def is_plain(self) -> bool:
        """Whether it looks at a window by itself, and at no neighbor."""
        return self.curve in (level, extreme, spike, amplitude, roughness, flatness)

    @property
    def is_vague(self) -> bool:
        """Whether it responds to anomalies of many kinds, so that its reason is a last resort."""
        return self.curve in (extreme, residual)


_ALL, _FROM_4, _FROM_8 = (range(least, 1 << 31) for least in (1, 4, 8))

# The weights are powers of two, set on half of the UCR archive and of NAB (docs/accuracy.md).
VIEWS = [
    View(level, "level", 0.25, _ALL),
    View(extreme, "level", 0.5, (1,), max_peaks=1),
    View(spike, "spike", 0.5, (1,)),
    View(amplitude, "amplitude", 0.25, _FROM_4),
    View(roughness, "noise", 1, _FROM_4),
    View(forecast, "shape", 0.5, _ALL),
    View(flatness, "flat", 0.5, _FROM_4),
    View(shape, "shape", 0.5, _FROM_8),
    View(rare_shape, "shape", 0.5, _FROM_8),
    View(relative_shape, "shape", 1, _FROM_8),
    View(lasting_shape, "shape", 1, _FROM_8),
    View(new_shape, "shape", 2, _FROM_8),
    View(louder, "amplitude", 0.125, _FROM_8),
    View(softer, "amplitude", 0.25, _FROM_8),
    View(smoother, "shape", 0.25, _FROM_8),
    View(residual, "shape", 0.25, _FROM_8),
]

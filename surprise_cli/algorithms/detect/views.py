"""The views. Each gives a curve that is high where a window is odd in one respect.

To add one, write its function and list it in `VIEWS`. The benchmark's ablation says if it helps.
"""

from collections.abc import Callable, Container
from dataclasses import dataclass
from functools import reduce

import numpy as np

from surprise_cli.algorithms.detect.scales import Neighbors, Scale, mean, usual
from surprise_cli.arrays import FloatArray

# The vote goes by ratios, so every curve has a floor. Distances below this one are rounding.
_CLOSE = 0.01


@dataclass(frozen=True)
class Curve:
    """Value `i` is about the samples `i * stride .. i * stride + span`. It is positive, or NaN."""

    values: FloatArray
    span: int
    stride: int = 1
    needs_all: bool = False
    """Whether a value is high only if all its samples are odd, and not just many."""


def level(scale: Scale) -> Curve:
    return Curve(np.abs(scale.moments[0]) + 10 * _CLOSE, scale.window)


def extreme(scale: Scale) -> Curve:
    """Among bursts, none stands out from the next, and yet the highest is the one to see."""
    return Curve(np.square(level(scale).values), scale.window)


def spike(scale: Scale) -> Curve:
    return Curve(scale.series.bends + 1000 * scale.series.noise, 1)


def amplitude(scale: Scale) -> Curve:
    return Curve(scale.moments[1] + 1000 * scale.series.noise, scale.window)


def roughness(scale: Scale) -> Curve:
    return Curve(mean(scale.series.steps, scale.window) + 100 * scale.series.noise, scale.window)


def forecast(scale: Scale) -> Curve | None:
    if (errors := scale.series.errors) is None:
        return None
    return Curve(mean(errors, scale.window) + 100 * scale.series.noise, scale.window)


def flatness(scale: Scale) -> Curve:
    """How straight the series runs, as when a sensor sticks or a gap was filled."""
    return Curve(1 / (scale.bends + _CLOSE * usual(scale.bends, 90)), scale.window, needs_all=True)


def shape(scale: Scale) -> Curve:
    return _smoothed(scale.nearest.distance + _CLOSE, scale, 0.5)


def rare_shape(scale: Scale) -> Curve:
    """What occurs two or three times has a near neighbor, but not in most bands."""
    distances = np.sort([band.distance for band in scale.by_band], axis=0)
    return _smoothed(distances[-2] + _CLOSE, scale, 0.5)


def relative_shape(scale: Scale) -> Curve:
    """Against how near its neighbors' own neighbors are, like a local outlier factor."""
    distance = _with_floor(scale.nearest.distance)
    theirs = np.array([one.of(distance) for one in scale.occasions])
    known = ~np.isnan(theirs)
    return _smoothed(distance * known.sum(axis=0) / theirs.sum(axis=0, where=known), scale, 0.5)


def lasting_shape(scale: Scale) -> Curve:
    return _smoothed(_relative(scale.nearest), scale, 2)


def new_shape(scale: Scale) -> Curve | None:
    """Against the reference alone, however often it has occurred since."""
    normal = scale.in_reference
    return None if normal is None else _smoothed(_relative(normal), scale, 2)


def louder(scale: Scale) -> Curve:
    """Than all its neighbors, which normalizing hides."""
    return _in_log(_above_neighbors(scale.loudness, scale), scale)


def softer(scale: Scale) -> Curve:
    return _in_log(_above_neighbors(1 / scale.loudness, scale), scale)


def smoother(scale: Scale) -> Curve:
    """Than all its neighbors, as when a sharp peak is blunted."""
    bends = np.full(len(scale.deviation), np.nan)
    by_point = scale.bends[:: scale.stride][: len(bends)]
    bends[: len(by_point)] = by_point + usual(by_point, 50) / 10
    return _smoothed(_above_neighbors(1 / bends, scale), scale, 0)


def residual(scale: Scale) -> Curve:
    """How far a point is from its counterpart in the neighbor of the window around it."""
    half, middle = scale.length // 2, mean(scale.points, scale.length)
    own = scale.points[half:][: len(middle)] - middle
    apart = np.abs(own - scale.nearest.of(own)) + _CLOSE * scale.unit
    return Curve(np.pad(apart, (half, 0), constant_values=np.nan), scale.stride, scale.stride)


def _relative(neighbors: Neighbors) -> FloatArray:
    """The distance to the neighbor against the neighbor's own, which allows for noisy shapes."""
    distance = _with_floor(neighbors.distance)
    return distance / neighbors.of(distance)


def _with_floor(distance: FloatArray) -> FloatArray:
    return distance + (usual(distance, 50) / 4 + _CLOSE)


def _above_neighbors(by_window: FloatArray, scale: Scale) -> FloatArray:
    """Each window's figure, as a multiple of the highest among its neighbors."""
    return by_window / reduce(np.fmax, (one.of(by_window) for one in scale.occasions))


def _in_log(ratio: FloatArray, scale: Scale) -> Curve:
    return _smoothed(np.log(np.maximum(ratio, 1)) + 5 * _CLOSE, scale, 0)


def _smoothed(by_window: FloatArray, scale: Scale, windows: float) -> Curve:
    more = int(windows * scale.length)
    return Curve(mean(by_window, more + 1), (scale.length + more) * scale.stride, scale.stride)


@dataclass(frozen=True)
class View:
    curve: Callable[[Scale], Curve | None]
    reason: str
    weight: float
    windows: Container[int]
    voters: int | None = None
    """Only so many of its highest peaks vote, and they are held against the low ones alone."""

    @property
    def is_plain(self) -> bool:
        """Whether it looks at a window by itself, and at no neighbor."""
        return self.curve in (level, extreme, spike, amplitude, roughness, flatness)

    @property
    def is_vague(self) -> bool:
        """Whether anomalies of many kinds excite it, so that it names one only as a last resort."""
        return self.curve in (extreme, residual)


_ALL, _FROM_4, _FROM_8 = (range(least, 1 << 31) for least in (1, 4, 8))

# The weights are powers of two, set on half of the UCR archive and of NAB (docs/accuracy.md).
VIEWS = [
    View(level, "level", 0.25, _ALL),
    View(extreme, "level", 0.5, (1,), voters=1),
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

"""The views. Each gives a curve that is high where a window is odd in one respect.

To add one, write its function and list it in `VIEWS`. The benchmark's ablation says if it helps.
"""

from collections.abc import Callable, Container
from dataclasses import dataclass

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


def spike(scale: Scale) -> Curve:
    return Curve(scale.series.bends + 1000 * scale.series.noise, 1)


def amplitude(scale: Scale) -> Curve:
    return Curve(scale.moments[1] + 1000 * scale.series.noise, scale.window)


def roughness(scale: Scale) -> Curve:
    return Curve(mean(scale.series.steps, scale.window) + 100 * scale.series.noise, scale.window)


def flatness(scale: Scale) -> Curve:
    """How straight the series runs, as when a sensor sticks or a gap was filled."""
    bends = mean(scale.series.bends, scale.window) + 100 * scale.series.noise
    return Curve(1 / (bends + _CLOSE * usual(bends, 90)), scale.window, needs_all=True)


def shape(scale: Scale) -> Curve:
    return _smoothed(scale.nearest.distance + _CLOSE, scale, 0.5)


def rare_shape(scale: Scale) -> Curve:
    """What occurs two or three times has a near neighbor, but not in most bands."""
    distances = np.sort([band.distance for band in scale.by_band], axis=0)
    return _smoothed(distances[-2] + _CLOSE, scale, 0.5)


def relative_shape(scale: Scale) -> Curve:
    return _smoothed(_relative(scale.nearest), scale, 0)


def lasting_shape(scale: Scale) -> Curve:
    return _smoothed(_relative(scale.nearest), scale, 2)


def new_shape(scale: Scale) -> Curve | None:
    """Against the reference alone, however often it has occurred since."""
    normal = scale.in_reference
    return None if normal is None else _smoothed(_relative(normal), scale, 2)


def relative_amplitude(scale: Scale) -> Curve:
    """Against that of the nearest neighbor, which normalizing hides."""
    own = scale.deviation + scale.unit / 10
    return _smoothed(np.abs(np.log(own / scale.nearest.of(own))) + _CLOSE, scale, 0)


def residual(scale: Scale) -> Curve:
    """How far a point is from its counterpart in the neighbor of the window around it."""
    half, middle = scale.length // 2, mean(scale.points, scale.length)
    own = scale.points[half:][: len(middle)] - middle
    apart = np.abs(own - scale.nearest.of(own)) + _CLOSE * scale.unit
    return Curve(np.pad(apart, (half, 0), constant_values=np.nan), scale.stride, scale.stride)


def _relative(neighbors: Neighbors) -> FloatArray:
    """The distance to the neighbor against the neighbor's own, which allows for noisy shapes."""
    distance = neighbors.distance + (usual(neighbors.distance, 50) / 4 + _CLOSE)
    return distance / neighbors.of(distance)


def _smoothed(by_window: FloatArray, scale: Scale, windows: float) -> Curve:
    more = int(windows * scale.length)
    return Curve(mean(by_window, more + 1), (scale.length + more) * scale.stride, scale.stride)


@dataclass(frozen=True)
class View:
    curve: Callable[[Scale], Curve | None]
    reason: str
    weight: float
    windows: Container[int]

    @property
    def is_plain(self) -> bool:
        """Whether it looks at a window by itself, and at no neighbor."""
        return self.curve in (level, spike, amplitude, roughness, flatness)


_ALL, _FROM_4, _FROM_8 = (range(least, 1 << 31) for least in (1, 4, 8))

# The weights are powers of two, set on half of the UCR archive and of NAB (docs/accuracy.md).
VIEWS = [
    View(level, "level", 0.25, _ALL),
    View(spike, "spike", 0.5, (1,)),
    View(amplitude, "amplitude", 0.25, _FROM_4),
    View(roughness, "noise", 1, _FROM_4),
    View(flatness, "flat", 0.5, _FROM_4),
    View(shape, "shape", 0.5, _FROM_8),
    View(rare_shape, "shape", 0.5, _FROM_8),
    View(relative_shape, "shape", 1, _FROM_8),
    View(lasting_shape, "shape", 1, _FROM_8),
    View(new_shape, "shape", 2, _FROM_8),
    View(relative_amplitude, "amplitude", 0.25, _FROM_8),
    View(residual, "shape", 0.25, _FROM_8),
]

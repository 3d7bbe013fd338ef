"""What each view has to say at each scale: its highest separate peaks."""

from dataclasses import dataclass

import numpy as np

from surprise_cli import cores, report
from surprise_cli.algorithms.detect.scales import Scale, Series, usual
from surprise_cli.algorithms.detect.views import VIEWS, Curve, View
from surprise_cli.arrays import FloatArray, IntArray, Spans
from surprise_cli.kernels import peaks

# So many peaks are kept, and one more for each so many samples.
_PEAKS, _SAMPLES_A_PEAK, _MOST_PEAKS = 24, 4000, 500
# Peaks that are closer than this are one, but in a very short series.
_NEAR = 50
_LONG = 150_000


@dataclass(frozen=True)
class Ballot:
    """Peaks, highest first. Positions count samples."""

    view: View
    window: int
    span: int
    beyond: float
    """The log ratio of what is usual since the reference, to the most that the reference has."""
    floor: float
    """The height of the next lower peak, or else the median."""
    height: FloatArray
    place: IntArray
    extent: Spans


def nearness(samples: int) -> int:
    return max(2, min(_NEAR, samples // 30))


def cast(series: Series) -> list[Ballot]:
    """The ballots of all views at all scales."""
    windows, ballots = series.windows(), []

    def at_scale(window: int) -> list[Ballot]:
        scale = Scale(series, window)
        curves = ((view, view.curve(scale)) for view in VIEWS if window in view.windows)
        return [_ballot(view, scale, curve) for view, curve in curves if curve]

    # Scales take turns, and each spreads its own scan, where two at once would need much memory.
    at_once = len(windows) if len(series.values) < _LONG else 1
    for first in range(0, len(windows), at_once):
        report.progress("looking at all scales", first / len(windows))
        for own in cores.spread(at_scale, windows[first : first + at_once]):
            ballots += own
    return ballots


def _ballot(view: View, scale: Scale, curve: Curve) -> Ballot:
    samples, known = len(scale.series.values), scale.series.known
    apart = max(curve.span + scale.window // 2, nearness(samples))
    reach, count = (
        apart // (2 * curve.stride) + 1,
        min(_PEAKS + samples // _SAMPLES_A_PEAK, _MOST_PEAKS),
    )
    # The reference and the rest are searched apart, so that no peak lies in both.
    border = min(len(curve.values), max(0, -((curve.span // 2 - known) // curve.stride)))
    median = usual(curve.values[:border], 50) or usual(curve.values, 50)
    found, floor = [], median
    for first, part in ((0, curve.values[:border]), (border, curve.values[border:])):
        found.append(np.array(peaks.separate(part, reach, count + 1, median)) + first)
        if found[-1].shape[1] > count:
            floor = max(floor, float(curve.values[found[-1][0, -1]]))
    summit, start, end = np.hstack(found)
    normal = np.fmax.reduce(curve.values[:border], initial=median)
    since = usual(curve.values[border:], 50)
    beyond = float(np.log(since / normal)) if known >= 4 * curve.span and since > normal else 0.0
    order = np.argsort(-curve.values[summit], kind="stable")
    order = order[curve.values[summit[order]] > floor]
    before, after = (
        (0, curve.span) if curve.needs_all else (curve.span // 2, curve.span // 2 + curve.stride)
    )
    extent = Spans(start * curve.stride + before, (end - 1) * curve.stride + after)
    place = summit[order] * curve.stride + curve.span // 2
    return Ballot(
        view,
        scale.window,
        curve.span,
        beyond,
        floor,
        curve.values[summit[order]],
        place,
        extent[order],
    )

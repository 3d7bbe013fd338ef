"""What each view has to say at each scale: its highest separate peaks."""

import math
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
# From so many samples, scales take turns, since several at once would need much memory.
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

    at_once = len(windows) if len(series.values) < _LONG else 1
    for first in range(0, len(windows), at_once):
        report.progress("looking at all scales", first / len(windows))
        for own in cores.spread(at_scale, windows[first : first + at_once]):
            ballots += own
    return ballots


def _ballot(view: View, scale: Scale, curve: Curve) -> Ballot:
    known, values = scale.series.known, curve.values
    border = min(len(values), max(0, math.ceil((known - curve.span // 2) / curve.stride)))
    median = usual(values[:border], 50) or usual(values, 50)
    summit, hills, floor = _peaks(curve, scale, border, median)
    summit, hills = summit[: view.voters], hills[: view.voters]

    normal, since = np.fmax.reduce(values[:border], initial=median), usual(values[border:], 50)
    beyond = math.log(since / normal) if known >= 4 * curve.span and since > normal else 0.0

    middle = curve.span // 2
    before, after = (0, curve.span) if curve.needs_all else (middle, middle + curve.stride)
    extent = Spans(hills.start * curve.stride + before, (hills.end - 1) * curve.stride + after)
    place = summit * curve.stride + middle
    return Ballot(view, scale.window, curve.span, beyond, floor, values[summit], place, extent)


def _peaks(curve: Curve, scale: Scale, border: int, median: float) -> tuple[IntArray, Spans, float]:
    """The summits and hills of the highest peaks, none across `border`, and the height below."""
    samples, values = len(scale.series.values), curve.values
    reach = max(curve.span + scale.window // 2, nearness(samples)) // (2 * curve.stride) + 1
    count = min(_PEAKS + samples // _SAMPLES_A_PEAK, _MOST_PEAKS)
    found, floor = [], median
    for first, part in ((0, values[:border]), (border, values[border:])):
        found.append(np.array(peaks.separate(part, reach, count + 1, median)) + first)
        if found[-1].shape[1] > count:
            floor = max(floor, float(values[found[-1][0, -1]]))
    summit, start, end = np.hstack(found)
    order = np.argsort(-values[summit], kind="stable")
    order = order[values[summit[order]] > floor]
    return summit[order], Spans(start, end)[order], floor

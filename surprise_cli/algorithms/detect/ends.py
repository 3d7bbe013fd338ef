"""An anomaly's own ends. Windows smear a short one, and often see only an edge of a long one.

The stretches whose surroundings are most like the anomaly's show what should have been there. The
anomaly is where it parts from them all, as one of them may hold an anomaly too.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np

from surprise_cli.algorithms.counterparts import counterparts
from surprise_cli.algorithms.detect.scales import Series
from surprise_cli.arrays import FloatArray, Spans

# These were set on the UCR labels and on planted anomalies. The ends are sought so many times the
# rough length away, of at least so many samples.
_REACHES, _SHORTEST = (0.5, 2), 16
_ODD = 4  # A sample is odd from this many times the squared difference in the surroundings.
_CONVINCING = 10  # The sum of log ratios that it takes to move the ends.
_BULK = 0.8  # The share of all the excess difference that must lie between them.
_COUNTERPARTS = 2


class _Parting(NamedTuple):
    evidence: float
    start: int
    end: int


def sharpened(series: Series, start: int, end: int) -> tuple[int, int]:
    """The ends of the anomaly that is roughly at `start..end`; those same ones, if in doubt."""
    length = max(end - start, _SHORTEST)
    partings = [_Parting(_CONVINCING, start, end)]
    for reach in (int(times * length) for times in _REACHES):
        found = _parting(series, start - reach, end + reach, max(length, reach))
        if found and found.start < end and start < found.end:
            partings.append(found)
    return max(partings)[1:]


def _parting(series: Series, start: int, end: int, margin: int) -> _Parting | None:
    """The part of a stretch that differs from its counterparts, given a `margin` on each side."""
    first, last = _gapless(series.values, start - margin, end + margin)
    rows = np.arange(first, last)
    outside = (rows < start) | (rows >= end)
    if outside.sum() < margin / 2 or outside.all():
        return None
    others = list(islice(counterparts(series.values, first, outside), _COUNTERPARTS))
    if len(others) < _COUNTERPARTS:
        return None
    apart = series.values[first:last] - series.values[np.add.outer(others, rows - first)]
    squared = np.square(apart - apart[:, outside].mean(axis=1, keepdims=True))
    usual = squared[:, outside].mean(axis=1).max() + series.noise**2
    ratio = squared[:, ~outside].min(axis=0) / usual

    climb = np.append(0, np.cumsum(np.log1p(ratio) - np.log1p(_ODD)))
    top = int(np.argmax(climb - np.minimum.accumulate(climb)))
    foot = int(np.argmin(climb[: top + 1]))
    if ratio[foot:top].sum() < _BULK * (ratio - 1).sum():
        return None
    origin = max(first, start)
    return _Parting(climb[top] - climb[foot], origin + foot, origin + top)


def _gapless(values: FloatArray, start: int, end: int) -> tuple[int, int]:
    """As much of a stretch as can be reached from its middle without crossing a gap."""
    first = max(start, 0)
    runs = Spans.runs(~np.isnan(values[first:end]))
    middle = (start + end) // 2 - first
    own = np.flatnonzero((runs.start <= middle) & (middle < runs.end))
    return (first + int(runs.start[own[0]]), first + int(runs.end[own[0]])) if len(own) else (0, 0)

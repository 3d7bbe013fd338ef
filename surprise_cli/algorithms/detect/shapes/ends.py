"""The exact ends of an anomaly. Windows smear a short one, and often see one edge of a long one.

The stretches whose surroundings are most like the anomaly's, its counterparts, show what should
have been there. The anomaly is where the series differs from them all, since one of them may hold
an anomaly too.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np

from surprise_cli.algorithms.counterparts import counterparts
from surprise_cli.algorithms.detect.shapes.scales import Series
from surprise_cli.arrays import FloatArray

# These constants were set on the UCR labels and on planted anomalies.
# The ends are sought within half and within twice the rough length, which counts as at least 16.
_REACHES, _MIN_LENGTH = (0.5, 2), 16
# A sample is odd if its squared difference is this many times the mean of the surroundings.
_ODD_RATIO = 4
# It takes this much evidence, a sum of log ratios, to move the ends.
_MIN_EVIDENCE = 10
# This share of all the excess difference must lie between the new ends.
_MIN_SHARE = 0.8
_COUNTERPARTS = 2


class _Difference(NamedTuple):
    """A stretch that differs from its counterparts."""

    evidence: float
    start: int
    end: int


def refined_ends(series: Series, start: int, end: int) -> tuple[int, int]:
    """The ends of the anomaly that is roughly at `start..end`. If in doubt, they stay the same."""
    length = max(end - start, _MIN_LENGTH)
    candidates = [_Difference(_MIN_EVIDENCE, start, end)]
    for reach in (int(times * length) for times in _REACHES):
        found = _difference(series, start - reach, end + reach, max(length, reach))
        if found and found.start < end and start < found.end:
            candidates.append(found)
    return max(candidates)[1:]


def _difference(series: Series, start: int, end: int, margin: int) -> _Difference | None:
    """The part of a stretch that differs from its counterparts.

    The surroundings, by which the counterparts are chosen, are `margin` samples on each side.
    """
    first, last = _gapless(series.values, start - margin, end + margin)
    rows = np.arange(first, last)
    outside = (rows < start) | (rows >= end)
    surrounding = np.count_nonzero(outside)
    if surrounding < margin / 2 or surrounding == len(rows):
        return None
    others = list(islice(counterparts(series.values, first, outside), _COUNTERPARTS))
    if len(others) < _COUNTERPARTS:
        return None
    apart = series.values[first:last] - [series.values[at : at + len(rows)] for at in others]
    squared = np.square(apart - apart[:, outside].sum(axis=1, keepdims=True) / surrounding)
    normal = squared[:, outside].sum(axis=1).max() / surrounding + series.noise**2
    ratio = squared[:, ~outside].min(axis=0) / normal

    # Odd samples add evidence and the others take some away. Find the run with the highest sum.
    sums = np.concatenate([[0], (np.log1p(ratio) - np.log1p(_ODD_RATIO)).cumsum()])
    run_end = int((sums - np.minimum.accumulate(sums)).argmax())
    run_start = int(sums[: run_end + 1].argmin())
    if ratio[run_start:run_end].sum() < _MIN_SHARE * (ratio - 1).sum():
        return None
    origin = max(first, start)
    return _Difference(sums[run_end] - sums[run_start], origin + run_start, origin + run_end)


def _gapless(values: FloatArray, start: int, end: int) -> tuple[int, int]:
    """As much of a stretch as can be reached from its middle without crossing a gap."""
    first, middle, last = max(start, 0), (start + end) // 2, min(end, len(values))
    if not first <= middle < last or np.isnan(values[middle]):
        return 0, 0
    gaps = first + np.flatnonzero(np.isnan(values[first:last]))
    before, after = gaps[gaps < middle], gaps[gaps > middle]
    return int(before[-1]) + 1 if len(before) else first, int(after[0]) if len(after) else last

"""What should have been in a place: the stretches whose surroundings are most like its own."""

import math
from collections.abc import Iterator

import numpy as np

from surprise_cli.algorithms.windows import holding_any
from surprise_cli.arrays import BoolArray, FloatArray

_AROUND = 4096  # How far away a counterpart may be.
_WILDEST = 100  # Beyond so many usual deviations, a value would drown the others in rounding.


def counterparts(values: FloatArray, start: int, counts: BoolArray) -> Iterator[int]:
    """Where the stretches start that are most like the gapless one at `start`, best first.

    Only the samples in `counts` are compared, and their level is not. None holds a gap, or
    overlaps that stretch or another counterpart.
    """
    length, first = len(counts), max(0, start - _AROUND)
    if length > _AROUND:
        return
    near, at = values[first : start + length + _AROUND], start - first
    tamed = _tamed(near)
    own = tamed[at : at + length]
    size = 1 << (len(near) - 1).bit_length()
    plain, squares = np.fft.rfft([tamed, tamed**2], size)
    mask, shape = np.fft.rfft([counts, (own - own[counts].mean()) * counts], size).conj()
    sums, rest = np.fft.irfft([plain * mask, squares * mask - 2 * plain * shape], size)
    distance = (rest - sums**2 / counts.sum())[: len(near) - length + 1]

    if (gaps := np.isnan(near)).any():
        distance[holding_any(gaps, length)] = np.inf
    while True:
        distance[max(0, at - length + 1) : at + length] = np.inf
        if np.isinf(distance[at := int(distance.argmin())]):
            return
        yield first + at


def _tamed(values: FloatArray) -> FloatArray:
    """The values around their median, in units of a usual deviation, with 0 for a gap."""
    gaps = np.isnan(values)
    known = values[~gaps]
    middle = _quantile(known, 0.5)
    apart = np.abs(known - middle)
    tamed = (values - middle) / (_quantile(apart, 0.9) or apart.max() or 1)
    tamed[gaps] = 0
    return tamed.clip(-_WILDEST, _WILDEST)


def _quantile(values: FloatArray, share: float) -> float:
    """As `np.quantile`, which takes several times as long on a few thousand values."""
    ordered, rank = np.sort(values), share * (len(values) - 1)
    below, above = ordered[math.floor(rank)], ordered[math.ceil(rank)]
    return float(below + rank % 1 * (above - below))

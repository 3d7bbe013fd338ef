"""What should have been in a place: the stretches whose surroundings are most like its own."""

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

    distance[holding_any(np.isnan(near), length)] = np.inf
    while True:
        distance[max(0, at - length + 1) : at + length] = np.inf
        if np.isinf(distance[at := int(distance.argmin())]):
            return
        yield first + at


def _tamed(values: FloatArray) -> FloatArray:
    known = values[~np.isnan(values)]
    middle = np.median(known)
    apart = np.abs(known - middle)
    unit = np.percentile(apart, 90) or apart.max() or 1
    return np.asarray(np.nan_to_num((values - middle) / unit).clip(-_WILDEST, _WILDEST))

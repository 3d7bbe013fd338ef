"""What should have been in a place: the stretches whose surroundings are most like its own."""

from collections.abc import Iterator

import numpy as np

from surprise_cli.algorithms.windows import holding_any
from surprise_cli.arrays import BoolArray, FloatArray
from surprise_cli.kernels import selection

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
    compared, padded = np.count_nonzero(counts), np.zeros((4, size))
    padded[:2, : len(near)] = tamed, tamed**2
    padded[2:, :length] = counts, (own - own[counts].sum() / compared) * counts
    spectra = np.fft.rfft(padded)
    (plain, squares), (mask, shape) = spectra[:2], spectra[2:].conj()
    sums, rest = np.fft.irfft([plain * mask, squares * mask - 2 * plain * shape], size)
    distance = (rest - sums**2 / compared)[: len(near) - length + 1]

    if (gaps := np.isnan(near)).any():
        distance[holding_any(gaps, length)] = np.inf
    while True:
        distance[max(0, at - length + 1) : at + length] = np.inf
        if np.isinf(distance[at := int(distance.argmin())]):
            return
        yield first + at


def _tamed(values: FloatArray) -> FloatArray:
    """The values around their median, in units of a usual deviation, with 0 for a gap."""
    centered = values - selection.quantile(values, 0.5)
    apart = np.abs(centered)
    tamed = centered / (selection.quantile(apart, 0.9) or np.nanmax(apart) or 1)
    tamed[np.isnan(values)] = 0
    return tamed.clip(-_WILDEST, _WILDEST)

"""One number for each sliding window, and equally likely letters (Keogh et al. 2002, 2)."""

import math
import sys
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from surprise_cli.arrays import FloatArray
from surprise_cli.kernels import sliding


def mean(values: FloatArray, window: int) -> FloatArray:
    return sliding.means(values, window)


def slope(values: FloatArray, window: int) -> FloatArray:
    """Of the best-fitting line, per sample."""
    moment = sliding.weighted_sums(values, window, np.arange(2.0 * window))
    middle = _repeated(np.arange(window, dtype=np.float64) + (window - 1) / 2, len(moment))
    moment -= middle * sliding.weighted_sums(values, window, np.ones(2 * window))
    return moment / (window * (window**2 - 1) / 12)


def wavelet(values: FloatArray, window: int) -> FloatArray:
    """The second Haar coefficient: the first half against the second."""
    halves = mean(values, window // 2)
    contrast = halves[: len(values) - window + 1] - halves[window - window // 2 :]
    contrast[np.isnan(mean(values, window))] = np.nan
    return contrast * (math.sqrt(window) / 2)


def fourier(values: FloatArray, window: int) -> FloatArray:
    """The real part of the second Fourier coefficient: one cycle to the window."""
    angle = np.arange(2 * window) * (2 * np.pi / window)
    real = np.zeros(len(values) - window + 1)
    for wave in (np.cos(angle), np.sin(angle)):
        real += _repeated(wave[:window], len(real)) * sliding.weighted_sums(values, window, wave)
    return real


def _repeated(pattern: FloatArray, size: int) -> FloatArray:
    return pattern[np.newaxis].repeat(size // len(pattern) + 1, axis=0).ravel()[:size]


FEATURES: dict[str, Callable[[FloatArray, int], FloatArray]] = {
    "slope": slope,
    "mean": mean,
    "wavelet": wavelet,
    "fourier": fourier,
}


def rounding_noise(values: FloatArray, window: int) -> float:
    """By how much two features may differ that would be equal in exact arithmetic."""
    sample = values[:: len(values) // 100_000 + 1]
    known = sample[np.isfinite(sample)]
    if not len(known):
        return 0.0
    known.sort()
    low, high = (known.item(round((len(known) - 1) * share)) for share in (0.01, 0.99))
    size, span = max(abs(low), abs(high)), min(high - low, sys.float_info.max)
    return 4 * sys.float_info.epsilon * size * math.sqrt(window) + 1e-12 * span


def mean_and_deviation(values: FloatArray) -> tuple[float, float]:
    """Of all samples but the gaps: `np.nanmean` and `np.nanstd`, without their fixed cost."""
    is_gap = np.isnan(values)
    count = len(values) - np.count_nonzero(is_gap)
    filled = np.where(is_gap, 0.0, values)
    center = float(np.add.reduce(filled) / count)
    filled -= center
    filled[is_gap] = 0
    filled *= filled
    return center, math.sqrt(np.add.reduce(filled) / count)


def equiprobable_cuts(
    features: FloatArray, alphabet: int, noise: float
) -> tuple[list[float], bool]:
    """The boundaries of Table 2, and whether any coincided.

    A value that fills a whole letter's share gets a letter to itself, with a cut just above it.
    """
    places = np.array([cut * len(features) // alphabet for cut in range(1, alphabet)])
    cuts: list[float] = np.partition(features, places)[places].tolist()

    def above(cut: float) -> float:
        return math.nextafter(cut + 2 * noise, math.inf)

    if alphabet == 2 and cuts[0] - features.min() <= noise:
        return [above(cuts[0])], True
    repeats = [cut - before <= noise for before, cut in pairwise([-math.inf, *cuts])]
    kept = {
        above(cut) if repeats[at] else cut
        for at, cut in enumerate(cuts)
        if not (repeats[at] and repeats[at - 1])
    }
    return sorted(kept), any(repeats)

"""One number for each sliding window, and equally likely letters (Keogh et al. 2002, 2)."""

from collections.abc import Callable

import numpy as np

from surprise_cli.arrays import FloatArray
from surprise_cli.kernels import sliding


def mean(values: FloatArray, window: int) -> FloatArray:
    return sliding.moments(values, window)[0]


def slope(values: FloatArray, window: int) -> FloatArray:
    """Of the best-fitting line, per sample."""
    moment = sliding.weighted_sums(values, window, np.arange(2.0 * window))
    middle = np.resize(np.arange(window) + (window - 1) / 2, len(moment))
    moment -= middle * sliding.weighted_sums(values, window, np.ones(2 * window))
    return moment / (window * (window**2 - 1) / 12)


def wavelet(values: FloatArray, window: int) -> FloatArray:
    """The second Haar coefficient: the first half against the second."""
    halves = mean(values, window // 2)
    contrast = halves[: len(values) - window + 1] - halves[window - window // 2 :]
    contrast[np.isnan(mean(values, window))] = np.nan
    return contrast * (float(np.sqrt(window)) / 2)


def fourier(values: FloatArray, window: int) -> FloatArray:
    """The real part of the second Fourier coefficient: one cycle to the window."""
    angle = np.arange(2 * window) * (2 * np.pi / window)
    real = np.zeros(len(values) - window + 1)
    for wave in (np.cos(angle), np.sin(angle)):
        real += np.resize(wave[:window], len(real)) * sliding.weighted_sums(values, window, wave)
    return real


FEATURES: dict[str, Callable[[FloatArray, int], FloatArray]] = {
    "slope": slope,
    "mean": mean,
    "wavelet": wavelet,
    "fourier": fourier,
}


def rounding_noise(values: FloatArray, window: int) -> float:
    """By how much two features may differ that would be equal in exact arithmetic."""
    low, high = np.nanpercentile(values[:: len(values) // 100_000 + 1], [1, 99], method="nearest")
    size = max(abs(low), abs(high)) if np.isfinite(low) else 0
    return float(
        4 * np.finfo(np.float64).eps * size * np.sqrt(window) + 1e-12 * np.nan_to_num(high - low)
    )


def equiprobable_cuts(features: FloatArray, alphabet: int, noise: float) -> tuple[FloatArray, bool]:
    """The boundaries of Table 2, and whether any coincided.

    A value that fills a whole letter's share gets a letter to itself, with a cut just above it.
    """
    places = np.arange(1, alphabet) * len(features) // alphabet
    cuts = np.partition(features, places)[places]
    repeats = np.diff(cuts, prepend=-np.inf) <= noise
    above = np.nextafter(cuts + 2 * noise, np.inf)
    if alphabet == 2 and cuts[0] - features.min() <= noise:
        return above, True
    first_repeat = repeats & ~np.roll(repeats, 1)
    return np.unique(np.append(cuts[~repeats], above[first_repeat])), bool(repeats.any())

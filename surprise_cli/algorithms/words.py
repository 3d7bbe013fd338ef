"""From the windows of a series to words, by any of the methods of `discretize`."""

from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms import features, sax
from surprise_cli.algorithms.windows import Windows, slide
from surprise_cli.arrays import ByteArray, FloatArray, IntArray

_TINY = float(np.finfo(np.float64).tiny)


@dataclass(frozen=True)
class Setting:
    """How a series becomes words. Only SAX has a `paa`; the other methods make single letters."""

    method: str
    window: int
    paa: int | None
    alphabet: int


@dataclass(frozen=True)
class Words:
    """The words of one series, and what was learnt from it to make them."""

    start: IntArray
    letters: ByteArray
    """By segment and then by word."""
    floor: float | None
    boundaries: tuple[float, ...] | None = None
    has_lost_letters: bool = False
    """Whether so many windows are alike that boundaries coincided."""


def make_words(
    values: FloatArray,
    setting: Setting,
    flat: float,
    floor: float | None = None,
    boundaries: tuple[float, ...] | None = None,
) -> Words:
    """A word for each window without a gap. `floor` and `boundaries` are learnt unless given."""
    if setting.method == "sax":
        return _sax_words(slide(values, setting.window, flat, floor), setting)
    if setting.method == "segments":
        start, feature = sax.segment_means(values, setting.window)
    else:
        feature = features.FEATURES[setting.method](values, setting.window)
        start = np.isfinite(feature).nonzero()[0]
        feature = feature[start]
    coincided = False
    if boundaries is None:
        floor = features.rounding_noise(values, setting.window)
        if setting.method == "segments":
            mean, deviation = features.mean_and_deviation(values)
            spread = max(deviation, 1000 * floor, _TINY)
            cuts = [mean + spread * cut for cut in sax.breakpoints(setting.alphabet).tolist()]
        else:
            cuts, coincided = features.equiprobable_cuts(feature, setting.alphabet, floor)
        boundaries = tuple(cuts)
    letters = sax.letters_of(feature, np.array(boundaries), floor or 0)
    return Words(start, letters[np.newaxis], floor, boundaries, coincided)


def _sax_words(windows: Windows, setting: Setting) -> Words:
    assert setting.paa
    start = windows.whole.nonzero()[0]
    letters = sax.sax_letters(windows, setting.paa, sax.breakpoints(setting.alphabet))
    return Words(start, letters if len(start) == len(windows) else letters[:, start], windows.floor)

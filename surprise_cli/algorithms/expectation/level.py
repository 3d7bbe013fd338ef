"""The level: a running median, which follows a trend to both ends of the series."""

from itertools import pairwise

import numpy as np

from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.kernels import medians

# A wider median is taken of the medians of blocks, which costs far less.
_WIDEST = 255


def running_level(
    values: FloatArray, trusted: BoolArray, width: int, changes: tuple[int, ...] = ()
) -> FloatArray:
    """The level at every sample, from the trusted ones. It starts afresh at each change."""
    level = np.empty(len(values))
    for start, end in pairwise((0, *changes, len(values))):
        level[start:end] = _within(values[start:end], trusted[start:end], width)
    return level


def _within(values: FloatArray, trusted: BoolArray, width: int) -> FloatArray:
    place = np.flatnonzero(trusted if trusted.any() else ~trusted)
    known, block = values[place], 1
    width = min(width, 2 * len(known) // 3) | 1
    if width > _WIDEST:
        block = width // _WIDEST + 1 | 1
        whole = len(known) - len(known) % block
        known = np.sort(known[:whole].reshape(-1, block))[:, block // 2].copy()
        place, width = place[block // 2 : whole : block], width // block | 1
    middle = medians.sliding(known, width)
    center = place[width // 2 :][: len(middle)]
    reach, apart = width * block, min(width // 2, (len(middle) - 1) // 2)
    first = middle[0] - reach * _slope(middle, center, apart)
    last = middle[-1] + reach * _slope(middle[::-1], center[::-1], apart)
    places = np.concatenate([[center[0] - reach], center, [center[-1] + reach]])
    levels = np.concatenate([[first], middle, [last]])
    return np.asarray(np.interp(np.arange(len(values)), places, levels))


def _slope(level: FloatArray, place: IntArray, apart: int) -> float:
    """The trend at the start: the gentler of two slopes in a row, and none if they disagree."""
    if not apart:
        return 0.0
    near, far = (
        float((level[at + apart] - level[at]) / (place[at + apart] - place[at]))
        for at in (0, apart)
    )
    return min(near, far, key=abs) if near * far > 0 else 0.0

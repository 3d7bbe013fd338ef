"""From scores to findings."""

import numpy as np

from surprise_cli.arrays import FloatArray, IntArray, Spans
from surprise_cli.kernels import peaks


def highest_hills(
    score: FloatArray, top: int | None, threshold: float | None
) -> tuple[IntArray, Spans]:
    """The summits and extents of the highest hills of a curve, best first.

    A hill rises above 0 and reaches as far as the curve stays above half its height. A summit that
    is joined to a higher one at that level is a shoulder, and no hill of its own.
    """
    summit = score > 0 if threshold is None else (score > 0) & (score >= threshold)
    summit[1:] &= ~(score[1:] <= score[:-1])
    summit[:-1] &= ~(score[:-1] < score[1:])
    summits = np.flatnonzero(summit)
    summits = summits[np.argsort(-score[summits], kind="stable")]
    found, start, end = peaks.hills(score, summits, min(top or len(score), len(score)))
    return found, Spans(start, end)

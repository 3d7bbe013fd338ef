"""From scores to findings."""

import numpy as np

from surprise_cli.arrays import FloatArray, IntArray, Spans
from surprise_cli.kernels import peaks

_SHORTLIST = 1000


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


def best_apart(
    score: FloatArray, spans: Spans, top: int | None, threshold: float | None
) -> IntArray:
    """The spans with the highest scores above 0, best first, so that none overlaps a better one."""
    eligible = np.flatnonzero(
        score > 0 if threshold is None else (score > 0) & (score >= threshold)
    )
    top = min(top or len(eligible), len(eligible))
    shortlist = _SHORTLIST * top
    while True:
        best = eligible
        if shortlist < len(eligible):  # Sorting all would take longer than scoring did.
            best = np.flatnonzero(score >= np.partition(score[eligible], -shortlist)[-shortlist])
        best = best[np.argsort(-score[best], kind="stable")]
        kept = peaks.apart(spans.start[best], spans.end[best], int(spans.end.max(initial=0)), top)
        if len(kept) == top or len(best) == len(eligible):
            return best[kept]
        shortlist = _SHORTLIST * len(best)

"""From scores to findings."""

from collections.abc import Callable

import numpy as np

from surprise_cli.algorithms.ranking import best_of_each
from surprise_cli.arrays import FloatArray, IntArray, Spans
from surprise_cli.kernels import peaks

# A shortlist holds about this many candidates for each finding, going by a sample of so many.
_SHORTLIST, _SAMPLED = 1000, 30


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
    score: FloatArray,
    spans_of: Callable[[IntArray], Spans],
    top: int | None,
    threshold: float | None,
    owner: IntArray | None = None,
) -> IntArray:
    """Where the scores above 0 are highest, best first, so that no span overlaps a better one.

    With `owner`, the series of each score, it gives those of one series after another.
    """
    if owner is not None:
        best = best_apart(score, spans_of, None, threshold)
        return best_of_each(best, owner[best], top)
    least = max(threshold or 0, np.finfo(np.float64).tiny)
    top = min(top or len(score), len(score))
    shortlist = _SHORTLIST * top
    while True:  # Sorting all scores would take longer than making them did.
        sample = np.sort(np.nan_to_num(score[:: shortlist // _SAMPLED + 1]))
        bar = (
            max(least, sample[-_SAMPLED])
            if shortlist < len(score) and len(sample) > _SAMPLED
            else least
        )
        best = np.flatnonzero(score >= bar)
        best = best[np.argsort(-score[best], kind="stable")]
        spans = spans_of(best)
        kept = peaks.apart(spans.start, spans.end, int(spans.end.max(initial=0)), top)
        if len(kept) == top or bar == least:
            return best[kept]
        shortlist *= _SAMPLED

"""From votes to findings: take the place with the most votes, remove its peaks, and repeat."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.detect.shapes.descriptions import describe
from surprise_cli.algorithms.detect.shapes.peaks import separation
from surprise_cli.algorithms.detect.shapes.scales import Series
from surprise_cli.algorithms.detect.shapes.votes import ALARM, Votes, score_of
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans

# These constants were chosen on the UCR archive and NAB (docs/accuracy.md).
# It takes this many votes to report all that follows the reference as one finding.
_MIN_ALL_OVER = ALARM / 4
# A place that is an alarm by itself is more useful, and yields only to this many times its votes.
_OVER_AN_ALARM = 6

# Peaks are removed this many at a time, to bound the memory.
_BATCH = 256


@dataclass(frozen=True)
class Finding:
    """The odd samples `start..end`, with the reason and window of the view that saw them best."""

    start: int
    end: int
    score: float
    reason: str
    window: int


def best_first(votes: Votes, series: Series) -> Iterator[Finding]:
    """Findings that do not overlap. Each peak counts once, for the best place that it supports."""
    free = ~np.isnan(series.values)
    free[: series.known] = False
    near = separation(len(free))
    total = votes.by_sample()[votes.place]
    remaining = np.ones(len(total), dtype=np.bool_)
    if _is_odd_all_over(votes.all_over, total.max(initial=0)):
        source = max(votes.sources, key=lambda one: one.excess)
        start, end = _longest_run(free, 0, len(free))
        free[start:end] = False
        score = float(score_of(votes.all_over))
        yield Finding(start, end, score, source.view.reason, source.window)
    elif len(total):  # Otherwise the votes for the whole series go to its oddest place.
        total[total.argmax()] += votes.all_over
    while remaining.any():
        best = int(np.where(remaining, total, -np.inf).argmax())
        support = votes.support(votes.place[best]) * remaining
        start, end, reason, window = describe(votes, support, remaining, series)
        start, end = _longest_run(free, start, end)
        if start < end:
            free[start:end] = False
            yield Finding(start, end, float(score_of(total[best])), reason, window)
        # Peaks that touch the finding are about it too, such as those at the ends of a long one.
        touches = (votes.place >= start - near) & (votes.place < end + near)
        _remove(votes, np.flatnonzero(remaining & (touches | (support > 0))), total, remaining)


def _is_odd_all_over(all_over: float, best_place: float) -> bool:
    """Whether the votes for the whole series outweigh those for its best place."""
    factor = _OVER_AN_ALARM if best_place >= ALARM else 1
    return all_over > max(_MIN_ALL_OVER, factor * best_place)


def _longest_run(free: BoolArray, start: int, end: int) -> tuple[int, int]:
    """The longest part of a stretch that has no gap and is in no finding yet."""
    if start < end <= len(free) and free[start:end].all():
        return start, end
    runs = Spans.runs(free[start:end])
    if not len(runs):
        return start, start
    longest = runs.length.argmax()
    return start + int(runs.start[longest]), start + int(runs.end[longest])


def _remove(votes: Votes, peaks: IntArray, total: FloatArray, remaining: BoolArray) -> None:
    """Take `peaks` out of `remaining`, and their support out of the others' `total`."""
    remaining[peaks] = False
    place, reach = votes.place[peaks], votes.reach[peaks]
    reached = (votes.place > (place - reach).min()) & (votes.place < (place + reach).max())
    others = np.flatnonzero(remaining & reached)
    for first in range(0, len(peaks), _BATCH):
        lost = votes.support(votes.place[others, np.newaxis], peaks[first : first + _BATCH])
        total[others] = np.maximum(total[others] - lost.sum(axis=1), 0)

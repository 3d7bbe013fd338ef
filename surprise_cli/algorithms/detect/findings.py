"""From votes to findings, and to a score for each sample."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.detect.ballots import nearness
from surprise_cli.algorithms.detect.descriptions import describe
from surprise_cli.algorithms.detect.scales import Series
from surprise_cli.algorithms.detect.vote import ALARM, Votes, all_over, score_of
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans


@dataclass(frozen=True)
class Finding:
    start: int
    end: int
    score: float
    reason: str
    window: int


def findings(votes: Votes, series: Series) -> Iterator[Finding]:
    """Best first. Each peak votes once: for the best place that it reaches."""
    free = ~np.isnan(series.values)
    free[: series.known] = False
    near = nearness(len(free))
    total = votes.by_sample(len(free))[votes.place]
    unspent = np.ones(len(total), dtype=np.bool_)
    general = all_over(votes.ballots, len(free))
    if _is_odd_all_over(general.sum(), total.max(initial=0)):
        ballot = max(votes.ballots, key=lambda one: one.beyond)
        start, end = _longest_run(free, 0, len(free))
        free[start:end] = False
        yield Finding(start, end, float(score_of(general.sum())), ballot.view.reason, ballot.window)
    elif len(total):  # The oddest place speaks for the whole.
        total[total.argmax()] += general.sum()
    while unspent.any():
        best = int(np.argmax(np.where(unspent, total, -np.inf)))
        support = votes.support(votes.place[best], np.arange(len(total))) * unspent
        start, end, reason, window = describe(votes, support, unspent, series)
        start, end = _longest_run(free, start, end)
        if start < end:
            free[start:end] = False
            yield Finding(start, end, float(score_of(total[best])), reason, window)
        # Peaks that touch the finding are about it too, such as those at the ends of a long one.
        touches = (votes.place >= start - near) & (votes.place < end + near)
        _spend(votes, np.flatnonzero(unspent & (touches | (support > 0))), total, unspent)


def scores(votes: Votes, series: Series) -> FloatArray:
    """Each finding's score on its samples. Around it the votes show, at half or less."""
    curve = np.tanh(score_of(votes.by_sample(len(series.values)))) / 2
    for found in findings(votes, series):
        curve[found.start : found.end] = np.maximum(curve[found.start : found.end], found.score)
    curve[np.isnan(series.values)] = curve[: series.known] = np.nan
    return curve


def _is_odd_all_over(for_all: float, for_a_place: float) -> bool:
    """A place that raises the alarm by itself is the more useful finding, and rarely gives way."""
    return for_all > max(ALARM / 4, for_a_place * (6 if for_a_place >= ALARM else 1))


def _longest_run(free: BoolArray, start: int, end: int) -> tuple[int, int]:
    """The longest part of a stretch that has no gap and is in no finding yet."""
    runs = Spans.runs(free[start:end])
    if not len(runs):
        return start, start
    longest = runs.length.argmax()
    return start + int(runs.start[longest]), start + int(runs.end[longest])


def _spend(votes: Votes, spent: IntArray, total: FloatArray, unspent: BoolArray) -> None:
    unspent[spent] = False
    place, reach = votes.place[spent], votes.reach[spent]
    reached = (votes.place > (place - reach).min()) & (votes.place < (place + reach).max())
    others = np.flatnonzero(unspent & reached)
    for first in range(0, len(spent), 256):
        lost = votes.support(votes.place[others, np.newaxis], spent[first : first + 256])
        total[others] = np.maximum(total[others] - lost.sum(axis=1), 0)

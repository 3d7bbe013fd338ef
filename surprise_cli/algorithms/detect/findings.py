"""From votes to findings: where each is, how far it reaches, and what to call it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.detect.ballots import nearness
from surprise_cli.algorithms.detect.scales import Series
from surprise_cli.algorithms.detect.vote import ALARM, Votes, all_over, score_of
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans

# Any anomaly has an odd shape, so a plainer reason is given if it has this much evidence, or
# this share of the most that any view has.
_CLEAR_ENOUGH = 0.55
# The longest spike, and the longest stretch that windows can smear one over.
_SPIKE, _SMEARED = 5, 32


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
    general = all_over(votes.ballots)
    if general.sum() > max(ALARM / 4, 3 * total.max(initial=0)):
        ballot = max(votes.ballots, key=lambda one: one.beyond)
        start, end = _longest_run(free, 0, len(free))
        free[start:end] = False
        yield Finding(start, end, float(score_of(general.sum())), ballot.view.reason, ballot.window)
    elif len(total):  # The oddest place speaks for the whole.
        total[total.argmax()] += general.sum()
    while unspent.any():
        best = int(np.argmax(np.where(unspent, total, -np.inf)))
        support = votes.support(votes.place[best], np.arange(len(total))) * unspent
        voters = np.flatnonzero(support)
        start, end, reason, window = _described(votes, voters, support[voters], series)
        if (shift := _changed_level(votes, unspent, start, end)) is not None:
            reason, window = "level", votes.ballots[votes.ballot[shift]].window
            own = int(votes.extent.start[shift]), int(votes.extent.end[shift])
            # Without a reference, there is no telling which side of a lasting change is odd.
            if series.known or (window < own[0] and own[1] < len(free) - window):
                start, end = own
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


def _described(
    votes: Votes, voters: IntArray, support: FloatArray, series: Series
) -> tuple[int, int, str, int]:
    """The start, end, reason and window of what some peaks have seen."""
    extent = votes.extent[voters]
    ballots = [votes.ballots[ballot] for ballot in votes.ballot[voters].tolist()]
    clarity = votes.evidence[voters] * support / votes.weight[voters]
    reasons = np.array([ballot.view.reason for ballot in ballots])
    is_plain = np.array([ballot.view.is_plain for ballot in ballots])
    start, end = _agreed(extent, support * np.where(is_plain & (reasons != "level"), 4, 1))
    clear = is_plain & (clarity >= _CLEAR_ENOUGH * min(1, clarity.max()))
    clear &= extent.length >= [ballot.window for ballot in ballots]  # or the cycle is just off
    if end - start <= _SMEARED and (clear & (reasons == "spike")).any():
        clear &= np.isin(reasons, ("spike", "level"))
    else:
        clear &= reasons != "spike"
    witness = int(
        np.argmax(clarity * (clear if clear.any() else np.where(reasons == "shape", 1, 0.75)))
    )
    reason = str(reasons[witness])
    own, window = (int(extent.start[witness]), int(extent.end[witness])), ballots[witness].window
    # Most views see only the ends of a flat stretch or of a changed level, and smear a spike. A
    # level that never changes back is reported where it starts.
    at_an_end = any(
        start - window // 4 - _SPIKE <= edge <= end + window // 4 + _SPIKE for edge in own
    )
    is_passing = series.known or own[1] - own[0] < len(series.values) / 8
    if reason == "spike" or (reason in ("flat", "level") and at_an_end and is_passing):
        start, end = own
    return start, end, "spike" if reason == "level" and end - start <= _SPIKE else reason, window


def _changed_level(votes: Votes, unspent: BoolArray, start: int, end: int) -> int | None:
    """The peak of a long stretch at another level, of which a finding is just one end."""
    window = np.array([one.window * (one.view.reason == "level") for one in votes.ballots])[
        votes.ballot
    ]
    slack, extent = window // 4 + _SPIKE, votes.extent
    at_an_end = [
        (start - slack <= edge) & (edge <= end + slack) for edge in (extent.start, extent.end)
    ]
    is_long = (window > 0) & (extent.length > 2 * np.maximum(window, end - start + _SPIKE))
    found = np.flatnonzero(unspent & is_long & np.logical_or(*at_an_end) & (votes.evidence >= 1))
    return int(found[window[found].argmin()]) if len(found) else None


def _agreed(extents: Spans, weight: FloatArray) -> tuple[int, int]:
    """The stretch that has half the weight of its best place. Short extents say more."""
    borders, where = np.unique(np.append(extents.start, extents.end), return_inverse=True)
    weight = weight / np.sqrt(extents.length)
    depth = np.cumsum(np.bincount(where, np.append(weight, -weight)))
    high = np.flatnonzero(depth >= depth.max() / 2)
    return int(borders[high[0]]), int(borders[high[-1] + 1])

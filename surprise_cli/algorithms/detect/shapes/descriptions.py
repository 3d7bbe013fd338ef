"""The extent and the reason of a finding, from the peaks that voted for it."""

from typing import NamedTuple

import numpy as np

from surprise_cli.algorithms.detect.shapes.ends import refined_ends
from surprise_cli.algorithms.detect.shapes.scales import Series
from surprise_cli.algorithms.detect.shapes.votes import Votes
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans

# These constants were set on the synthetic kinds of anomaly in the tests.
# Any anomaly has an odd shape, so the reason of a plain view is preferred if that view has this
# much evidence, or this share of the most that any view has.
_CLEAR_ENOUGH = 0.55
# If no plain view is that clear, their evidence counts this much in the choice of the reason.
_UNCLEAR_WEIGHT = 0.75
# That of a vague view always counts this much.
_VAGUE_WEIGHT = 1e-3
# Plain views place the ends of an anomaly better, and count this many times in the extent.
_PLAIN_WEIGHT = 4
# A spike is at most 5 samples long, though windows can smear it over 32.
_MAX_SPIKE, _MAX_SMEARED_SPIKE = 5, 32
# Without a reference, a stretch beyond this share of the series may be a normal state.
_MAX_TEMPORARY = 1 / 8
# The evidence that it takes to call a long stretch a changed level.
_LEVEL_EVIDENCE = 1


class Description(NamedTuple):
    start: int
    end: int
    reason: str
    window: int


def describe(
    votes: Votes, support: FloatArray, remaining: BoolArray, series: Series
) -> Description:
    """The description of a place, given each peak's `support` for it.

    `remaining` marks the peaks that belong to no earlier finding.
    """
    found = _from_peaks(votes, np.flatnonzero(support), support[support > 0], series)
    if (peak := _changed_level(votes, remaining, found)) is None:
        return found if found.reason in ("flat", "level") else _with_refined_ends(found, series)
    window = votes.sources[votes.source[peak]].window
    start, end = int(votes.extent.start[peak]), int(votes.extent.end[peak])
    # Without a reference, there is no telling which side of a lasting change is the odd one.
    if series.known or (window < start and end < len(series.values) - window):
        return Description(start, end, "level", window)
    return found._replace(reason="level", window=window)


def _from_peaks(votes: Votes, peaks: IntArray, support: FloatArray, series: Series) -> Description:
    """The extent on which the peaks agree, and the reason of the clearest among them."""
    extent = votes.extent[peaks]
    sources = [votes.sources[source] for source in votes.source[peaks].tolist()]
    reasons = np.array([source.view.reason for source in sources])
    is_plain = np.array([source.view.is_plain for source in sources])
    # The place is settled, so long windows need no longer count for less.
    weight = support / votes.certainty[peaks]
    weight[is_plain & (reasons != "level")] *= _PLAIN_WEIGHT
    start, end = _agreed_extent(extent, weight)

    clarity = votes.evidence[peaks] * support / votes.weight[peaks]
    clarity *= [_VAGUE_WEIGHT if source.view.is_vague else 1 for source in sources]
    clear = is_plain & (clarity >= _CLEAR_ENOUGH * min(1, clarity.max()))
    # A peak that is narrower than its window shows only that a cycle is out of step.
    clear &= extent.length >= [source.window for source in sources]
    sees_spike = reasons == "spike"
    is_spike = end - start <= _MAX_SMEARED_SPIKE and (clear & sees_spike).any()
    clear &= sees_spike | (reasons == "level") if is_spike else ~sees_spike
    preference = clear if clear.any() else np.where(is_plain, _UNCLEAR_WEIGHT, 1)
    clearest = int((clarity * preference).argmax())
    reason, window = str(reasons[clearest]), sources[clearest].window

    # Most views smear a spike, and see only the ends of a flat stretch or of a changed level.
    # For these, the clearest peak has the better extent.
    is_temporary = series.known or extent.length[clearest] < _MAX_TEMPORARY * len(series.values)
    is_whole = is_temporary and _has_an_end_at(extent, window, start, end)[clearest]
    if reason == "spike" or (reason in ("flat", "level") and is_whole):
        start, end = int(extent.start[clearest]), int(extent.end[clearest])
    reason = "spike" if reason == "level" and end - start <= _MAX_SPIKE else reason
    return Description(start, end, reason, window)


def _with_refined_ends(found: Description, series: Series) -> Description:
    """`found` with better ends. A spike that proves to be the edge of more is called a shape."""
    start, end = refined_ends(series, found.start, found.end)
    was_an_edge = found.reason == "spike" and end - start > max(_MAX_SPIKE, found.end - found.start)
    return Description(start, end, "shape" if was_an_edge else found.reason, found.window)


def _changed_level(votes: Votes, remaining: BoolArray, found: Description) -> int | None:
    """The peak of a long stretch at another level, if `found` is just one end of it."""
    windows = np.array([one.window if one.view.reason == "level" else 0 for one in votes.sources])
    window = windows[votes.source]
    fits = remaining & (window > 0) & (votes.evidence >= _LEVEL_EVIDENCE)
    fits &= votes.extent.length > 2 * np.maximum(window, found.end - found.start + _MAX_SPIKE)
    peaks = np.flatnonzero(fits & _has_an_end_at(votes.extent, window, found.start, found.end))
    return int(peaks[window[peaks].argmin()]) if len(peaks) else None


def _has_an_end_at(extents: Spans, window: IntArray | int, start: int, end: int) -> BoolArray:
    """Which extents start or end in `start..end`, give or take about a quarter of a window."""
    slack = window // 4 + _MAX_SPIKE
    ends = np.array([extents.start, extents.end])
    return np.asarray(((start - slack <= ends) & (ends <= end + slack)).any(axis=0))


def _agreed_extent(extents: Spans, weight: FloatArray) -> tuple[int, int]:
    """From the first to the last sample that has half the weight of the best covered one.

    Short extents count for more.
    """
    first, weight = int(extents.start.min()), weight / np.sqrt(extents.length)
    borders = np.concatenate([extents.start, extents.end]) - first
    cover = np.bincount(borders, np.concatenate([weight, -weight])).cumsum()
    high = np.flatnonzero(cover >= cover.max() / 2)
    return first + int(high[0]), first + int(high[-1]) + 1

"""How far a finding reaches, and what to call it."""

from typing import NamedTuple

import numpy as np

from surprise_cli.algorithms.detect.ends import sharpened
from surprise_cli.algorithms.detect.scales import Series
from surprise_cli.algorithms.detect.vote import Votes, certainty
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans

# Set on the synthetic kinds of anomaly in the tests. Any anomaly has an odd shape, so a plainer
# reason is given if it has this much evidence, or this share of the most that any view has.
_CLEAR_ENOUGH = 0.55
# Plain views place an anomaly's ends better, and count for this much more there.
_SHARPER = 4
# The longest spike, and the longest stretch that windows can smear one over.
_SPIKE, _SMEARED = 5, 32


class Description(NamedTuple):
    start: int
    end: int
    reason: str
    window: int


def describe(votes: Votes, support: FloatArray, unspent: BoolArray, series: Series) -> Description:
    """What the peaks have seen that give a place their `support`."""
    found = _by_voters(votes, np.flatnonzero(support), support[support > 0], series)
    if (shift := _changed_level(votes, unspent, found)) is None:
        return found if found.reason in ("flat", "level") else _with_own_ends(found, series)
    window = votes.ballots[votes.ballot[shift]].window
    start, end = int(votes.extent.start[shift]), int(votes.extent.end[shift])
    # Without a reference, there is no telling which side of a lasting change is the odd one.
    if series.known or (window < start and end < len(series.values) - window):
        return Description(start, end, "level", window)
    return found._replace(reason="level", window=window)


def _by_voters(votes: Votes, voters: IntArray, support: FloatArray, series: Series) -> Description:
    extent = votes.extent[voters]
    ballots = [votes.ballots[ballot] for ballot in votes.ballot[voters].tolist()]
    reasons = np.array([ballot.view.reason for ballot in ballots])
    is_plain = np.array([ballot.view.is_plain for ballot in ballots])
    say = support / certainty(ballots, len(series.values))  # Chance has been ruled out by now.
    start, end = _agreed(extent, say * np.where(is_plain & (reasons != "level"), _SHARPER, 1))

    clarity = votes.evidence[voters] * support / votes.weight[voters]
    clarity *= [1e-3 if ballot.view.is_vague else 1 for ballot in ballots]
    clear = is_plain & (clarity >= _CLEAR_ENOUGH * min(1, clarity.max()))
    clear &= extent.length >= [ballot.window for ballot in ballots]  # or the cycle is just off
    is_spike = end - start <= _SMEARED and (clear & (reasons == "spike")).any()
    clear &= np.isin(reasons, ("spike", "level")) if is_spike else reasons != "spike"
    favored = clear if clear.any() else np.where(is_plain, 0.75, 1)
    witness = int(np.argmax(clarity * favored))
    reason, window = str(reasons[witness]), ballots[witness].window

    # Most views smear a spike, and see only the ends of a flat stretch or of a changed level.
    is_passing = series.known or extent.length[witness] < len(series.values) / 8
    is_whole = is_passing and _has_an_end_at(extent, window, start, end)[witness]
    if reason == "spike" or (reason in ("flat", "level") and is_whole):
        start, end = int(extent.start[witness]), int(extent.end[witness])
    reason = "spike" if reason == "level" and end - start <= _SPIKE else reason
    return Description(start, end, reason, window)


def _with_own_ends(found: Description, series: Series) -> Description:
    start, end = sharpened(series, found.start, found.end)
    was_an_edge = found.reason == "spike" and end - start > max(_SPIKE, found.end - found.start)
    return Description(start, end, "shape" if was_an_edge else found.reason, found.window)


def _changed_level(votes: Votes, unspent: BoolArray, found: Description) -> int | None:
    """The peak of a long stretch at another level, of which `found` is just one end."""
    windows = np.array([one.window if one.view.reason == "level" else 0 for one in votes.ballots])
    window = windows[votes.ballot]
    fits = unspent & (window > 0) & (votes.evidence >= 1)
    fits &= votes.extent.length > 2 * np.maximum(window, found.end - found.start + _SPIKE)
    peaks = np.flatnonzero(fits & _has_an_end_at(votes.extent, window, found.start, found.end))
    return int(peaks[window[peaks].argmin()]) if len(peaks) else None


def _has_an_end_at(extents: Spans, window: IntArray | int, start: int, end: int) -> BoolArray:
    slack = window // 4 + _SPIKE
    ends = np.array([extents.start, extents.end])
    return np.asarray(((start - slack <= ends) & (ends <= end + slack)).any(axis=0))


def _agreed(extents: Spans, weight: FloatArray) -> tuple[int, int]:
    """The stretch that has half the weight of its best place. Short extents say more."""
    borders, where = np.unique(np.append(extents.start, extents.end), return_inverse=True)
    weight = weight / np.sqrt(extents.length)
    depth = np.cumsum(np.bincount(where, np.append(weight, -weight)))
    high = np.flatnonzero(depth >= depth.max() / 2)
    return int(borders[high[0]]), int(borders[high[-1] + 1])

"""Which samples of different series belong together: those at one time, or at one position."""

from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.outliers.peers import FEWEST
from surprise_cli.arrays import BoolArray, FloatArray, IntArray

# Times are taken as they are if they number at most this many times the longest series' samples,
# and every series shares this much of its own with others. Otherwise they are rounded to a grid.
_TIMES_PER_SAMPLE, _SHARED = 2, 0.9
# Unless this share of the samples has peers at its time, the series ran one after another.
_OVERLAP = 0.5


@dataclass(frozen=True)
class Alignment:
    slot: IntArray
    """Each sample's slot, or -1 if it is missing or too few peers have a sample there."""
    slots: int
    is_timed: bool
    is_rounded: bool
    """Whether the samples in a slot may be up to a step apart."""

    def matrix(self, series: IntArray, values: FloatArray, count: int) -> FloatArray:
        """A row for each series, with the mean of its samples in each slot, or NaN."""
        used, size = self.slot >= 0, count * self.slots
        cell = series[used] * self.slots + self.slot[used]
        with np.errstate(invalid="ignore"):
            means = np.bincount(cell, values[used], size) / np.bincount(cell, minlength=size)
        return means.reshape(count, self.slots)


def align(
    series: IntArray,
    position: IntArray,
    seconds: FloatArray | None,
    is_present: BoolArray,
    is_peer: BoolArray,
    is_judged: BoolArray,
) -> Alignment:
    """By time if the judged series have peers at their times, and else by position.

    The last two arguments are by series, and the others by sample.
    """
    if seconds is not None and (is_timed := is_present & ~np.isnan(seconds)).any():
        slot = np.full(len(series), -1)
        slot[is_timed], is_rounded = _time_slots(series[is_timed], seconds[is_timed])
        slot, slots = _with_peers(slot, series, is_peer)
        wanted = is_present & is_judged[series]
        if (slot[wanted] >= 0).sum() >= _OVERLAP * wanted.sum() or _most_overlap(
            slot, series, is_judged
        ):
            return Alignment(slot, slots, True, is_rounded)
    return Alignment(
        *_with_peers(np.where(is_present, position, -1), series, is_peer), False, False
    )


def _most_overlap(slot: IntArray, series: IntArray, is_judged: BoolArray) -> bool:
    """Whether most series have peers for most of their time. One giant series does not decide."""
    shared = np.bincount(series, slot >= 0, len(is_judged))
    is_covered = shared > _OVERLAP * np.bincount(series, minlength=len(is_judged))
    return bool(is_covered[is_judged].mean() > _OVERLAP)


def _time_slots(series: IntArray, seconds: FloatArray) -> tuple[IntArray, bool]:
    """Slots in the order of time, and whether times were rounded to get them."""
    _, slot, sharing = np.unique(seconds, return_inverse=True, return_counts=True)
    samples = np.bincount(series)
    shared = np.bincount(series, sharing[slot] >= FEWEST)
    if len(sharing) <= _TIMES_PER_SAMPLE * samples.max() and (shared >= _SHARED * samples).all():
        return slot, False
    steps = np.abs(np.diff(seconds))[np.diff(series) == 0]
    if not (steps > 0).any():
        return slot, False
    turns = (seconds - seconds.min()) / np.median(steps[steps > 0])
    # The grid lies where most samples do, so that jitter seldom moves one to the next slot.
    phase = np.angle(np.exp(2j * np.pi * turns).sum()) / (2 * np.pi)
    return np.unique(np.floor(turns - phase + 0.5), return_inverse=True)[1], True


def _with_peers(slot: IntArray, series: IntArray, is_peer: BoolArray) -> tuple[IntArray, int]:
    """Renumber the slots in which enough peers have a sample, and count them."""
    size = int(slot.max(initial=0)) + 1
    cells = np.sort((series * size + slot)[(slot >= 0) & is_peer[series]], kind="stable")
    is_kept = np.bincount(cells[np.diff(cells, prepend=-1) > 0] % size, minlength=size) >= FEWEST
    renumbered = np.append(np.where(is_kept, np.cumsum(is_kept) - 1, -1), -1)
    return renumbered[slot], int(is_kept.sum())

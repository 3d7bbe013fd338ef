"""From instants to the local time of a zone, and back."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from surprise_cli.algorithms.expectation import zones
from surprise_cli.algorithms.resampling import SECOND
from surprise_cli.arrays import IntArray

# Seconds. No zone changed its clocks before 1843.
_EARLIEST = -4e9


@dataclass(frozen=True)
class WallClock:
    changes: IntArray
    """The instants at which the clock was put forward or back."""
    offsets: IntArray
    """How far it is ahead of UTC at first, and after each change."""

    @staticmethod
    def of(zone: tzinfo, first: int, last: int) -> "WallClock":
        """The zone's clock between two instants."""
        span = np.clip([first // SECOND, last // SECOND], _EARLIEST, zones.LAST)
        starts, amounts = zones.offsets_from(int(span[0]), int(span[1]), zone)
        changes, offsets = np.array(starts[1:], np.int64), np.array(amounts, np.int64)
        return WallClock(changes * SECOND, offsets * SECOND)

    def offset_at(self, instants: IntArray) -> IntArray:
        return self.offsets[np.searchsorted(self.changes, instants, side="right")]

    def first_reaching(self, local: IntArray) -> IntArray:
        """The first instant at which the clock shows each local time, or jumps past it."""
        era = np.searchsorted(self.changes + self.offsets[:-1], local, side="right")
        began = np.append(np.iinfo(np.int64).min, self.changes)
        instants: IntArray = np.maximum(local - self.offsets[era], began[era])
        return instants

    def instants(self, local: IntArray, series: IntArray) -> tuple[IntArray, int]:
        """The instants of local times, and for how many of them that is in doubt.

        The rows of each series are together, in the input's order. That order tells the two passes
        through the hour that repeats in autumn apart. Where it does not, the first is taken.
        """
        era = np.searchsorted(self.changes + self.offsets[:-1], local, side="right")
        instants = local - self.offsets[era]
        repeats_from = np.append(self.changes + self.offsets[1:], np.iinfo(np.int64).max)
        rows = np.flatnonzero(local >= repeats_from[era])
        if not len(rows):
            return instants, 0
        steps = np.diff(local)[np.diff(series) == 0]
        rows = rows[::-1] if (steps < 0).sum() > (steps > 0).sum() else rows
        group = series[rows] * len(self.offsets) + era[rows]
        order = np.argsort(group, kind="stable")
        rows, group = rows[order], group[order]
        shift = self.offsets[era[rows]] - self.offsets[era[rows] + 1]
        is_second, doubtful = _second_pass(local[rows], group, shift)
        instants[rows] += shift * is_second
        return instants, doubtful


def _second_pass(local: IntArray, group: IntArray, shift: IntArray) -> tuple[IntArray, int]:
    """1 for the rows after the one turn back in time of their group, and the rows in doubt."""
    is_first = np.diff(group, prepend=-1) != 0
    starts, owner = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    step = np.diff(local, prepend=local[0])
    turn = np.zeros(len(local), np.int64)
    is_settled = np.zeros(len(local), np.bool_)
    # A log is a little out of order, sparse events turn back by little, and hourly readings stay.
    is_pair = np.bincount(owner)[owner] == 2
    for sign in (step < -shift // 2, step < 0, (step == 0) & is_pair):
        sign &= ~is_first
        is_single = (np.bincount(owner, sign)[owner] == 1) & ~is_settled
        turn[sign & is_single] = 1
        is_settled |= is_single
    is_mixed = np.bincount(owner, (step < 0) & ~is_first)[owner] > 1
    turns = np.cumsum(turn)
    return turns - turns[starts][owner], int((is_mixed & ~is_settled).sum())

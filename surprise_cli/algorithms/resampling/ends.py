"""The first and the last step of each series, which its readings may cover only in part."""

from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.resampling.grids import Grid
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans

# These are round figures, and were not tuned. Random events pause for 5 mean pauses once in 150.
_PAUSES, _SHARE = 5, 0.05


@dataclass(frozen=True)
class Ends:
    """Each array has a row for the first steps and a row for the last, and a column per series."""

    number: IntArray
    uncovered: IntArray
    """The time in the step before the first reading, or after the last."""
    length: IntArray
    pause: FloatArray
    """The mean time between the distinct times of each series; infinite if it has only one."""
    is_regular: BoolArray
    """Whether a series has three times or more, and no pause of 1.5 times its mean."""

    @staticmethod
    def of(times: IntArray, readings: Spans, grid: Grid, same_span: bool) -> "Ends":
        """With `same_span`, the ends of all series together hold for each of them."""
        size = len(readings)
        if same_span:
            times, readings = np.sort(times), Spans.end_to_end(np.array([len(times)]))
        first, last = times[readings.start], times[readings.end - 1]
        since = np.diff(times, prepend=times[0])
        since[readings.start] = 0
        pauses = np.add.reduceat(since > 0, readings.start)
        pause = np.divide(last - first, pauses, out=np.full(len(first), np.inf), where=pauses > 0)
        is_regular = (pauses > 1) & (np.maximum.reduceat(since, readings.start) < 1.5 * pause)
        number = grid.number(np.array([first, last]))
        start, end = grid.start(number), grid.start(number + 1)
        uncovered = np.array([first - start[0], end[1] - last])
        each = np.arange(size) % len(first)
        return Ends(
            number[:, each],
            uncovered[:, each],
            (end - start)[:, each],
            pause[each],
            is_regular[each],
        )

    @property
    def may_be_partial(self) -> BoolArray:
        """Whether one more reading would fit. One on the last border is in the next step."""
        return np.array([self.uncovered[0] >= self.pause, self.uncovered[1] > self.pause])

    @property
    def is_partial(self) -> BoolArray:
        """Whether so much is uncovered that chance does not explain it, and a total shows it."""
        by_chance: FloatArray = np.where(self.is_regular, 0, _PAUSES * self.pause)
        is_long: BoolArray = self.uncovered > np.maximum(by_chance, _SHARE * self.length)
        return self.may_be_partial & is_long

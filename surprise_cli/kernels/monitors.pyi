from typing import Any

import numpy as np
from numpy.typing import NDArray

from surprise_cli.arrays import FloatArray, IntArray

def dtypes() -> dict[str, np.dtype[Any]]:
    """The types of a "verdict", and of each part of a monitor. Zeros are one that knows nothing."""

def run(
    parts: dict[str, NDArray[Any]],
    places: IntArray,
    clock: FloatArray,
    values: FloatArray,
    changes: FloatArray,
    shifts: FloatArray,
    verdicts: NDArray[Any],
    *,
    rules: dict[str, float],
    tuning: dict[str, float],
    learning: int,
) -> None:
    """Judge each of `values` by the monitor of its place and column, and then learn from it.

    Each of `parts` is by place and column, and `verdicts` has the shape of `values`. The evidence
    is NaN for a value that is NaN, and for a monitor's first `learning` values. Clocks were put
    forward by `shifts` seconds at the times `changes`.
    """

def interrupt(parts: dict[str, NDArray[Any]], first: int, count: int, keeps_time: bool) -> None:
    """Tell `count` monitors that their next value does not follow on their last.

    Unless the clock `keeps_time` across that break, their timetables are emptied.
    """

def of_rank(values: NDArray[np.float32], rank: int, by_size: bool) -> float:
    """The value of a rank, from 0, among 1 to 512 values, or among their absolute values."""

def middle_of_32(values: NDArray[np.float32]) -> float:
    """The lower median of 32 values."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from surprise_cli.arrays import ByteArray, FloatArray, IntArray

JUDGED: int
FIRST: int
"""Judged, by a model that starts with this row."""
AFTER_FALSE_LEAP: int
"""Judged, and shows that the leap before it was a wrong time."""
RESTARTED: int
"""Judged, and shows that the series began with a wrong time. Its model starts again."""
LEAP: int
"""New, but so far ahead that the next row has to confirm its time."""
UNWATCHED: int
"""New, but there is no place for a model."""
REPLAYED: int
REPEATED: int
LATE: int
STUCK: int
"""Late, and it seems that the series' last time is what is wrong."""

def admit(
    roster: NDArray[Any],
    owners: IntArray,
    all_totals: NDArray[Any],
    slots: IntArray,
    seconds: FloatArray | None,
    values: FloatArray,
) -> tuple[ByteArray, IntArray, IntArray]:
    """The fate, position and model's place of each row, whose series is `roster[slot]`.

    `owners` has the slot that each place belongs to. It stops before a row that would restart a
    model that an earlier row of this call needs, so the results may be shorter than `slots`.
    """

def admit_tokens(
    roster: NDArray[Any],
    owners: IntArray,
    all_totals: NDArray[Any],
    slots: IntArray,
    seconds: FloatArray | None,
    keys: NDArray[np.uint64],
) -> tuple[ByteArray, IntArray, IntArray, FloatArray]:
    """As `admit`, for the rows of a log, whose `seconds` may repeat, fall back, or be NaN.

    The last result is the time by which to judge each row. It is the row's own unless that is
    absent or doubtful, and minus infinity until the series has had a time.
    """

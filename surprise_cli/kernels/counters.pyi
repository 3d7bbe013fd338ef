from typing import Any

import numpy as np
from numpy.typing import NDArray

from surprise_cli.arrays import FloatArray, IntArray

def dtype() -> np.dtype[Any]:
    """What is kept of one column of one series. All zeros is one that knows nothing."""

def increases(
    known: NDArray[Any], places: IntArray, clock: FloatArray, readings: FloatArray
) -> FloatArray:
    """What each counter gained in its usual step of time. `known` is by place and column.

    The gain is NaN at the first reading, across a reset or a pause of over 3.5 steps, and after a
    single low reading. Of several columns, each is NaN up to its 17th reading. One that has fallen
    three times by then is no counter, and keeps its readings.
    """

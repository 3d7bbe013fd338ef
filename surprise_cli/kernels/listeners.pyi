from typing import Any

import numpy as np
from numpy.typing import NDArray

from surprise_cli.arrays import ByteArray, FloatArray, IntArray

def dtypes() -> dict[str, np.dtype[Any]]:
    """The types of a "verdict", and of each part of a listener. Zeros know nothing."""

def run(
    parts: dict[str, NDArray[Any]],
    places: IntArray,
    keys: NDArray[np.uint64],
    is_grave: ByteArray,
    after_gap: ByteArray,
    rows: IntArray,
    clock: FloatArray,
    verdicts: NDArray[Any],
    *,
    rules: dict[str, float],
    tuning: dict[str, float],
) -> None:
    """Judge each token by the listener of its place, and then learn from it if the rules say so.

    The first axis of each of `parts` is the place. "symbols" and "regulars" have a second of one
    length, and "words" has another; both are powers of two. No key is 0. `clock` may be all NaN.
    """

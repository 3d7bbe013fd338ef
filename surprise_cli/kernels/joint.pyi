from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.kernels.diagonals import Track

MOST_ROWS: int
"""How many rows `rough_rows` can give at once."""

class Tracks:
    """The tracks of several columns, each with `margin` windows beyond both its ends."""

    def __init__(self, tracks: Sequence[Track], margin: int) -> None: ...

def rough_rows(
    a: Tracks, b: Tracks, weights: NDArray[np.float32], first: int, rows: int
) -> NDArray[np.float32]:
    """Rows of the distance matrix, from window `first` of `a` on, against all windows of `b`.

    Each entry is about the weighted sum of the columns' distances, over the square root of 2.
    """

def mean_distances(
    values: FloatArray,
    others: FloatArray,
    starts: IntArray,
    places: IntArray,
    length: int,
    floors: FloatArray,
    raw: bool,
    most: float,
) -> FloatArray:
    """The mean distance over the columns, from each start in `values` to its place in `others`.

    Both have a row for each column. The result is infinite for a gap, and if clearly above `most`.
    """

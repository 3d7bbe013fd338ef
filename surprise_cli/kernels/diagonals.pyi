from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from surprise_cli.arrays import CodeArray, FloatArray, IntArray

MARGIN: int
"""How many windows a track has beyond each end of its series."""

class Track(Protocol):
    @property
    def length(self) -> int: ...
    @property
    def values(self) -> FloatArray: ...
    @property
    def mean(self) -> FloatArray: ...
    @property
    def terms(self) -> NDArray[np.float32]: ...

def blank_terms(windows: int) -> NDArray[np.float32]:
    """Four rows of zeros for the terms of a track. Each starts on a cache line."""

def tame(values: FloatArray, unit: float, steepest: float) -> FloatArray:
    """The series from 0 in `unit`s, with no step above `steepest`, and none to or from a gap.

    It stays level for `MARGIN` samples beyond each end.
    """

def shape_terms(
    values: FloatArray, mean: FloatArray, deviation: FloatArray, flat: float, quiet: float
) -> NDArray[np.float32]:
    """The terms of z-normalized windows. One with a deviation up to `flat` counts as zeros."""

def scan(
    rows: Track,
    columns: Track,
    nearest: IntArray,
    stretch: tuple[int, int],
    lags: tuple[int, int],
    mirrored: bool,
    shared: bool,
) -> None:
    """Lower `nearest` for a stretch of rows, and if `mirrored` for their columns.

    If `mirrored`, the columns are the rows. Threads may work on one `nearest` if it is `shared`.
    """

def unpack(nearest: IntArray, limit: float) -> tuple[FloatArray, CodeArray]:
    """The distances and starts in rows that `scan` has filled.

    Where half the squared distance reaches `limit`, they are infinite and -1.
    """

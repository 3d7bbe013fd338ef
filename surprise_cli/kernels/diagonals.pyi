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

def scan(
    rows: Track,
    columns: Track,
    nearest: IntArray,
    stretch: tuple[int, int],
    lags: tuple[int, int],
    mirrored: bool,
) -> None:
    """Lower `nearest` for a stretch of rows, and if `mirrored` for their columns. Thread-safe."""

def unpack(nearest: IntArray, limit: float) -> tuple[FloatArray, CodeArray]:
    """The distances and starts in rows that `scan` has filled.

    Where half the squared distance reaches `limit`, they are infinite and -1.
    """

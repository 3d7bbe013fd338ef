from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from surprise_cli.arrays import FloatArray, IntArray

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

def scan(
    rows: Track,
    columns: Track,
    nearest: IntArray,
    stretch: tuple[int, int],
    lags: tuple[int, int],
    mirrored: bool,
) -> None:
    """Lower `nearest` for a stretch of rows, and if `mirrored` for their columns. Thread-safe."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from surprise_cli.arrays import FloatArray, IntArray

def dtype() -> np.dtype[Any]:
    """What is kept of a series' latest incident. All zeros says that there has been none."""

def alarms(
    known: NDArray[Any],
    places: IntArray,
    clock: FloatArray,
    evidence: FloatArray,
    signs: NDArray[np.int8],
    *,
    level: float,
    calm_time: float,
    tuning: dict[str, float],
) -> IntArray:
    """The samples at which an incident's evidence first reaches `level`. NaN is passed over.

    An incident opens at 1, or at `level` if that is lower. It is over after enough calm samples,
    which must also span `calm_time`. `known` is by place.
    """

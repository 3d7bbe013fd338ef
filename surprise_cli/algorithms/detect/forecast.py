"""A linear forecast of each sample. Where a smooth series was cut or bent, it fails at once."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from surprise_cli.arrays import FloatArray

# The steps that a forecast looks back on, and the fewest and the most examples it learns from.
_MEMORY, _FEWEST, _MOST = 16, 300, 4000
_RIDGE = 1e-9


def forecast_errors(values: FloatArray) -> FloatArray | None:
    """By how much a least-squares forecast misses each sample; `None` with too little to learn."""
    steps = np.diff(values, prepend=np.nan)
    if len(steps) < _FEWEST:
        return None
    examples = sliding_window_view(steps, _MEMORY + 1)[:: len(steps) // _MOST + 1]
    examples = examples[~np.isnan(examples).any(axis=1)]
    products = np.einsum("ij,ik->jk", examples, examples)  # unlike BLAS, the same on any threads
    if len(examples) < _FEWEST or not (scale := products.trace()):
        return None
    past = products[:-1, :-1] / scale + _RIDGE * np.eye(_MEMORY)
    weights = np.linalg.solve(past, products[:-1, -1] / scale)
    missed = np.correlate(steps, np.append(-weights, 1))
    return np.pad(np.abs(missed), (_MEMORY, 0), constant_values=np.nan)

"""A linear forecast of each sample. Where a smooth series was cut or bent, it fails at once."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from surprise_cli.arrays import FloatArray

# These constants were chosen on the UCR archive and NAB (docs/accuracy.md).
# Each step of the series is forecast from this many steps before it.
_ORDER = 16
# The weights are fitted to at least 300 and at most 4,000 examples.
_MIN_EXAMPLES, _MAX_EXAMPLES = 300, 4000

# This keeps the equations solvable when the series is perfectly regular.
_RIDGE = 1e-9


def forecast_errors(values: FloatArray) -> FloatArray | None:
    """By how much a least-squares forecast misses each sample; `None` with too few examples."""
    steps = np.concatenate([[np.nan], np.diff(values)])
    if len(steps) < _MIN_EXAMPLES:
        return None
    examples = sliding_window_view(steps, _ORDER + 1)[:: len(steps) // _MAX_EXAMPLES + 1]
    examples = examples[~np.isnan(examples).any(axis=1)]
    # Unlike BLAS, `einsum` gives the same result on any number of threads.
    products = np.einsum("ij,ik->jk", examples, examples)
    if len(examples) < _MIN_EXAMPLES or not (scale := products.trace()):
        return None
    past = products[:-1, :-1] / scale + _RIDGE * np.eye(_ORDER)
    weights = np.linalg.solve(past, products[:-1, -1] / scale)
    errors = np.correlate(steps, np.append(-weights, 1))
    return np.concatenate([np.full(_ORDER, np.nan), np.abs(errors)])

"""The series without its calendar, for the views. They would take a weekend for an odd shape."""

import numpy as np

from surprise_cli.algorithms.expectation.model import Expectation
from surprise_cli.algorithms.quantiles import median, typical_size
from surprise_cli.arrays import FloatArray


def without_calendar(expectation: Expectation, known: int) -> FloatArray:
    """The errors, on top of what the level does beside its trend. With no calendar, the values.

    A period that was found in the values stays in, since the views compare its turns themselves.
    """
    baseline, band = expectation.baseline, expectation.band
    grows = baseline.form.transform.shift and not baseline.form.layers
    if all(layer.cycle.is_guess for layer in baseline.form.layers) and not grows:
        return expectation.values
    errors = baseline.errors / band.width
    edge = np.where(errors < 0, band.tails.below, band.tails.above)
    even = band.tails.as_gaussian(errors) * np.maximum(1, np.abs(errors) / edge)

    level = baseline.level
    third = max(1, (known or len(level)) // 3)
    slope = (median(level[2 * third : 3 * third]) - median(level[:third])) / (2 * third)
    drift = level - slope * np.arange(len(level))
    unit = typical_size(
        baseline.form.transform.forward(expectation.values) - level - baseline.profile
    )
    return np.asarray(even + (drift - drift[0]) * (typical_size(even) / unit if unit else 0))

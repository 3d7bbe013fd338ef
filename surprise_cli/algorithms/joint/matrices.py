"""What is done to all the columns of a wide series at once."""

import numpy as np

from surprise_cli.algorithms.quantiles import quantile
from surprise_cli.arrays import BoolArray, FloatArray
from surprise_cli.kernels import sliding


def smoothed(matrix: FloatArray, width: int) -> FloatArray:
    """The mean around each sample. Near the ends, it is that of the first or last window."""
    result, half = np.empty_like(matrix), width // 2
    for row, own in zip(result, matrix, strict=True):
        means = sliding.means(own, width)
        row[half : half + len(means)] = means
        row[:half], row[half + len(means) :] = means[0], means[-1]
    return result


def covariance(centered: FloatArray) -> FloatArray:
    """NumPy halves the work if it sees that both factors are one matrix."""
    return np.asarray(centered @ centered.T / centered.shape[1])


def tamed(matrix: FloatArray, beyond: float) -> FloatArray:
    """Values as they are up to `beyond`, and growing like their logarithm from there."""
    return np.asarray(np.arcsinh(matrix / beyond) * beyond)


def units(errors: FloatArray, steps: FloatArray, learnt: BoolArray, share: float) -> FloatArray:
    """A unit for each column, in the shape to divide by: a quantile of its errors, and never 0."""
    found = []
    for own, step in zip(errors, steps, strict=True):
        sizes = np.abs(own[learnt])
        # A column that is mostly quiet, with bursts, has a mean square well above its quantile.
        bursts = np.sqrt(np.square(sizes.clip(0, quantile(sizes, 0.995))).mean()) / 2
        unit = max(quantile(sizes, share), bursts, step / 4)
        found.append(unit or 10 * float(np.abs(own).mean()) or 1)
    return np.array(found)[:, np.newaxis]

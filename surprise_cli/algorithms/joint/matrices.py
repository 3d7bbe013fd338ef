"""What is done to all the columns of a wide series at once."""

import numpy as np

from surprise_cli.algorithms.joint.errors import Errors
from surprise_cli.algorithms.quantiles import quantile
from surprise_cli.arrays import BoolArray, FloatArray
from surprise_cli.kernels import sliding

# A column that wanders may go this much farther than it has gone so far.
_WANDERING = 2
_STEP = 0.5


def smoothed(matrix: FloatArray, width: int) -> FloatArray:
    """The mean around each sample. Near the ends, it is that of the first or last window."""
    result, half = np.empty_like(matrix), width // 2
    for row, own in zip(result, matrix, strict=True):
        means = sliding.means(own, width)
        row[half : half + len(means)] = means
        row[:half], row[half + len(means) :] = means[0], means[-1]
    return result


def tamed(matrix: FloatArray, beyond: float) -> FloatArray:
    """Values as they are up to `beyond`, and growing like their logarithm from there."""
    return np.asarray(np.arcsinh(matrix / beyond) * beyond)


def sizes(matrix: FloatArray, errors: Errors, learnt: BoolArray, share: float) -> FloatArray:
    """A unit for each column, in the shape to divide by: a quantile of its size, and never 0."""
    units = []
    for own, step, wanders in zip(np.abs(matrix), errors.step, errors.wanders, strict=True):
        normal = own if wanders else own[learnt]
        # A column that is mostly quiet, with bursts, has a mean square well above its quantile.
        bursts = np.sqrt(np.square(normal.clip(0, quantile(normal, 0.995))).mean()) / 2
        unit = max(quantile(normal, share), bursts, step * _STEP) or float(own.mean()) * 10 or 1
        units.append(unit * (_WANDERING if wanders else 1))
    return np.array(units)[:, np.newaxis]

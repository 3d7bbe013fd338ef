"""What is odd about a row as a whole, though no column need be odd enough by itself."""

import numpy as np

from surprise_cli.algorithms.joint.matrices import covariance, smoothed, tamed, units
from surprise_cli.algorithms.quantiles import at_share, ranked
from surprise_cli.arrays import BoolArray, FloatArray

# These were set on servers, services and pumps (docs/accuracy.md). Errors are averaged
# over 3 rows and tamed beyond 2 units, and the distance is averaged over 21.
_BEFORE, _TAMED, _AFTER = 3, 2, 21
_RIDGE = 0.3
_DISTANCE = 2  # Its weight against the mean size.
# An alarm is 2.6 times as far above the median as the 95th percentile is.
_ALARM = 2.6
# A reference is judged in quarters. With few windows in it, an alarm must be higher still.
_FOLDS, _FEW = 4, 4


def evidence(
    errors: FloatArray, steps: FloatArray, normal: BoolArray, learnt: BoolArray
) -> FloatArray:
    """1 or more in an incident. It is measured against the `normal` rows.

    It has two parts: the Mahalanobis distance, which knows which columns move together, and the
    mean size of the errors, which sees when many do. Both are learnt from the `learnt` rows.
    """
    short = len(normal) // 20 + 1
    before, after = min(_BEFORE, short), min(_AFTER, short)
    means = smoothed(errors, before)
    # With few rows for each column, correlations are mostly chance, and are trusted less.
    ridge = _RIDGE + 2 * len(errors) * before / int(learnt.sum())
    parts = _parts(errors, means, steps, learnt, np.ones(len(learnt), dtype=np.bool_), ridge)
    # Rows seem more normal to a model that was learnt from them. If the judged rows were not, each
    # quarter of the reference is judged by the other three.
    if errors[:, ~learnt].any() and learnt.sum() >= 40:
        for held_out in np.array_split(np.flatnonzero(learnt), _FOLDS):
            is_out = np.isin(np.arange(len(learnt)), held_out)
            middle = np.median(errors[:, learnt & ~is_out], axis=1, keepdims=True)
            rows = learnt & ~is_out, is_out
            parts[:, held_out] = _parts(errors - middle, means - middle, steps, *rows, ridge)
    distance, size = (_in_units(part, normal) for part in smoothed(parts, after))
    # Few windows show their spread badly.
    limit = _ALARM * (1 + _FEW * after / int(normal.sum()))
    return _in_units(_DISTANCE * distance + size, normal) / limit


def _parts(
    errors: FloatArray,
    means: FloatArray,
    steps: FloatArray,
    learnt: BoolArray,
    wanted: BoolArray,
    ridge: float,
) -> FloatArray:
    """The distance and the mean size of the `wanted` rows. `means` are the smoothed errors."""
    means = tamed(means / units(means, steps, learnt, 0.95), _TAMED)
    products = covariance(means[:, learnt])
    ridge *= products.trace() / len(means) or 1
    inverse, means = np.linalg.inv(products + ridge * np.eye(len(means))), means[:, wanted]
    distance = np.log1p((means * (inverse @ means)).mean(axis=0).clip(0))
    size = np.log1p(np.abs(errors[:, wanted] / units(errors, steps, learnt, 0.9))).mean(axis=0)
    return np.array([distance, size])


def _in_units(curve: FloatArray, normal: BoolArray) -> FloatArray:
    """0 at the median of the normal rows, and 1 at their 95th percentile."""
    ordered = ranked(curve[normal])
    low, middle, high = (at_share(ordered, share) for share in (0.05, 0.5, 0.95))
    return np.asarray((curve - middle) / (max(high - middle, middle - low) or np.inf))

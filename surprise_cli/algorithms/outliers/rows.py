"""Statistics of each row of a matrix that has NaN for what is missing. They warn of nothing."""

import numpy as np

from surprise_cli.arrays import FloatArray

MAD_TO_DEVIATION = 1.4826
_EARLY_SHARE = 0.85


def quantile(rows: FloatArray, share: float) -> FloatArray:
    """Each row's quantile, between the two nearest values. NaN for an empty row."""
    ordered = np.sort(rows, axis=-1)
    place = share * np.maximum(np.isfinite(rows).sum(axis=-1, keepdims=True) - 1, 0)
    low, high = (
        np.take_along_axis(ordered, rounded(place).astype(np.int64), axis=-1)
        for rounded in (np.floor, np.ceil)
    )
    between: FloatArray = (low + (high - low) * (place % 1))[..., 0]
    return between


def median(rows: FloatArray) -> FloatArray:
    return quantile(rows, 0.5)


def early_median(rows: FloatArray) -> FloatArray:
    """The median without each row's last values. Of two equally long levels, it is the first."""
    so_far = np.cumsum(np.isfinite(rows), axis=1)
    return median(np.where(so_far <= np.ceil(_EARLY_SHARE * so_far[:, -1:]), rows, np.nan))


def spread(rows: FloatArray) -> FloatArray:
    """Each row's standard deviation, as its median absolute deviation gives it."""
    return MAD_TO_DEVIATION * median(np.abs(rows - median(rows)[..., None]))


def mean(rows: FloatArray) -> FloatArray:
    count = np.isfinite(rows).sum(axis=-1)
    means: FloatArray = np.nansum(rows, axis=-1) / np.where(count, count, np.nan)
    return means


def changes(rows: FloatArray) -> FloatArray:
    """Each value minus the last one before it that is not missing."""
    is_present = np.isfinite(rows)
    earlier = rows
    if not is_present.all():
        latest = np.maximum.accumulate(np.where(is_present, np.arange(rows.shape[1]), 0), axis=1)
        earlier = np.take_along_axis(rows, latest, axis=1)
    found = np.full(rows.shape, np.nan)
    found[:, 1:] = rows[:, 1:] - earlier[:, :-1]
    return found

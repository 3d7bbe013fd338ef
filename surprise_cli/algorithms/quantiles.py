"""Quantiles that are quick to take, however long the series."""

import numpy as np

from surprise_cli.arrays import FloatArray

_SAMPLED = 10_000


def ranked(values: FloatArray) -> FloatArray:
    """The values that are not NaN, sorted. Of a long series, an even sample of them."""
    sample = values[:: len(values) // _SAMPLED | 1].copy()
    sample.sort()
    return sample[: sample.searchsorted(np.nan)]


def at_share(ordered: FloatArray, share: float) -> float:
    """The quantile of sorted values, which is always one of them; 0 if there are none."""
    return float(ordered[int(share * (len(ordered) - 1))]) if len(ordered) else 0.0


def quantile(values: FloatArray, share: float) -> float:
    return at_share(ranked(values), share)


def median(values: FloatArray) -> float:
    ordered = ranked(values)
    return (at_share(ordered, 0.5) + at_share(ordered[::-1], 0.5)) / 2


def typical_size(values: FloatArray) -> float:
    """The mean absolute value, where none counts for more than the 90th percentile."""
    sizes = ranked(np.abs(values))
    return float(np.minimum(sizes, at_share(sizes, 0.9)).sum()) / max(1, len(sizes))


def routine_peak(sizes: FloatArray, block: int) -> float:
    """The height that half of all blocks reach; 0 with fewer than four blocks."""
    blocks = len(sizes) // block
    return (
        median(sizes[: blocks * block].reshape(blocks, block).max(axis=1)) if blocks >= 4 else 0.0
    )

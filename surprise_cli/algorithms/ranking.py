"""Ranking within each of many series at once. An item's `owner` is the number of its series."""

import numpy as np

from surprise_cli.arrays import IntArray


def best_of_each(best_first: IntArray, owner: IntArray, top: int | None) -> IntArray:
    """The first `top` items of each series, by series. `owner` is parallel to `best_first`."""
    order = np.argsort(owner, kind="stable")
    if top is not None:
        order = order[ranks(owner[order]) <= min(top, len(order))]
    return best_first[order]


def ranks(owner: IntArray) -> IntArray:
    """Each item's place, from 1, within its series. The items are ordered by series."""
    counts = np.bincount(owner)
    return np.arange(1, len(owner) + 1) - np.repeat(np.cumsum(counts) - counts, counts)

"""Discords over several columns, straight from their definition."""

import numpy as np

from tests.naive import distances


def with_shared_gaps(values):
    return np.where(np.isnan(values).any(axis=0), np.nan, values)


def discords(values, window, kth=1, raw=False, reference=None, flat=0.01):
    """`(start, distance, by_column)` of all findings, best first. Columns are rows of `values`.

    `by_column` holds each column's distance to the window at each place.
    """
    values = with_shared_gaps(values)
    others = values if reference is None else with_shared_gaps(reference)
    floors = [distances.floor_of(column, window, flat) for column in others]
    scored = []
    for start in range(values.shape[1] - window + 1):
        if np.isnan(values[:, start : start + window]).any():
            continue
        by_column = np.array(
            [
                distances.profile(
                    own, start, start + window, floor, raw, None if reference is None else other
                )
                for own, other, floor in zip(values, others, floors, strict=True)
            ]
        )
        mean = by_column.mean(axis=0).round(8)
        for _ in range(kth):
            nearest, at = mean.min(), mean.argmin()
            mean[max(0, at - window + 1) : at + window] = np.inf
        if 1e-5 < nearest < np.inf:
            scored.append((start, nearest, by_column))
    found = []
    for finding in sorted(scored, key=lambda finding: -finding[1]):
        if all(abs(finding[0] - other[0]) >= window for other in found):
            found.append(finding)
    return found

"""The running sums of `watch`, worked out afresh from all earlier rows."""

import numpy as np


def increases(readings):
    """Of a counter that is read at even steps, and never dips for one reading only."""
    gains = np.diff(readings, prepend=np.nan)
    return np.where(gains < 0, np.nan, gains)


def missed(known, row):
    """How far each value of `row` is from a regression on the other columns of `known`."""
    mean, unit = known.mean(axis=0), known.std(axis=0)
    products = np.corrcoef(known.T) + 0.001 * np.eye(len(row))
    apart, off = (row - mean) / unit, []
    for own in range(len(row)):
        others = np.arange(len(row)) != own
        weights = np.linalg.solve(products[others][:, others], products[others, own])
        off.append(unit[own] * (apart[own] - weights @ apart[others]))
    return off

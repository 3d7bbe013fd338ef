"""VUS-PR: average precision that gives partial credit near a label (Paparrizos et al. 2022).

It follows the TSB-AD benchmark, so that figures compare with those published there.
"""

import math

import numpy as np

from surprise_cli import effort
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans

_THRESHOLDS = 250


def vus_pr(score: FloatArray, labelled: BoolArray, window: int) -> float:
    """The mean area under the precision-recall curve, over buffer widths from 0 to `window`.

    A missing score is the lowest. Without labels, the result is NaN.
    """
    if not labelled.any():
        return math.nan
    score = np.where(np.isnan(score), -np.inf, score)
    ranks = np.linspace(0, len(score) - 1, _THRESHOLDS).astype(np.int64)
    thresholds = np.sort(score)[::-1][ranks]
    first_flagged = np.searchsorted(-thresholds, -score)  # by which threshold, for each row

    flagged, hits = _up_to_each(first_flagged), _up_to_each(first_flagged[labelled])
    labels = Spans.runs(labelled)
    nearest, second = _distances_to_labels(labels, len(score))
    near = ~labelled & (nearest <= window // 2)
    nearest, second, near_flagged = nearest[near], second[near], first_flagged[near]

    nanoseconds = window * (2 * len(score) + 15 * len(nearest))
    effort.announce(nanoseconds / 1e9, f"vus_pr with a window of {window:,}", "Lower --window.")
    areas = []
    for width in range(window + 1):
        # A credit is at least √½, so a row that two labels reach has the full credit of 1.
        credit = np.sqrt(np.maximum(1 - nearest / max(width, 1), 0)) * (nearest <= width // 2)
        credit[second <= width // 2] = 1
        earned = _up_to_each(near_flagged, credit)
        recall = np.minimum(1, (hits + earned) / (labelled.sum() + earned / 2))
        recall *= _share_found(labels, width // 2, first_flagged)
        areas.append(np.diff(recall, prepend=0) @ ((hits + earned) / flagged))
    return float(np.mean(areas))


def _up_to_each(threshold: IntArray, weight: FloatArray | None = None) -> FloatArray:
    """How many rows, or how much of their weight, each threshold flags."""
    return np.cumsum(np.bincount(threshold, weight, _THRESHOLDS), dtype=np.float64)


def _distances_to_labels(labels: Spans, rows: int) -> FloatArray:
    """From each unlabelled row to the nearest label, and to the second nearest."""
    row = np.arange(rows)
    following = np.searchsorted(labels.start, row)
    last = np.append([-np.inf] * 2, labels.end - 1)
    first = np.append(labels.start, [np.inf] * 2)
    behind = [row - last[following], row - last[following + 1]]
    ahead = [first[following] - row, first[following + 1] - row]
    return np.sort(behind + ahead, axis=0)[:2]


def _share_found(labels: Spans, reach: int, first_flagged: IntArray) -> FloatArray:
    """The share of widened labels that hold a flagged row. Those that overlap count as one."""
    start = np.maximum(labels.start - reach, 0)
    end = np.minimum(labels.end + reach, len(first_flagged))
    apart = end[:-1] <= start[1:]
    borders = np.column_stack([start[np.append(True, apart)], end[np.append(apart, True)]])
    earliest = np.minimum.reduceat(np.append(first_flagged, 0), borders.ravel())[::2]
    return _up_to_each(earliest) / len(earliest)

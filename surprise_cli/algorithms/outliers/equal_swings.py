"""Swings that add the same to every series, beside a course that each follows by its size.

A backup may add 30 to every host while the day's cycle is in proportion to its traffic. One course
cannot be both.
"""

from dataclasses import replace

import numpy as np

from surprise_cli.algorithms.outliers import rows
from surprise_cli.algorithms.outliers.course import Course, noise_of, robust_weight, slopes
from surprise_cli.arrays import BoolArray, FloatArray

# The constants below were set on made-up fleets.
_FEWEST_PEERS, _ROUNDS = 6, 4
# They are fitted only if this share of the peers have this many times their noise's squared error,
_MANY, _POOR_FIT = 0.25, 1.3
# and kept only if that leaves as many with at most this share of it.
_CLEARLY_BETTER = 0.6
# A second course fits a few series by chance, so that share is lowered by this over their number.
_CHANCE_FITS = 4.5
# The first guess at the noise is at least this share of what one course leaves.
_LEAST_NOISE_SHARE = 1 / 6
# The quietest series weigh no more than the one at this quantile of the noise.
_QUIETEST = 0.2


def with_equal_swings(
    course: Course, values: FloatArray, is_peer: BoolArray, is_known: BoolArray
) -> Course:
    """The course with such swings if many peers then fit far better, and else as it is."""
    before = rows.mean((values - course.expected)[is_peer] ** 2)
    is_poor = np.quantile(before / course.noise[is_peer] ** 2, 1 - _MANY) > _POOR_FIT
    if is_peer.sum() < _FEWEST_PEERS or not course.is_real or not is_poor:
        return course
    known, is_present = np.where(is_known, 0, np.nan), np.isfinite(values)
    # Plain least squares give gains that mix the two sorts of swing alike for all series.
    level, weight = rows.mean(values), is_present.astype(np.float64)
    gain, _ = slopes(np.nan_to_num(values - level[:, None]), course.shared, weight)
    noise = np.maximum(noise_of(values + known), course.noise * _LEAST_NOISE_SHARE)
    for _ in range(_ROUNDS):
        trust = np.maximum(noise, np.quantile(noise[is_peer], _QUIETEST)) ** -2.0
        by_slot = (weight * trust[:, None] / trust.max())[is_peer].T
        centered = np.nan_to_num(values - level[:, None])
        shared, equal = _lines(centered[is_peer].T, gain[is_peer], by_slot)
        gain, _ = slopes(np.nan_to_num(centered - equal), shared, weight)
        rest = values - gain[:, None] * shared - equal
        level = rows.early_median(rest + known)
        rest -= level[:, None]
        noise = np.maximum(noise_of(rest + known), course.least_noise)
        off = rest / noise[:, None]
        weight = is_present * robust_weight(off / np.fmax(rows.spread(off[is_peer].T), 1))
    after = rows.mean(rest[is_peer] ** 2)
    share = _CLEARLY_BETTER * (1 - _CHANCE_FITS / len(before))
    if (after < share * before).sum() < _MANY * len(before):
        return course
    return replace(course, shared=shared, equal=equal, level=level, gain=gain, noise=noise)


def _lines(
    values: FloatArray, gain: FloatArray, weight: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """For each slot, the slope and the intercept of the series' values over their gains."""
    unit = np.abs(gain).max() or 1
    weight = weight + 1e-300
    slope = slopes(values, gain / unit, weight)[0] / unit
    return slope, (weight * (values - slope[:, None] * gain)).sum(axis=1) / weight.sum(axis=1)

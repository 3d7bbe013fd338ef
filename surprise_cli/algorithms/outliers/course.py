"""The course that a fleet of series shares, and how each series follows it.

A series is its own level, plus its own gain times the course, plus its own noise. So series of
different sizes are alike, and a swing that all share is expected of each.
"""

from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.outliers import rows
from surprise_cli.arrays import BoolArray, FloatArray

# The constants below were set on made-up fleets.
_ROUNDS = 4
# A fit starts from the peers' gain if that leaves at most this share of the misfit.
_CLEARLY_BETTER = 0.95
# Among fewer series, an odd one would pull a weighted mean too far, so the median is kept.
_FEWEST_TO_WEIGH = 6
# In the fit, a sample that is this many deviations off has half the weight.
_HALF_WEIGHT = 3
# A sample that is further off than this has no say in the course.
_FAR_OFF = 4
# The weight of a sample that is not known to be normal, where others are.
_UNKNOWN_WEIGHT = 0.02
# The median of n series of noise explains about 1/n of each. The course is real if it explains
# this many times that, and this share more; or else nearly all.
_CHANCE_FACTOR, _CHANCE_MARGIN, _NEARLY_ALL = 3, 0.02, 0.8
# For the noise, the changes from sample to sample are capped at this quantile.
_CAPPED = 0.9
_MEAN_CHANGE = 1.06
"""That of Gaussian noise with a deviation of 1, when capped."""
# The noise is at least half a step of the values' last decimal, and this share of their size.
_MOST_DECIMALS, _PRECISION = 6, 1e-6


@dataclass(frozen=True)
class Course:
    shared: FloatArray
    """By slot. The other fields are by series."""
    level: FloatArray
    gain: FloatArray
    gain_error: FloatArray
    noise: FloatArray
    least_noise: FloatArray
    """What is assumed where the noise is too small to measure."""
    is_real: bool
    """Whether the series share more than they would by chance."""
    equal: FloatArray | None = None
    """By slot: what is added to all series alike. With it, gains no longer tell sizes."""

    @property
    def expected(self) -> FloatArray:
        expected = self.level[:, None] + self.gain[:, None] * self.shared
        return expected if self.equal is None else expected + self.equal


def fit_course(values: FloatArray, is_peer: BoolArray, is_known: BoolArray) -> Course:
    """Fit each row of `values` to the median of the peers, by reweighted least squares.

    Levels and noise come from the cells that are `is_known`, of which each row needs some.
    """
    known = np.where(is_known, 0, np.nan)
    least_noise = _least_noise(values)
    centered = values - rows.median(values + known)[:, None]
    size = np.maximum(rows.mean(np.abs(centered)), least_noise)
    shared = np.nan_to_num(rows.median((centered / size[:, None])[is_peer].T))
    filled = np.nan_to_num(centered)
    prior = np.isfinite(values) * np.where(is_known, 1, _UNKNOWN_WEIGHT)
    weight = prior
    for rounds_left in reversed(range(_ROUNDS)):
        gain, leverage = slopes(filled, shared, weight)
        if weight is prior:
            gain = _better_start(centered + known, shared, gain, is_peer, least_noise)
        rest = values - gain[:, None] * shared
        level = rows.early_median(rest + known)
        rest -= level[:, None]
        noise = np.maximum(noise_of(rest + known), least_noise)
        is_real = _is_real(centered[is_peer], rest[is_peer])
        if not rounds_left:
            break
        off = rest / noise[:, None]
        # Where the peers disagree, as in a swing that is not fitted yet, no sample is far off.
        off /= np.fmax(rows.spread(off[is_peer].T), 1)
        off /= max(1, float(rows.median(rows.spread(off[is_peer]))))
        weight = prior * robust_weight(off)
        # A series that is far off moves even a median a little, and could then seem to follow it.
        far_off = np.where(np.abs(off) > _FAR_OFF, np.nan, 0)
        if is_real and (follows := is_peer & (gain > 0)).any():
            shared = shared + _correction((rest + far_off)[follows], gain[follows], noise[follows])
        else:
            scaled = (values + far_off - level[:, None]) / noise[:, None]
            shared = np.nan_to_num(rows.median(scaled[is_peer].T))
    return Course(shared, level, gain, noise / np.sqrt(leverage), noise, least_noise, is_real)


def robust_weight(off: FloatArray) -> FloatArray:
    """The weight in a fit of a sample that is so many deviations off."""
    return 1 / (1 + np.nan_to_num(off / _HALF_WEIGHT) ** 4)


def _better_start(
    values: FloatArray,
    shared: FloatArray,
    gain: FloatArray,
    is_peer: BoolArray,
    least_noise: FloatArray,
) -> FloatArray:
    """Each gain, or the peers' if that fits more samples: least squares take a fault for gain."""
    noise = np.maximum(noise_of(values), least_noise)
    usual = noise * np.median((gain / noise)[is_peer])

    is_swing = np.abs(shared - np.median(shared)) > _FAR_OFF * rows.spread(shared)

    def misfits(tried: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Over all slots, and over those where the course is far from its median."""
        rest = values - tried[:, None] * shared
        off = np.abs(rest - rows.median(rest)[:, None]) / noise[:, None]
        return rows.mean(np.minimum(off, _HALF_WEIGHT)), np.nansum(off[:, is_swing], axis=1)

    (overall, in_swings), (own_overall, own_in_swings) = misfits(usual), misfits(gain)
    fits_swings = in_swings <= _CLEARLY_BETTER * own_in_swings
    return np.where((overall < _CLEARLY_BETTER * own_overall) & fits_swings, usual, gain)


def _correction(rest: FloatArray, gain: FloatArray, noise: FloatArray) -> FloatArray:
    """What the course still lacks, as the series with the least noise for their gain see it.

    This also takes out the steps that a median makes where series join and leave.
    """
    seen = (rest / gain[:, None]).T
    middle = np.nan_to_num(rows.median(seen))
    if len(gain) < _FEWEST_TO_WEIGH:
        return middle
    precision = (gain / noise) ** 2
    off = (seen - middle[:, None]) * np.sqrt(precision)
    # No single series may decide, or it could never be off.
    trust = np.minimum(precision, np.sort(precision)[-max(len(gain) // 4, _FEWEST_TO_WEIGH)])
    weight = np.nan_to_num(trust / (1 + (off / _HALF_WEIGHT) ** 2) ** 2)
    total = weight.sum(axis=1)
    np.divide((weight * np.nan_to_num(seen)).sum(axis=1), total, out=middle, where=total > 0)
    return middle


def slopes(
    values: FloatArray, shared: FloatArray, weight: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Each row's slope over the course, and the weighted squares of the course that it rests on."""
    centered = shared - ((weight * shared).sum(axis=1) / weight.sum(axis=1))[:, None]
    weighted = weight * centered
    variance = (weighted * centered).sum(axis=1)
    least = _PRECISION**2 * weight.sum(axis=1)
    leverage = np.maximum(variance, least)
    return np.where(variance > least, (weighted * values).sum(axis=1) / leverage, 0), leverage


def noise_of(rest: FloatArray) -> FloatArray:
    """Each row's deviation, from its changes, which a long shift leaves as they are."""
    change = np.abs(rows.changes(rest))
    capped = np.minimum(change, rows.quantile(change, _CAPPED)[:, None])
    return np.nan_to_num(rows.mean(capped)) / _MEAN_CHANGE


def _least_noise(values: FloatArray) -> FloatArray:
    present = values[np.isfinite(values)]
    some = present[:: len(present) // 10_000 + 1]
    steps = (10.0**-decimals for decimals in range(_MOST_DECIMALS + 1))
    step = next((one for one in steps if _are_multiples(some, one)), 0)
    size = rows.mean(np.abs(values))
    return np.maximum(step / 2, _PRECISION * np.where(size > 0, size, size.max() or 1))


def _are_multiples(values: FloatArray, step: float) -> bool:
    multiples = values / step
    return bool(np.allclose(multiples, multiples.round(), rtol=1e-9, atol=0))


def _is_real(centered: FloatArray, rest: FloatArray) -> bool:
    before, after = rows.mean(centered**2), rows.mean(rest**2)
    explained = np.median(1 - after[before > 0] / before[before > 0]) if before.any() else 0
    return bool(explained > min(_NEARLY_ALL, _CHANCE_FACTOR / len(rest) + _CHANCE_MARGIN))

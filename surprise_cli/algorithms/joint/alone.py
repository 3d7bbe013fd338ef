"""What is odd in one column: by itself, or against what the other columns say it should be."""

import numpy as np

from surprise_cli.algorithms.detect import incidents
from surprise_cli.algorithms.expectation import noise, tails
from surprise_cli.algorithms.expectation.level import running_level
from surprise_cli.algorithms.joint.matrices import smoothed
from surprise_cli.algorithms.quantiles import at_share, ranked, median, quantile, routine_peak
from surprise_cli.arrays import BoolArray, FloatArray, Spans

_DURATIONS = (8, 32)
# The highest of every eighth of Gaussian noise is under 4 deviations. Where it is more, a column has
# bursts or a heavy tail. Its limit is then several times its highest burst, in whichever rows.
_GAUSSIAN, _MARGIN = 4.2, 5
_FEW = 3
# A column has a relation if the others explain it to within 40% of its spread.
_EXPLAINED = 0.4
_FAR_OUT = 3  # In units of the 95th percentile. Beyond it, a value does not shape a relation.


_OFT = 6


def evidence(errors: FloatArray, step: float, normal: BoolArray, columns: int) -> FloatArray:
    found = _evidence(errors, step, normal, columns)
    sizes = np.abs(found)
    runs = Spans.runs(sizes >= 1)
    if len(runs) > _OFT:
        heights = np.sort(incidents.highest(sizes, runs))
        if heights[len(runs) // 4] < _CL:
            return found / (1.5 * heights[-_OFT // 2])
    return found


_CL = 1.3


def _evidence(errors: FloatArray, step: float, normal: BoolArray, columns: int) -> FloatArray:
    """Each sample's signed share of the way to a limit that none of so many columns should reach."""
    rounding = noise.rounding_of(errors)
    moves = np.abs(errors) > rounding
    if not step and moves.mean() < 0.5 and len(Spans.runs(moves)) <= _FEW:
        return np.sign(errors) * moves * _RARE
    least, usual = max(noise.STEPS * step, rounding), noise.ordinary(errors[normal], step, rounding)
    sizes = ranked(np.abs(usual))
    deviation = max(at_share(sizes, 0.5) / 0.6745, at_share(sizes, 0.8) / 1.2816, step / 3)
    peak = routine_peak(np.abs(usual), max(1, min(500, len(usual) // 8)))
    if not 0 < peak <= _GAUSSIAN * deviation or at_share(sizes, 0.98) > 2.9 * deviation:
        peak = routine_peak(np.abs(errors), max(1, len(errors) // 8), ) or at_share(sizes, 1)
        return errors / max(_MARGIN * peak, least, _MARGIN * at_share(sizes, 0.98), 0 if peak else float(np.abs(errors).max()) * 2)

    deviations = tails.deviations(len(usual)) + np.log(columns) / 5
    if not noise.is_independent(usual):
        return errors / max(_IN_RUNS * max(deviations * deviation, 1.9 * peak), least)
    limit = max(deviations * deviation, 1.9 * peak, least)
    found, clipped = errors / limit, errors.clip(-limit / 2, limit / 2)
    for duration in (one for one in _DURATIONS if 16 * one <= len(usual)):
        means = smoothed(clipped[np.newaxis], duration)[0]
        spread = max(deviation / duration**0.5, median(np.abs(means[normal])) / 0.6745)
        means /= max(1.3 * deviations * spread, step)
        # A mean speaks only for the samples in it that are off the same way.
        found = np.where((np.abs(means) > np.abs(found)) & (errors * means > 0), means, found)
    return found


_RARE, _IN_RUNS = 1.5, 2.5


def against_the_others(values: FloatArray, heeded: BoolArray) -> dict[int, FloatArray]:
    """For each column that the others explain, how far it is from what they say, in its units."""
    middle = np.array([median(own) for own in values])[:, np.newaxis]
    unit = np.array([quantile(np.abs(own), 0.95) or 1 for own in values - middle])[:, np.newaxis]
    standard = ((values - middle) / unit).clip(-1e6, 1e6)
    calm = standard[:, (np.abs(standard) <= _FAR_OUT).mean(axis=0) >= 0.9].clip(-_FAR_OUT, _FAR_OUT)
    if calm.shape[1] < 10 * len(values) ** 0.5 + 2 * len(values):
        return {}
    calm -= calm.mean(axis=1, keepdims=True)
    products = calm @ calm.T / calm.shape[1]
    precision = np.linalg.inv(products + 1e-4 * np.eye(len(values)))
    left = np.sqrt(1 / precision.diagonal() / (1 - len(values) / calm.shape[1]))
    related = np.flatnonzero(left < _EXPLAINED * np.sqrt(products.diagonal()))
    weights = precision[related] / precision.diagonal()[related, np.newaxis]
    found = {}
    for at, own, rest in zip(related.tolist(), weights, weights @ standard, strict=True):
        is_known = heeded[np.abs(own) > 0.05].all(axis=0)
        level = running_level(rest, is_known, max(401, len(rest) // 2))
        found[at] = (rest - level) * is_known * unit[at]
    return found

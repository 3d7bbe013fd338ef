"""What is odd in one column: by itself, or against what the other columns say it should be."""

import math

import numpy as np

from surprise_cli.algorithms.detect import incidents
from surprise_cli.algorithms.expectation import noise, tails
from surprise_cli.algorithms.expectation.level import running_level
from surprise_cli.algorithms.joint.matrices import covariance, smoothed
from surprise_cli.algorithms.quantiles import at_share, median, quantile, ranked, routine_peak
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans

# These were set on servers, services and pumps (docs/accuracy.md). Real machines have many columns
# with bursts of their own, so only a column whose noise is Gaussian is judged closely.
_DURATIONS = (8, 32)
# In Gaussian noise, most blocks of 500 samples peak below 4.2 deviations.
_BLOCK, _GAUSSIAN = 500, 4.2
# The limit is 3 times as far if errors come in runs. With bursts, it is 25 times the usual one.
_IN_RUNS, _BEYOND_BURSTS = 3, 25
# A column that moves three times or less is exact, and each move is a modest alarm.
_FEW_MOVES, _RARE = 3, 1.5
# A column is restless if it passes its limit over 6 times, and a quarter of those barely.
_OFTEN, _BARELY = 6, 1.3
# A stretch is loud if three errors in ten are 5 times the median.
_LOUD = 5
# Relations drift, so the median of 401 samples is taken off what they leave.
_LEVEL = 401
# A column has a relation if the others explain it to within half its spread.
_EXPLAINED = 0.5
_FAR_OUT = 3  # In units of the 95th percentile. Beyond it, a value does not shape a relation.


def evidence(
    errors: FloatArray, step: float, learnt: BoolArray, known: int, columns: int
) -> FloatArray:
    """Each sample's signed share of the way to a limit that none of so many columns should reach.

    The limit moves out for a restless column, and past what happened twice in the reference.
    """
    found = _against_its_noise(errors, step, learnt, columns)
    runs = Spans.runs(np.abs(found) >= 1)
    heights = incidents.highest(np.abs(found), runs)
    ordered, normal = np.sort(heights), np.sort(heights[runs.start < known])
    is_restless = len(runs) > _OFTEN and ordered[len(runs) // 4] < _BARELY
    routine = max(ordered[-_OFTEN // 2] if is_restless else 0, normal[-2] if len(normal) > 1 else 0)
    return found / max(1, 1.5 * float(routine))


def _against_its_noise(
    errors: FloatArray, step: float, learnt: BoolArray, columns: int
) -> FloatArray:
    rounding = noise.rounding_of(errors)
    moves = np.abs(errors) > rounding
    if not step and moves.mean() < 0.5 and len(Spans.runs(moves)) <= _FEW_MOVES:
        return np.asarray(np.sign(errors) * moves * _RARE)
    learnt = learnt & ~_loud_stretches(errors)
    least, usual = max(noise.STEPS * step, rounding), noise.ordinary(errors[learnt], step, rounding)
    sizes = ranked(np.abs(usual))
    deviation = max(at_share(sizes, 0.5) / incidents.MAD, at_share(sizes, 0.8) / 1.2816, step / 3)
    peak = routine_peak(np.abs(usual), max(1, min(_BLOCK, len(usual) // 8)))
    if not 0 < peak <= _GAUSSIAN * deviation or at_share(sizes, 0.98) > 2.9 * deviation:
        burst = routine_peak(np.abs(errors), max(1, len(errors) // 8)) or quantile(
            np.abs(errors[moves]), 0.5
        )
        return errors / max(_BEYOND_BURSTS * max(burst, at_share(sizes, 0.98)), least)

    deviations = tails.deviations(len(usual)) + math.log(columns) / 5
    limit = max(deviations * deviation, 1.9 * peak, least)
    if not noise.is_independent(noise.outside_long_runs(usual)):
        return errors / (_IN_RUNS * limit)
    found, clipped = errors / limit, errors.clip(-limit / 2, limit / 2)
    for duration in (one for one in _DURATIONS if 16 * one <= len(usual)):
        means = smoothed(clipped[np.newaxis], duration)[0]
        spread = max(deviation / duration**0.5, median(np.abs(means[learnt])) / incidents.MAD)
        means /= max(1.3 * deviations * spread, step)
        if np.abs(means).max() < 1:
            continue
        for sign in (1, -1):
            runs = Spans.runs(sign * means >= 1)
            for start, end in zip(runs.start.tolist(), runs.end.tolist(), strict=True):
                height, near = float((sign * means[start:end]).max()), max(0, start - duration // 2)
                part = sign * clipped[near : end + duration // 2]
                first, last = incidents.core(part, float(part.mean()))
                part = found[near + first : near + last]
                part[np.abs(part) < height] = sign * height
    return found


def _loud_stretches(errors: FloatArray) -> BoolArray:
    """The one or two long incidents that would make Gaussian noise seem to have bursts."""
    sizes = np.abs(errors)
    is_high = sizes > _LOUD * median(sizes)
    is_loud = smoothed(is_high[np.newaxis].astype(np.float64), min(24, len(errors)))[0] > 0.3
    runs = incidents.find(is_loud.astype(np.float64), 1).spans
    return np.asarray(is_loud & (len(runs) <= 2 and is_loud.mean() < 0.2))


def against_the_others(values: FloatArray, heeded: BoolArray) -> dict[int, FloatArray]:
    """For each column that the others explain, how far it is from what they say, in its units."""
    middle = np.array([median(own) for own in values])[:, np.newaxis]
    unit = np.array([quantile(np.abs(own), 0.95) or 1 for own in values - middle])[:, np.newaxis]
    standard = ((values - middle) / unit).clip(-1e6, 1e6)
    is_calm = (np.abs(standard) <= _FAR_OUT).mean(axis=0) >= 0.9
    related, weights = _relations(standard[:, is_calm].clip(-_FAR_OUT, _FAR_OUT))
    if len(related):  # The rows in which a relation is broken would loosen it.
        rest = np.abs([own - median(own) for own in weights @ standard])
        is_kept = np.mean([own <= 6 * median(own) for own in rest], axis=0) > 0.9
        if (is_calm & ~is_kept).any():
            related, weights = _relations(standard[:, is_calm & is_kept].clip(-_FAR_OUT, _FAR_OUT))
    found = {}
    for at, own, rest in zip(related.tolist(), weights, weights @ standard, strict=True):
        is_known = heeded[np.abs(own) > 0.05].all(axis=0)
        level = running_level(rest, is_known, _LEVEL)
        found[at] = (rest - level) * is_known * unit[at]
    return found


def _relations(calm: FloatArray) -> tuple[IntArray, FloatArray]:
    """The columns that the others explain, and the weights that give what is left of each."""
    columns, rows = calm.shape
    if rows < 2 * columns + 10 * columns**0.5:
        return np.empty(0, np.int64), np.empty((0, columns))
    calm = calm - calm.mean(axis=1, keepdims=True)
    products = covariance(calm)
    precision = np.linalg.inv(products + 1e-4 * np.eye(columns))
    left = np.sqrt(1 / precision.diagonal() / (1 - columns / rows))
    related = np.flatnonzero(left < _EXPLAINED * np.sqrt(products.diagonal()))
    return related, precision[related] / precision.diagonal()[related, np.newaxis]

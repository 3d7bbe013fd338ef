"""What kind of noise a series has: how coarse, how persistent, and whether it grows with it."""

import math

import numpy as np

from surprise_cli.algorithms.quantiles import at_share, quantile, ranked, typical_size
from surprise_cli.arrays import BoolArray, FloatArray, Spans

OFTEN = 12
"""What has happened so many times is part of the noise."""
STEPS = 3.5
"""Values that move in steps may be so many off by chance: rare errors come in threes at most."""

# Independent errors correlate with the next by less than this, and so do their sizes.
_INDEPENDENT, _INDEPENDENT_SIZES = 0.08, 0.15
# Up to three long runs are incidents. More are the way of the noise.
_FEW = 3


def rounding_of(values: FloatArray) -> float:
    """The size up to which an error may come from arithmetic alone."""
    sizes = np.abs(values)
    return max(1e-13 * quantile(sizes, 0.9), 1e-100 * float(sizes.max()), 1e-300)


def resolution(values: FloatArray) -> float:
    """The step between the values that can occur, or 0 if it is too fine to matter."""
    ordered = ranked(values)
    steps = np.diff(ordered)
    steps = steps[steps > 1e-15 * np.abs(ordered[1:])]
    if not len(steps) or len(steps) > len(ordered) / 2:
        return 0.0
    if np.count_nonzero(np.diff(values)) >= min(2 * OFTEN, max(8, len(values) / 5)):
        return float(steps.min())
    # The few steps of a series that is nearly constant are its incidents, unless they are counts
    # of something rare: whole numbers among zeros, seldom two in a row.
    is_count = ordered[0] == at_share(ordered, 0.5) == 0 and (ordered == np.rint(ordered)).all()
    return float(is_count and Spans.runs(values > 0).length.max() <= 2)


def spread(expected: FloatArray, errors: FloatArray, trusted: BoolArray, step: float) -> FloatArray:
    """The size of the noise at each sample, against its mean size. It may grow with the level."""
    at = np.flatnonzero(trusted)
    at, even = at[:: len(at) // 20_000 | 1], np.ones(len(expected))
    if len(at) < 120:
        return even
    quarters = np.array_split(at[np.argsort(expected[at])], 4)
    level = np.array([expected[quarter[len(quarter) // 2]] for quarter in quarters])
    size = np.maximum.accumulate([typical_size(errors[quarter]) + step / 2 for quarter in quarters])
    grows = size[-1] > (1.15 + 6 / math.sqrt(len(at))) * size[0] > 0  # by more than chance
    if not grows or level[-1] - level[0] < size[-1]:
        return even
    top = float(expected.max())
    highest = size[-1] + (top - level[-1]) * (size[-1] - size[0]) / (level[-1] - level[0])
    return np.asarray(np.interp(expected, [*level, top], [*size, highest]) / size.mean())


def outside_long_runs(errors: FloatArray) -> FloatArray:
    """The errors without the few long incidents that would make any noise seem to persist."""
    ordered = ranked(errors)
    high, low = errors > at_share(ordered, 0.85), errors < at_share(ordered, 0.15)
    runs = Spans.runs(np.abs(np.convolve(high * 1.0 - low, np.ones(12), "same")) >= 10)
    if not 0 < len(runs) <= _FEW:
        return errors
    wider = Spans(np.maximum(runs.start - 5, 0), np.minimum(runs.end + 5, len(errors)))
    return errors[wider.depth(len(errors)) == 0] if len(errors) >= 100 else errors


def is_independent(errors: FloatArray) -> bool:
    """Whether an error says next to nothing about the one after it, not even about its size."""
    chance = 3 / math.sqrt(len(errors))
    if _correlation(errors) > max(_INDEPENDENT, chance):
        return False
    return _correlation(np.abs(errors)) <= max(_INDEPENDENT_SIZES, chance)


def ordinary(errors: FloatArray, step: float, rounding: float) -> FloatArray:
    """The errors without the clear outliers, which would widen the band until it held them.

    Outliers are clear if they lie beyond a gap: an error twice as large as the next smaller one.
    In a series that is exact but for a few stretches, all of those are.
    """
    sizes = np.abs(errors)
    ordered = ranked(sizes)
    if at_share(ordered, 0.5) <= rounding and len(Spans.runs(sizes > rounding)) < OFTEN:
        return errors[sizes <= rounding]
    upper = ordered[int(0.7 * len(ordered)) :]
    upper = upper[upper > 0] + STEPS * step
    gaps = np.flatnonzero(upper[1:] > (2 + 20 / len(ordered)) * upper[:-1])
    if not at_share(ordered, 0.7):  # Among mostly zeros, the smallest errors are far apart too.
        gaps = gaps[gaps >= len(upper) // 2]
    return errors[sizes <= 1.5 * upper[gaps[0]]] if len(gaps) else errors


def _correlation(values: FloatArray) -> float:
    """That of each value with the next, with the lowest and the highest fifth clipped."""
    ordered = ranked(values)
    low, high = at_share(ordered, 0.2), at_share(ordered, 0.8)
    tamed = values.clip(low, high) if low < high else np.sign(values - low)
    tamed = tamed - tamed.mean()
    return float((tamed[1:] * tamed[:-1]).sum() / ((tamed * tamed).sum() or 1))

"""The band: how far from the expected value each sample may be without an alarm."""

from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.expectation import noise, tails
from surprise_cli.algorithms.expectation.baseline import Baseline
from surprise_cli.algorithms.expectation.cycles import Cycle
from surprise_cli.algorithms.expectation.level import running_level
from surprise_cli.algorithms.expectation.tails import Tails
from surprise_cli.algorithms.quantiles import median, quantile, routine_peak, typical_size
from surprise_cli.arrays import BoolArray, FloatArray
from surprise_cli.lazy import lazy

# These were set on cloud metrics (docs/accuracy.md). Where errors come in runs, the band is twice
# the peak that every other block of 48 samples has, and never below 0.8 of its mean width. It does
# not follow the level if there are bursts: if the 95th percentile of the errors is 5 medians, and
# not 3 as in Gaussian noise.
_BLOCK, _ROUTINE, _NARROWEST, _BURSTS = 48, 2.0, 0.8, 5
# These were set on the UCR archive and on web metrics. The period of a signal is a guess, so its
# peaks get more room. A signal counts as explained if it has under 30 turns, and its errors are
# rough like noise: their steps are 0.7 of their size. If not, its band is loose: 1.5 times the
# largest error that is no clear outlier.
_ROUTINE_IN_SIGNALS, _TURNS, _ROUGH, _LOOSE = 2.5, 30, 0.7, 1.5


@dataclass(frozen=True)
class Band:
    tails: Tails
    spread: FloatArray
    """The size of the noise at each sample, as a factor on the tails."""
    room: FloatArray
    """A further factor of 1 or more, for what is routine though it is no noise."""
    step: float
    """The resolution of the values."""
    is_independent: bool
    is_loose: bool
    """Whether the baseline misses the series' shape, so that only clear outliers leave the band."""

    @lazy
    def width(self) -> FloatArray:
        return self.spread * self.room


def fit(
    values: FloatArray,
    trusted: BoolArray,
    baseline: Baseline,
    cycles: list[Cycle],
    step: float,
    period: int,
    is_signal: bool,
) -> Band:
    """The band that fits the errors. `is_signal` says that `period` is the series' own rhythm."""
    spread = noise.spread(baseline.expected, baseline.errors, trusted, step)
    errors = noise.outside_long_runs((baseline.errors / spread)[trusted])
    if not (is_independent := noise.is_independent(errors)):
        has_bursts = quantile(np.abs(errors), 0.95) > _BURSTS * median(np.abs(errors))
        spread = np.ones(len(values)) if has_bursts else spread
        errors = (baseline.errors / spread)[trusted]
    rounding = noise.rounding_of(values)
    usual = noise.ordinary(errors, step, rounding)
    if np.abs(usual).max() <= rounding:
        # Without noise there is no unit, so the smallest move is taken to be four bands.
        moves = np.abs(np.append(values - baseline.expected, np.diff(values)))
        if len(moves := moves[moves > rounding]):
            rounding = max(rounding, float(moves.min()) / 4)
    own = tails.fit(usual, step, is_independent and not baseline.form.wanders, rounding)
    edge = max(own.below, own.above)
    is_loose = baseline.form.wanders or (
        is_signal and not is_independent and _misses(baseline, period)
    )

    block = period if is_independent else max(_BLOCK, period)
    routine = routine_peak(np.abs(errors), block) if block else 0
    floors = (
        (_ROUTINE_IN_SIGNALS if is_signal else _ROUTINE) * routine * spread,
        # On a steep trend the running median is the sample itself, and the errors seem too small.
        0 if is_independent else own.deviations * median(np.abs(np.diff(errors))) * spread,
        _loosely(values, trusted, baseline, step) if is_loose else 0,
        0 if is_independent else _NARROWEST * edge,
        edge * spread + _beyond_the_medians(baseline),
        _at_sharp_features(baseline),
        _in_restless_slots(baseline.errors, trusted, cycles, spread * edge),
    )
    room = np.ones(len(values))
    for floor in floors:
        room = np.maximum(room, floor / (edge * spread))
    return Band(own, spread, room, step, is_independent, is_loose)


def _misses(baseline: Baseline, period: int) -> bool:
    """Whether a signal's shape is still in the errors, or may be where its period has drifted."""
    is_rough = typical_size(np.diff(baseline.errors)) > _ROUGH * typical_size(baseline.errors)
    return not (baseline.form.is_seasonal and is_rough and len(baseline.errors) < _TURNS * period)


def _loosely(values: FloatArray, trusted: BoolArray, baseline: Baseline, step: float) -> FloatArray:
    largest = float(np.abs(noise.ordinary(baseline.errors[trusted], step, 0)).max())
    width = np.full(len(values), _LOOSE * largest)
    if baseline.form.wanders:  # At either end the level is extrapolated, while the series may turn.
        ends = baseline.form.width // 2
        width[:ends] = width[-ends:] = width[0] + 3 * quantile(np.abs(np.diff(values)), 0.99)
    return width


def _beyond_the_medians(baseline: Baseline) -> FloatArray:
    """Near the ends, the level goes on by its trend. It may be off by a third of what that adds."""
    level, half = baseline.level.copy(), min(baseline.form.width // 2, len(baseline.level) // 3)
    if half and not baseline.form.changes:
        level[:half], level[-half:] = level[half], level[-half - 1]
    return np.abs(baseline.expected - baseline.form.transform.back(level + baseline.profile)) / 3


def _at_sharp_features(baseline: Baseline) -> FloatArray | float:
    """A peak in the profile, such as a nightly job, may vary by 40% of its height."""
    if not (layers := baseline.form.layers):
        return 0
    width = max(5, min(layer.cycle.samples for layer in layers) // 12)
    smooth = running_level(baseline.profile, np.ones(len(baseline.level), np.bool_), width)
    return 0.4 * np.abs(baseline.expected - baseline.form.transform.back(baseline.level + smooth))


def _in_restless_slots(
    errors: FloatArray, trusted: BoolArray, cycles: list[Cycle], edge: FloatArray
) -> FloatArray | float:
    """Where something happens on most turns, but not always at the same sample, there is room."""
    if not cycles:
        return 0
    sizes = np.concatenate([[0, 0], np.abs(errors), [0, 0]])
    nearby = np.max([sizes[at : at + len(errors)] for at in range(5)], axis=0)
    is_far, width = nearby > 0.7 * edge, np.zeros(len(errors))
    for cycle in cycles if is_far.sum() >= 10 else []:
        if (restless := cycle.recurring(is_far, trusted)).any():
            width = np.maximum(width, 2 * restless * cycle.of_others(nearby, trusted))
    return width

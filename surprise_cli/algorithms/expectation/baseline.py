"""The baseline: a slow level, and on top of it the profile of each cycle that proves itself."""

from dataclasses import dataclass, replace

import numpy as np

from surprise_cli.algorithms.expectation.cycles import Cycle
from surprise_cli.algorithms.expectation.level import running_level
from surprise_cli.algorithms.quantiles import median, quantile, typical_size
from surprise_cli.arrays import BoolArray, FloatArray
from surprise_cli.kernels import sliding

# The level is the median of 401 samples. Under a profile a bend in the trend shows more, so it is
# that of 201, or of the longest cycle if that fits nearly as well. Where the median of 11 misses
# 3.5 times less, the series wanders, and the level follows it closely.
_WIDE, _WIDTH, _NARROW = 401, 201, 11
_NEARLY, _WANDERS = 1.5, 3.5
# A cycle of the calendar must take a tenth off the errors. A period that was found in the values
# themselves must take more, since it fits them by construction.
_CALENDAR_GAIN, _PERIOD_GAIN = 0.9, 0.7
# Logarithms are tried under a profile, where they must take 3% off the errors, and for a level that
# grows threefold.
_FACTOR_GAIN, _MANIFOLD = 0.97, 3
# A habit, such as a nightly job, is at least 4 times the typical error.
_HABIT = 4
# An error that lasts shows in the means of this many samples, in which noise is a tenth as large.
_STRETCH = 100


@dataclass(frozen=True)
class Transform:
    """Values as they are, or their logarithms after a shift, on which factors become sums."""

    shift: float | None = None

    def forward(self, values: FloatArray) -> FloatArray:
        return values if self.shift is None else np.log(values + self.shift)

    def back(self, values: FloatArray) -> FloatArray:
        return values if self.shift is None else np.exp(values) - self.shift


@dataclass(frozen=True)
class Layer:
    """One cycle's share of the profile."""

    cycle: Cycle
    habits: BoolArray | None = None
    """If given, the cycle has a profile at these samples only, as a nightly job has."""


@dataclass(frozen=True)
class Form:
    """What a baseline consists of, apart from its values."""

    transform: Transform
    width: int = _WIDE
    layers: tuple[Layer, ...] = ()
    changes: tuple[int, ...] = ()
    """Where the level starts afresh."""

    @property
    def wanders(self) -> bool:
        return self.width == _NARROW

    @property
    def is_seasonal(self) -> bool:
        return any(layer.habits is None for layer in self.layers)


@dataclass(frozen=True)
class Baseline:
    form: Form
    level: FloatArray
    profile: FloatArray
    """Like the level, it is in the terms of the transform."""
    expected: FloatArray
    errors: FloatArray
    """By how much each sample is missed if it is left out of its own profile."""


def fit(
    values: FloatArray, trusted: BoolArray, form: Form, guess: FloatArray | float = 0
) -> Baseline:
    """The baseline at all samples, learnt from the trusted ones. `guess` is a first profile."""
    scaled, back = form.transform.forward(values), form.transform.back
    level = running_level(scaled - guess, trusted, form.width, form.changes)
    profile, left_out = np.zeros(len(values)), scaled - level
    for layer in form.layers:
        applies = True if layer.habits is None else layer.habits
        profile += layer.cycle.of_all(scaled - level - profile, trusted) * applies
        left_out -= layer.cycle.of_others(left_out, trusted) * applies
    return Baseline(form, level, profile, back(level + profile), values - back(scaled - left_out))


def choose(values: FloatArray, trusted: BoolArray, calendars: list[list[Cycle]]) -> Baseline:
    """The baseline that fits best. Each calendar has the same cycles, on another clock."""

    def miss(baseline: Baseline) -> float:
        return typical_size(baseline.errors[trusted])

    best, cycles = on_the_best_clock(values, trusted, calendars)
    grows = not best.form.is_seasonal and best.level.max() > _MANIFOLD * best.level.min()
    shift = quantile(values, 0.1 if grows else 0.9) / 100
    if (best.form.is_seasonal or grows) and values.min() >= 0 and shift:
        rival = with_layers(values, trusted, cycles, Transform(shift))
        if miss(rival) < (_CALENDAR_GAIN if grows else _FACTOR_GAIN) * miss(best):
            best = rival
    if best.form.is_seasonal and not any(cycle.is_given for cycle in cycles):
        habits = tuple(layer for layer in best.form.layers if layer.habits is not None)
        plain = fit(values, trusted, Form(Transform(), layers=habits))
        is_as_good = miss(best) > _CALENDAR_GAIN * miss(plain)
        if is_as_good and not _misses_for_long(plain, best, trusted):
            best = plain
    return best


def _misses_for_long(plain: Baseline, seasonal: Baseline, trusted: BoolArray) -> bool:
    """Whether a level without a profile is clearly the worse over stretches of many samples.

    A level can follow a slow, finely sampled wave to within the noise. But it cuts off each crest
    and strays at both ends, for hours, and an error that lasts so long would raise an alarm.
    """
    if trusted.sum() < _WIDE:
        return False
    without, with_profile = (
        np.abs(sliding.means(one.errors[trusted], _STRETCH)) for one in (plain, seasonal)
    )
    excess = without - with_profile  # An incident is missed by both, and cancels out.
    is_worse_at_worst = -excess.min() < _PERIOD_GAIN * excess.max()
    return is_worse_at_worst or typical_size(with_profile) < _PERIOD_GAIN * typical_size(without)


def on_the_best_clock(
    values: FloatArray, trusted: BoolArray, calendars: list[list[Cycle]]
) -> tuple[Baseline, list[Cycle]]:
    cycles, *others = calendars
    best = with_layers(values, trusted, cycles, Transform())
    # A wrong clock spoils few samples by much, so large errors must count here.
    most = 8 * typical_size(best.errors[trusted])
    for other in others if best.form.layers else []:
        rival = with_layers(values, trusted, other, Transform())
        ours, theirs = (np.abs(one.errors[trusted]).clip(0, most).sum() for one in (best, rival))
        if theirs < 0.98 * ours:
            best, cycles = rival, other
    return best, cycles


def with_layers(
    values: FloatArray, trusted: BoolArray, cycles: list[Cycle], transform: Transform
) -> Baseline:
    """Each cycle in turn explains what the earlier ones left: all over, in a few slots, or not."""
    if not cycles:
        return fit(values, trusted, Form(transform))
    scaled = transform.forward(values)
    width = max(_WIDTH, *(cycle.samples for cycle in cycles))
    rest = first_rest = scaled - _first_level(scaled, trusted, cycles, width)
    layers = []

    def miss(rest: FloatArray) -> float:
        return typical_size((values - transform.back(scaled - rest))[trusted])

    for cycle in cycles:
        others = cycle.of_others(rest, trusted)
        gain = _PERIOD_GAIN if cycle.is_guess else _CALENDAR_GAIN
        if cycle.is_given or miss(rest - others) < gain * miss(rest):
            layers.append(Layer(cycle))
            rest = rest - others
            continue
        far = _HABIT * typical_size(rest[trusted])
        habits = cycle.recurring(rest > far, trusted) | cycle.recurring(rest < -far, trusted)
        if habits.any():
            layers.append(Layer(cycle, habits))
            rest = rest - others * habits
    form = Form(transform, width, tuple(layers))
    if not form.is_seasonal:
        return fit(values, trusted, replace(form, width=_WIDE))
    return fit(values, trusted, form, fit(values, trusted, form, first_rest - rest).profile)


def _first_level(
    values: FloatArray, trusted: BoolArray, cycles: list[Cycle], width: int
) -> FloatArray:
    """The level while the profile is unknown: the running median of the means over a day.

    The median of the values themselves would flip between the day's high and its low.
    """
    turn = max((one.samples for one in cycles if not one.name.startswith("week")), default=1)
    at = np.flatnonzero(trusted)
    turn = min(turn, len(at) // 2)
    tamed = values[at].clip(quantile(values[at], 0.02), quantile(values[at], 0.98))
    means, is_known = np.zeros(len(values)), np.zeros(len(values), dtype=np.bool_)
    middles = at[turn // 2 :][: len(at) - turn + 1]
    means[middles], is_known[middles] = sliding.means(tamed, turn), True
    level = running_level(means, is_known, width)
    return level + median((values - level)[at])


def narrowed(values: FloatArray, trusted: BoolArray, baseline: Baseline) -> Baseline:
    """The same baseline with a narrower median for its level, if the series calls for it."""
    form = baseline.form
    adjusted = form.transform.forward(values) - baseline.profile
    # A median that holds the sample itself may not miss it at all, and so seem better than it is.
    least = 0.7 * typical_size(np.diff(adjusted[trusted]))

    def miss(level: FloatArray) -> float:
        return max(typical_size((adjusted - level)[trusted]), least)

    missed = miss(baseline.level)
    for width, gain in ((_WIDTH, _NEARLY), (_NARROW, _WANDERS)):
        if width < form.width and missed > gain * least:
            closer = miss(running_level(adjusted, trusted, width, form.changes))
            if missed > gain * closer > 0:
                form, missed = replace(form, width=width), closer
    return baseline if form is baseline.form else fit(values, trusted, form, baseline.profile)

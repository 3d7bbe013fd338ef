"""What is expected of each column by itself, and by how much it is missed."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from surprise_cli import cores
from surprise_cli.algorithms.expectation import baseline, noise
from surprise_cli.algorithms.expectation.baseline import Baseline
from surprise_cli.algorithms.expectation.cycles import Cycle
from surprise_cli.algorithms.expectation.level import running_level
from surprise_cli.algorithms.expectation.model import HELD, across_changes
from surprise_cli.algorithms.expectation.timing import Timing
from surprise_cli.algorithms.period import dominant_period
from surprise_cli.algorithms.quantiles import median, typical_size
from surprise_cli.arrays import BoolArray, FloatArray, Spans

# The period is sought in up to 24 columns. A fifth of them must agree on one of 8 samples or more.
_ASKED, _AGREED, _SHORTEST = 24, 0.2, 8
# A column wanders if it strays 2.7 times as far from its level as it moves in one step.
_WANDERS = 2.7
_FOLLOWED = 101  # The width of the median that follows it.
_FEW_CHANGES = 2


@dataclass(frozen=True)
class Errors:
    expected: FloatArray
    errors: FloatArray
    """0 where a value is missing or ignored."""
    step: FloatArray
    """The resolution of each column."""
    wanders: BoolArray
    is_steady: bool
    """Whether the machine has a reference and no cycle, and so should stay as it was there."""
    drift: dict[int, FloatArray]

    @staticmethod
    def of(values: FloatArray, heeded: BoolArray, timing: Timing, known: int) -> "Errors":
        """`heeded` says which values count. Each column has some, and the others are filled in."""
        cycles = [cycle.learnt_from(known) for cycle in _cycles(values, heeded, timing, known)]
        fits = cores.spread(
            lambda at: _seasonal(values[at], heeded[at], cycles), range(len(values))
        )
        is_steady = bool(known) and sum(fit is not None for fit in fits) < _AGREED * len(values)
        step = np.array([noise.resolution(own) for own in values])
        expected, errors = np.empty_like(values), np.empty_like(values)
        wanders, drift = np.zeros(len(values), dtype=np.bool_), {}
        for at, (own, trusted) in enumerate(zip(values, heeded, strict=True)):
            fit, fits[at] = fits[at], None
            normal = own[: known or None]
            wanders[at] = _wanders(fit.errors if fit else normal - median(normal), step[at])
            is_held = is_steady and not fit and trusted[:known].any()
            usual = median(own[:known][trusted[:known]])
            if wanders[at] and not fit:
                expected[at], errors[at] = _followed(own, trusted)
                if is_held:
                    drift[at] = (expected[at] - usual) * trusted
            elif is_held:
                expected[at], errors[at] = usual, own - usual
            else:
                expected[at], errors[at] = _with_changes(own, trusted, fit, step[at])
        errors[~heeded] = 0
        return Errors(expected, errors, step, wanders, is_steady, drift)

    def with_drift(self) -> FloatArray:
        """The errors, with how far the wandering columns have come since the reference."""
        errors = self.errors.copy()
        for at, drift in self.drift.items():
            errors[at] += drift
        return errors

    def sudden(self, at: int) -> FloatArray:
        """A column's errors. If it wanders, only what parts a sample from its neighbors counts."""
        own = self.errors[at]
        if not self.wanders[at]:
            return np.asarray(own)
        return np.asarray((own - running_level(own, own != 0, 11)) * (own != 0))


def _cycles(values: FloatArray, heeded: BoolArray, timing: Timing, known: int) -> list[Cycle]:
    """The cycles of the machine, on the clock that fits its most variable column."""
    asked = values[:: len(values) // _ASKED + 1]
    found = Counter(dominant_period(own[: known or None]) or 0 for own in asked)
    near = {
        period: sum(count for other, count in found.items() if abs(other - period) <= period / 50)
        for period in found
        if period >= _SHORTEST
    }
    period = max(near, key=lambda period: (near[period], found[period], period), default=0)
    period *= near.get(period, 0) >= _AGREED * len(asked)
    smooth = [
        typical_size(own - median(own)) / (typical_size(np.diff(own)) or np.inf) for own in asked
    ]
    lead = int(np.argmax(smooth)) * (len(values) // _ASKED + 1)
    calendars = timing.calendars(values[lead], period)
    if len(calendars) == 1:
        return calendars[0]
    return baseline.on_the_best_clock(values[lead], heeded[lead], calendars)[1]


def _seasonal(values: FloatArray, trusted: BoolArray, cycles: list[Cycle]) -> Baseline | None:
    """The column's baseline, if it follows any of the cycles."""
    if not cycles:
        return None
    fit = baseline.with_layers(values, trusted, cycles, baseline.Transform())
    return fit if fit.form.layers else None


def _followed(values: FloatArray, trusted: BoolArray) -> tuple[FloatArray, FloatArray]:
    """What is expected of a column that wanders, and the errors."""
    level = running_level(values, trusted, _FOLLOWED)
    errors, end = values - level, min(_FOLLOWED // 2, len(values) // 3)
    errors[:end] /= 3  # Near the ends the level is a guess, which strays three times as far.
    errors[len(errors) - end :] /= 3
    return level, errors


def _with_changes(
    values: FloatArray, trusted: BoolArray, fit: Baseline | None, step: float
) -> tuple[FloatArray, FloatArray]:
    """What is expected, and the errors, where the level does not hide an abrupt change."""
    form = baseline.Form(baseline.Transform(), max(401, len(values) // 3))
    fit = fit or baseline.fit(values, trusted, form)
    changed, still_trusted, lasting = across_changes(values, trusted, fit, step, 0, 0)
    # Real machines have columns that switch all the time. Only a clear change in a calm one counts.
    if len(changed.form.changes) + len(Spans.runs(trusted & ~still_trusted)) > _FEW_CHANGES:
        return fit.expected, fit.errors
    jumps = np.zeros(len(values))
    for start in lasting:
        jumps[start : start + HELD] = changed.level[start] - changed.level[start - 1]
    return changed.expected - jumps, changed.errors + jumps


def _wanders(errors: FloatArray, step: float) -> bool:
    return median(np.abs(errors)) > _WANDERS * max(typical_size(np.diff(errors)), step / 2)

"""The expectation: a baseline and a band, both learnt from the samples that are trusted.

Every sample gets an expectation, trusted or not. So a sample that has just arrived is judged by
appending it untrusted, and an incident is kept from pulling the baseline in the same way.
"""

from dataclasses import dataclass, replace

import numpy as np

from surprise_cli.algorithms.expectation import band, baseline, changes, noise
from surprise_cli.algorithms.expectation.band import Band
from surprise_cli.algorithms.expectation.baseline import Baseline
from surprise_cli.algorithms.expectation.timing import Timing
from surprise_cli.algorithms.quantiles import median, quantile
from surprise_cli.arrays import BoolArray, FloatArray
from surprise_cli.lazy import lazy

# After a lasting change, the old level is still expected for so many samples.
HELD = 12


@dataclass(frozen=True)
class Expectation:
    values: FloatArray
    """They have no gap."""
    trusted: BoolArray
    baseline: Baseline
    band: Band
    lasting: tuple[int, ...]
    """Where the level changes for good."""

    @lazy
    def expected(self) -> FloatArray:
        level = self.baseline.level.copy()
        for start in self.lasting:
            level[start : start + HELD] = self.baseline.level[start - 1]
        return self._possible(self.baseline.form.transform.back(level + self.baseline.profile))

    @property
    def low(self) -> FloatArray:
        return self._possible(self.expected - self.band.width * self.band.tails.below)

    @property
    def high(self) -> FloatArray:
        return self.expected + self.band.width * self.band.tails.above

    @lazy
    def errors(self) -> FloatArray:
        """What each sample is off by, in the units of the tails."""
        return (self.values - self.expected) / self.band.width

    def without(self, odd: BoolArray) -> "Expectation":
        """The baseline learnt again without some samples, unless they are most. The band stays."""
        trusted = self.trusted & ~odd
        if not self.trusted.sum() > trusted.sum() >= self.trusted.sum() / 2:
            return self
        again = baseline.fit(self.values, trusted, self.baseline.form, self.baseline.profile)
        return replace(self, trusted=trusted, baseline=again)

    def _possible(self, values: FloatArray) -> FloatArray:
        return np.maximum(values, 0) if self.values.min() >= 0 else values


def expect(
    values: FloatArray, trusted: BoolArray, timing: Timing, known: int, period: int
) -> Expectation:
    """The first `known` values are the reference, and `period` is their dominant one, or 0."""
    calendars = [
        [cycle.learnt_from(known) for cycle in cycles]
        for cycles in timing.calendars(values, period)
    ]
    base, step = baseline.choose(values, trusted, calendars), noise.resolution(values[trusted])
    base, trusted, lasting = across_changes(values, trusted, base, step, period, known)
    base = baseline.narrowed(values, trusted, base)
    is_signal = timing.is_of_a_signal and 0 < 5 * period <= len(values)
    # The layers are on the first clock unless another fitted better. No cycle is listed twice.
    kept = [layer.cycle for layer in base.form.layers]
    cycles = list({id(cycle): cycle for cycle in kept + calendars[0]}.values())
    own = band.fit(values, trusted, base, cycles, step, period, is_signal)
    return Expectation(values, trusted, base, own, lasting)


def across_changes(
    values: FloatArray, trusted: BoolArray, base: Baseline, step: float, period: int, known: int
) -> tuple[Baseline, BoolArray, tuple[int, ...]]:
    """The level bridges a change that passes, and starts afresh at one that lasts."""
    at, transform = np.flatnonzero(trusted), base.form.transform
    adjusted = transform.forward(values) - base.profile
    least = 0 if transform.shift else 1.5 * step
    found = [
        replace(change, at=int(at[change.at]))
        for change in changes.find(adjusted[at], least, period, int(trusted[:known].sum()))
    ]
    if not found:
        return base, trusted, ()
    earlier = [change for change in found if change.at < known]
    new = [change for change in found[len(earlier) :] if not any(map(change.is_like, earlier))]
    normal = [change.at for change in found if change not in new]
    passing, lasting = changes.paired(new, median(adjusted[: known or None]))
    if known and lasting and not normal and _is_outside(adjusted[lasting[0] :], adjusted[:known]):
        # The reference says which level is right, so the change is odd to the end.
        passing, lasting = [*passing, (lasting[0], len(values))], []
    trusted = trusted.copy()
    for start, end in passing:
        trusted[start:end] = False
    form = replace(base.form, changes=tuple(sorted([*normal, *lasting])))
    return baseline.fit(values, trusted, form, base.profile), trusted, tuple(lasting)


def _is_outside(values: FloatArray, reference: FloatArray) -> bool:
    above, below = values > quantile(reference, 0.95), values < quantile(reference, 0.05)
    return bool(max(above.mean(), below.mean()) > 0.8)

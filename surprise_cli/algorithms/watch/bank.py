"""A monitor for each column of each place, kept in the arrays that the kernel works on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from surprise_cli.algorithms.expectation import zones
from surprise_cli.algorithms.expectation.cycles import WEEK
from surprise_cli.algorithms.watch import tuning
from surprise_cli.algorithms.watch.rules import Rules
from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.kernels import monitors

LEARNING = 20
"""A column is judged once it has had so many samples."""

REASONS = ("spike", "level", "noise", "flat", "shape")
"""In the order of the kernel's codes."""

_PARTS = monitors.dtypes()
_VERDICT = _PARTS.pop("verdict")
_NO_CHANGES = np.empty((2, 0))


class Bank:
    def __init__(self, rules: Rules, columns: int, learning: int = LEARNING) -> None:
        self._rules, self._columns, self._learning = rules, columns, learning
        self.parts = {name: np.zeros((0, columns), dtype) for name, dtype in _PARTS.items()}
        """All that is known, by place and column."""

    def counts(self, places: IntArray) -> IntArray:
        """How many samples the fullest column of each place has had."""
        return np.asarray(self.parts["column"]["count"][places].max(axis=1), np.int64)

    def judge(self, places: IntArray, clock: FloatArray, values: FloatArray) -> NDArray[Any]:
        """A `Verdict` of kernels/verdicts.pxd for each value."""
        rules, verdicts = self._rules, np.empty(values.shape, _VERDICT)
        may_shift = rules.is_dated and not rules.is_local and rules.period is None
        changes, shifts = zones.changes_before(clock, 5 * WEEK) if may_shift else _NO_CHANGES
        if len(places):
            monitors.run(
                self.parts,
                places,
                clock,
                values,
                changes,
                shifts,
                verdicts,
                rules=rules.for_the_kernel(),
                tuning=tuning.LIMITS,
                learning=self._learning,
            )
        return verdicts

    def interrupt(self, place: int) -> None:
        """Say that an unknown time passes before the next sample of this place."""
        monitors.interrupt(self.parts, place * self._columns, self._columns, self._rules.is_dated)

"""When the samples were taken, and so which cycles they may follow."""

from dataclasses import dataclass, field, replace
from datetime import tzinfo
from itertools import pairwise

import numpy as np

from surprise_cli.algorithms.expectation import cycles, zones
from surprise_cli.algorithms.expectation.cycles import Cycle
from surprise_cli.arrays import FloatArray, IntArray

# What is sampled more often than once a minute is a signal, whose cycles follow no clock.
_SIGNAL_STEP = 60
# A period that was found in the values needs four turns. A single step looks like two.
_TURNS = 4


@dataclass(frozen=True)
class Timing:
    clock: FloatArray
    """The time of each sample: in seconds if `is_dated`, and else in any unit, such as rows."""
    is_dated: bool = False
    zone: tzinfo | None = None
    period: float | None = None
    """The one cycle to use, in the clock's unit. 0 is none, and `None` leaves the choice open."""
    restarts: IntArray = field(default_factory=lambda: np.empty(0, np.int64))
    """The samples at which an unknown time has passed, such as the first after the reference."""

    def only(self, kept: IntArray) -> "Timing":
        """The timing of some of the samples."""
        restarts = np.unique(np.searchsorted(kept, self.restarts))
        inner = restarts[(restarts > 0) & (restarts < len(kept))]
        return replace(self, clock=self.clock[kept], restarts=inner)

    @property
    def is_of_a_signal(self) -> bool:
        """Whether a period in the values would be the series' own rhythm, like a heartbeat."""
        is_fast = not self.is_dated or cycles.step_of(self.clock) < _SIGNAL_STEP
        return is_fast and self.period is None

    def calendars(self, values: FloatArray, guess: int) -> list[list[Cycle]]:
        """The cycles to try, for each clock that may be right. `guess` is a period in samples."""
        if self.period == 0:
            return [[]]
        guess *= _TURNS * guess <= len(values)
        period = self.period or guess * cycles.step_of(self.clock)
        if not self.is_dated:
            return [self._periodic(self._in_phase(values, period), period)]
        return [
            (cycles.of_calendar(clock) if self.period is None else [])
            + self._periodic(clock, period)
            for clock in zones.clocks(self.clock, self.zone)
        ]

    def _periodic(self, clock: FloatArray, period: float) -> list[Cycle]:
        cycle = cycles.of_duration(clock, period) if period else None
        return [replace(cycle, is_guess=self.period is None)] if cycle else []

    def _in_phase(self, values: FloatArray, period: float) -> FloatArray:
        """The clock, set after each restart so that the cycle goes on as the first part has it."""
        cycle = cycles.of_duration(self.clock, period) if period and len(self.restarts) else None
        if cycle is None:
            return self.clock
        slots, clock = cycle.samples, self.clock.copy()
        ranks = np.argsort(np.argsort(values)) / len(values) - 0.5  # No outlier sets the phase.
        parts = [slice(*ends) for ends in pairwise([0, *self.restarts.tolist(), len(values)])]
        first, *others = (
            np.fft.rfft(np.bincount(cycle.slot[part], ranks[part] - ranks[part].mean(), slots))
            for part in parts
        )
        for part, own in zip(parts[1:], others, strict=True):
            clock[part] += np.fft.irfft(first * own.conj(), slots).argmax() * (period / slots)
        return clock

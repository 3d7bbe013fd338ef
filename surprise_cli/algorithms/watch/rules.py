"""What the user has said, and what the input has shown, that holds for all series."""

import math
from dataclasses import dataclass

from surprise_cli.algorithms.detect.detection import SIGNS
from surprise_cli.choices import Direction


@dataclass(frozen=True)
class Rules:
    direction: Direction = "both"
    threshold: float = 1.0
    counter: bool = False
    period: float | None = None
    """The one cycle to use. 0 is none, and `None` leaves the choice open."""
    period_is_time: bool = False
    """Whether `period` is in seconds, and not in samples."""
    is_dated: bool = False
    """Whether the clock is seconds from 1970. Otherwise it is in any unit, such as rows."""
    is_local: bool = False
    """Whether the clock is known to be the local one, so that summer time need not be guessed."""

    def for_the_kernel(self) -> dict[str, float]:
        return {
            "period": math.nan if self.period is None else self.period,
            "period_is_time": self.period_is_time,
            "is_dated": self.is_dated,
            "sign": SIGNS[self.direction],
        }

"""Where steps begin. Each step has a number, and includes its start but not its end."""

from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.resampling import DAY, HOUR, WEEK
from surprise_cli.algorithms.resampling.wall_clock import WallClock
from surprise_cli.arrays import IntArray

MONTH = 2_629_746_000_000
"""The mean length of one."""
_FIRST_MONDAY = 4 * DAY


@dataclass(frozen=True)
class Step:
    length: int
    months: int = 0
    """If it is so many months of the calendar, `length` is only their mean."""

    @property
    def follows_the_clock(self) -> bool:
        """Whether it is days, or hours that make up a day, and so stretches when clocks change."""
        is_part_of_a_day = self.length > HOUR and not self.length % HOUR and not DAY % self.length
        return bool(self.months or is_part_of_a_day or not self.length % DAY)


@dataclass(frozen=True)
class EvenGrid:
    length: int
    origin: int = 0

    def number(self, times: IntArray) -> IntArray:
        return (times - self.origin) // self.length

    def start(self, numbers: IntArray) -> IntArray:
        return numbers * self.length + self.origin


@dataclass(frozen=True)
class CalendarGrid:
    borders: IntArray

    def number(self, times: IntArray) -> IntArray:
        return np.searchsorted(self.borders, times, side="right") - 1

    def start(self, numbers: IntArray) -> IntArray:
        return self.borders[numbers]


Grid = EvenGrid | CalendarGrid


def grid_of(step: Step, clock: WallClock, first: int, last: int) -> Grid:
    """The steps of dates from the instant `first` to `last`. They count from local 1970."""
    origin = 0 if step.length % WEEK else _FIRST_MONDAY
    if not step.months and not (step.follows_the_clock and len(clock.changes)):
        # Other steps leave the zone aside, so that their borders do not move with the season.
        is_local = step.follows_the_clock or not DAY % step.length
        return EvenGrid(step.length, origin - int(clock.offset_at(np.array([first]))[0]) * is_local)
    numbers = np.arange((first - DAY) // step.length - 2, (last + DAY) // step.length + 3)
    if step.months:
        local = (numbers * step.months).astype("M8[M]").astype("M8[us]").astype(np.int64)
    else:
        local = numbers * step.length + origin
    return CalendarGrid(np.unique(clock.first_reaching(local)))  # A zone may skip a whole step.

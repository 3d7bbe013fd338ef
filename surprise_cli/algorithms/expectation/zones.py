"""Local time. People and their jobs follow the clock on the wall, also when it is put forward."""

from collections.abc import Iterator
from datetime import datetime, tzinfo
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from surprise_cli.algorithms.expectation.cycles import DAY, HOUR, WEEK, step_of
from surprise_cli.arrays import FloatArray

# One zone for each of the widespread rules of summer time.
_RULES = ("Europe/Berlin", "America/New_York", "Australia/Sydney", "Pacific/Auckland")
_SEASON = 26 * WEEK
LAST = 7e9  # Late in the 22nd century. A later time is no date.


def clocks(seconds: FloatArray, zone: tzinfo | None) -> Iterator[FloatArray]:
    """The local times that these stamps may stand for, the likeliest first.

    Stamps may be local already. Without a zone, the common rules of summer time are candidates.
    """
    if not 0 <= seconds.min() <= seconds.max() < LAST:
        yield seconds
    elif zone is not None:
        yield seconds + offsets(seconds, zone)
        yield seconds
    elif (local := _evened(seconds)) is not None:
        yield local
    else:
        yield seconds
        if step_of(seconds) <= HOUR and np.ptp(seconds) >= 3 * DAY:
            for name in _RULES:
                ahead = offsets(seconds, ZoneInfo(name))
                if np.ptp(ahead):
                    yield seconds + ahead - ahead.min()


def _evened(seconds: FloatArray) -> FloatArray | None:
    """The local times, if long steps are uneven only since they keep to a clock that changes."""
    step = step_of(seconds)
    if not HOUR < step <= DAY or not (np.abs(np.diff(seconds) - step) == HOUR).any():
        return None
    for name in _RULES:
        ahead = offsets(seconds, ZoneInfo(name))
        # A step that would begin in the hour that spring skips begins after it.
        off_beat = np.count_nonzero((seconds + ahead - seconds[0] - ahead[0]) % step)
        if np.ptp(ahead) and off_beat <= np.count_nonzero(np.diff(ahead) > 0):
            # Its zone may only share the rule. Steps then begin at a round time that is near.
            past = (seconds[0] + ahead[0] + step / 2) % step - step / 2
            local: FloatArray = seconds + ahead - past * (abs(past) <= 3 * HOUR)
            return local
    return None


def changes_before(seconds: FloatArray, reach: float) -> FloatArray:
    """When the common rules changed clocks, in one row, and by how many seconds, in another.

    It has at least the changes that lie up to `reach` before any of `seconds`.
    """
    seconds = seconds.clip(reach, LAST)
    if len(seconds) and np.ptp(seconds) < _SEASON:
        seconds = np.array([seconds.min(), seconds.max()])
    seasons = np.unique([(seconds - reach) // _SEASON, seconds // _SEASON])
    return np.hstack([np.empty((2, 0)), *(_changes_in(int(season)) for season in seasons)])


@cache
def _changes_in(season: int) -> FloatArray:
    found: list[tuple[int, float]] = []
    for name in _RULES:
        starts, amounts = offsets_from(season * _SEASON, (season + 1) * _SEASON - 1, ZoneInfo(name))
        found += zip(starts[1:], np.diff(amounts).tolist(), strict=True)
    return np.array(found, dtype=np.float64).reshape(-1, 2).T


def offsets(seconds: FloatArray, zone: tzinfo) -> FloatArray:
    """How many seconds the zone is ahead of UTC at each time."""
    starts, amounts = offsets_from(int(seconds.min()), int(seconds.max()), zone)
    return np.array(amounts)[np.searchsorted(starts, seconds, side="right") - 1]


def offsets_from(first: int, last: int, zone: tzinfo) -> tuple[list[int], list[float]]:
    """The time from which each of the zone's offsets holds, and that offset."""

    def ahead(time: int) -> float:
        offset = datetime.fromtimestamp(time, zone).utcoffset()
        return offset.total_seconds() if offset else 0.0

    starts, amounts = [first], [ahead(first)]
    for week in range(first, last + 1, WEEK):
        early, late = week, week + WEEK
        if ahead(late) != amounts[-1]:
            while late - early > 1:
                middle = (early + late) // 2
                early, late = (middle, late) if ahead(middle) == amounts[-1] else (early, middle)
            starts.append(late)
            amounts.append(ahead(late))
    return starts, amounts

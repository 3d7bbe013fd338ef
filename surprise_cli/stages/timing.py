"""What `--timezone` and `--period` say about the cycles of a series."""

import re
from datetime import timedelta, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from surprise_cli import report
from surprise_cli.algorithms.expectation.cycles import fits, step_of
from surprise_cli.algorithms.expectation.timing import Timing
from surprise_cli.durations import duration
from surprise_cli.errors import DataError, SettingError, quoted, require
from surprise_cli.stages.settings import check_range
from surprise_cli.stages.timeline import Timeline


def zone_named(name: str | ZoneInfo | None) -> tzinfo | None:
    if isinstance(name, ZoneInfo):
        return name
    try:
        return None if name is None else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise SettingError(
            f"--timezone takes a name like Europe/Berlin or UTC, and {quoted(name or '')} is not "
            "a known zone."
        ) from None


def period_as_text(period: int | str | timedelta | None) -> int | str | None:
    """A `timedelta` as the command line would spell it."""
    if isinstance(period, np.timedelta64) and np.can_cast(period.dtype, "m8[us]", "same_kind"):
        period = period.astype("m8[us]").item()
    if isinstance(period, timedelta):
        return f"{period.total_seconds():f}".rstrip("0").rstrip(".") + "s"
    return period


def period_named(period: int | str | None) -> tuple[float | None, bool]:
    """The length that `--period` gives, which is 0 for none, and whether it is in seconds."""
    if period is None or period == "none":
        return None if period is None else 0.0, False
    if re.fullmatch("-?[0-9]{1,18}", str(period)):
        check_range("--period", int(period), 2)
        return int(period), False
    require(
        not str(period)[-1:].isdigit(),
        f"--period takes a whole number of samples, or a duration with its unit, not {period}.",
    )
    try:
        return duration(str(period)), True
    except ValueError:
        raise SettingError(
            f"--period takes a number of samples, a duration like 1d, or none, not {period}."
        ) from None


def timing_of(line: Timeline, zone: tzinfo | None, period: int | str | timedelta | None) -> Timing:
    period = period_as_text(period)
    timed = line.clock
    clock = np.arange(len(line.values), dtype=np.float64) if timed is None else timed
    is_dated = timed is not None and line.is_dated
    if zone is not None and not line.is_dated:
        report.warn(
            "--timezone has no effect, since the series has no dates. Name their column with "
            "--time."
        )
    length, is_time = period_named(period)
    if length and not is_time:
        length *= step_of(clock)
    elif length:
        if line.seconds is None:
            raise DataError(f"--period is {period}, but it has no times. Name them with --time.")
        length = length if timed is not None else length / step_of(line.seconds)
    if length and not fits(clock, step_of(clock), length):
        report.warn(
            f"--period {period} has no effect. The series must cover at least two periods, with "
            "at least two samples in each."
        )
        length = None
    if length is None and line.is_monthly and len(clock) >= 36:
        length = 12
    restarts = line.restarts if timed is None else line.restarts[:0]
    return Timing(clock, is_dated, zone, length, restarts)

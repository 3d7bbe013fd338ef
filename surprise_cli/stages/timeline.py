"""A series as `detect` takes it: behind its reference, with its times, and with a gap at breaks."""

import re
from dataclasses import dataclass, replace
from datetime import date, tzinfo

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.expectation import zones
from surprise_cli.algorithms.expectation.cycles import DAY, step_of
from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.choices import DateOrder
from surprise_cli.errors import DataError, counted, quoted, require
from surprise_cli.tables import columns
from surprise_cli.tables.cells import times
from surprise_cli.tables.kinds.samples import Samples, samples_of

# Months differ in length, so samples that are so far apart are better counted than timed.
_MONTHLY = 27 * DAY
# Over more steps than this, a counter's mean increase says little about the last of them.
_LONG_PAUSE = 3.5


@dataclass(frozen=True)
class Timeline:
    values: FloatArray
    """NaN in the gaps."""
    seconds: FloatArray | None
    """The time of each value, if the table has times."""
    is_dated: bool
    """Whether those are times of the calendar, and not just numbers."""
    restarts: IntArray
    """The positions of the gaps that stand for a break."""

    @staticmethod
    def of(parts: list[pa.Table], dates: DateOrder | None) -> "Timeline":
        """Of one series, or of several with a break between each and the next."""
        samples = samples_of(*parts)
        restarts = samples.inserted
        if any("time" not in part.column_names for part in parts):
            return Timeline(samples.values, None, False, restarts)
        cells = pa.concat_arrays([columns.whole(columns.as_text(part["time"])) for part in parts])
        seconds = Samples.spaced(times.seconds(cells, dates, guess=True), samples.breaks).values
        known = np.flatnonzero(~np.isnan(seconds))
        if len(known) < len(cells) / 2 or (len(known) > 1 and not step_of(seconds[known])):
            return Timeline(samples.values, None, False, restarts)
        first = next((cell for cell in cells[:100].to_pylist() if cell), "")
        is_dated = times.is_time(first) or bool(seconds[known[0]] >= times.EPOCH_FROM)
        if len(known) < len(seconds):
            even = np.arange(len(seconds)) * step_of(seconds[known])
            seconds = even + np.interp(np.arange(len(seconds)), known, (seconds - even)[known])
        return Timeline(samples.values, seconds, is_dated, restarts)

    def behind(self, earlier: "Timeline") -> "Timeline":
        """Both, with a break between them. Only times of the calendar carry over."""
        seconds, border = None, len(earlier.values)
        if self.is_dated and earlier.is_dated:
            assert self.seconds is not None and earlier.seconds is not None
            seconds = np.concatenate([earlier.seconds, self.seconds[:1], self.seconds])
        return Timeline(
            np.concatenate([earlier.values, [np.nan], self.values]),
            seconds,
            seconds is not None,
            np.concatenate([earlier.restarts, [border], self.restarts + border + 1]),
        )

    @property
    def clock(self) -> FloatArray | None:
        """The times, if they place a sample in a cycle better than its position does."""
        if self.seconds is None or (self.is_dated and step_of(self.seconds) > _MONTHLY):
            return None
        return self.seconds

    @property
    def is_monthly(self) -> bool:
        return self.seconds is not None and self.clock is None and step_of(self.seconds) < 32 * DAY

    def increases(self) -> "Timeline":
        """What a counter gained in the usual step of time.

        That is unknown across a reset, a break or a long pause, and after a single low reading.
        """
        known = np.flatnonzero(~np.isnan(self.values))
        readings = self.values[known]
        gains, steps = np.diff(readings), np.diff(known).astype(np.float64)
        if (clock := self.clock) is not None and step_of(clock):
            steps = np.diff(clock[known]) / step_of(clock)
        else:
            steps[np.diff(np.searchsorted(self.restarts, known)) > 0] = np.inf
        if (steps < 0).sum() > len(steps) / 2:
            raise DataError("its times are out of order, but --counter needs them sorted.")
        if (gains < 0).sum() > max(2, len(gains) / 5):
            report.warn(
                "it often falls, unlike a counter. --counter treats each fall as a reset of the "
                "counter."
            )
        is_known = (gains >= 0) & (steps > 0) & (steps <= _LONG_PAUSE)
        is_known[1:] &= (gains[:-1] >= 0) | (readings[2:] < readings[:-2])
        values = np.full(len(self.values), np.nan)
        # Digits past the 13th of a reading are rounding errors.
        digits = 13 - int(np.log10(np.abs(readings).max(initial=1e-100)))
        values[known[1:][is_known]] = gains[is_known].round(digits) / steps[is_known]
        for repeated in np.flatnonzero((steps == 0) & (gains == 0)):
            values[known[repeated + 1]] = values[known[repeated]]
        return replace(self, values=values)

    @property
    def looks_like_a_counter(self) -> bool:
        """Whether it climbs unevenly, and falls only by rare resets to under half its value."""
        values = self.values[~np.isnan(self.values)]
        gains = np.diff(values)
        falls = gains < 0
        if (
            len(values) < 2
            or values.min() < 0
            or falls.mean() > 0.02
            or (gains > 0).sum() < max(10, 10 * falls.sum())
        ):
            return False
        is_ramp = np.ptp(gains[~falls]) <= 1e-3 * gains.max()
        return not is_ramp and bool((values[1:][falls] < values[:-1][falls] / 2).all())


def first_scored_row(
    series: pa.Table,
    until: int | str | date | np.datetime64,
    dates: DateOrder | None,
    zone: tzinfo | None,
    is_turned: bool = False,
) -> int:
    """A whole number is a row, unless it is beyond the last and there are times.

    If the series `is_turned`, that number counts the rows as they stood before.
    """
    if isinstance(until, np.datetime64) and until.dtype in ("M8[Y]", "M8[M]", "M8[h]"):
        until = until.astype("M8[s]")  # A year alone would read as a row.
    text, has_time = str(until).strip(), "time" in series.column_names
    is_whole = bool(re.fullmatch("[0-9]{1,19}", text))
    if is_whole and int(text) < len(series):
        return len(series) - 1 - int(text) if is_turned else int(text)
    require(
        times.is_time(text) or bool(re.fullmatch(r"[0-9]+\.?[0-9]*", text)),
        f"--reference-until takes a row or a time, and {quoted(text)} is neither.",
    )
    if not has_time:
        rows = counted(len(series), "row")
        lack = f"only {rows}" if is_whole else "no times; name them with --time"
        raise DataError(f"--reference-until is {text}, but it has {lack}.")
    time = columns.whole(columns.as_text(series["time"]))
    if times.is_time(text) and times.is_time(
        time[0].as_py() or ""
    ):  # Read alike, day and month agree.
        both = times.seconds(pa.concat_arrays([time, columns.texts([text])]), dates)
        seconds, border = both[:-1], both[-1]
    else:
        seconds, border = times.seconds(time, dates), times.seconds(columns.texts([text]), dates)[0]
    if zone is not None:
        border += shift_to_stamps(time[0].as_py() or "", text, border, zone)
    if seconds[0] > seconds[-1]:
        raise DataError(
            "its first time is later than its last, so --reference-until cannot split it. Sort "
            "it by time."
        )
    row = int((seconds >= border).argmax())
    if not row:
        span = " to ".join(quoted(time[at].as_py() or "") for at in (0, -1))
        raise DataError(
            f"--reference-until {text} is not within its {len(series):,} rows, "
            f"or its times from {span}."
        )
    report.note(f"the reference is the {'last' if is_turned else 'first'} {row:,} rows.")
    return row


def shift_to_stamps(stamp: str, cell: str, seconds: float, zone: tzinfo) -> float:
    """What puts a time on the clock of a series' stamps. One that names no zone is local time."""
    towards_local = int(times.names_its_zone(cell)) - int(times.names_its_zone(stamp))
    if not towards_local or not 0 <= seconds < zones.LAST:
        return 0
    return towards_local * float(zones.offsets(np.array([seconds]), zone)[0])

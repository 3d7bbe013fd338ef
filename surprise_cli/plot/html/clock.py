"""Where the rows of a series stand on a chart, and how their times are said in words."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
import pyarrow as pa

from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.choices import DateOrder
from surprise_cli.escapes import one_line
from surprise_cli.tables.cells import times

_DAY = 86400
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# These do not go by the locale, so that the same input gives the same file everywhere.
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# The seconds from 1970 to the years 1000 and 9000, between which a browser can label an axis.
_EARLIEST, _LATEST = -3.1e10, 2.2e11
# Rows stand at their times unless more than this share of them lack one or are out of order.
_MOST_ASTRAY = 0.1
# A step in time is a hole if it is over 5 times as long as 95% of the steps.
_HOLE, _USUAL_STEPS = 5, 0.95


@dataclass(frozen=True)
class Clock:
    x: FloatArray
    """Each row's place, never out of order: its time if the times are usable, or its number."""
    cells: pa.ChunkedArray | None = None
    seconds: FloatArray | None = None
    """Each row's own seconds from 1970, if the times have dates."""
    label: str = "row"
    """What `x` counts. For dates, it is their zone, if they name one."""

    @staticmethod
    def of(series: pa.Table, dates: DateOrder | None) -> "Clock":
        rows = np.arange(len(series), dtype=np.float64)
        if "time" not in series.column_names:
            return Clock(rows)
        cells = series["time"]
        seconds = times.seconds(cells, dates, guess=True)
        known = np.flatnonzero(~np.isnan(seconds))
        if not len(known) or (len(known) > 1 and seconds[known[0]] == seconds[known[-1]]):
            return Clock(rows, cells)
        running = np.fmax if seconds[known[0]] < seconds[known[-1]] else np.fmin
        x = running.accumulate(seconds)
        x[: known[0]] = x[known[0]]
        first = cells[int(known[0])].as_py()
        is_dated = np.abs(x).max() >= times.EPOCH_FROM and _EARLIEST < x.min() <= x.max() < _LATEST
        is_dated = is_dated and (times.is_time(first) or x.min() >= times.EPOCH_FROM)
        if np.mean(x != seconds) > _MOST_ASTRAY:
            return Clock(rows, cells)
        if not is_dated:
            return Clock(rows, cells) if times.is_time(first) else Clock(x, cells, label="time")
        zone = times.zone_of(first)
        ahead = (zone.utcoffset(None) or timedelta()).total_seconds()
        return Clock(x + ahead, cells, seconds, str(zone) if times.names_its_zone(first) else "")

    @property
    def is_dated(self) -> bool:
        return self.seconds is not None

    @property
    def is_reversed(self) -> bool:
        return bool(self.x[0] > self.x[-1])

    @property
    def zone_note(self) -> str:
        """The zone of the dates, if they name one. The axis keeps the first offset throughout."""
        if not (self.is_dated and self.label):
            return ""
        rows = np.linspace(0, len(self.x) - 1, 100).astype(int).tolist()
        offsets = {one.utcoffset() for one in map(self._moment, rows) if one}
        return f"local times; the charts are in {self.label}" if len(offsets) > 1 else self.label

    def holes(self) -> IntArray:
        """The rows that follow a long stretch without any. A lone row keeps a line, to be seen."""
        steps = np.abs(np.diff(self.x))
        if not steps.any():
            return np.empty(0, dtype=np.int64)
        is_hole = steps > _HOLE * np.quantile(steps[steps > 0], _USUAL_STEPS, method="lower")
        is_hole &= ~np.append(True, is_hole[:-1])
        return np.flatnonzero(is_hole[:-1]) + 1

    def extent(self, start: int, end: int) -> list[float]:
        """Where the rows `start..end` begin and end on a chart."""
        return sorted(self.x[[start, max(start, end - 1)]].tolist())

    def when(self, start: int, end: int, with_year: bool = False) -> str:
        """Such as "Thu 26 Sep, 11:00 to 17:00", or "rows 120 to 180"."""
        first, last = sorted([start, max(start, end - 1)], reverse=self.is_reversed)
        moments = [self._moment(row) for row in (first, last)]
        if moments[0] and moments[1]:
            return self._in_words(moments[0], moments[1], with_year)
        rows = f"row {first:,}" if first == last else f"rows {first:,} to {last:,}"
        if self.cells is None:
            return rows
        texts = [one_line(self.cells[row].as_py() or "", 32) for row in (first, last)]
        if not all(texts):
            return rows
        stretch = " to ".join(dict.fromkeys(texts))
        return f"time {stretch}" if self.label == "time" else stretch

    def _moment(self, row: int) -> datetime | None:
        """A row's time as the input's own clock shows it."""
        if self.seconds is None or self.cells is None or np.isnan(self.seconds[row]):
            return None
        instant = _EPOCH + timedelta(seconds=float(self.seconds[row].clip(_EARLIEST, _LATEST)))
        return instant.astimezone(times.zone_of(self.cells[row].as_py()))

    def _in_words(self, first: datetime, last: datetime, with_year: bool) -> str:
        with_year = with_year or abs(float(self.x[-1] - self.x[0])) > 300 * _DAY
        days = [
            f"{_WEEKDAYS[one.weekday()]} {one.day} {_MONTHS[one.month - 1]}"
            + f" {one.year}" * with_year
            for one in (first, last)
        ]
        if not (self.x[:100] % _DAY).any():
            return " to ".join(dict.fromkeys(days))
        form = "%H:%M:%S" if first.second or last.second else "%H:%M"
        clocks = [one.strftime(form) for one in (first, last)]
        if first.date() == last.date():
            return f"{days[0]}, {' to '.join(dict.fromkeys(clocks))}"
        return f"{days[0]}, {clocks[0]} to {days[1]}, {clocks[1]}"

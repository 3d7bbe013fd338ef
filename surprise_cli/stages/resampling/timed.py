"""The rows of a table, sorted by series and by time."""

from dataclasses import dataclass
from datetime import UTC, tzinfo

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.resampling import WEEK
from surprise_cli.algorithms.resampling.grids import Step
from surprise_cli.algorithms.resampling.wall_clock import WallClock
from surprise_cli.arrays import IntArray, Spans
from surprise_cli.choices import DateOrder
from surprise_cli.errors import DataError, quoted
from surprise_cli.stages.resampling.stamps import Form, Stamps, spelled
from surprise_cli.tables import columns
from surprise_cli.tables.kinds.grouped import Grouped


@dataclass(frozen=True)
class Timed:
    """The rows that have a time. A series without any is left out."""

    table: pa.Table
    order: IntArray
    """The rows of `table` that `series` and `time` are about."""
    series: IntArray
    time: IntArray
    names: pa.Array
    form: Form
    zone: tzinfo | None
    """Whose clock the steps follow; `None` if neither the stamps nor the user name one."""
    has_several_offsets: bool

    @staticmethod
    def of(table: pa.Table, zone: tzinfo | None, dates: DateOrder | None) -> "Timed":
        grouped = Grouped.of(table)
        stamps = Stamps.of(grouped.table["time"], dates)
        _report_unknown(grouped.table["time"], stamps)
        order = np.flatnonzero(stamps.is_known)
        series, time = grouped.series[order], stamps.time[order]
        is_first = np.diff(series, prepend=-1) != 0
        names, series = columns.take(grouped.names, series[is_first]), np.cumsum(is_first) - 1
        is_local = ~stamps.names_its_zone[order]
        if stamps.form != "dates":
            if zone is not None:
                report.warn("--timezone has no effect, since the series has no dates.")
            zone = None
        elif zone is None and not is_local.all():
            zone = stamps.zone or UTC
        if zone is not None and is_local.any():
            time[is_local] = _instants(time[is_local], series[is_local], zone)
        if ((np.diff(time) < 0) & ~is_first[1:]).any():
            by_time = np.lexsort((time, series))
            order, time = order[by_time], time[by_time]
        is_mixed = stamps.zone is None
        return Timed(grouped.table, order, series, time, names, stamps.form, zone, is_mixed)

    @property
    def readings(self) -> Spans:
        """Where each series is in `time`."""
        return Spans.end_to_end(np.bincount(self.series))

    def clock(self, step: Step) -> WallClock:
        """The zone's clock, from before the first step to after the last."""
        margin = step.length + WEEK
        first, last = int(self.time.min()) - margin, int(self.time.max()) + margin
        return WallClock.of(self.zone or UTC, first, last)

    def spelled(self, starts: IntArray, step: Step) -> pa.Array:
        clock = None if self.zone is None else self.clock(step)
        return spelled(starts, step.length, self.form, clock)

    def cell(self, at: int) -> str:
        """The input's own text for `time[at]`, for a message."""
        return quoted(str(self.table["time"][int(self.order[at])].as_py()))


def _report_unknown(cells: columns.Column, stamps: Stamps) -> None:
    if stamps.is_known.all():
        return
    first = quoted(str(cells[int(stamps.is_known.argmin())].as_py() or ""))
    if not stamps.is_known.any():
        raise DataError(f"{first} is not a time. Name the column of times with --time.")
    report.warn(
        f"times that cannot be read: {(~stamps.is_known).sum():,}, the first {first}. "
        "Their rows are left out."
    )


def _instants(local: IntArray, series: IntArray, zone: tzinfo) -> IntArray:
    clock = WallClock.of(zone, int(local.min()) - WEEK, int(local.max()) + WEEK)
    instants, doubtful = clock.instants(local, series)
    if doubtful:
        report.warn(
            f"unsorted times in the hour that repeats when the clocks go back: {doubtful:,}. They "
            "are put in the first of the two hours. To avoid this, give times with their offset "
            "from UTC."
        )
    return instants

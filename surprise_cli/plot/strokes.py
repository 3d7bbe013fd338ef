"""What the parts of a picture are drawn with: colors, the axis of time, lines and bands."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
from matplotlib.axes import Axes

from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.plot.bands import Band
from surprise_cli.plot.charts import envelope
from surprise_cli.plot.findings import Finding
from surprise_cli.tables import columns
from surprise_cli.tables.cells import times

BLUE, RED, PINK, GRAY, TEAL = "#2b5c8a", "#d1373f", "#f8d7d9", "#9aa0a6", "#1b8a7d"
PALE_BLUE, SKY, PALE_GRAY, DARK_GRAY = "#d6e5f3", "#7fabd3", "#e6e7e9", "#686d73"
_BUCKETS = 1500

Axis = Callable[[IntArray], Any]


def ink_of(finding: Finding) -> str:
    return DARK_GRAY if finding.is_below_alarm else RED


def axis_of(time: pa.ChunkedArray | None) -> tuple[Axis, str]:
    """Where rows stand, and the axis' label: at their times, if those are readable and in order."""
    if time is not None:
        rows = np.unique(np.linspace(0, len(time) - 1, 4 * _BUCKETS).astype(np.int64))
        seconds = times.seconds(columns.take(time, rows), guess=True)
        steps = np.diff(seconds)
        if (
            len(rows) > 1
            and ((steps >= 0).all() or (steps <= 0).all())
            and steps.any()
            and np.abs(seconds).max() < 1e10
        ):
            text = time[0].as_py() or ""
            if times.is_time(text) or seconds.min() >= times.EPOCH_FROM:
                is_shifted = not times.is_time(text) or re.search(r":\d\d\S* ?[-+]\d\d", text)
                return (
                    lambda at: (np.interp(at, rows, seconds) * 1e6).astype("M8[us]"),
                    "time (UTC)" if is_shifted else "",
                )
            return lambda at: np.interp(at, rows, seconds), "time"
    return lambda at: at, "row"


def trace(
    axes: Axes, curve: FloatArray, axis: Axis, breaks: IntArray | None = None, **style: Any
) -> None:
    """A line through every row, or for many rows, through each bucket's two extremes."""
    if len(curve) <= 2 * _BUCKETS:
        rows = np.arange(len(curve))
    else:
        first, low, high = envelope(curve, _BUCKETS)
        rows, curve = np.repeat(first, 2), np.column_stack([low, high]).reshape(-1)
    rows, curve = _broken(rows, curve, breaks)
    known = np.pad(~np.isnan(curve), 1)
    alone = (known[1:-1] & ~known[:-2] & ~known[2:]).tolist()
    axes.plot(
        axis(rows),
        curve,
        marker="." if any(alone) else "",
        markersize=2,
        markevery=alone if any(alone) else None,
        **style,
    )


def highlight(
    axes: Axes, curve: FloatArray, chosen: BoolArray, axis: Axis, breaks: IntArray, linewidth: float
) -> None:
    """The chosen rows of a curve in red. A dot marks those that are too few to make a line."""
    if not chosen.any():
        return
    own = np.where(chosen, curve, np.nan)
    trace(axes, own, axis, breaks, color=RED, linewidth=linewidth)
    first, low, high = envelope(own, min(len(own), _BUCKETS))
    known = np.pad(~np.isnan(low), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    rows, values = np.tile(first[alone], 2), np.append(low[alone], high[alone])
    size = 2.5 * linewidth
    axes.plot(axis(rows), values, "o", color=RED, markersize=size, clip_on=False, in_layout=False)


def draw_band(
    axes: Axes,
    band: Band,
    limits: tuple[float, float],
    axis: Axis,
    breaks: IntArray,
    linewidth: float,
) -> None:
    """The band and the expectation, as far as they are within `limits`."""
    least, most = limits
    margin = 0.05 * (most - least or abs(most) or 1)
    # Cutting them off just out of sight also makes an infinite band drawable.
    low, high = (
        np.clip(edge, least - 2 * margin, most + 2 * margin) for edge in (band.low, band.high)
    )
    first, low, _ = envelope(low, min(len(low), _BUCKETS))
    high = envelope(high, len(first))[2]
    rows, low = _broken(first, low, breaks)
    high = _broken(first, high, breaks)[1]
    axes.fill_between(axis(rows), low, high, color=PALE_BLUE, linewidth=0.5, label="usual")
    trace(axes, band.expected, axis, breaks, color=SKY, linewidth=linewidth, label="expected")
    if np.isfinite(limits).all():
        axes.set_ylim(least - margin, most + margin)


def _broken(
    rows: IntArray, curve: FloatArray, breaks: IntArray | None
) -> tuple[IntArray, FloatArray]:
    """With a NaN at each break in time, so that no line crosses it."""
    if breaks is None:
        return rows, curve
    after = np.searchsorted(rows, breaks[breaks <= rows[-1]])
    return np.insert(rows, after, rows[after]), np.insert(curve, after, np.nan)

"""Charts as PNG and SVG."""

import logging
import re
import warnings
from collections.abc import Callable
from typing import Any, BinaryIO

import numpy as np

from surprise_cli import report
from surprise_cli.arrays import IntArray
from surprise_cli.escapes import one_line
from surprise_cli.plot.charts import Bars, Chart, Finding, Lines, envelope
from surprise_cli.plot.neighbors import lag_to_neighbor
from surprise_cli.tables import columns, times

# Without a home folder, it would say at import where it keeps its cache instead.
logging.getLogger("matplotlib").setLevel(logging.ERROR)

import matplotlib  # noqa: E402
from matplotlib.axes import Axes  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402
from matplotlib.gridspec import SubplotSpec  # noqa: E402

_MOST_CHARTS, _MOST_SHADED, _MOST_RANKED, _CLOSE_UPS = 8, 300, 20, 4
_BUCKETS, _SHORTEST_CLOSE_UP = 1500, 32
_BLUE, _RED, _PINK, _GRAY, _TEAL = "#2b5c8a", "#d1373f", "#f8d7d9", "#9aa0a6", "#1b8a7d"
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "surprise",
    "date.converter": "concise",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.xmargin": 0.005,
}

Axis = Callable[[IntArray], Any]


def draw(charts: list[Chart], stream: BinaryIO, format: str) -> None:
    if len(charts) > _MOST_CHARTS:
        report.warn(
            f"of {len(charts):,} series, only {_MOST_CHARTS} are drawn; best findings first."
        )
        charts = sorted(charts, key=_best_score, reverse=True)[:_MOST_CHARTS]
    heights = [_heights(chart) for chart in charts]
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        figure = Figure(figsize=(11, sum(map(sum, heights)) + 0.3), dpi=120, layout="constrained")
        flat = [height for own in heights for height in own]
        grid = figure.add_gridspec(len(flat), 1, height_ratios=flat)
        rows = (grid[row] for row in range(len(flat)))
        for chart, own in zip(charts, heights, strict=True):
            slots = [next(rows) for _ in own]
            if isinstance(chart, Bars):
                _bars(figure.add_subplot(slots[0]), chart)
            else:
                _lines(figure, slots, chart)
        figure.savefig(stream, format=format, metadata={"Date": None} if format == "svg" else None)


def _best_score(chart: Chart) -> float:
    return chart.findings[0].score if isinstance(chart, Lines) and chart.findings else -np.inf


def _heights(chart: Chart) -> list[float]:
    """In inches, for each row of the picture."""
    if isinstance(chart, Bars):
        return [0.8 + 0.22 * len(chart.labels)]
    return [2.4, *[1.2] * (len(chart.curves) - 1), *[2.0] * bool(chart.findings)]


def _bars(axes: Axes, chart: Bars) -> None:
    places = range(len(chart.labels))
    axes.bar_label(axes.barh(places, chart.sizes, color=_BLUE), fmt="%.4g", padding=3)
    axes.set_yticks(places, chart.labels)
    axes.invert_yaxis()
    axes.margins(x=0.08, y=0.02)
    axes.set_title(chart.title)


def _lines(figure: Figure, slots: list[SubplotSpec], chart: Lines) -> None:
    axis, label = _axis(chart)
    panels: list[Axes] = []
    for slot, (name, curve) in zip(slots, chart.curves.items(), strict=False):
        axes = figure.add_subplot(slot, sharex=panels[0] if panels else None)
        _trace(axes, curve, axis, chart.breaks, color=_TEAL if panels else _BLUE, linewidth=0.7)
        axes.set_ylabel(name)
        axes.tick_params(labelbottom=len(panels) == len(chart.curves) - 1)
        panels.append(axes)
    panels[0].set_title(one_line(chart.title, 120), fontweight="bold", pad=14)
    panels[-1].set_xlabel(label)
    for finding in chart.findings[:_MOST_SHADED]:
        first, middle, last = axis(
            np.array([finding.start, (finding.start + finding.end - 1) // 2, finding.end - 1])
        )
        for axes in panels:  # The edge keeps a finding of one sample visible.
            axes.axvspan(first, last, color=_PINK, linewidth=2.5, zorder=0)
        if finding in chart.findings[:_MOST_RANKED]:
            on_top = panels[0].get_xaxis_transform()
            panels[0].text(
                middle,
                1.01,
                f"#{finding.rank}",
                transform=on_top,
                ha="center",
                va="bottom",
                color=_RED,
            )
    if shown := chart.findings[:_CLOSE_UPS]:
        grid = slots[-1].subgridspec(1, max(2, len(shown)))
        for at, finding in enumerate(shown):
            _close_up(figure.add_subplot(grid[at]), chart, finding)


def _trace(
    axes: Axes, curve: Any, axis: Axis, breaks: IntArray | None = None, **style: Any
) -> None:
    """A line through every row, or for many rows, through each bucket's two extremes."""
    if len(curve) <= 2 * _BUCKETS:
        rows = np.arange(len(curve))
    else:
        first, low, high = envelope(curve, _BUCKETS)
        rows, curve = np.repeat(first, 2), np.column_stack([low, high]).reshape(-1)
    if breaks is not None:  # No line crosses a break in time.
        after = np.searchsorted(rows, breaks[breaks <= rows[-1]])
        rows, curve = np.insert(rows, after, rows[after]), np.insert(curve, after, np.nan)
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


def _axis(chart: Lines) -> tuple[Axis, str]:
    """Where rows stand: at their times, if those can be read and are in order."""
    if chart.time is not None:
        rows = np.unique(np.linspace(0, len(chart.values) - 1, 4 * _BUCKETS).astype(np.int64))
        seconds = times.seconds(columns.take(chart.time, rows), guess=True)
        steps = np.diff(seconds)
        if (
            len(rows) > 1
            and ((steps >= 0).all() or (steps <= 0).all())
            and steps.any()
            and np.abs(seconds).max() < 1e10
        ):
            text = chart.place(0)
            if times.is_time(text) or seconds.min() >= times.EPOCH_FROM:
                is_shifted = not times.is_time(text) or re.search(r":\d\d\S* ?[-+]\d\d", text)
                return (
                    lambda at: (np.interp(at, rows, seconds) * 1e6).astype("M8[us]"),
                    "time (UTC)" if is_shifted else "",
                )
            return lambda at: np.interp(at, rows, seconds), "time"
    return lambda at: at, "row"


def _close_up(axes: Axes, chart: Lines, finding: Finding) -> None:
    values, length = chart.values, finding.end - finding.start
    margin = max(length // 2, (_SHORTEST_CLOSE_UP - length) // 2)
    first, last = max(0, finding.start - margin), min(len(values), finding.end + margin)
    rows = np.arange(first, last)
    if (lag := lag_to_neighbor(values, finding, first, last)) is not None:
        within = (rows + lag >= 0) & (rows + lag < len(values))
        match = np.where(within, values[(rows + lag).clip(0, len(values) - 1)], np.nan)
        _trace(axes, match, lambda at: at + first, color=_GRAY, linewidth=1.2)
    _trace(axes, values[first:last], lambda at: at + first, color=_RED, linewidth=1.1)
    axes.axvspan(finding.start - 0.5, finding.end - 0.5, color=_RED, alpha=0.08, linewidth=0)
    when = "" if chart.time is None else f"\n{chart.place(finding.start)}"
    axes.set_title(
        f"#{finding.rank}  score {finding.score:.3g}  {one_line(finding.note, 20)}{when}"
    )
    axes.set_xlabel(
        "row" if lag is None else f"gray: the nearest neighbor, at row {finding.start + lag:,}"
    )
    axes.locator_params(nbins=4)
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)

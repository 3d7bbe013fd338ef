"""One finding up close, over what was expected or else over its nearest neighbor."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from surprise_cli.plot import strokes, wording
from surprise_cli.plot.charts import Lines
from surprise_cli.plot.findings import Finding
from surprise_cli.plot.neighbors import lag_to_neighbor
from surprise_cli.plot.strokes import Axis
from surprise_cli.plot.widths import fitted

_SHORTEST = 32


def draw_close_up(axes: Axes, chart: Lines, finding: Finding) -> None:
    if chart.is_wide:
        chart = chart.of_column(finding.columns[0])
    length = finding.end - finding.start
    margin = max(length // 2, (_SHORTEST - length) // 2)
    rows = slice(max(0, finding.start - margin), min(len(chart.values), finding.end + margin))
    draw = _with_verdict if finding.has_alarm_scale else _without_verdict
    draw(axes, chart, finding, rows)
    if chart.is_wide:
        title = f"{fitted(finding.columns[0], 32)}\n{axes.get_title('left')}"
        axes.set_title(title, color=strokes.ink_of(finding), fontsize=8.5)
    _few_ticks(axes)


def _without_verdict(axes: Axes, chart: Lines, finding: Finding, rows: slice) -> None:
    """A finding of a command whose scores only rank."""
    axis = partial(np.add, rows.start)
    axes.set_xlabel(_neighbor(axes, chart, finding, rows, axis) or "row")
    strokes.trace(axes, chart.values[rows], axis, color=strokes.RED, linewidth=1.1)
    axes.axvspan(finding.start - 0.5, finding.end - 0.5, color=strokes.RED, alpha=0.08, linewidth=0)
    when = "" if chart.time is None else f"\n{chart.place(finding.start)}"
    axes.set_title(f"#{finding.rank}  score {finding.score_text}  {fitted(finding.note, 20)}{when}")


def _with_verdict(axes: Axes, chart: Lines, finding: Finding, rows: slice) -> None:
    """A finding of `detect`: red if it is an alarm, and gray if not."""
    values, first = chart.values[rows], int(rows.start)
    axis, label = strokes.axis_of(None if chart.time is None else chart.time[rows])
    if label == "row":
        axis = partial(np.add, first)
    breaks = chart.breaks[chart.breaks > first] - first
    place = np.arange(rows.start, rows.stop)
    inside = (place >= finding.start) & (place < finding.end)
    around = axis(
        np.clip(np.add([finding.start - 0.5, finding.end - 0.5], -first), 0, len(values) - 1)
    )

    band = None if chart.band is None else chart.band[rows]
    # A finding without a direction is an odd shape, which may well lie within the band.
    if finding.direction and band is not None and not np.isnan(band.expected).all():
        limits = band.limits(np.append(values, band.expected))
        strokes.draw_band(axes, band, limits, axis, breaks, 1.1)
    elif caption := _neighbor(axes, chart, finding, rows, axis):
        label = f"{label}\n{caption}".strip()
    strokes.trace(axes, values, axis, breaks, color=strokes.BLUE, linewidth=1.1)
    if finding.is_alarm:
        strokes.highlight(axes, values, inside, axis, breaks, 1.6)
    ink = strokes.ink_of(finding)
    axes.axvspan(*around, color=ink, alpha=0.1, linewidth=0)

    verdict = "alarm" if finding.is_alarm else wording.NO_ALARM
    when = "" if chart.time is None else chart.place(finding.start)
    lines = [
        f"#{finding.rank}  {verdict}, score {finding.score_text}",
        "  ".join(filter(None, [when, fitted(finding.reason, 20)])),
        finding.comparison,
    ]
    axes.set_title("\n".join(filter(None, lines)), color=ink, fontsize=8.5)
    axes.set_xlabel(label, fontsize=8)


def _neighbor(axes: Axes, chart: Lines, finding: Finding, rows: slice, axis: Axis) -> str:
    """Draw the stretch that is most like this one, if there is any, and return its caption."""
    values = chart.values
    if (lag := lag_to_neighbor(values, finding, rows.start, rows.stop)) is None:
        return ""
    there = np.arange(rows.start, rows.stop) + lag
    within = (there >= 0) & (there < len(values))
    match = np.where(within, values[there.clip(0, len(values) - 1)], np.nan)
    strokes.trace(axes, match, axis, color=strokes.GRAY, linewidth=1.2)
    return f"gray: the nearest neighbor, at row {finding.start + lag:,}"


def _few_ticks(axes: Axes) -> None:
    axes.locator_params(axis="y", nbins=4)
    if isinstance(axes.xaxis.get_major_locator(), AutoDateLocator):
        locator = AutoDateLocator(minticks=2, maxticks=5)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        dates = ConciseDateFormatter(locator, show_offset=False)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_formatter(dates)
    else:
        axes.locator_params(axis="x", nbins=4)
        axes.ticklabel_format(axis="x", style="plain", useOffset=False)

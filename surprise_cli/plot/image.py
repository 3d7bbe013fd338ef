"""Charts as PNG and SVG."""

import logging
import warnings
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from surprise_cli import report
from surprise_cli.plot import wording
from surprise_cli.plot.charts import Bars, Chart, Lines
from surprise_cli.plot.findings import Finding
from surprise_cli.plot.maps import Map
from surprise_cli.plot.widths import fitted
from surprise_cli.tables.kinds import ALARM_LEVEL

# Without a home folder, it would say at import where it keeps its cache instead.
logging.getLogger("matplotlib").setLevel(logging.ERROR)

import matplotlib  # noqa: E402
from matplotlib.axes import Axes  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402

from surprise_cli.plot import fonts, map_image, strokes  # noqa: E402
from surprise_cli.plot.close_ups import draw_close_up  # noqa: E402
from surprise_cli.plot.panels import draw_panels  # noqa: E402

_MOST_CHARTS, _CLOSE_UPS = 8, 4
# Alarms make a picture longer, up to what a viewer still opens: about 20,000 pixels.
_MOST_CHARTS_WITH_ALARMS, _MOST_BARS = 40, 700
_MOST_COLUMN_PANELS, _MOST_MAPS, _MOST_LISTED = 120, 20, 15
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "surprise",
    "date.converter": "concise",
    "agg.path.chunksize": 20_000,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.xmargin": 0.005,
}


def draw(charts: list[Chart], stream: BinaryIO, format: str) -> None:
    charts = _chosen(charts)
    close_ups = _CLOSE_UPS if len(charts) <= _MOST_CHARTS else 0
    heights = [_heights(chart, close_ups) for chart in charts]
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        figure = Figure(figsize=(11, sum(map(sum, heights)) + 0.3), dpi=120, layout="constrained")
        flat = [height for own in heights for height in own]
        grid = figure.add_gridspec(len(flat), 1, height_ratios=flat)
        rows = (grid[row] for row in range(len(flat)))
        for chart, own in zip(charts, heights, strict=True):
            slots = [next(rows) for _ in own]
            if isinstance(chart, Bars):
                _bars(figure.add_subplot(slots[0]), chart)
                continue
            if isinstance(chart, Map):
                map_image.draw_map(figure, slots, chart, close_ups)
                continue
            draw_panels(figure, slots, chart)
            if listed := _listed(chart):
                _list(figure.add_subplot(slots[-1]), listed)
            elif shown := _close_ups(chart, close_ups):
                beneath = slots[-1].subgridspec(1, max(2, len(shown)))
                for at, finding in enumerate(shown):
                    draw_close_up(figure.add_subplot(beneath[at]), chart, finding)
        undrawn = fonts.add_fallbacks(figure)
        figure.savefig(stream, format=format, metadata={"Date": None} if format == "svg" else None)
    if undrawn:
        fonts.warn_of(undrawn)


def _chosen(charts: list[Chart]) -> list[Chart]:
    """As much as one picture holds. A warning says what is left out."""
    if isinstance(bars := charts[0], Bars) and len(bars.labels) > _MOST_BARS:
        report.warn(
            f"of {len(bars.labels):,} alarms, only {_MOST_BARS} fit in a picture. Leave out "
            "-o to see them all as text."
        )
        return [replace(bars, labels=bars.labels[:_MOST_BARS], sizes=bars.sizes[:_MOST_BARS])]
    alarmed = sum(
        not isinstance(one, Bars) and any(f.is_alarm for f in one.findings) for one in charts
    )
    most = min(max(_MOST_CHARTS, alarmed), _MOST_CHARTS_WITH_ALARMS)
    if panels := [len(one.curves) for one in charts if isinstance(one, Lines) and one.is_wide]:
        most = min(most, _MOST_COLUMN_PANELS // max(panels))
    if isinstance(charts[0], Map):
        most = min(most, _MOST_MAPS)
    if len(charts) <= most:
        return charts
    warning = f"of {len(charts):,} series, only {most} are drawn: those with the highest scores."
    if alarmed > most:
        warning += f" {alarmed:,} have alarms, and a chart in text shows them all."
    report.warn(warning)
    return sorted(charts, key=_best_score, reverse=True)[:most]


def _best_score(chart: Chart) -> float:
    if isinstance(chart, Bars) or not chart.findings or np.isnan(chart.findings[0].score):
        return -np.inf
    return chart.findings[0].score


def _heights(chart: Chart, close_ups: int) -> list[float]:
    """In inches, for each row of the picture."""
    if isinstance(chart, Bars):
        return [0.8 + 0.22 * len(chart.labels)]
    if isinstance(chart, Map):
        return map_image.heights_of(chart, close_ups)
    series, close_up = (2.9, 2.2) if chart.verdict else (2.4, 2.0)
    if chart.is_wide:
        panels = [max(1.3, series / len(chart.curves))] * len(chart.curves)
        close_up += 0.6  # Its title has a further line, for the column's name.
    else:
        panels = [series, *[1.2] * (len(chart.curves) - 1)]
    if listed := _listed(chart):
        return [*panels, 0.1 + 0.2 * len(listed)]
    return [*panels, *[close_up] * bool(_close_ups(chart, close_ups))]


def _close_ups(chart: Lines, most: int) -> list[Finding]:
    """The best findings. In a wide series each is shown in its first column, if that is drawn."""
    return [
        one
        for one in chart.findings
        if not chart.is_wide or (one.columns and one.columns[0] in chart.curves)
    ][:most]


def _listed(chart: Lines) -> list[str]:
    """The scores of a wide series have no values to show up close, so their alarms are listed."""
    alarms = [one for one in chart.findings if one.is_alarm]
    if chart.is_wide or list(chart.curves) != ["score"] or not any(one.columns for one in alarms):
        return []
    lines = []
    for one in alarms[:_MOST_LISTED]:
        when = f"row {one.start}" if chart.time is None else chart.place(one.start)
        line = f"#{one.rank}  {when}  score {one.score_text}  {' '.join(one.blame)}"
        lines.append(fitted(line, 140))
    left_out = len(alarms) - len(lines)
    return [*lines, f"and {left_out:,} more"] if left_out else lines


def _list(axes: Axes, lines: list[str]) -> None:
    axes.set_axis_off()
    for at, line in enumerate(lines):
        axes.text(0, 1 - at / len(lines), line, va="top", color=strokes.RED, in_layout=False)


def _bars(axes: Axes, chart: Bars) -> None:
    places = range(len(chart.labels))
    if chart.findings is None:
        axes.bar_label(axes.barh(places, chart.sizes, color=strokes.BLUE), fmt="%.4g", padding=3)
    elif findings := chart.findings[: len(places)]:
        colors = [strokes.RED if one.is_alarm else strokes.GRAY for one in findings]
        captions = [
            "  ".join([one.score_text, one.comparison if one.is_alarm else wording.NO_ALARM])
            for one in findings
        ]
        axes.bar_label(axes.barh(places, chart.sizes, color=colors), captions, padding=3)
        axes.axvline(ALARM_LEVEL, color=strokes.GRAY, linewidth=0.7, linestyle="--", zorder=0)
        axes.set_xlabel(f"score; {ALARM_LEVEL:g} or more is an alarm")
    else:
        axes.set_axis_off()
    axes.set_yticks(places, chart.labels)
    axes.invert_yaxis()
    axes.margins(x=0.08 if chart.findings is None else 0.35, y=min(0.02, 1 / (len(places) + 1)))
    axes.set_title(chart.title)

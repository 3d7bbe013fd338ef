"""The picture of a whole series: a panel for each curve, with the findings shaded across them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.ticker import FixedLocator, NullLocator, StrMethodFormatter
from matplotlib.transforms import offset_copy

from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.plot import strokes, wording
from surprise_cli.plot.bands import extremes
from surprise_cli.plot.charts import Lines
from surprise_cli.plot.findings import Finding, spans_of
from surprise_cli.plot.strokes import Axis
from surprise_cli.plot.widths import fitted, wrapped
from surprise_cli.tables.kinds import ALARM_LEVEL

# Shade every alarm, and rank it where there is room. Of other findings, shade 300 and rank 20.
_MOST_SHADED, _MOST_RANKED = 300, 20
# The share of the picture's width that one character of a rank takes.
_CHARACTER = 0.009
# Past this score, a linear scale would press the alarm level to the floor.
_HIGHEST_LINEAR = 5
# A column's name stands beside its panel, in lines of 20 characters.
_NAME_WIDTH, _LONGEST_NAME = 20, 80
# A longer line under the axis would run into the date at its right end.
_NOTE_WIDTH = 90


def draw_panels(figure: Figure, slots: list[SubplotSpec], chart: Lines) -> None:
    if chart.is_wide:
        _draw_columns(figure, slots, chart)
        return
    axis, label = strokes.axis_of(chart.time)
    panels: list[Axes] = []
    for slot, (name, curve) in zip(slots, chart.curves.items(), strict=False):
        axes = figure.add_subplot(slot, sharex=panels[0] if panels else None)
        if chart.band is not None and not panels:
            strokes.draw_band(axes, chart.band, chart.band.limits(curve), axis, chart.breaks, 0.7)
        color = strokes.TEAL if panels else strokes.BLUE
        strokes.trace(axes, curve, axis, chart.breaks, color=color, linewidth=0.7)
        if name == "score" and chart.has_alarm_level:
            _alarm_level(axes, chart, axis)
        elif chart.verdict and not panels:
            strokes.highlight(axes, curve, chart.alarm_rows, axis, chart.breaks, 1.2)
        axes.set_ylabel(name)
        axes.tick_params(labelbottom=len(panels) == len(chart.curves) - 1)
        panels.append(axes)
    _title(panels[0], chart)
    panels[-1].set_xlabel(label)
    for axes in panels:
        _shade(axes, chart.findings, axis)
    _ranks(panels[0], chart, axis)
    if chart.verdict:
        figure.align_ylabels(panels)
        _legend(figure, panels[:1])


def _draw_columns(figure: Figure, slots: list[SubplotSpec], chart: Lines) -> None:
    """A panel for each column of a wide series, with the findings that name it."""
    axis, label = strokes.axis_of(chart.time)
    columns = {name: chart.of_column(name) for name in chart.curves}
    panels: list[Axes] = []
    for slot, (name, column) in zip(slots, columns.items(), strict=False):
        axes = figure.add_subplot(slot, sharex=panels[0] if panels else None)
        strokes.trace(axes, column.values, axis, chart.breaks, color=strokes.BLUE, linewidth=0.7)
        strokes.highlight(axes, column.values, column.alarm_rows, axis, chart.breaks, 1.2)
        lines = wrapped(fitted(name, _LONGEST_NAME), _NAME_WIDTH)
        axes.set_ylabel("\n".join(lines), rotation=0, ha="right", va="center", fontweight="bold")
        axes.tick_params(labelbottom=len(panels) == len(columns) - 1)
        _shade(axes, column.findings, axis)
        panels.append(axes)
    for axes, column in zip(panels, columns.values(), strict=True):
        _ranks(axes, column, axis)
    _title(panels[0], chart)
    panels[-1].set_xlabel("\n".join(filter(None, [label, *wrapped(chart.note, _NOTE_WIDTH)])))
    figure.align_ylabels(panels)
    _legend(figure, panels)


def _title(axes: Axes, chart: Lines) -> None:
    title = ": ".join(
        filter(None, [fitted(chart.title, 60 if chart.verdict else 120), chart.verdict])
    )
    axes.set_title(title, fontweight="bold", pad=18 if chart.verdict else 14)


def _alarm_level(axes: Axes, chart: Lines, axis: Axis) -> None:
    score = chart.curves["score"]
    strokes.highlight(axes, score, score >= ALARM_LEVEL, axis, chart.breaks, 1.0)
    axes.axhline(ALARM_LEVEL, color=strokes.DARK_GRAY, linewidth=0.7, linestyle=(0, (4, 3)))
    axes.annotate(
        "alarm level",
        (0, ALARM_LEVEL),
        (4, 2),
        xycoords=axes.get_yaxis_transform(),
        textcoords="offset points",
        va="bottom",
        color=strokes.DARK_GRAY,
        fontsize=8,
    )
    most = float(np.fmax(extremes(score)[1], 1.4 * ALARM_LEVEL))
    if most > _HIGHEST_LINEAR:
        decades = np.log10(most)
        axes.set_yscale("symlog", linthresh=ALARM_LEVEL, linscale=decades / 2)
        ticks = [0, ALARM_LEVEL, float(f"{np.sqrt(most):.1g}"), float(f"{most:.2g}")]
    else:
        ticks = list(range(int(most) + 1))
    axes.yaxis.set_major_locator(FixedLocator(ticks))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.set_ylim(0, 1.1 * most)


def _shade(axes: Axes, findings: list[Finding], axis: Axis) -> None:
    alarms = [one for one in findings if one.is_alarm]
    others = findings[len(alarms) :][:_MOST_SHADED]
    if others and others[0].is_below_alarm:
        _stripes(
            axes, others, axis, strokes.PALE_GRAY, f"below {ALARM_LEVEL:g}: {wording.NO_ALARM}"
        )
    else:
        _stripes(axes, others, axis, strokes.PINK, "")
    _stripes(axes, alarms, axis, strokes.PINK, "alarm")


def _stripes(axes: Axes, findings: list[Finding], axis: Axis, color: str, label: str) -> None:
    if not findings:
        return
    spans = spans_of(findings)
    edges = (_along(axes, axis, rows) for rows in (spans.start, spans.end - 1))
    corners = [[(a, 0), (a, 1), (b, 1), (b, 0)] for a, b in zip(*edges, strict=True)]
    stripes = PolyCollection(
        corners,
        transform=axes.get_xaxis_transform(),
        color=color,
        linewidth=2.5,  # The edge keeps a finding of one sample visible.
        zorder=0,
        label=label,
    )
    axes.add_collection(stripes, autolim=False)


def _ranks(axes: Axes, chart: Lines, axis: Axis) -> None:
    alarms = sum(one.is_alarm for one in chart.findings)
    ranked, (left, right) = chart.findings[: alarms + _MOST_RANKED], axes.get_xlim()
    spans = spans_of(ranked)
    middles = _along(axes, axis, (spans.start + spans.end - 1) // 2)
    taken: list[float] = []
    for finding, middle in zip(ranked, middles.tolist(), strict=True):
        text = f"#{finding.rank}"
        room = len(text) * _CHARACTER * (right - left)
        if finding.has_alarm_scale and any(abs(middle - other) < room for other in taken):
            continue
        taken.append(middle)
        on_top, ink = axes.get_xaxis_transform(), strokes.ink_of(finding)
        axes.text(middle, 1.01, text, transform=on_top, ha="center", va="bottom", color=ink)


def _along(axes: Axes, axis: Axis, rows: IntArray) -> FloatArray:
    """Where rows stand as plain numbers, also on an axis of dates."""
    return np.asarray(axes.convert_xunits(axis(rows)))  # type: ignore[no-untyped-call]


def _legend(figure: Figure, panels: list[Axes]) -> None:
    """Put the legend on the line of the title, where it hides nothing."""
    entries = {
        label: handle
        for panel in panels
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    axes, handles, labels = panels[0], list(entries.values()), list(entries)
    if handles:
        above = offset_copy(axes.transAxes, figure, y=14, units="points")
        axes.legend(
            handles,
            labels,
            loc="lower right",
            bbox_to_anchor=(1, 1),
            bbox_transform=above,
            ncols=len(handles),
            frameon=False,
            borderaxespad=0,
            borderpad=0.2,
            handlelength=1.4,
            columnspacing=1.4,
            fontsize=8,
        )

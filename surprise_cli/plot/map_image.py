"""The picture of a track: the whole map, and each of the best findings up close."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from surprise_cli.arrays import FloatArray
from surprise_cli.plot import globe, strokes, wording
from surprise_cli.plot.findings import Finding
from surprise_cli.plot.maps import Map, View
from surprise_cli.plot.widths import fitted

# In inches: the width of a map, the limits of its height, and the height of a row of close-ups.
_WIDTH, _LOWEST, _HIGHEST, _CLOSE_UP = 10.8, 3.0, 7.0, 2.7
_TITLES = 0.5
# A path is thinned to this many steps across its view, which is finer than the pixels.
_STEPS = 4000
_MOST_RANKED = 20
# In points: the length of an arrow that shows the direction of travel.
_ARROW = 14


def heights_of(chart: Map, close_ups: int) -> list[float]:
    """In inches, for each row of the picture."""
    return [_height(chart) + _TITLES, *[_CLOSE_UP + _TITLES] * bool(_shown(chart, close_ups))]


def draw_map(figure: Figure, slots: list[SubplotSpec], chart: Map, close_ups: int) -> None:
    axes, view = figure.add_subplot(slots[0]), chart.view(margin=0.06)
    _draw(axes, chart, view.shaped(_WIDTH / _height(chart)))
    start, end = chart.ends
    axes.plot(*start, "o", color="black", mfc="white", markersize=10, label="start")
    axes.plot(*end, "s", color="black", mec="white", markersize=6, label="end")
    _ranks(axes, chart, view)
    title = ": ".join(filter(None, [fitted(chart.title, 60), chart.verdict]))
    axes.set_title(title, fontweight="bold")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False, borderaxespad=0)
    axes.set_xlabel(f"around {globe.position_text(chart.center)}; north is up at that point")
    if shown := _shown(chart, close_ups):
        beneath = slots[1].subgridspec(1, columns := max(2, len(shown)))
        for at, finding in enumerate(shown):
            aspect = _WIDTH / columns / _CLOSE_UP
            _close_up(figure.add_subplot(beneath[at]), chart.around(finding), aspect)


def _height(chart: Map) -> float:
    view = chart.view()
    return float(np.clip(_WIDTH * view.height / view.width, _LOWEST, _HIGHEST))


def _shown(chart: Map, most: int) -> list[Finding]:
    return [one for one in chart.findings[:most] if chart.middle_of(one) is not None]


def _close_up(axes: Axes, chart: Map, aspect: float) -> None:
    [finding] = chart.findings
    view = chart.view(finding.rows, margin=0.25).shaped(aspect)
    _draw(axes, chart, view)
    _arrow(axes, chart.path(view.width / 25, finding.rows), strokes.ink_of(finding))
    when = f"rows {finding.start}..{finding.end}"
    when = when if chart.time is None else chart.place(finding.start)
    title = f"#{finding.rank}  score {finding.score_text}  {fitted(finding.note, 20)}\n{when}"
    axes.set_title(title, color=strokes.ink_of(finding))
    axes.set_xlabel(chart.where(finding))


def _draw(axes: Axes, chart: Map, view: View) -> None:
    """The track, its findings and a scale, in a frame of true proportions."""
    grain = view.width / _STEPS
    _line(axes, chart.path(grain), strokes.BLUE, 0.7, "")
    below = [one for one in chart.findings if one.is_below_alarm]
    others = [one for one in chart.findings if not one.is_below_alarm]
    for findings, name in ((below, wording.NO_ALARM), (others, "alarm")):
        if findings:
            between = np.full((1, 2), np.nan)
            pieces = [piece for one in findings for piece in (chart.path(grain, one.rows), between)]
            ink = strokes.GRAY if findings is below else strokes.RED
            _line(axes, np.concatenate(pieces), ink, 2.4, name if chart.verdict else "finding")
    axes.set_xlim(view.left, view.left + view.width)
    axes.set_ylim(view.bottom, view.bottom + view.height)
    axes.set_aspect("equal")
    axes.set_xticks([])
    axes.set_yticks([])
    axes.spines[:].set(visible=True, color=strokes.GRAY)
    _scale(axes, view, *chart.scale(view))


def _line(axes: Axes, path: FloatArray, color: str, width: float, label: str) -> None:
    """A dot marks each piece that is too short to be seen as a line."""
    axes.plot(*path.T, color=color, linewidth=width, solid_capstyle="round", label=label)
    known = np.pad(~np.isnan(path[:, 0]), 2)
    is_short = known[2:-2] & ~known[1:-3] & ~(known[3:-1] & known[4:])
    axes.plot(*path[is_short].T, "o", color=color, markersize=1.5 * width, markeredgewidth=0.5)


def _arrow(axes: Axes, path: FloatArray, color: str) -> None:
    """Show the direction of travel, at the end of a coarse path."""
    if len(path) > 2 and (step := float(np.hypot(*(path[-1] - path[-3])))) > 0:
        behind = (path[-3] - path[-1]) / step * _ARROW
        head = {"arrowstyle": "-|>", "color": color, "linewidth": 0, "mutation_scale": 20}
        axes.annotate(
            "",
            tuple(path[-1]),
            tuple(behind),
            textcoords="offset points",
            arrowprops=head | {"shrinkA": 0, "shrinkB": 0},
        )


def _scale(axes: Axes, view: View, meters: float, text: str) -> None:
    inset = 0.04 * min(view.width, view.height)
    left, level = view.left + inset, view.bottom + inset
    axes.plot([left, left + meters], [level, level], "|-", color="black", linewidth=1, gid="scale")
    _label(axes, text, (left, level), (2, 5), "black")


def _ranks(axes: Axes, chart: Map, view: View) -> None:
    """Findings in one place have their ranks one above the other."""
    taken: list[FloatArray] = []
    for finding in chart.findings[:_MOST_RANKED]:
        if (row := chart.middle_of(finding)) is not None:
            point, room = chart.points[row], 0.025 * max(view.width, view.height)
            rivals = sum(bool(np.hypot(*(point - other)) < room) for other in taken)
            taken.append(point)
            ink = strokes.ink_of(finding)
            _label(axes, f"#{finding.rank}", tuple(point), (5, 5 + 10 * rivals), ink)


def _label(
    axes: Axes, text: str, point: tuple[float, float], offset: tuple[int, int], color: str
) -> None:
    backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
    axes.annotate(
        text, point, offset, textcoords="offset points", color=color, bbox=backing, in_layout=False
    )

"""Curves, bands and tracks as a grid of dots, for charts in characters."""

import numpy as np

from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans
from surprise_cli.plot.charts import envelope
from surprise_cli.plot.maps import View

_STEPS_AT_ONCE = 4096


def dots(
    low: FloatArray, high: FloatArray, limits: tuple[float, float], width: int, height: int
) -> BoolArray:
    """Which dots lie from `low` to `high`, from the top down. For a line, the two are the same."""
    least, most = limits
    reach = (most - least) or 1
    low, high = (np.clip((curve - least) / reach, -1, 2) for curve in (low, high))
    low, high = _by_column(low, width)[0], _by_column(high, width)[1]
    # Each column reaches the one before it, so that a steep line has no holes.
    before_low, before_high = np.append(np.nan, low[:-1]), np.append(np.nan, high[:-1])
    low = np.where(before_high < low, before_high, low)
    high = np.where(before_low > high, before_low, high)
    level = np.arange(height)[::-1, np.newaxis]
    return (level >= np.rint(low * (height - 1))) & (level <= np.rint(high * (height - 1)))


def any_in_column(mask: BoolArray, width: int) -> BoolArray:
    """Which of `width` columns overlap a row that is set in `mask`."""
    runs, rows = Spans.runs(mask), len(mask)
    return Spans(runs.start * width // rows, -(-runs.end * width // rows)).depth(width) > 0


def _by_column(curve: FloatArray, width: int) -> tuple[FloatArray, FloatArray]:
    """The least and the most of the curve in each column. A short curve is stretched."""
    first, low, high = envelope(curve, width)
    if len(first) == width:
        return low, high
    between = np.interp((np.arange(width) + 0.5) * len(curve) / width - 0.5, first, low)
    between = np.where(np.isnan(between), curve[np.arange(width) * len(curve) // width], between)
    between[(2 * first + 1) * width // (2 * len(curve))] = curve
    return between, between


def path_dots(path: FloatArray, view: View, width: int, height: int) -> BoolArray:
    """Which dots a path passes through, from the top down. It lies within the view."""
    across, down = dots_at(path, view, width, height).T
    inked = np.zeros((height, width), dtype=np.bool_)
    known = across >= 0
    inked[down[known], across[known]] = True
    # However long a track is, it has few distinct steps from one dot to another.
    dot, is_step = down * width + across, known[:-1] & known[1:]
    steps = np.unique((dot[:-1] * inked.size + dot[1:])[is_step])
    for part in range(0, len(steps), _STEPS_AT_ONCE):
        origin, goal = np.divmod(steps[part : part + _STEPS_AT_ONCE], inked.size)
        first = np.array(np.divmod(origin, width))
        change = np.array(np.divmod(goal, width)) - first
        count = np.abs(change).max(axis=0)
        step = np.repeat(np.arange(len(count)), count)
        share = Spans(np.zeros_like(count), count).members() / count[step]
        inked[tuple(np.rint(first[:, step] + share * change[:, step]).astype(np.int64))] = True
    return inked


def dots_at(points: FloatArray, view: View, width: int, height: int) -> IntArray:
    """The column and the line, from the top, of each point's dot; -1 for NaN."""
    share = (points - (view.left, view.bottom + view.height)) / (view.width, -view.height)
    dots = np.clip(share * (width, height), 0, (width - 1, height - 1))
    return np.nan_to_num(dots, nan=-1).astype(np.int64)

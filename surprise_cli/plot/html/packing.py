"""Curves, thinned to fit the file and stored as bytes that the page reads without parsing."""

import base64
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surprise_cli.arrays import FloatArray, IntArray, Spans

# Single precision will do if it moves no value by more than this share of the usual spread.
_PRECISION = 1e-4
# A thinned panel gives up to a quarter of its points to the rows around its findings.
_CLOSE_UP_SHARE = 0.25
_LEAST_POINTS = 64


@dataclass(frozen=True)
class Panel:
    """One chart. The first curve, `y`, decides which points are kept; the others follow it."""

    name: str
    style: str
    """"line", "dots", "bars" or "score"."""
    x: FloatArray
    curves: dict[str, FloatArray]
    has_rows: bool = True
    """Whether its points are the rows of the series."""
    close_ups: Spans | None = None
    """Rows that are best kept whole, the most wanted first."""
    traits: dict[str, Any] = field(default_factory=dict)


class Packer:
    """Thins all the panels of a page alike, as little as lets their arrays fit in `room` bytes."""

    def __init__(self, panels: list[Panel], room: int) -> None:
        self._numbers: dict[tuple[str, bytes], int] = {}
        self._types = {
            id(array): _type_for(array)
            for array in {id(a): a for p in panels for a in (p.x, *p.curves.values())}.values()
        }
        self._points = max((len(panel.x) for panel in panels), default=0)
        while self._points > _LEAST_POINTS and self._size(panels) > room:
            self._points = int(self._points * 0.95)

    @property
    def arrays(self) -> list[list[str]]:
        """The type and the bytes of each array that `packed` has numbered."""
        return [[kind, base64.b64encode(data).decode()] for kind, data in self._numbers]

    def packed(self, panel: Panel) -> dict[str, Any]:
        """The panel as the page takes it, with its points in the order of `x`."""
        is_thinned, is_reversed = len(panel.x) > self._points, panel.x[0] > panel.x[-1]
        rows = self._kept_rows(panel) if is_thinned else np.arange(len(panel.x))
        rows = rows[::-1] if is_reversed else rows
        arrays = {
            name: self._number(array[rows].astype(self._types[id(array)]))
            for name, array in {"x": panel.x, **panel.curves}.items()
        }
        if panel.has_rows and is_thinned:
            arrays["rows"] = self._number(rows.astype("<i4"))
        return panel.traits | {
            "name": panel.name,
            "style": panel.style,
            "arrays": arrays,
            "hasRows": panel.has_rows,
            "isReversed": bool(is_reversed),
            "isThinned": is_thinned,
        }

    def _size(self, panels: list[Panel]) -> int:
        size = 0
        whole: dict[int, int] = {}
        for panel in panels:
            arrays = (panel.x, *panel.curves.values())
            sizes = {id(array): self._types[id(array)].itemsize for array in arrays}
            if len(panel.x) > self._points:
                size += self._points * (4 + sum(sizes.values()))
            else:  # Whole panels of one series share their `x`.
                whole |= {key: each * len(panel.x) for key, each in sizes.items()}
        return size + sum(whole.values())

    def _kept_rows(self, panel: Panel) -> IntArray:
        near = np.empty(0, dtype=np.int64)
        if panel.close_ups is not None:
            room = self._points * _CLOSE_UP_SHARE
            wanted = panel.close_ups[panel.close_ups.length <= room]
            near = wanted[np.cumsum(wanted.length) <= room].members()
        return np.union1d(extreme_rows(panel.curves["y"], self._points - len(near)), near)

    def _number(self, array: NDArray[Any]) -> int:
        return self._numbers.setdefault((array.dtype.str[1:], array.tobytes()), len(self._numbers))


def extreme_rows(curve: FloatArray, most: int) -> IntArray:
    """At most `most` rows: both ends, and the lowest and highest of each of many equal stretches.

    So every spike keeps its row and its height. A stretch without any value keeps its gap.
    """
    if len(curve) <= most:
        return np.arange(len(curve))
    buckets = max(1, most // 2 - 1)
    first = np.arange(buckets) * len(curve) // buckets
    lengths, kept = np.diff(first, append=len(curve)), [np.array([0, len(curve) - 1])]
    for extreme in (np.fmin, np.fmax):
        best = np.repeat(extreme.reduceat(curve, first), lengths)
        rows = np.flatnonzero((curve == best) | np.isnan(best))
        kept.append(rows[np.searchsorted(rows, first)])
    return np.unique(np.concatenate(kept))


def _type_for(values: FloatArray) -> np.dtype[Any]:
    known = values[np.isfinite(values)]
    if not len(known) or np.abs(known).max() > np.finfo(np.float32).max:
        return np.dtype("<f8" if len(known) else "<f4")
    error = np.abs(known.astype(np.float32) - known)
    # Times and counters rise in steps far smaller than their range, and those have to show.
    steps = np.abs(np.diff(known[:10_000]))
    step = np.median(steps[steps > 0]) if steps.any() else 0
    is_enough = np.median(error) <= _PRECISION * step and (error <= 1e-6 * np.abs(known)).all()
    is_whole = (known == np.rint(known)).all()
    return np.dtype("<f4" if (not error.any() if is_whole else is_enough) else "<f8")

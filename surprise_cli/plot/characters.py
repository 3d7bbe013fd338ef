"""Charts in characters: Braille dots, or plain ASCII."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from surprise_cli.arrays import BoolArray, FloatArray
from surprise_cli.escapes import one_line
from surprise_cli.plot.charts import Bars, Chart, Lines, envelope

_MARGIN = 10
_LISTED = 10
_BRAILLE = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
# By which thirds of a cell are inked: 1 for the top, 2 for the middle, 4 for the bottom.
_ASCII_BITS, _ASCII = np.array([[1], [2], [4]]), " '-*.:+|"
_RED, _CYAN, _DIM = "31", "36", "2"


@dataclass(frozen=True)
class Pen:
    width: int
    height: int
    ascii: bool
    color: bool

    @property
    def _cells(self) -> int:
        return self.width - _MARGIN

    def draw(self, chart: Chart) -> str:
        lines = self._bars(chart) if isinstance(chart, Bars) else self._lines(chart)
        title = [one_line(chart.title, self.width)] if chart.title else []
        text = "".join(f"{line.rstrip()}\n" for line in [*title, *lines])
        return text.encode("ascii", "replace").decode() if self.ascii else text

    def _tinted(self, text: str, code: str) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if self.color and text.strip() else text

    def _lines(self, chart: Lines) -> list[str]:
        rows, lines = len(chart.values), []
        marks = [" "] * self._cells
        spans = [
            (one.start * self._cells // rows, -(-one.end * self._cells // rows), one.rank)
            for one in chart.findings
        ]
        for first, last, _ in spans:
            marks[first:last] = ("^" if self.ascii else "▲") * (last - first)
        marked = np.array(marks) != " "
        for _, last, rank in spans[:_LISTED]:
            free = [
                at
                for at in (last, last - 1 - len(str(rank)))
                if at >= 0 and marks[at : at + len(str(rank))] == [" "] * len(str(rank))
            ]
            for at in free[:1]:
                marks[at : at + len(str(rank))] = str(rank)
        for at, (name, curve) in enumerate(chart.curves.items()):
            height = max(3, self.height // 2) if at else self.height
            lines += self._panel(name, curve, height, marked, _CYAN if at else "")
            if not at and chart.findings:
                lines.append(" " * _MARGIN + self._tinted("".join(marks), _RED))
        lines += self._axis(chart, rows)
        for one in chart.findings[:_LISTED]:
            when = "" if chart.time is None else f"  {chart.place(one.start)}"
            line = (
                f"#{one.rank}  rows {one.start}..{one.end}{when}  score {one.score:.3g}  {one.note}"
            )
            lines.append(one_line(line, self.width))
        if len(chart.findings) > _LISTED:
            lines.append(f"and {len(chart.findings) - _LISTED:,} more")
        return lines

    def _panel(
        self, name: str, curve: FloatArray, height: int, marked: BoolArray, tint: str
    ) -> list[str]:
        bits = _ASCII_BITS if self.ascii else _BRAILLE
        dots, least, most = _dots(curve, self._cells * bits.shape[1], height * bits.shape[0])
        cells = np.einsum("adbe,de->ab", dots.reshape(height, len(bits), self._cells, -1), bits)
        labels = {height // 2: name, 0: _figure(most), height - 1: _figure(least)}
        if most > least and labels[0] == labels[height - 1]:  # The offset hides the range.
            labels[0] = f"+{most - least:.2g}"
        borders = [0, *(np.flatnonzero(np.diff(marked)) + 1).tolist(), self._cells]
        lines = []
        for at, row in enumerate(cells.tolist()):
            text = "".join(
                _ASCII[cell] if self.ascii else chr(0x2800 + cell) if cell else " " for cell in row
            )
            pieces = (
                self._tinted(text[a:b], _RED if marked[a] else tint)
                if marked[a] or tint
                else text[a:b]
                for a, b in pairwise(borders)
            )
            edge = f"{labels.get(at, ''):>{_MARGIN - 1}}{'|' if self.ascii else '│'}"
            lines.append(self._tinted(edge, _DIM) + "".join(pieces))
        return lines

    def _axis(self, chart: Lines, rows: int) -> list[str]:
        corner, rule, tick = "+-+" if self.ascii else "└─┬"
        room = max(len(chart.place(0)), len(chart.place(rows - 1))) + 4
        line, labels = [rule] * self._cells, ""
        count = max(1, min(self._cells // room, rows, 6))
        for row in (np.arange(count) * rows // count).tolist():
            cell = row * self._cells // rows
            line[cell], labels = tick, labels.ljust(cell) + chart.place(row)
        margin = " " * (_MARGIN - 1)
        return [
            self._tinted(f"{margin}{corner}{''.join(line)}", _DIM),
            f"{margin} {labels[: self._cells]}",
        ]

    def _bars(self, chart: Bars) -> list[str]:
        widest = min(max(map(len, chart.labels), default=0), self.width // 2)
        room, most = self.width - widest - 12, float(np.abs(chart.sizes).max(initial=0)) or 1
        block = "#" if self.ascii else "█"
        lines = []
        for label, size in zip(chart.labels, chart.sizes.tolist(), strict=True):
            bar = self._tinted(block * round(max(0, size) / most * room), _CYAN)
            lines.append(f"{one_line(label, widest):<{widest}} {bar} {size:.4g}")
        return lines


def _dots(curve: FloatArray, width: int, height: int) -> tuple[BoolArray, float, float]:
    """Which dots the curve passes through, from the top down, and the values at the two ends."""
    first, low, high = envelope(curve, width)
    if len(first) < width:
        low = high = np.interp((np.arange(width) + 0.5) * len(curve) / width - 0.5, first, low)
        low = high = np.where(np.isnan(low), curve[np.arange(width) * len(curve) // width], low)
        nearest = (2 * first + 1) * width // (2 * len(curve))
        low[nearest] = curve
    if np.isnan(low).all():
        return np.zeros((height, width), dtype=np.bool_), np.nan, np.nan
    least, most = float(np.nanmin(low)), float(np.nanmax(high))
    # Each column reaches the one before it, so that a steep line has no holes.
    before_low, before_high = np.append(np.nan, low[:-1]), np.append(np.nan, high[:-1])
    low = np.where(before_high < low, before_high, low)
    high = np.where(before_low > high, before_low, high)
    bottom, top = (
        np.rint((end - least) / (most - least or 1) * (height - 1)) for end in (low, high)
    )
    level = np.arange(height)[::-1, np.newaxis]
    return (level >= bottom) & (level <= top), least, most


def _figure(value: float) -> str:
    spellings = (f"{value:.{digits}g}" for digits in (4, 3, 2, 1))
    return "" if np.isnan(value) else next(text for text in spellings if len(text) < _MARGIN)

"""Charts in characters: Braille dots, or plain ASCII."""

from dataclasses import dataclass, field
from itertools import groupby, product

import numpy as np

from surprise_cli import report
from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.plot import globe, raster, widths, wording
from surprise_cli.plot.bands import Band, extremes
from surprise_cli.plot.charts import Bars, Chart, Lines
from surprise_cli.plot.findings import Finding
from surprise_cli.plot.maps import Map, View
from surprise_cli.plot.widths import fitted, padded, width_of
from surprise_cli.tables.kinds import ALARM_LEVEL
from surprise_cli.tables.kinds.tokens import ARROW

_HEIGHT, _MAP_HEIGHT = 10, 24
_MARGIN = 10
_INDENT = "    "
# A character is about twice as high as it is wide.
_CELL_HEIGHT = 2
# List every alarm, and up to 10 other findings.
_LISTED = 10
_BRAILLE = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
# By which thirds of a cell are inked: 1 for the top, 2 for the middle, 4 for the bottom.
_ASCII_BITS, _ASCII = np.array([[1], [2], [4]]), " '-*.:+|"
_RED, _CYAN, _DIM, _BOLD = "31", "36", "2", "1"
# Each sign in ASCII, and in Unicode.
_SIGNS = {
    "finding": "^▲",
    wording.NO_ALARM: "o△",
    "usual": "~░",
    "expected": "=─",
    "alarm level": "_╌",
    "bar": "#█",
    "faint bar": "o░",
}

Cell = tuple[str, str]
"""A character and its tint."""


@dataclass(frozen=True)
class Pen:
    width: int
    height: int | None
    """By default a series is 10 lines high, and a map up to 24."""
    ascii: bool
    """Whether the chart's own strokes are ASCII."""
    color: bool
    keeps_text: bool = False
    """Whether names, symbols and log lines stay as they are, even among strokes of ASCII."""
    remedy: str = "Leave out --ascii"
    """What the warning advises, if they do not."""
    _warnings: set[str] = field(default_factory=set, init=False, compare=False)

    @property
    def _height(self) -> int:
        return self.height or _HEIGHT

    @property
    def _cells(self) -> int:
        return self.width - _MARGIN

    @property
    def _bits(self) -> IntArray:
        """The bit of each dot in a cell."""
        return _ASCII_BITS if self.ascii else _BRAILLE

    def draw(self, chart: Chart) -> str:
        if isinstance(chart, Map):
            lines = self._map(chart)
        else:
            lines = self._bars(chart) if isinstance(chart, Bars) else self._lines(chart)
        title = [fitted(chart.title, self.width)] if chart.title else []
        text = "".join(f"{line.rstrip()}\n" for line in [*title, *lines])
        if not self.ascii:
            return text
        text = text.replace(ARROW, " > ")
        if self.keeps_text or text.isascii():
            return text
        self._warn_once(
            'characters that are not ASCII are shown as "?". '
            f"{self.remedy}. A report (-o FILE.html) shows all characters."
        )
        return widths.as_ascii(text)

    def _warn_once(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.add(message)
            report.warn(message)

    def _sign(self, name: str) -> str:
        return _SIGNS[name][not self.ascii]

    def _tinted(self, text: str, code: str) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if self.color and code and text.strip() else text

    def _joined(self, cells: list[Cell]) -> str:
        return "".join(
            self._tinted("".join(character for character, _ in run), tint)
            for tint, run in groupby(cells, key=lambda cell: cell[1])
        )

    def _lines(self, chart: Lines) -> list[str]:
        return [
            *(self._columns(chart) if chart.is_wide else self._curves(chart)),
            *self._axis(chart, len(chart.values)),
            *self._key(chart),
            *self._list(chart),
            *(self._tinted(line, _DIM) for line in widths.wrapped(chart.note, self.width)),
        ]

    def _columns(self, chart: Lines) -> list[str]:
        """A panel for each column. Its name is above it, since the margin is too narrow."""
        height, lines = max(3, self._height // min(len(chart.curves), 2)), []
        for name, curve in chart.curves.items():
            column = chart.of_column(name)
            marks = self._marks(column)
            tints = [_RED if sign == self._sign("finding") else "" for sign, _ in marks]
            lines.append(" " * _MARGIN + self._tinted(fitted(name, self._cells), _BOLD))
            lines += self._panel("", curve, None, height, tints)
            if column.findings:
                lines.append(" " * _MARGIN + self._joined(marks))
        return lines

    def _curves(self, chart: Lines) -> list[str]:
        marks, lines = self._marks(chart), []
        red = np.array([character == self._sign("finding") for character, _ in marks])
        for at, (name, curve) in enumerate(chart.curves.items()):
            height = max(3, self._height // 2) if at else self._height
            if name == "score" and chart.has_alarm_level:
                lines += self._score_panel(curve, height)
            else:
                tints = np.where(red, _RED, _CYAN if at else "").tolist()
                lines += self._panel(name, curve, None if at else chart.band, height, tints)
            if not at and chart.findings:
                lines.append(" " * _MARGIN + self._joined(marks))
        return lines

    def _marks(self, chart: Lines) -> list[Cell]:
        """The line under a series that points at its findings, with ranks where they fit."""
        rows, blank = len(chart.values), (" ", "")
        marks = [blank] * self._cells
        spans = [
            (one.start * self._cells // rows, -(-one.end * self._cells // rows), one)
            for one in chart.findings
        ]
        for first, last, one in reversed(spans):  # An alarm wins a cell that it has to share.
            sign = self._sign(wording.NO_ALARM if one.is_below_alarm else "finding")
            marks[first:last] = [(sign, _tint(one))] * (last - first)
        for _, last, one in spans[:_LISTED]:
            rank = [(digit, _tint(one)) for digit in str(one.rank)]
            for at in (last, last - 1 - len(rank)):
                if at >= 0 and marks[at : at + len(rank)] == [blank] * len(rank):
                    marks[at : at + len(rank)] = rank
                    break
        return marks

    def _panel(
        self, name: str, curve: FloatArray, band: Band | None, height: int, tints: list[str]
    ) -> list[str]:
        least, most = limits = extremes(curve) if band is None else band.limits(curve)
        behind = np.full((height, self._cells), " ")
        if band is not None:
            layers = {"usual": (band.low, band.high), "expected": (band.expected, band.expected)}
            for sign, (low, high) in layers.items():
                behind[self._inked(low, high, limits, height) > 0] = self._sign(sign)
        labels = {height // 2: name, 0: _figure(most), height - 1: _figure(least)}
        if most > least and labels[0] == labels[height - 1]:  # The offset hides the range.
            labels[0] = f"+{most - least:.2g}"
        inked = self._inked(curve, curve, limits, height)
        return self._framed(inked, behind.tolist(), tints, labels)

    def _score_panel(self, score: FloatArray, height: int) -> list[str]:
        """The middle line is the alarm level, and only alarms reach it. Above, the scale is log."""
        middle, most = height // 2, float(np.fmax(2 * ALARM_LEVEL, extremes(score)[1]))
        # Heights are in dots, from the bottom.
        per_line = len(self._bits)
        top, under_line = height * per_line - 1, (height - middle - 1) * per_line - 1
        level = under_line + 2
        above = np.log(np.maximum(score / ALARM_LEVEL, 1)) / np.log(most / ALARM_LEVEL)
        curve = np.where(
            score >= ALARM_LEVEL,
            level + (top - level) * above,
            under_line * np.maximum(score / ALARM_LEVEL, 0),
        )
        behind = [
            [self._sign("alarm level") if at == middle else " "] * self._cells
            for at in range(height)
        ]
        is_alarm = raster.any_in_column(score >= ALARM_LEVEL, self._cells)
        tints = np.where(is_alarm, _RED, _CYAN).tolist()
        labels = {0: wording.score_text(most), middle: f"score {ALARM_LEVEL:g}", height - 1: "0"}
        return self._framed(self._inked(curve, curve, (0, top), height), behind, tints, labels)

    def _inked(
        self, low: FloatArray, high: FloatArray, limits: tuple[float, float], height: int
    ) -> IntArray:
        """For each cell, the bits of its dots that lie from `low` to `high`."""
        bits = self._bits
        return self._packed(
            raster.dots(low, high, limits, self._cells * bits.shape[1], height * len(bits))
        )

    def _packed(self, dots: BoolArray) -> IntArray:
        """For each cell, the bits of its dots."""
        down, across = self._bits.shape
        by_cell = dots.reshape(len(dots) // down, down, -1, across)
        cells: IntArray = np.einsum("adbe,de->ab", by_cell, self._bits)
        return cells

    def _glyph(self, bits: int) -> str:
        return _ASCII[bits] if self.ascii else chr(0x2800 + bits)

    def _framed(
        self, inked: IntArray, behind: list[list[str]], tints: list[str], labels: dict[int, str]
    ) -> list[str]:
        """The lines of a panel. What is `behind` the curve shows in the cells left free."""
        lines = []
        for at, row in enumerate(inked.tolist()):
            cells = [
                (self._glyph(bits), tint) if bits else (sign, tint if sign == " " else _DIM)
                for bits, sign, tint in zip(row, behind[at], tints, strict=True)
            ]
            edge = f"{labels.get(at, ''):>{_MARGIN - 1}}{'|' if self.ascii else '│'}"
            lines.append(self._tinted(edge, _DIM) + self._joined(cells))
        return lines

    def _axis(self, chart: Lines, rows: int) -> list[str]:
        corner, rule, tick = "+-+" if self.ascii else "└─┬"
        room = max(width_of(chart.place(0)), width_of(chart.place(rows - 1))) + 4
        line, labels = [rule] * self._cells, ""
        count = max(1, min(self._cells // room, rows, 6))
        for row in (np.arange(count) * rows // count).tolist():
            cell = row * self._cells // rows
            line[cell], labels = tick, padded(labels, cell) + chart.place(row)
        margin = " " * (_MARGIN - 1)
        return [
            self._tinted(f"{margin}{corner}{''.join(line)}", _DIM),
            f"{margin} {widths.head(labels, self._cells)}",
        ]

    def _key(self, chart: Lines) -> list[str]:
        shown = {
            "usual": chart.band is not None,
            "expected": chart.band is not None,
            "alarm level": chart.has_alarm_level,
            wording.NO_ALARM: any(one.is_below_alarm for one in chart.findings),
        }
        entries = [f"{self._sign(name)} {name}" for name, is_shown in shown.items() if is_shown]
        if any(one.is_alarm for one in chart.findings) and entries:
            entries.insert(0, f"{self._sign('finding')} alarm")
        return [self._tinted(" " * _MARGIN + line, _DIM) for line in _wrapped(entries, self._cells)]

    def _list(self, chart: Lines | Map) -> list[str]:
        alarms = sum(one.is_alarm for one in chart.findings)
        lines = [self._tinted(line, _BOLD) for line in widths.wrapped(chart.verdict, self.width)]
        for at, one in enumerate(chart.findings[: alarms + _LISTED]):
            if one.is_below_alarm and at == alarms:
                lines.append(self._tinted(wording.BELOW_ALARM, _DIM))
            when = "" if chart.time is None else chart.place(one.start)
            parts = [
                f"#{one.rank}",
                f"rows {one.start}..{one.end}",
                when,
                f"score {one.score_text}",
            ]
            blame = " ".join(one.blame)
            blamed = [blame] if width_of(_INDENT + blame) <= self.width else one.blame
            if not one.columns:  # A line of Japanese has no spaces at which to break.
                room = self.width - len(_INDENT)
                blamed = [piece for part in blamed for piece in widths.wrapped(part, room)]
            where = chart.where(one) if isinstance(chart, Map) else ""
            parts.append(where)
            if one.has_alarm_scale:
                parts += [one.reason, *blamed, one.comparison]
                lines += [
                    self._tinted(line, _tint(one)) for line in _wrapped(parts, self.width, _INDENT)
                ]
            elif one.columns or where:
                lines += _wrapped([*parts, one.note, *blamed], self.width, _INDENT)
            else:
                lines.append(fitted("  ".join(filter(None, [*parts, one.note])), self.width))
        if (left_out := len(chart.findings) - alarms - _LISTED) > 0:
            lines.append(f"and {left_out:,} more")
        return lines

    def _map(self, chart: Map) -> list[str]:
        """A frame as wide as the chart, and no higher than the track needs."""
        view, width = chart.view(), self.width - 2
        height = int(np.ceil(width * view.height / view.width / _CELL_HEIGHT))
        height = min(max(height, 3), self.height or _MAP_HEIGHT)
        view = view.shaped(width / (height * _CELL_HEIGHT))
        cells = self._track(chart, view, width, height)
        _label_map(cells, chart, view)
        top_left, top_right, left, right, rule, side = "++++-|" if self.ascii else "┌┐└┘─│"
        side = self._tinted(side, _DIM)
        return [
            self._tinted(top_left + rule * width + top_right, _DIM),
            *(side + self._joined(row) + side for row in cells),
            self._tinted(left + rule * width + right, _DIM),
            *self._map_key(chart, view, width),
            *self._list(chart),
        ]

    def _track(self, chart: Map, view: View, width: int, height: int) -> list[list[Cell]]:
        """A finding hides the track beneath it. Without color, it is drawn with its rank."""
        down, across = self._bits.shape
        grain = view.width / (4 * width * across)
        cells = [[(" ", "")] * width for _ in range(height)]
        for finding in (None, *reversed(chart.findings)):
            path = chart.path(grain, slice(None) if finding is None else finding.rows)
            inked = self._packed(raster.path_dots(path, view, width * across, height * down))
            for line, at in np.argwhere(inked).tolist():
                glyph = self._glyph(inked[line, at])
                if finding is not None and (self.ascii or not self.color):
                    glyph = str(finding.rank) if 0 < finding.rank < 10 else "#"
                cells[line][at] = glyph, "" if finding is None else _tint(finding)
        return cells

    def _map_key(self, chart: Map, view: View, width: int) -> list[str]:
        meters, text = chart.scale(view)
        left, rule, right = "|-|" if self.ascii else "├─┤"
        # The scale runs from the middle of its first character to that of its last.
        scale = f"{left}{rule * (round(meters / view.width * width) - 1)}{right} {text}"
        entries = [scale, "S start", "E end", "north is up", globe.position_text(chart.center)]
        entries[-1] = f"around {entries[-1]}" if self.width >= 32 else entries[-1]
        return [self._tinted(line, _DIM) for line in _wrapped(entries, self.width)]

    def _bars(self, chart: Bars) -> list[str]:
        widest = min(max(map(width_of, chart.labels), default=0), self.width // 2)
        room, most = self.width - widest - 12, float(np.abs(chart.sizes).max(initial=0)) or 1
        if chart.findings is not None:  # A finding that is no alarm must not fill the line.
            most = max(most, ALARM_LEVEL)
        lines = []
        for at, (label, size) in enumerate(zip(chart.labels, chart.sizes.tolist(), strict=True)):
            sign, tint, figure = "bar", _CYAN, f"{size:.4g}"
            if chart.findings is not None:
                one = chart.findings[at]
                sign = "bar" if one.is_alarm else "faint bar"
                tint, figure = _tint(one), one.score_text
                if one.is_below_alarm and (not at or chart.findings[at - 1].is_alarm):
                    lines.append(self._tinted(wording.BELOW_ALARM, _DIM))
            bar = self._tinted(self._sign(sign) * round(max(0, size) / most * room), tint)
            lines.append(f"{padded(fitted(label, widest), widest)} {bar} {figure}")
        return lines


def _label_map(cells: list[list[Cell]], chart: Map, view: View) -> None:
    """Write the ranks and the two ends beside their places, where they hide nothing."""
    height, width = len(cells), len(cells[0])
    labels = [
        (f"#{one.rank}", _tint(one), chart.points[row])
        for one in chart.findings[:_LISTED]
        if (row := chart.middle_of(one)) is not None
    ]
    labels += [(name, _BOLD, point) for name, point in zip("SE", chart.ends, strict=True)]
    for text, tint, point in labels:
        [[at, line]] = raster.dots_at(point[np.newaxis], view, width, height).tolist()
        size = len(text)
        near = product(
            range(max(0, line - 2), min(height, line + 3)),
            range(max(0, at - size - 3), min(width - size + 1, at + 5)),
        )
        free = [
            (np.hypot((down - line) * _CELL_HEIGHT, first + (size - 1) / 2 - at), down, first)
            for down, first in near
            # A rank needs a blank on each side, or it would read as part of a finding.
            if all(
                character == " "
                for character, _ in cells[down][
                    max(0, first - (size > 1)) : first + size + (size > 1)
                ]
            )
        ]
        if free:
            _, down, first = min(free)
            cells[down][first : first + size] = [(character, tint) for character in text]


def _tint(finding: Finding) -> str:
    return _DIM if finding.is_below_alarm else _RED


def _wrapped(parts: list[str], width: int, indent: str = "") -> list[str]:
    """Lines that break between parts, or at a comma in one that is too long for any line."""
    lines: list[str] = []
    for part in filter(None, parts):
        for piece in part.split(", ") if width_of(indent + part) > width else [part]:
            if lines and width_of(longer := f"{lines[-1]}  {piece}") <= width:
                lines[-1] = longer
            else:
                lines.append(fitted(indent * bool(lines) + piece, width))
    return lines


def _figure(value: float) -> str:
    spellings = (f"{value:.{digits}g}" for digits in (4, 3, 2, 1))
    return "" if np.isnan(value) else next(text for text in spellings if len(text) < _MARGIN)

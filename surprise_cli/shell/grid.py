"""Fitting a wide table into a terminal, without folding or cutting any cell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, zip_longest

from rich.cells import cell_len, chop_cells
from rich.text import Text

# Columns that share their place, one above the other, where a row takes two lines.
_STACKED = {"start": "end", "start_time": "end_time", "reason": "direction", "observed": "expected"}
# Spaces between columns, in the order in which they are tried.
_GAPS = (2, 1)
_NAMES_HEADING = "      columns: "


@dataclass(frozen=True)
class Column:
    name: str
    cells: list[str]
    is_text: bool
    parts: list[list[str]] | None = None
    """If its cells are lists of names, each cell in the parts between which a line may break."""
    templates: list[list[str]] | None = None
    """If its cells are words of a log, the templates of each."""

    @cached_property
    def width(self) -> int:
        return max(map(cell_len, [self.name, *self.cells]))


Stack = list[Column]
"""The columns that stand in one place, from the top down."""


@dataclass(frozen=True)
class Grid:
    """Columns that fit side by side."""

    stacks: list[Stack]
    gap: int
    series: Column | None = None
    """Names that are too long for a column. Each stands on a line above its rows."""
    beneath: list[list[str]] | None = None
    """For each row, the lines with its responsible columns or templates, if not beside it."""

    @property
    def width(self) -> int:
        return sum(_width(stack) + self.gap for stack in self.stacks) - self.gap

    def header(self, rule: str) -> Iterator[Text]:
        yield from self._lines(None, "bold", "")
        yield Text(rule * self.width)

    def rows(self, rows: Sequence[int], style: str = "", score_style: str = "") -> Iterator[Text]:
        name = None
        for row in rows:
            if self.series is not None and self.series.cells[row] != name:
                name = self.series.cells[row]
                yield Text(f"{name}:", style)
            yield from self._lines(row, style, score_style)
            if self.beneath is not None:
                yield from (Text(line, style) for line in self.beneath[row])

    def _lines(self, row: int | None, style: str, score_style: str) -> Iterator[Text]:
        """The lines of one row, or of the header if `row` is `None`."""
        for level in zip_longest(*self.stacks):
            line = Text(style=style)
            for column, stack in zip(level, self.stacks, strict=True):
                cell = "" if column is None else column.name if row is None else column.cells[row]
                padding = " " * (_width(stack) - cell_len(cell))
                line.append("" if stack[0].is_text else padding)
                line.append(cell, score_style if stack[0].name == "score" else "")
                line.append((padding if stack[0].is_text else "") + " " * self.gap)
            line.rstrip()
            yield line


def fit(columns: list[Column], width: int) -> list[Grid]:
    """The plainest layout that fits: a line for each row, two lines, or else several grids.

    A list of names or templates may be of any length. Unless all fits on one line, it goes beneath
    its row.
    """
    lists = [column for column in columns if column.parts or column.templates]
    if not lists or Grid([[column] for column in columns], _GAPS[0]).width <= width:
        return _fit(columns, width)
    first, *rest = _fit([column for column in columns if column not in lists], width)
    by_row = zip(*(_beneath(column, width) for column in lists), strict=True)
    return [replace(first, beneath=[list(chain(*lines)) for lines in by_row]), *rest]


def _beneath(column: Column, width: int) -> list[list[str]]:
    if column.templates is None:
        return [_listed(parts, width) for parts in column.parts or []]
    return [_one_below_another(column.name, word, width) for word in column.templates]


def _one_below_another(name: str, templates: list[str], width: int) -> list[str]:
    """Each template starts a line, and all but the first follow an arrow."""
    heading, lines = f"      {name}: ", []
    for at, template in enumerate(templates):
        for line, piece in enumerate(chop_cells(template, max(width - len(heading), 10))):
            lead = "" if line else "→ " if at else heading
            lines.append(lead.rjust(len(heading)) + piece)
    return lines


def _listed(parts: list[str], width: int) -> list[str]:
    """Lines that break between names only."""
    room = width - len(_NAMES_HEADING)
    lines: list[str] = []
    for part in parts:
        if lines and cell_len(longer := f"{lines[-1]} {part}") <= room:
            lines[-1] = longer
        else:
            lines.append(part)
    indent = " " * len(_NAMES_HEADING)
    return [(indent if at else _NAMES_HEADING) + line for at, line in enumerate(lines)]


def _fit(columns: list[Column], width: int) -> list[Grid]:
    series = next((column for column in columns if column.name == "series"), None)
    others = [column for column in columns if column is not series]
    layouts: list[tuple[list[Stack], Column | None]] = [([[column] for column in columns], None)]
    if any(column.name == "rank" for column in columns):  # Several rows share a series' name.
        layouts += [
            ([[column] for column in others], series),
            (_stacked(columns), None),
            (_stacked(others), series),
        ]
    for stacks, above in layouts:
        for gap in _GAPS:
            if (grid := Grid(stacks, gap, above)).width <= width:
                return [grid]
    is_long = series is not None and series.width > width * 2 // 3
    return _split(_stacked(others if is_long else columns), series if is_long else None, width)


def _stacked(columns: list[Column]) -> list[Stack]:
    named = {column.name: column for column in columns}
    below = {top: named[low] for top, low in _STACKED.items() if {top, low} <= named.keys()}
    moved = {column.name for column in below.values()}
    return [
        [column, below[column.name]] if column.name in below else [column]
        for column in columns
        if column.name not in moved
    ]


def _split(stacks: list[Stack], series: Column | None, width: int) -> list[Grid]:
    """Grids to show one after another. Each repeats the columns that say which row is which."""
    keys = [stack for stack in stacks if stack[0].name in ("series", "rank")]
    groups: list[list[Stack]] = []
    for stack in stacks:
        if stack in keys:
            continue
        if groups and Grid([*groups[-1], stack], _GAPS[0]).width <= width:
            groups[-1].append(stack)
        else:
            groups.append([*keys, stack])
    return [Grid(group, _GAPS[0], series) for group in groups]


def _width(stack: Stack) -> int:
    return max(column.width for column in stack)

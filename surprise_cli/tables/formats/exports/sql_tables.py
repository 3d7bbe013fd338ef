"""The ruled tables that psql, mysql and sqlite3 print, and those of Markdown.

The rule below the header shows where the columns are.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import partial

from surprise_cli.errors import DataError, counted
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.formats.dialect import sort_of
from surprise_cli.tables.formats.exports import printed
from surprise_cli.tables.layout import Layout

_TITLES = 30
_is_rule = partial(re.fullmatch, r"(?=.*?[-─━═]{3})[-+|:\u2500-\u257f][-+|: \u2500-\u257f]*+")
_DASHES = "[-:─━═]+"
_BARS = re.compile(r"[|│┃║]")
_goes_on = partial(re.search, r"[+↵](?:[|│║]|$)")  # how psql marks a line break within a cell


def matches(head: bytes) -> bool:
    lines = head.split(b"\n", _TITLES)[:_TITLES]
    ruled = (line for line in lines if b"---" in line or b"\xe2" in line)
    return any(_is_rule(line.decode(errors="ignore")) for line in ruled)


@dataclass(frozen=True)
class _Grid:
    spans: list[tuple[int, int]]
    """Where each column starts and ends."""
    has_bars: bool
    is_framed: bool

    @staticmethod
    def of(rule: str) -> "_Grid":
        spans = [found.span() for found in re.finditer(_DASHES, rule)]
        return _Grid(spans, bool(re.sub(_DASHES, "", rule).strip()), spans[0][0] > 0)

    def cells(self, line: str) -> list[str] | None:
        """None if the line is no row of this table."""
        if self.has_bars:
            cells = _BARS.split(line)
            cells = cells[1:-1] if self.is_framed else cells
            if len(cells) <= len(self.spans):
                return [cell.strip() for cell in cells] if len(cells) == len(self.spans) else None
        # Some programs count a wide letter as two places, and some as one.
        return self._cut(line) or self._cut("".join(map(_padded, line)))

    def _cut(self, line: str) -> list[str] | None:
        borders = "".join(
            line[end : end + 1] for _, end in self.spans[: None if self.is_framed else -1]
        )
        if self.has_bars and len(_BARS.findall(borders)) < len(self.spans) - (not self.is_framed):
            return None
        if not self.has_bars and borders.strip():
            return None
        cells = [line[start:end] for start, end in self.spans]
        cells[-1] += "" if self.is_framed else line[self.spans[-1][1] :]
        return [cell.replace("\0", "").strip() for cell in cells]


def read(text: bytearray, layout: Layout) -> Sheet | None:
    lines = text.decode().rstrip().split("\n")
    if (start := _first_table(lines)) is None:
        return None
    names, at = start
    grid, is_within = _Grid.of(lines[at]), True
    rows: list[list[str]] = []
    numbers: list[int] = []
    for number, line in enumerate(lines[at + 1 :], at + 2):
        following = lines[number] if number < len(lines) else ""
        if _is_rule(line) or (not line and (grid.has_bars or not is_within)):
            continue
        if printed.is_footer(line):
            is_within = False
        elif _is_header(lines[number - 2], line, following, is_within):
            grid, is_within = _Grid.of(following), True
            if grid.cells(line) != names:
                raise printed.other_columns(number)
        elif (cells := grid.cells(line)) is None and is_within and not _is_rule(lines[number - 2]):
            raise DataError(
                f"it does not fit the table's {counted(len(names), 'column')}. If this line is "
                "not data, delete it.",
                f"line {number}",
            )
        elif cells is None:
            is_within = False
        elif rows and not cells[0] and _goes_on(lines[number - 2]):
            continue
        elif is_within and (line or len(names) == 1):
            rows.append(cells)
            numbers.append(number)
    return printed.sheet(names, rows, numbers)


def _first_table(lines: list[str]) -> tuple[list[str], int] | None:
    """The names of the columns, and the place of the rule above the first row."""
    for at, line in enumerate(lines[: _TITLES + 2]):
        if not _is_rule(line):
            continue
        grid, below = _Grid.of(line), [one for one in lines[at + 1 : at + 6] if one]
        above = grid.cells(lines[at - 1]) if at and lines[at - 1].strip() else None
        rows = [
            grid.cells(one) for one in below if not printed.is_footer(one) and not _is_rule(one)
        ]
        if above and grid.has_bars:
            return above, at
        if grid.is_framed and rows and all(rows) and not any(map(_is_rule, below[:3])):
            return [""] * len(grid.spans), at  # mysql -N prints no header.
        # Without bars, a rule may just underline the title of some other table.
        is_plain = all(row and (row[1:] or sort_of(row[0]) != "text") for row in rows)
        has_footer = any(map(printed.is_footer, lines[-3:])) and " " in lines[at - 1][:1]
        if above and not grid.has_bars and ((rows and is_plain) or has_footer):
            return above, at
    return None


def _is_header(before: str, line: str, following: str, is_within: bool) -> bool:
    """Whether a line heads a further table. The last row of a frame also stands above a rule."""
    if not _is_rule(following):
        return False
    grid = _Grid.of(following)
    if not grid.has_bars and not is_within and not line.startswith(" ") and not grid.spans[1:]:
        return False  # mysql -v prints each query between two rules.
    cells = grid.cells(line) or []
    is_wordy = bool(cells) and all(sort_of(cell) == "text" for cell in cells)
    return is_wordy and (not grid.is_framed or not before or bool(_is_rule(before)))


def _padded(letter: str) -> str:
    return letter + "\0" * (unicodedata.east_asian_width(letter) in "WF")

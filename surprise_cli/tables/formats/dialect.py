"""How a text table is laid out, told from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Literal

from surprise_cli import limits, report
from surprise_cli.errors import DataError, counted
from surprise_cli.tables.cells import numerals, times
from surprise_cli.tables.layout import Layout

BLANKS = " "
"""As a delimiter: any run of spaces and tabs."""
UNDIVIDED = "\x1f"
"""As a delimiter: there is one column."""

# Between two readings that are equally good, the earlier delimiter wins.
_DELIMITERS = ("\t", ";", "|", ",", BLANKS, UNDIVIDED)
_BODY = 24
# So many lines of a title, such as its date, may look like rows.
_DATED_TITLE = 2
_BLANK_FREE = re.compile(
    r'"[^"]*"|\d+[-/.]\d+[-/.]\d+ \d+:\d\S*(?: [AaPp][Mm]\b)?|[^ \t]+', re.ASCII
)

_EXCEL_ERROR = r"N/A|NAME\?|(?:DIV/0|NUM|VALUE|REF|NULL|SPILL|CALC)!"
# "%CPU,%MEM" is a header as it stands. In "%time,x", the sign is MATLAB's mark of a comment.
_PERCENT_NAME = r"(?!time|date|(?:t|value|symbol)\b)[^\W\d][^\s,;|]*+(?:[,;\t|]\S|[,;|]?\s++%\w)"

is_comment = re.compile(rf"(?i)\s*(?:#(?!{_EXCEL_ERROR})|%(?!{_PERCENT_NAME})|//)").match
_is_tag = re.compile(r"\d[\d.]*(?:%|[A-Za-z]+)").fullmatch
Sort = Literal["missing", "number", "time", "text"]

csv.field_size_limit(max(csv.field_size_limit(), limits.FIELD))


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    names: list[str]
    """Empty strings if there is no header."""
    skip: int
    """The number of lines above the first row."""


def cells_of(line: str, delimiter: str) -> list[str]:
    """One line's cells, without blanks at their ends."""
    if delimiter == BLANKS:
        return [cell.strip('"') for cell in _BLANK_FREE.findall(line)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


@lru_cache(maxsize=1024)
def sort_of(cell: str) -> Sort:
    cell = cell.strip()
    if numerals.is_missing(cell):
        return "missing"
    if numerals.is_number(cell):
        return "number"
    return "time" if times.is_time(cell) else "number" if numerals.is_quantity(cell) else "text"


def may_be_a_name(cell: str) -> bool:
    """Whether a cell is text, or is like `95%` or `5m`, which head columns of numbers."""
    return sort_of(cell) == "text" or (sort_of(cell) == "number" and bool(_is_tag(cell)))


def sniff(lines: list[str], layout: Layout, known: Collection[str]) -> Dialect:
    """The dialect of a table that starts with `lines`, whose header may have a `known` name."""
    known = {name.casefold() for name in known if not name.isdigit()}
    filled = [line for line in lines if line.strip() and not is_comment(line)]
    if not filled:
        raise DataError("it holds nothing but comments and blank lines.")
    body = filled[max(len(filled) // 2, len(filled) - _BODY) :]
    delimiter = layout.delimiter or _delimiter(filled, body, layout, known)
    rows = [cells_of(line, delimiter) for line in body]
    width = Counter(map(len, rows)).most_common(1)[0][0]
    if width > limits.COLUMNS:
        raise DataError(f"it has {width:,} columns, and the limit is {limits.COLUMNS:,}.")
    rows = [row for row in rows if len(row) == width]
    typed = [_is_typed([row[at] for row in rows]) for at in range(width)]
    header = layout.header
    if header is None and _has_units(cells_of(filled[0], delimiter)) > any(map(_has_units, rows)):
        header = True  # names like "95%" or "5m"
    names, skip = _header(lines, delimiter, typed, header, known)
    while len(names) > width and not names[-1]:
        names.pop()
    if len(names) < width and any(row[at] for row in rows for at in range(len(names), width)):
        if len(names) == width - 1 and _counts_up([row[0] for row in rows]):
            return Dialect(delimiter, ["", *names], skip)  # R leaves its row numbers unnamed.
        if names:
            raise DataError(
                f"the header names {counted(len(names), 'column')}, but the rows have {width}. If "
                "a comma is the decimal mark, save it with another delimiter. Otherwise, try "
                "--no-header.",
                f"line {skip}",
            )
    return Dialect(delimiter, names + [""] * (width - len(names)), skip)


def _delimiter(filled: list[str], body: list[str], layout: Layout, known: set[str]) -> str:
    """The one that finds a known name, gives even rows, and makes numbers and times of cells."""
    text = "".join(filled)
    present = [mark for mark in _DELIMITERS if mark in text or mark == UNDIVIDED]
    if len(present) == 1:
        return UNDIVIDED
    head = filled[: len(filled) - len(body)][:_BODY] or body

    def merit(delimiter: str) -> tuple[bool, bool, float, int]:
        rows = [cells_of(line, delimiter) for line in body]
        width, alike = Counter(map(len, rows)).most_common(1)[0]
        headers = [cells_of(line.casefold(), delimiter) for line in head]
        named = any(
            known & set(cells)
            and (len(cells) >= width > 1 or (len(cells) == 1 and delimiter == UNDIVIDED))
            for cells in headers
        )
        sorts = Counter(sort_of(cell) for row in rows for cell in row[:100])
        typed = (sorts["number"] + sorts["time"]) / max(1, sorts.total() - sorts["missing"])
        if delimiter == BLANKS and typed < 1 and not all(len(row) == width for row in headers):
            typed /= 4  # Prose has blanks and numbers in it too.
        divides = width > 1 or delimiter == UNDIVIDED
        return named and delimiter != BLANKS, divides, round(typed * alike / len(rows), 2), alike

    merits = {delimiter: merit(delimiter) for delimiter in present}
    best = max(present, key=merits.__getitem__)
    if best == "," and merits[UNDIVIDED][2] == 1 and _one_column(filled, layout):
        return UNDIVIDED
    return best


def _one_column(filled: list[str], layout: Layout) -> bool:
    """Whether lines like `1,5` hold one number each, and not two."""
    data = [line for line in filled if sort_of(line) == "number"]
    above = filled[: filled.index(data[0])] if data else []
    data = [line.strip() for line in data]
    if not data or (above and len(cells_of(above[-1], ",")) > 1):
        return False
    if layout.decimal:
        return all(numerals.is_spelled_with(layout.decimal, line) for line in data)
    if _counts_up([line.partition(",")[0] for line in data]):
        return False
    # As the second of two whole numbers, nobody would write 05.
    return bool(above) or any(re.search(r"^-0,|,0\d|^[^,]*$|\.\d{3}\.", line) for line in data)


def _counts_up(cells: list[str]) -> bool:
    if not all(re.fullmatch("[0-9]{1,19}", cell) for cell in cells):
        return False
    steps = {int(b) - int(a) for a, b in pairwise(cells)}
    return len(steps) == 1 and min(steps) > 0


def _has_units(cells: list[str]) -> bool:
    return any(map(numerals.is_quantity, cells[:100]))


def _is_typed(cells: list[str]) -> bool:
    sorts = Counter(map(sort_of, cells))
    return sorts["number"] + sorts["time"] > sorts["text"]


def _header(
    lines: list[str], delimiter: str, typed: list[bool], header: bool | None, known: set[str]
) -> tuple[list[str], int]:
    """The names, if any, and the number of lines above the first row."""
    filled = (at for at, line in enumerate(lines) if line.strip() and not is_comment(line))
    rows = ((at, cells_of(lines[at], delimiter)) for at in filled)
    above: list[tuple[int, list[str]]] = []
    data: list[int] = []
    for at, cells in rows:
        is_named = known & {cell.casefold() for cell in cells}
        if header is not False and is_named and (len(cells) >= len(typed) - 1 or not any(typed)):
            return cells, at + 1 + _is_units(lines[at + 1 : at + 2], delimiter, typed)
        if data or (_is_row(cells, typed) and not (header and not above)):
            data.append(at)
        elif any(cells):
            above.append((at, cells))
        if len(data) > _DATED_TITLE:
            break
    start = data[0] if data else len(lines)
    if not any(typed) and above:
        return ([], above[0][0]) if header is False else (above[0][1], above[0][0] + 1)
    if header is False:
        return [], start
    return _among_titles(above, lines, delimiter, typed) or _unheaded(
        lines, start, delimiter, len(typed), known
    )


def _among_titles(
    above: list[tuple[int, list[str]]], lines: list[str], delimiter: str, typed: list[bool]
) -> tuple[list[str], int] | None:
    """Titles fill fewer cells than the header does. Units, or a faulty row, may come after it."""
    above = [row for row in above if sum(map(bool, row[1])) <= len(typed)] or above
    most = max((sum(map(bool, cells)) for _, cells in above), default=0)
    fullest = [(at, cells) for at, cells in above if sum(map(bool, cells)) == most]
    wordy = [(at, cells) for at, cells in fullest if "number" not in map(sort_of, cells)]
    if not fullest or len(fullest[-1][1]) == 1 < len(typed):
        return None
    *earlier, (at, cells) = wordy or fullest
    if earlier and earlier[-1][0] == at - 1 and _is_units([lines[at]], delimiter, typed):
        cells = earlier[-1][1]
    return cells, at + 1


def _unheaded(
    lines: list[str], start: int, delimiter: str, width: int, known: set[str]
) -> tuple[list[str], int]:
    """Where no plain header is, NumPy may have put one in a comment, and pandas a mere 0."""
    if 0 < start < len(lines) and is_comment(lines[start - 1]):
        first, *others = cells = cells_of(lines[start - 1], delimiter)
        if len(cells) == width and (
            first.casefold() in known or any(cell.startswith(first[:1]) for cell in others)
        ):
            return cells, start  # The mark is part of the name.
        cells = cells_of(lines[start - 1].lstrip("#%/ "), delimiter)
        if len(cells) == width > 1:
            return cells, start
    rest = [line for line in lines[start + 1 :] if line]
    if (
        lines[start : start + 1] == ["0"]
        and len(rest) > _BODY
        and all("." in line for line in rest)
    ):
        report.warn('the first line, "0", is read as a sample. If it is a header, say --header.')
    return [], start


def _is_row(cells: list[str], typed: list[bool]) -> bool:
    if not any(typed) or (not any(cells) and len(typed) > 1):
        return False
    if len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))]:
        return False  # how pandas heads columns that have no names
    held = [cell for cell, is_typed in zip(cells, typed, strict=False) if is_typed]
    # A mistyped number makes a bad row, which is reported, and not a title, which would be lost.
    fits = [
        sort_of(cell) != "text" or bool(re.fullmatch(r"[-+]?\d[-+\d.,]*\w?\d*", cell))
        for cell in held
    ]
    if len(held) < sum(typed):
        return False
    return all(fits) or (len(held) > 1 and fits[0] and bool(held[0]))


def _is_units(lines: list[str], delimiter: str, typed: list[bool]) -> bool:
    """Whether a line has a short text over each of several columns of numbers and times."""
    cells = cells_of(lines[0], delimiter) if lines else []
    held = [cell for cell, is_typed in zip(cells, typed, strict=False) if is_typed]
    return (
        len(held) > 1
        and any(sort_of(cell) == "text" for cell in held)
        and all(
            re.fullmatch(r"[\[(].*[\])]|\D{0,4}|[ymdhs:/ .-]+", cell, re.IGNORECASE)
            for cell in held
        )
    )

"""How one line of delimited text divides into cells, and which line above it is the header."""

import re
from dataclasses import dataclass

from surprise_cli import limits
from surprise_cli.errors import DataError
from surprise_cli.tables.formats.dialect import (
    BLANKS,
    UNDIVIDED,
    cells_of,
    is_comment,
    may_be_a_name,
    sort_of,
)
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.roles import assigning
from surprise_cli.tables.stream.splitting import has_open_quote

# Between two readings that are equally good, the earlier delimiter wins.
_DELIMITERS = ("\t", ";", "|", ",", BLANKS, UNDIVIDED)


@dataclass(frozen=True)
class Shape:
    """A line that is read as a row."""

    delimiter: str
    cells: list[str]
    names: list[str]
    """Empty strings if there is no header."""
    header_at: int | None
    """Which of the lines above is the header."""


def shape_of(line: str, above: list[str], layout: Layout) -> Shape | None:
    """The best reading of a line as a row. None if it is none, or does not fit the header."""
    if _is_header(line, above, layout):
        return None
    shapes = [
        _under_header(cells_of(line, mark), mark, above, layout)
        for mark in _delimiters(line, layout)
        if not has_open_quote(line, mark)
    ]
    best = max(shapes, key=lambda shape: _merit(shape, layout), default=None)
    if best is None or not _merit(best, layout)[0]:
        return None
    if len(best.cells) > limits.COLUMNS:
        raise DataError(f"it has {len(best.cells):,} columns, and the limit is {limits.COLUMNS:,}.")
    if best.header_at is None and (layout.header or has_known_header(above, layout)):
        return None
    return best


def has_known_header(lines: list[str], layout: Layout) -> bool:
    """Whether one of the lines has a name such as "time" or "value", or one that was asked for."""
    return layout.header is not False and any(
        _knows(cells, layout) and _may_be_names(cells, layout)
        for line in lines
        if not is_comment(line)
        for cells in [cells_of(line, mark) for mark in _delimiters(line, layout) if mark != BLANKS]
    )


def _delimiters(line: str, layout: Layout) -> list[str]:
    if layout.delimiter:
        return [layout.delimiter]
    return [mark for mark in _DELIMITERS if mark in line.strip(" ") or mark == UNDIVIDED]


def _is_header(line: str, above: list[str], layout: Layout) -> bool:
    if layout.header is False:
        return False
    if line in above and has_known_header([line], layout):
        return True
    if has_known_header(above, layout):
        return False
    is_first = not any(other.strip() and not is_comment(other) for other in above)
    if is_first and _are_tags(re.split("[\t;|,]", line.strip())):
        return True
    return has_known_header([line], layout) or (is_first and _is_numbering(line.split(",")))


def _under_header(cells: list[str], delimiter: str, above: list[str], layout: Layout) -> Shape:
    """Of the lines that could be the header, the first of those that look most like one."""
    fitting = []
    for at, line in enumerate(above if layout.header is not False else []):
        is_commented = bool(is_comment(line))
        names = cells_of(line.lstrip("#%/ ") if is_commented else line, delimiter)
        if delimiter == UNDIVIDED and re.search("[\t;|,]", line) and not line.startswith('"'):
            continue
        if not any(names) or not (layout.header or _may_be_names(names, layout)):
            continue
        if len(names) == len(cells) - 1 and cells[0] == "1" and line.startswith('"'):
            names = ["", *names]  # R leaves its row numbers unnamed.
        width = max(
            at for row in (names, cells) for at, cell in enumerate(row, 1) if cell or at == 1
        )
        if min(len(names), len(cells)) < width:
            continue
        if is_commented:  # as NumPy writes a header, right above the rows
            is_prose = delimiter == BLANKS and not _knows(names, layout)
            if width == 1 or at < len(above) - 1 or is_prose:
                continue
        is_terse = all(len(name.split()) < 3 and ":" not in name for name in names)
        likeness = (not is_commented, _knows(names, layout), sum(map(bool, names)), is_terse, -at)
        fitting.append((likeness, Shape(delimiter, cells[:width], names[:width], at)))
    unheaded = Shape(delimiter, cells, [""] * len(cells), None)
    return max(fitting, key=lambda one: one[0])[1] if fitting else unheaded


def _merit(shape: Shape, layout: Layout) -> tuple[bool, bool, bool, float, bool]:
    """Whether it is a row at all, and then what speaks for it, the weightiest first."""
    sorts = [sort_of(cell) for cell in shape.cells]
    typed = 1 - sorts.count("text") / max(1, len(sorts) - sorts.count("missing"))
    is_known, is_headed = _knows(shape.names, layout), shape.header_at is not None
    is_row = "number" in sorts or (is_headed and (is_known or "time" in sorts))
    is_row |= len(sorts) == 1 and sorts[0] == "missing" and bool(shape.cells[0])
    if shape.delimiter == BLANKS and not layout.delimiter:
        # Prose has blanks and numbers in it too.
        is_likely = is_headed or "time" in sorts or bool(layout.by)
        is_row &= len(sorts) > 1 and (typed == 1 or is_known or (typed >= 0.5 and is_likely))
    is_one_number = shape.delimiter == UNDIVIDED and (is_headed or layout.decimal == ",")
    divides_header = is_headed and len(sorts) > 1 and shape.delimiter != BLANKS
    return is_row and bool(sorts), is_known, divides_header, typed, is_one_number


def _knows(names: list[str], layout: Layout) -> bool:
    asked = filter(None, ["value", "symbol", "series", *layout.columns, layout.time, layout.by])
    known = {name.casefold() for name in asked if not name.isdigit()}
    return any(name.casefold() in known or assigning.is_time_name(name) for name in names)


def _may_be_names(cells: list[str], layout: Layout) -> bool:
    if _are_tags(cells):
        return True
    sorts = set(map(sort_of, cells))
    if "number" in sorts and not _knows(cells, layout):
        return _is_numbering(cells)
    # The tail of a row, cut off within its time, has no letters.
    return "time" not in sorts and any(map(str.isalpha, "".join(cells)))


def _are_tags(cells: list[str]) -> bool:
    """Whether these are names like `50%,95%`, which would also pass for numbers."""
    return len(cells) > 1 and all(map(may_be_a_name, cells)) and "number" in map(sort_of, cells)


def _is_numbering(cells: list[str]) -> bool:
    """Whether this is how pandas heads columns that have no names."""
    return len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))]

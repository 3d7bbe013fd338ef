"""Tables in text: CSV and its kin. Arrow reads even rows, and Python's reader the rest."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from surprise_cli import cores, limits, memory, report
from surprise_cli.errors import DataError, counted
from surprise_cli.tables import columns
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.formats import dialect, plain_rows
from surprise_cli.tables.formats.dialect import BLANKS, UNDIVIDED, Dialect
from surprise_cli.tables.kinds import COUNTS, MEASURES, is_stored_log
from surprise_cli.tables.layout import Layout

is_ours = re.compile(
    rb"(series,)?start,(end,(time,)?(value,)?symbol,recipe|[a-z_,]*score)[a-z_,]*\n"
).match
"""Whether text starts with the header of a long table that one of our commands wrote."""

_TYPES = {
    **dict.fromkeys(COUNTS, pa.int64()),
    **dict.fromkeys(MEASURES, pa.float64()),
    **dict.fromkeys(("series", "symbol", "recipe"), columns.CODED),
}
_LOG_TYPES = _TYPES | {"line": pa.int64(), "template": columns.CODED}
_SNIFFED_LINES, _SNIFFED_BYTES = 200, 4 * limits.FIELD
_ENOUGH_RECORDS = 3
_BLOCK = 2 * limits.FIELD
_BATCH = 1 << 16
# Each batch has a cost for each column, so that ever fewer rows would cost by their square.
_FEWEST_ROWS = 64


def read(text: bytearray, layout: Layout, known: Collection[str]) -> Sheet:
    """The cells of UTF-8 text, whose header may have one of the `known` names."""
    if is_ours(text):
        return _read_ours(text)
    if (column := _one_line(text, layout)) is not None:
        table = _read_as(column, Dialect(UNDIVIDED, [""], 0)).table
        return Sheet(table, lambda row: f"value {row + 1}")
    records, heights = _records(_first_lines(text), layout.delimiter)
    found = dialect.sniff(records, layout, known)
    found = replace(found, skip=sum(heights[: found.skip]) + max(0, found.skip - len(heights)))
    _warn_of_names_like_comments(text, found, layout)
    if found.delimiter == BLANKS:
        rows = (UNDIVIDED.join(dialect.cells_of(line, BLANKS)) for line in _lines(text))
        return _read_as(bytearray("\n".join(rows).encode()), replace(found, delimiter=UNDIVIDED))
    return _read_as(text, found)


def has_tall_cells(start: bytes) -> bool:
    """Whether text starts with several rows that have line breaks in their cells."""
    _, heights = _records(start.decode(errors="replace").replace("\r", "").split("\n"), None)
    return sum(height > 1 for height in heights) >= _ENOUGH_RECORDS


def types_of_ours(names: list[str]) -> list[pa.DataType]:
    """The type of each column in a table for which `is_ours` holds."""
    types = _LOG_TYPES if is_stored_log(names) else _TYPES
    return [types.get(name, pa.string()) for name in names]


def _read_ours(text: bytearray) -> Sheet:
    """Typed as it is parsed, which is quicker. If that fails, reading it as text will say where."""
    ours = Dialect(",", text[: text.index(b"\n")].decode().split(","), 1)
    with suppress(pa.ArrowInvalid):
        return _by_columns(text, ours, types_of_ours(ours.names))
    if text.count(b",", text.rstrip().rfind(b"\n")) < len(ours.names) - 1:
        raise DataError(
            "it was cut short in the middle of a line. Run the command that wrote it again."
        )
    return _read_as(text, ours)


def _read_as(text: bytearray, found: Dialect) -> Sheet:
    try:
        sheet = _by_columns(text, found, [pa.string()] * len(found.names))
    except pa.ArrowInvalid:
        sheet = Sheet(_by_python(text, found), partial(_locate, text, found))
    for column in sheet.table.columns:
        columns.check_lengths(column)
    table = _without_empty_rows(sheet.table) if len(found.names) > 1 else sheet.table
    return sheet if table is sheet.table else Sheet(table, partial(_locate, text, found))


def _by_columns(text: bytearray, found: Dialect, types: list[pa.DataType]) -> Sheet:
    """Read by the quick way or else by Arrow. Raises `ArrowInvalid` where the rows are uneven."""
    start, end = _body(text, found)
    hash_sign = text.find(b"#", start) if _may_have_comments(found) else -1
    if hash_sign >= 0 and text.find(b"\n# ", max(0, hash_sign - 1)) >= 0:
        raise pa.ArrowInvalid("there are comments among the rows")
    # Among several columns, a blank line is unusual in any case.
    if (len(types) > 1 or not _skips_blanks(text, found)) and (
        plain := plain_rows.read(text, start, end, found.delimiter, types)
    ):
        # Each line is a row, so the text need not be kept to say where a row stands.
        return Sheet(pa.table(plain, found.names), lambda row: f"line {found.skip + row + 1}")
    return Sheet(_by_arrow(text, found, types), partial(_locate, text, found))


def _by_arrow(text: bytearray, found: Dialect, types: list[pa.DataType]) -> pa.Table:
    start, end = _body(text, found)
    places = [str(place) for place in range(len(types))]
    quotes = text.find(b'"', start) >= 0
    after_a_space = f'{found.delimiter} "'.encode()
    # Templates often hold a comma, a space and a quote, but only within a quoted cell.
    padded = quotes and not is_stored_log(found.names) and text.find(after_a_space, start) >= 0
    if padded or (quotes and text.count(b'"', start) % 2):
        raise pa.ArrowInvalid("Arrow would take these quotes for text, or read on to the end")
    table = pyarrow.csv.read_csv(
        pa.BufferReader(pa.py_buffer(text)[start:end]),
        pyarrow.csv.ReadOptions(
            column_names=places,
            block_size=_BLOCK,
            use_threads=cores.available() > 1 and end - start > _BLOCK,
        ),
        pyarrow.csv.ParseOptions(
            delimiter=found.delimiter,
            newlines_in_values=quotes,
            ignore_empty_lines=_skips_blanks(text, found),
        ),
        pyarrow.csv.ConvertOptions(
            check_utf8=False, column_types=dict(zip(places, types, strict=True)), null_values=[""]
        ),
    )
    return table.rename_columns(found.names)


def _by_python(text: bytearray, found: Dialect) -> pa.Table:
    rows, width = (cells for _, cells in _rows(text, found)), len(found.names)
    chunks: list[list[pa.Array]] = [[] for _ in range(width)]
    while batch := list(islice(rows, max(_FEWEST_ROWS, _BATCH // width))):
        for at in range(width):
            chunks[at].append(columns.texts([row[at] if at < len(row) else "" for row in batch]))
    return pa.table([pa.chunked_array(column, pa.string()) for column in chunks], found.names)


def _rows(text: bytearray, found: Dialect) -> Iterator[tuple[int, list[str]]]:
    """The line on which each row starts, and its cells, of which there may be too few."""
    start, end = _body(text, found)
    width, skips_blanks = len(found.names), _skips_blanks(text, found)
    has_comments = _may_have_comments(found)
    line, count, is_between_rows = found.skip + 1, found.skip, True

    def uncommented() -> Iterator[str]:
        """Within a quoted cell, no line is a comment."""
        nonlocal line, count, is_between_rows
        for one in io.TextIOWrapper(io.BytesIO(text[start:end]), "utf-8", newline=""):
            count += 1
            if is_between_rows:
                if has_comments and one.lstrip(" ").startswith("# "):
                    continue
                line, is_between_rows = count, False
            yield one

    reader = csv.reader(
        uncommented(), delimiter=found.delimiter, skipinitialspace=has_comments, strict=True
    )
    try:
        for cells in reader:
            is_between_rows = True
            if any(cell.strip() for cell in cells[width:]):
                raise DataError(
                    f"it has {counted(len(cells), 'cell')}, where other rows have {width}. If a "
                    "cell contains the delimiter, put it in quotes. If the delimiter was guessed "
                    "wrong, give --delimiter.",
                    f"line {line}",
                )
            if any(cells) or not skips_blanks:
                yield line, cells
    except csv.Error as error:
        too_long = "field larger" in str(error)
        complaint = columns.TOO_LONG if too_long else "a quote is not closed, or text follows it."
        raise DataError(complaint, f"line {line}") from None


def _may_have_comments(found: Dialect) -> bool:
    """Among symbols, anything is a token."""
    return not {"symbol", "series"} & set(map(str.casefold, found.names))


def _warn_of_names_like_comments(text: bytearray, found: Dialect, layout: Layout) -> None:
    first = ("1", found.names[0].casefold()) if found.names[1:] else ()
    if layout.by and layout.by.casefold() in first and _may_have_comments(found):
        mark = re.escape(found.delimiter)
        like_a_row = re.compile(rf"\n# (?:[^\n{mark}]*+{mark}){{{len(found.names) - 1}}}".encode())
        if row := like_a_row.search(text, max(0, _body(text, found)[0] - 1)):
            line = text.count(b"\n", 0, row.end()) + 1
            report.warn(
                f'rows that start with "# " are skipped as comments, the first at line {line}. If '
                "that is the name of a series, put it in quotes."
            )


def _locate(text: bytearray, found: Dialect, row: int) -> str:
    line, _ = next(islice(_rows(text, found), row, None), (None, None))
    return f"line {line}" if line else f"row {row}"


def _body(text: bytearray, found: Dialect) -> tuple[int, int]:
    """Where the rows start, and where they end but for blank lines."""
    start, end = 0, len(text)
    for _ in range(found.skip):
        start = text.find(b"\n", start) + 1 or end
    while (last := text.rfind(b"\n", start, end)) >= 0 and not text[last:end].strip():
        end = last
    return start, end


def _skips_blanks(text: bytearray, found: Dialect) -> bool:
    """A blank line is a gap in a single column, unless one follows every line."""
    start, end = _body(text, found)
    lines = text[start : min(end, start + 4096)].lstrip(b"\n").split(b"\n")
    return len(found.names) > 1 or (len(lines) > 20 and not any(lines[1::2]))


def _without_empty_rows(table: pa.Table) -> pa.Table:
    if all(pc.min(pc.binary_length(chunk)).as_py() for chunk in table.column(0).chunks):
        return table
    filled = np.zeros(len(table), dtype=np.bool_)
    for column in table.columns:
        filled |= columns.integers(pc.binary_length(column)) > 0
        if filled.all():
            return table
    if inner := np.count_nonzero(~np.trim_zeros(filled)):
        report.warn(
            f"rows with nothing but separators: {inner:,}. They are skipped. To mark a "
            "missing value, write NA."
        )
    return table.filter(columns.numbers(filled))


def _lines(text: bytearray) -> Iterator[str]:
    return (line.rstrip("\n") for line in io.TextIOWrapper(io.BytesIO(text), "utf-8"))


def _first_lines(text: bytearray) -> list[str]:
    *lines, rest = text[:_SNIFFED_BYTES].split(b"\n", _SNIFFED_LINES)
    if len(text) <= _SNIFFED_BYTES and len(lines) < _SNIFFED_LINES:
        lines.append(rest)
    if not lines:
        raise DataError(f"it is longer than the limit of {_SNIFFED_BYTES >> 20} MiB.", "line 1")
    return [line.decode().rstrip("\r") for line in lines]


def _records(lines: list[str], delimiter: str | None) -> tuple[list[str], list[int]]:
    """The lines with a blank for each line break in a quoted cell, and how many went into each."""
    if not any(line.count('"') % 2 for line in lines):
        return lines, [1] * len(lines)
    marks = re.escape(",;\t|" + (delimiter or ""))
    cell = rf'(?<![^\n{marks}]) *+"(?:[^"]++|"")*+"(?= *+(?:[\n{marks}]|\Z))'
    record = re.compile(rf"(?:{cell}|[^\n])*+")
    text, at, number = "\n".join(lines), 0, 0
    records: list[str] = []
    heights: list[int] = []
    while number < len(lines):
        found = None if dialect.is_comment(lines[number]) else record.match(text, at)
        whole = found[0] if found else lines[number]
        records.append(" ".join(part.strip(" ") for part in whole.split("\n")))
        heights.append(whole.count("\n") + 1)
        at, number = at + len(whole) + 1, number + heights[-1]
    if len(lines) == _SNIFFED_LINES and max(heights) > 1:  # The last record may have been cut.
        whole_ones = max(at for at, height in enumerate(heights) if height > 1) + 1
        if whole_ones > _ENOUGH_RECORDS:
            return records[:whole_ones], heights[:whole_ones]
    return records, heights


def _one_line(text: bytearray, layout: Layout) -> bytearray | None:
    """If all values stand on one line, those values on a line each."""
    line = re.fullmatch(rb"(?:[ \t]*(?:#[^\n]*+)?\n)*+([^\n]*+)\s*+", text)
    head = text[line.start(1) : line.end(1)][:4096].strip().decode(errors="ignore") if line else ""
    if not line or layout.columns:
        return None
    for mark in [layout.delimiter] if layout.delimiter else (";", "\t", "|", ", ", BLANKS, ","):
        cells = head.split(None if mark == BLANKS else mark)
        sorts = [dialect.sort_of(cell.strip(' "')) for cell in cells[:-1]]
        if "number" in sorts[: len(sorts) // 2 + 1] and sorts[0] != "text" and "time" not in sorts:
            memory.require(0, text.count(mark.encode()) * (mark != BLANKS))
            values = bytes(line[1]).strip().split(None if mark == BLANKS else mark.encode())
            return bytearray(b"\n".join(values))
    return None

"""Lines of CSV and its kin, split into cells.

Arrow's CSV reader would let an open quote swallow the lines after it, and does not say which line
a row came from. So NumPy finds the delimiters, and a bad line costs its neighbors nothing.
"""

import csv
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.arrays import IntArray
from surprise_cli.errors import counted
from surprise_cli.tables import columns
from surprise_cli.tables.formats.dialect import BLANKS, UNDIVIDED, cells_of
from surprise_cli.tables.stream.assembling import Cells
from surprise_cli.tables.stream.complaints import Complaints
from surprise_cli.tables.stream.form import Form
from surprise_cli.tables.stream.lines import Lines, pieces
from surprise_cli.tables.stream.values import matching

PADDING = " \t\u00a0\u202f\u2009"
"""What is trimmed from the ends of a cell."""


def split(lines: Lines, form: Form, complaints: Complaints) -> Cells:
    """The cells of the lines that have as many as the form. Empty ones may follow those."""
    delimiter, width = form.delimiter, len(form.header)
    if delimiter == BLANKS or not delimiter.isascii():
        rewritten = [UNDIVIDED.join(cells_of(line, delimiter)) + "\n" for line in lines.strings()]
        lines, delimiter = Lines(columns.texts(rewritten), lines.numbers), UNDIVIDED
    has_quotes = b'"' in bytes(columns.characters(lines.text))
    if has_quotes:
        lines = _well_quoted(lines, delimiter, complaints)
    text = columns.characters(lines.text)
    data = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero((data == ord(delimiter)) | (data == ord("\n")))
    if has_quotes:
        ends = ends[np.searchsorted(np.flatnonzero(data == ord('"')), ends) % 2 == 0]
    last = np.flatnonzero(data[ends] == ord("\n"))
    counts = np.diff(last, prepend=-1)
    first = last - counts + 1
    surplus_bytes = ends[last] - ends[np.minimum(first + width - 1, last)]
    fits = surplus_bytes == counts - width
    complaints.add_each(
        "lines with the wrong number of cells",
        np.flatnonzero(~fits),
        lambda at: (
            f"line {lines.numbers[at]}: it has {counted(counts[at], 'cell')}, "
            f"where other rows have {width}. It is dropped."
        ),
    )
    first = first[fits]
    # Cells and their delimiters take turns in this column.
    offsets = np.zeros(2 * len(ends) + 1, np.int64)
    offsets[1::2], offsets[2::2] = ends, ends + 1
    every = pieces(text, offsets)

    def taken(places: IntArray) -> pa.Array:
        cells = pc.utf8_trim(columns.take(every, 2 * places), PADDING)
        return _unquoted(cells) if has_quotes else cells

    return Cells(
        [taken(first + at) for at in form.series_at],
        [taken(first + at) for at in form.time_at],
        taken(np.add.outer(first, form.values_at).ravel()),
        lines.numbers[fits],
    )


def has_open_quote(line: str, delimiter: str) -> bool:
    return '"' in line and delimiter != BLANKS and _requoted(line, delimiter) is None


def _well_quoted(lines: Lines, delimiter: str, complaints: Complaints) -> Lines:
    """The lines, with no quotes but those around a cell and doubled ones within."""
    mark = f"\\x{ord(delimiter):02x}"
    cell = f'(?: *"(?:[^"]|"")*" *|[^"{mark}]*)'
    odd = np.flatnonzero(~matching(lines.text, f"^{cell}(?:{mark}{cell})*\n$"))
    if not len(odd):
        return lines
    mended = [_requoted(lines.line(at), delimiter) for at in odd.tolist()]
    order = np.arange(len(lines))
    order[odd] = len(lines) + np.arange(len(odd))
    both = pa.concat_arrays([lines.text, columns.texts([line or "" for line in mended])])
    is_open = np.zeros(len(lines), np.bool_)
    is_open[odd] = [line is None for line in mended]
    complaints.add_each(
        "lines with an open quote",
        np.flatnonzero(is_open),
        lambda at: (
            f"line {lines.numbers[at]}: a quote is not closed, or text follows it. "
            "The line is dropped."
        ),
    )
    return Lines(columns.take(both, order), lines.numbers)[~is_open]


def _requoted(line: str, delimiter: str) -> str | None:
    """The line with every cell in quotes, so that one such as `5" disk` keeps its own."""
    unpadded = re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', line)
    try:
        cells = next(
            csv.reader([unpadded], delimiter=delimiter, skipinitialspace=True, strict=True)
        )
    except csv.Error:
        return None
    return delimiter.join(cell and '"' + cell.replace('"', '""') + '"' for cell in cells) + "\n"


def _unquoted(cells: pa.Array) -> pa.Array:
    if b'"' not in bytes(columns.characters(cells)):
        return cells
    inner = pc.binary_slice(cells.view(pa.binary()), 1, -1).view(pa.string())
    inner = pc.utf8_trim(pc.replace_substring(inner, '""', '"'), PADDING)
    return pc.if_else(pc.starts_with(cells, '"'), inner, cells)

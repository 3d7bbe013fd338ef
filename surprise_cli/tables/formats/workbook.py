"""Excel workbooks. A sheet is read as the text that it would be saved as, titles and all."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
import openpyxl
import pyarrow as pa
from openpyxl.utils.cell import get_column_letter

from surprise_cli import limits, memory, report
from surprise_cli.errors import DataError, quoted
from surprise_cli.tables import columns
from surprise_cli.tables.cells import numerals, times
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.content import sources
from surprise_cli.tables.formats import delimited, workbook_parts
from surprise_cli.tables.layout import Layout

Rows = list[dict[int, Any]]
"""The filled cells of each row, by column."""

_EXCEL_ROWS = 1 << 20
_CELL_BYTES = 60
_needs_quotes = re.compile(r'["\t\r\n]').search


def read(content: bytearray, layout: Layout, known: Collection[str]) -> Sheet:
    try:
        with warnings.catch_warnings(action="ignore"):
            rows, extras = _load(content, layout.sheet)
    except (DataError, MemoryError):
        raise
    except Exception:  # openpyxl lets through whatever its parsers raise.
        raise DataError("this zip file is damaged, or is not an .xlsx workbook.") from None
    _fill_merged(rows, extras.merged)
    for column, places in extras.uncomputed.items():
        for row in places:
            if 0 <= row < len(rows):
                rows[row][column] = "#N/A"
    while rows and not rows[-1]:
        rows.pop()
    used = sorted({at for row in rows for at in row})
    if not used:
        raise DataError("its sheet is empty. Name another with --sheet.")
    _check_cells(len(rows) * len(used))
    text = bytearray("".join(_line(row, used) for row in rows).encode(errors="replace"))
    sheet = replace(delimited.read(text, replace(layout, delimiter="\t"), known), decimal=".")
    timed = {at for row in rows for at, cell in row.items() if isinstance(cell, timedelta)}
    for place, column in enumerate(used[: sheet.table.num_columns]):
        if column in timed:
            sheet = _with_durations(sheet, place)
        if column in extras.uncomputed:
            sheet = _with_uncomputed(sheet, place, column, extras.uncomputed[column], layout)
    return sheet


def _load(content: bytearray, wanted: str | None) -> tuple[Rows, workbook_parts.Extras]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sources.check_size(sum(entry.file_size for entry in archive.infolist()), len(content))
    file = workbook_parts.as_transitional(content)
    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted is not None and wanted not in sheets:
        raise DataError(
            f"there is no sheet {quoted(wanted)}. The sheets are {', '.join(map(quoted, sheets))}."
        )
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    sheet = sheets[wanted] if wanted else (visible or book.worksheets)[0]
    if len(sheets) > 1 and not wanted:
        report.note(f"the sheet is {quoted(sheet.title)}. Name another with --sheet.")
    sheet.reset_dimensions()  # Some programs state a size that is wrong.
    rows: Rows = []
    cells = 0
    for row in sheet.iter_rows(values_only=True):
        if len(rows) == _EXCEL_ROWS:
            raise DataError(f"it has more than Excel's limit of {_EXCEL_ROWS:,} rows.")
        _check_cells(cells := cells + len(row))
        rows.append({at: _unspelled(cell) for at, cell in enumerate(row) if cell not in (None, "")})
    memory.require(_CELL_BYTES * sum(map(len, rows)))
    with zipfile.ZipFile(file) as archive:
        xml = archive.read(sheet._worksheet_path)
        asks = any(
            re.search(rb'fullCalcOnLoad="(?:1|true)"', archive.read(name))
            for name in archive.namelist()
            if name.endswith("workbook.xml")
        )
    return rows, workbook_parts.extras_of(xml, asks)


def _unspelled(cell: Any) -> Any:
    """A workbook spells control characters as _xHHHH_, and the _ of a look-alike as _x005F_."""
    if not isinstance(cell, str) or "_x" not in cell:
        return cell
    return re.sub("_x((?i:00[01][0-9A-F]|005F|FFF[EF]))_", lambda code: chr(int(code[1], 16)), cell)


def _fill_merged(rows: Rows, merged: list[tuple[int, range]]) -> None:
    """A cell that spans rows belongs to each of them, unless they are empty or part of a header."""
    typed = (at for at, row in enumerate(rows) if any(map(_is_data, row.values())))
    first = next(typed, 0) if merged else 0
    _check_cells(sum(min(len(span), len(rows)) for _, span in merged))
    for column, span in merged:
        if span.start < len(rows) and column in rows[span.start]:
            for row in filter(None, rows[max(span.start, first) : span.stop]):
                row[column] = rows[span.start][column]


def _is_data(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(numerals.is_number(cell)) or times.is_time(cell)


def _line(row: dict[int, Any], used: list[int]) -> str:
    cells = [str(row.get(at, "")) for at in used]
    # Beside other cells, "# 1" is a name and no comment.
    is_name = len(row) > 1 and cells[0].lstrip().startswith(("#", "%", "//"))
    for at, cell in enumerate(cells):
        if _needs_quotes(cell) or (is_name and not at):
            cells[at] = '"' + cell.replace('"', '""') + '"'
    return ("\t".join(cells) or '""' * (len(used) == 1)) + "\n"


def _with_durations(sheet: Sheet, at: int) -> Sheet:
    """With a column as durations again, if it holds nothing else."""
    cells = sheet.table.column(at)
    seconds = times.durations(cells)
    known = np.abs(seconds) < 1e12
    others = cells.filter(columns.numbers(~known)).unique().to_pylist()
    if not all(map(numerals.is_missing, others)):
        return sheet
    microseconds = np.rint(np.where(known, seconds, 0) * 1e6).astype(np.int64)
    durations = columns.numbers(microseconds, known).cast(pa.duration("us"))
    return replace(sheet, table=sheet.table.set_column(at, sheet.table.field(at).name, durations))


def _with_uncomputed(sheet: Sheet, at: int, column: int, rows: list[int], layout: Layout) -> Sheet:
    """A column of such formulas is an error once it is used. A few among values are gaps."""
    complaint = (
        f"formulas that were never computed: {len(rows):,}, the first in "
        f"{get_column_letter(column + 1)}{min(rows) + 1}. Open the workbook in Excel or "
        "LibreOffice, and save it again."
    )
    if len(rows) < len(sheet.table):
        report.warn(complaint)
        return sheet
    if not layout.columns and sheet.names[at].casefold() != "value":
        report.warn(complaint)
    return replace(sheet, faults={**sheet.faults, at: complaint})


def _check_cells(count: int) -> None:
    if count > limits.WORKBOOK_CELLS:
        raise DataError(
            f"its sheet has more than the limit of {limits.WORKBOOK_CELLS:,} cells. Save it as CSV."
        )

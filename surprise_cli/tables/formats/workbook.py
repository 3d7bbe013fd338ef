"""Excel workbooks. A sheet is read as the text that it would be saved as, titles and all."""

import csv
import io
import warnings
import zipfile
from collections.abc import Collection
from dataclasses import replace

import openpyxl

from surprise_cli import limits
from surprise_cli.errors import DataError, quoted
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.content import sources
from surprise_cli.tables.formats import delimited
from surprise_cli.tables.layout import Layout

_EXCEL_ROWS = 1 << 20


def read(content: bytearray, layout: Layout, known: Collection[str]) -> Sheet:
    try:
        with warnings.catch_warnings(action="ignore"):
            rows = _rows(content, layout.sheet)
    except (DataError, MemoryError):
        raise
    except Exception:  # openpyxl lets through whatever its parsers raise.
        raise DataError("this zip file is damaged, or is no .xlsx workbook.") from None
    while rows and not rows[-1]:
        rows.pop()
    used = sorted({at for row in rows for at in row})
    if not used:
        raise DataError("its sheet is empty. Name another with --sheet.")
    _check_cells(len(rows) * len(used))
    text = io.StringIO()
    lines = ([row.get(at, "") for at in used] for row in rows)
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(lines)
    as_text = bytearray(text.getvalue().encode(errors="replace"))
    return replace(delimited.read(as_text, replace(layout, delimiter="\t"), known), decimal=".")


def _rows(content: bytearray, wanted: str | None) -> list[dict[int, str]]:
    """The filled cells of each row, by column."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sources.check_size(sum(entry.file_size for entry in archive.infolist()), len(content))
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted is not None and wanted not in sheets:
        raise DataError(
            f"there is no sheet {quoted(wanted)}. It has {', '.join(map(quoted, sheets))}."
        )
    sheet = sheets[wanted] if wanted else book.worksheets[0]
    sheet.reset_dimensions()  # Some programs state a size that is wrong.
    rows: list[dict[int, str]] = []
    cells = 0
    for row in sheet.iter_rows(values_only=True):
        if len(rows) == _EXCEL_ROWS:
            raise DataError(f"it has more than Excel's limit of {_EXCEL_ROWS:,} rows.")
        _check_cells(cells := cells + len(row))
        rows.append({at: str(cell) for at, cell in enumerate(row) if cell not in (None, "")})
    return rows


def _check_cells(count: int) -> None:
    if count > limits.WORKBOOK_CELLS:
        raise DataError(
            f"its sheet has more than the limit of {limits.WORKBOOK_CELLS:,} cells. Save it as CSV."
        )

"""The total that closes a table, which is no sample."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.tables import columns
from surprise_cli.tables.cells import numerals
from surprise_cli.tables.cells.sheet import CellError, Sheet
from surprise_cli.tables.formats.dialect import Sort, sort_of

_names_a_total = partial(
    re.fullmatch,
    r"(?i)\W*(?:(?:grand|overall|sub)[ -]?)?(?:tota+l\w{0,3}|totaux|sum|sum?ma|summe|somme|soma"
    r"|gesamt\w*|insgesamt|ergebnis|razem|celkem|összesen|yhteensä|toplam|i alt|итого?|всего"
    r"|合計|合计|総計|总计|합계|average|avg|mean|median|mittelwert|durchschnitt|moyenne|promedio"
    r"|min|max|minimum|maximum|count|all)(?:\W.{0,40})?",
)
# A label is looked for in so many of the first columns, and of the last rows.
_COLUMNS, _ROWS = 3, 8
# With fewer values above it, the last could equal their sum by chance.
_FEWEST = 10


def without_totals(sheet: Sheet) -> Sheet:
    """The sheet without the closing rows that are called a total, or are the sum of the others."""
    rows = end = len(sheet.table)
    if rows < 3:
        return sheet
    while end > max(2, rows - _ROWS) and _is_labelled(sheet, end - 1):
        end -= 1
    if end < rows:
        report.note(f"the total at {sheet.locate(end)} is left out.")
    elif _has_no_time(sheet) and any(_ends_in_its_sum(sheet, at) for at in _ends(sheet)):
        end -= 1
        report.warn("its last row is the sum of the others, and is left out as a total.")
    return replace(sheet, table=sheet.table.slice(0, end)) if end < rows else sheet


def _is_labelled(sheet: Sheet, row: int) -> bool:
    """Whether it says "Total" where other rows have a time or a number, or says it and has none."""
    places = range(min(_COLUMNS, sheet.table.num_columns))
    texts = (cell for at in places if sort_of(cell := _cell(sheet, at, row)) == "text")
    if not any(map(_names_a_total, texts)) or sheet.table.num_columns == 1:
        return False
    usual = {at: _usual(sheet, at) for at in places}
    if timed := [at for at in places if usual[at] == "time"]:
        return sort_of(_cell(sheet, timed[0], row)) != "time"
    return usual[0] == "number" and sort_of(_cell(sheet, 0, row)) != "number"


def _has_no_time(sheet: Sheet) -> bool:
    """Whether the last row lacks what marks the others, as that of SQL's ROLLUP does."""
    if sheet.table.num_columns == 1:
        return columns.is_text(sheet.table.column(0))
    last = _cell(sheet, 0, len(sheet.table) - 1)
    if _usual(sheet, 0) == "text":  # such as the names of months
        return not last.strip() or bool(_names_a_total(last))
    return sort_of(last) in ("missing", "text") and _usual(sheet, 0) != "missing"


def _ends(sheet: Sheet) -> set[int]:
    """The first and the last column that may hold values."""
    return {min(1, sheet.table.num_columns - 1), sheet.table.num_columns - 1}


def _ends_in_its_sum(sheet: Sheet, at: int) -> bool:
    column = sheet.table.column(at)
    try:
        # A look at the end spares reading a long column twice.
        tail = np.nan_to_num(numerals.parse(column[-_FEWEST - 1 :], sheet.decimal))
        if sheet.table.num_columns == 1 and not abs(tail[-1]) > 3 * np.abs(tail[:-1]).max():
            return False
        values = numerals.parse(column, sheet.decimal)
    except CellError:
        return False
    others = values[:-1][np.abs(values[:-1]) < 1e300]
    # Cells are often shown rounded. But where only the sum tells a total, it has to be exact.
    slack = 1e-12 if sheet.table.num_columns == 1 else 1e-3
    is_sum = abs(others.sum() - values[-1]) <= slack * abs(others.sum())
    return bool(is_sum and np.count_nonzero(others) >= _FEWEST)


def _usual(sheet: Sheet, at: int) -> Sort:
    rows = len(sheet.table)
    sorts = [sort_of(_cell(sheet, at, row)) for row in (0, rows // 4, rows // 2)]
    return max(sorts, key=sorts.count)


def _cell(sheet: Sheet, at: int, row: int) -> str:
    try:
        return columns.as_text(sheet.table.column(at).slice(row, 1))[0].as_py() or ""
    except pa.ArrowException:
        return ""

"""One column of a file, as the type that its role calls for."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import limits
from surprise_cli.errors import quoted
from surprise_cli.tables import columns
from surprise_cli.tables.cells import numerals, typed
from surprise_cli.tables.cells.sheet import CellError, Sheet


def samples(sheet: Sheet, at: int, most: float = limits.MAGNITUDE) -> columns.Column:
    """Finite numbers of a size up to `most`, and null for the missing and the infinite."""
    with sheet.blaming(at) as column:
        if column.type == pa.float64() and all(_is_within(own, most) for own in column.chunks):
            return column
        is_timed = pa.types.is_duration(column.type)
        values = (
            typed.seconds(column)
            if is_timed
            else numerals.parse(column, sheet.decimal, sheet.base_units)
        )
        finite = np.isfinite(values)
        if (huge := finite & ((values > most) | (values < -most))).any():
            row = int(huge.argmax())
            advice = "If it marks a missing value, leave the cell empty."
            raise CellError(row, f"{values[row]:g} is beyond the limit of {most:g}. {advice}")
    return columns.numbers(values, finite)


def _is_within(numbers: pa.Array, most: float) -> bool:
    """Whether no cell is larger than `most` or holds NaN. Empty cells do not count."""
    values = columns.floats(numbers.drop_null() if numbers.null_count else numbers)
    return bool(-most <= values.min(initial=0) and values.max(initial=0) <= most)


def measures(sheet: Sheet, at: int) -> columns.Column:
    with sheet.blaming(at) as column:
        if column.type == pa.float64():
            return column
        return columns.numbers(numerals.parse_bare(column, sheet.decimal))


def counts(sheet: Sheet, at: int) -> columns.Column:
    with sheet.blaming(at) as column:
        if column.type in (pa.int32(), pa.int64()):
            return column
        numbers = numerals.parse_bare(column, sheet.decimal)
        known = ~np.isnan(numbers)
        if (wrong := known & ((numbers != np.floor(numbers)) | (np.abs(numbers) > 2**53))).any():
            row = int(wrong.argmax())
            raise CellError(row, f"expected a whole number, but found {quoted(str(numbers[row]))}.")
    return columns.numbers(np.where(known, numbers, 0).astype(np.int64), known)


def names(sheet: Sheet, at: int) -> columns.Column:
    """Text of which there are few distinct values."""
    if (column := sheet.table.column(at)).type == columns.CODED:
        return column
    return columns.whole(pc.dictionary_encode(text(sheet, at)))


def series_names(sheet: Sheet, at: int) -> columns.Column:
    """As `names`, without the blanks around each."""
    column = names(sheet, at)
    codes, found = columns.codes_and_names(column)
    if (trimmed := pc.utf8_trim_whitespace(found)).equals(found):
        return column
    new_codes, distinct = columns.codes_and_names(trimmed)
    return columns.coded(np.append(new_codes, np.int32(-1))[codes], distinct)


def text(sheet: Sheet, at: int) -> columns.Column:
    with sheet.blaming(at) as column:
        try:
            return typed.as_text(column)
        except pa.ArrowException:
            raise CellError(0, f"it holds {column.type}, which cannot be read as text.") from None

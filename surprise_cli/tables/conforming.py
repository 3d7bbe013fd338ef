"""From a file's cells to a table of the kind that a command reads."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import limits
from surprise_cli.arrays import FloatArray
from surprise_cli.errors import DataError, quoted
from surprise_cli.tables import columns, gaps, numerals, roles, series
from surprise_cli.tables.kinds import COUNTS, MEASURES, Kind, kind_of, require_kind
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.sheet import CellError, Sheet


def conform(sheet: Sheet, kind: Kind | None, layout: Layout, source: str) -> pa.Table:
    """The sheet as a table of `kind`, or else of the kind that it is. Rows keep their order."""
    names = [name.casefold() for name in sheet.names]
    held = kind_of(names)
    picked = bool(layout.columns) and all(name.casefold() in names for name in layout.columns)
    is_ours = held is not Kind.SERIES and (
        held is not Kind.SYMBOLS or {"start", "end"} <= set(names)
    )
    if is_ours and not (picked and (kind in (Kind.SERIES, None) or "recipe" not in names)):
        require_kind(names, kind or held, source)
        _require_rows(sheet, kind)
        return _typed(sheet, names, layout)
    _require_rows(sheet, kind or held)
    wants_symbols = kind is Kind.SYMBOLS or (kind is None and held is Kind.SYMBOLS and not picked)
    if kind not in (Kind.SERIES, Kind.SYMBOLS, None) or (wants_symbols and not layout.columns):
        require_kind([*names, "value"], kind or held, source)
    if not wants_symbols and set(names) <= {"series", "symbol"} and not layout.columns:
        require_kind(names, Kind.SERIES, source)
    return _brought(sheet, "symbol" if wants_symbols else "value", layout)


def _require_rows(sheet: Sheet, kind: Kind | None) -> None:
    if not len(sheet.table) and kind not in (None, Kind.FINDINGS, Kind.PATTERNS):
        raise DataError("it has a header, but no rows.")
    if len(sheet.table) > limits.SAMPLES:
        raise DataError(f"it has more than the limit of {limits.SAMPLES:,} rows. Split it.")


def _typed(sheet: Sheet, names: list[str], layout: Layout) -> pa.Table:
    """One of our own tables, which may have been through a spreadsheet since."""
    cells = {}
    for at, name in enumerate(names):
        with sheet.blaming(at) as column:
            if name == "value":
                cells[name] = _samples(column, layout.decimal)
            elif name in MEASURES and column.type != pa.float64():
                cells[name] = columns.numbers(numerals.parse(column, layout.decimal))
            elif name in COUNTS and column.type not in (pa.int32(), pa.int64()):
                cells[name] = _counts(numerals.parse(column, layout.decimal))
            elif name in ("series", "symbol", "recipe"):
                cells[name] = _names(column)
            elif name:
                cells[name] = column if name in MEASURES | COUNTS else _text(column)
    return pa.table(cells)


def _brought(sheet: Sheet, role: str, layout: Layout) -> pa.Table:
    """A user's own table, as `[series,] [time,]` and a column of values or symbols."""
    chosen = list(dict.fromkeys(map(sheet.pick, layout.columns)))
    if not chosen and (found := sheet.named(role)) is not None:
        chosen = [found]
    assigned = roles.assign(sheet, layout, chosen)
    chosen = chosen or [roles.only_values(sheet, assigned)]
    shared = {}
    if assigned.series is not None:
        with sheet.blaming(assigned.series) as column:
            shared["series"] = _names(column)
    if assigned.time:
        with sheet.blaming(assigned.time[0]):
            parts = [_text(sheet.table.column(at)) for at in assigned.time]
        shared["time"] = (
            pc.binary_join_element_wise(*parts, columns.text(" ")) if parts[1:] else parts[0]
        )
    tables = []
    for at in chosen:
        with sheet.blaming(at) as column:
            own = {role: _names(column) if role == "symbol" else _samples(column, layout.decimal)}
        if role == "symbol" and (value := sheet.named("value")) in assigned.rest:
            with sheet.blaming(value) as column:
                own = {"value": _samples(column, layout.decimal), **own}
        table = pa.table(shared | own)
        name = sheet.names[at] if sheet.names.count(sheet.names[at]) == 1 else ""
        tables.append(series.nested(table, name or str(at + 1)) if chosen[1:] else table)
    return gaps.attend(
        series.join(tables), layout, lambda row: sheet.locate(row % len(sheet.table))
    )


def _samples(column: pa.ChunkedArray, decimal: str | None) -> columns.Column:
    if column.type == pa.float64() and not pc.any(pc.is_nan(column)).as_py():
        extremes = pc.min_max(column).as_py().values()
        if all(abs(extreme or 0) <= limits.MAGNITUDE for extreme in extremes):
            return column
    values = numerals.parse(column, decimal)
    finite = np.isfinite(values)
    if (huge := finite & (np.abs(values) > limits.MAGNITUDE)).any():
        row = int(huge.argmax())
        raise CellError(
            row,
            f"{values[row]:g} is beyond the limit of {limits.MAGNITUDE:g}. "
            "If it marks a missing value, leave the cell empty.",
        )
    return columns.numbers(values, finite)


def _counts(numbers: FloatArray) -> pa.Array:
    known = ~np.isnan(numbers)
    if (wrong := known & ((numbers != np.floor(numbers)) | (np.abs(numbers) > 2**53))).any():
        row = int(wrong.argmax())
        raise CellError(row, f"{quoted(str(numbers[row]))} is not a whole number.")
    return columns.numbers(np.where(known, numbers, 0).astype(np.int64), known)


def _names(column: pa.ChunkedArray) -> columns.Column:
    if column.type == columns.CODED:
        return column
    return columns.whole(pc.dictionary_encode(_text(column)))


def _text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    try:
        return columns.as_text(column)
    except pa.ArrowException:
        raise CellError(0, f"it holds {column.type}, which cannot be read as text.") from None

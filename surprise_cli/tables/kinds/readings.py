"""Readings: rows at any times, with one column of values, several, or none if they are events."""

import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import WIDE, Kind, is_stored_log, is_wide, kind_of, require_rows

NO_TIMES = "it has no times. Name their column with --time."


def value_columns(table: pa.Table) -> list[str]:
    return [name for name in table.column_names if name == "value" or name.startswith(WIDE)]


def narrowed(table: pa.Table) -> pa.Table:
    """A table from memory as `[series,] time` and its values, as in a plain or a wide series."""
    require_rows(table)
    if is_stored_log(table.column_names):
        table = entries(table, table["symbol"])
    names = table.column_names
    dated = [field.name for field in table.schema if pa.types.is_temporal(field.type)]
    time = next((name for name in ("time", "start_time", *dated) if name in names), None)
    if time is None:
        raise DataError(NO_TIMES)
    values = value_columns(table)
    if "value" in values and is_wide(values):
        raise DataError(
            "some files have one column of values, and others have several. Pick the same "
            "columns in all with -c."
        )
    if not values and kind_of(names) in (Kind.SERIES, Kind.TRACK):
        values = [
            name for name in names if name not in ("series", time) and _is_numeric(table[name])
        ]
    own = {"series": table["series"]} if "series" in names else {}
    own["time"] = table[time]
    for name in values:
        if not _is_numeric(table[name]) and table[name].null_count < len(table):
            raise DataError(f'the column "{name}" does not hold numbers.')
        is_plain = len(values) == 1 and not name.startswith(WIDE)
        own["value" if is_plain else WIDE + name.removeprefix(WIDE)] = table[name]
    return pa.table(own)


def entries(log: pa.Table, symbol: columns.Column) -> pa.Table:
    """The rows of a log without those that continue an entry, as the lines of a stack trace do."""
    is_entry = columns.integers(pc.binary_length(columns.as_text(symbol))) > 0
    return log if is_entry.all() else log.filter(columns.numbers(is_entry))


def _is_numeric(column: columns.Column) -> bool:
    tests = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_boolean
    return any(test(column.type) for test in tests)

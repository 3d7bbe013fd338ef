"""Durations, periods and UUIDs, which typed formats hold and Arrow does not spell."""

import json
import uuid

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.errors import DataError, quoted
from surprise_cli.tables import columns

_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_WEEKDAYS = ("SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT")
# The periods of pandas that are shorter than a day, under their new and their old names.
_SHORT_PERIODS = {
    **dict.fromkeys(("h", "H"), (3600, "s")),
    **dict.fromkeys(("min", "T"), (60, "s")),
    **dict.fromkeys(("s", "S"), (1, "s")),
    **dict.fromkeys(("ms", "L"), (1, "ms")),
    **dict.fromkeys(("us", "U"), (1, "us")),
    **dict.fromkeys(("ns", "N"), (1, "ns")),
}


def seconds(durations: columns.Column) -> FloatArray:
    """Each duration in seconds, and NaN for null."""
    return columns.floats(durations.cast(pa.int64())) / _PER_SECOND[durations.type.unit]


def as_text(column: columns.Column) -> columns.Column:
    """Any column as text. A duration is its seconds, and bytes that are no text are hexadecimal."""
    kind = column.type
    if pa.types.is_duration(kind):
        return _plainly(seconds(column))
    if pa.types.is_time(kind):
        return pc.replace_substring_regex(column.cast(pa.string()), r"\.0+$", "")
    if isinstance(kind, pa.BaseExtensionType):
        stored = columns.whole(column).storage
        return _spelled_bytes(stored) if kind.extension_name == "arrow.uuid" else as_text(stored)
    try:
        return columns.as_text(column)
    except pa.ArrowInvalid:
        if kind in (pa.binary(), pa.large_binary()) or pa.types.is_fixed_size_binary(kind):
            return _spelled_bytes(column)
        raise


def without_periods(table: pa.Table) -> pa.Table:
    """The table with each period of pandas as the date or time at which it starts."""
    for at, field in enumerate(table.schema):
        column, notes = table.column(at), field.metadata or {}
        if getattr(field.type, "extension_name", "") == "pandas.period":  # pandas is loaded
            column, about = columns.whole(column).storage, field.type.__arrow_ext_serialize__()
        elif notes.get(b"ARROW:extension:name") == b"pandas.period":
            about = notes.get(b"ARROW:extension:metadata", b"")
        else:
            continue
        try:
            starts = _period_starts(column.cast(pa.int64()), json.loads(about)["freq"])
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            raise DataError(
                f"column {quoted(field.name)} holds periods of an unknown length. "
                "Save them as times, with to_timestamp()."
            ) from None
        table = table.set_column(at, field.name, starts)
    return table


def _period_starts(column: columns.Column, frequency: str) -> pa.Array:
    """pandas counts periods from the one that holds the start of 1970."""
    unit, _, last = frequency.lstrip("0123456789").partition("-")
    counts, present = columns.integers(column), columns.present(column)
    if unit in _SHORT_PERIODS:
        length, base = _SHORT_PERIODS[unit]
        return columns.numbers(counts * length, present).cast(pa.timestamp(base))
    days: IntArray
    if unit == "D":
        days = counts
    elif unit == "B":
        days = (counts + 3) // 5 * 7 + (counts + 3) % 5 - 3
    elif unit == "W":
        days = counts * 7 - 10 + _WEEKDAYS.index(last or "SUN")
    else:
        length = {"M": 1, "Q": 3, "Y": 12, "A": 12}[unit.removesuffix("E")]
        months = counts * length + _MONTHS.index(last or "DEC") - 11
        days = months.astype("M8[M]").astype("M8[D]").astype(np.int64)
    return columns.numbers(days.astype(np.int32), present).cast(pa.date32())


def _plainly(numbers: FloatArray) -> pa.Array:
    """As text, and without an exponent where all are whole."""
    known = ~np.isnan(numbers)
    whole = np.where(known & (np.abs(numbers) < 2**53), numbers, 0).astype(np.int64)
    is_whole = (whole == numbers)[known].all()
    return columns.numbers(whole if is_whole else numbers, known).cast(pa.string())


def _spelled_bytes(column: columns.Column) -> pa.Array:
    coded = columns.whole(pc.dictionary_encode(column))
    names = [
        str(uuid.UUID(bytes=one)) if len(one) == 16 else one.hex()
        for one in coded.dictionary.to_pylist()
    ]
    return columns.texts(names).take(coded.indices)

"""Cells as times. The first one settles how they are written, and then each is read by itself."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import get_args

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.arrays import FloatArray
from surprise_cli.choices import DateOrder
from surprise_cli.errors import DataError, quoted
from surprise_cli.tables import columns
from surprise_cli.tables.cells import numerals, times
from surprise_cli.tables.stream import values
from surprise_cli.tables.stream.form import UNITS, Form

# These cover all that Arrow casts, so a cell is read the same way in any company.
_ISO = r"^\d{4}-\d\d-\d\d(?:[T ]\d\d(?::\d\d(?::\d\d(?:\.\d{0,9})?)?)?)?"
_ISO_TYPES = {
    _ISO + "$": pa.timestamp("ns"),
    _ISO + r"(?:Z|[-+]\d\d(?::?\d\d)?)$": pa.timestamp("ns", "UTC"),
}
_NEEDS_ORDER = r"^(?:[A-Za-z]+,? )?\d{1,3}([-/. ]) ?\d"
# The next unit starts here. A later time is a damaged one, after which all rows would seem old.
_EPOCH_TO = times.EPOCH_FROM * 1000

is_clock = re.compile(r"\d{1,2}:\d\d").match
"""Whether a time starts with the hour, and so has no date."""


def with_times_like(form: Form, cell: str, dates: DateOrder | None) -> Form | None:
    """The form for times that are written like `cell`. None if that is no usable time."""
    if numerals.is_number(cell) and not times.is_compact(cell):
        size = abs(values.parse(columns.texts([cell]), form.decimal)[0])
        unit = max(unit for unit in UNITS if unit == 1 or size >= times.EPOCH_FROM * unit)
        is_dated = bool(size >= times.EPOCH_FROM)
        form = replace(form, unit=unit, is_dated=is_dated, dates=dates)
    elif is_clock(cell):
        return None
    else:
        form = replace(form, unit=None, is_dated=True, dates=dates or _order_of(cell))
    form = replace(form, names_its_zone=times.names_its_zone(cell))
    return None if np.isnan(parse(columns.texts([cell]), form)[0]) else form


def unusable(form: Form, cell: str) -> str:
    """The warning that a stream's times are given up."""
    return (
        f"column {quoted(form.time or '')} holds {quoted(cell)}, which is not a date or a "
        "number. The rows are read without times, so each counts as new."
    )


def parse(cells: pa.Array, form: Form) -> FloatArray:
    """Each time in seconds, and NaN where a cell holds none. No cell may be null."""
    if form.unit is not None:
        seconds = values.parse(cells, form.decimal) / form.unit
        low = times.EPOCH_FROM if form.is_dated else -_EPOCH_TO
        return np.where((seconds >= low) & (seconds < _EPOCH_TO), seconds, np.nan)
    kind = pa.timestamp("ns", "UTC" if form.names_its_zone else None)
    if form.dates:
        cells = _year_first(cells, form.dates)
    with suppress(pa.ArrowInvalid):
        _cast(cells[:8], kind)  # A cast that fails is slow, so it should fail early.
        return _cast(cells, kind)
    seconds, is_left = np.full(len(cells), np.nan), np.ones(len(cells), np.bool_)
    for pattern, kind in _ISO_TYPES.items():
        if (is_iso := values.matching(cells, pattern)).any():
            seconds[is_iso] = _cast_what_can_be(cells.filter(columns.numbers(is_iso)), kind)
            is_left &= ~is_iso
            if not is_left.any():
                return seconds
    seconds[is_left] = _spelled(cells.filter(columns.numbers(is_left)), form.dates)
    return seconds


def _spelled(cells: pa.Array, dates: DateOrder | None) -> FloatArray:
    """Any other spelling. This takes milliseconds even for one cell, so hopeless ones stay out."""
    is_hopeful = values.matching(cells, r"\d{4}|\d\D+\d")
    if dates is None:
        is_hopeful &= ~values.matching(cells, _NEEDS_ORDER)
    seconds = np.full(len(cells), np.nan)
    if is_hopeful.any():
        hopeful = cells.filter(columns.numbers(is_hopeful))
        seconds[is_hopeful] = times.dated_seconds(hopeful, dates or "day-first")
    return seconds


def _year_first(cells: pa.Array, dates: DateOrder) -> pa.Array:
    """With those like 31.01.2024 12:00 in ISO 8601, which is several times quicker to read."""
    fits = values.matching(cells, r"^\d\d[-/.]\d\d[-/.]\d{4}(?: \d\d:\d\d(?::\d\d)?)?$")
    if not fits.any():
        return cells
    raw = cells.view(pa.binary())
    first, second, year, clock = (
        pc.binary_slice(raw, *span).view(pa.string())
        for span in ((0, 2), (3, 5), (6, 10), (10, 19))
    )
    day, month = (first, second) if dates == "day-first" else (second, first)
    date = pc.binary_join_element_wise(year, month, day, columns.text("-"))
    iso = pc.binary_join_element_wise(date, clock, columns.text(""))
    return pc.if_else(columns.numbers(fits), iso, cells)


def _order_of(cell: str) -> DateOrder | None:
    if not (found := re.match(_NEEDS_ORDER, cell)):
        return None
    orders: tuple[DateOrder, ...] = get_args(DateOrder)
    one = columns.texts([cell])
    possible = [order for order in orders if not np.isnan(times.dated_seconds(one, order)[0])]
    if possible[1:] and found[1] != ".":
        raise DataError(
            f"in {quoted(cell)}, the day and the month cannot be told apart. Say which comes "
            "first with --dates day-first or --dates month-first."
        )
    return possible[0] if possible else None


def _cast(cells: pa.Array, kind: pa.DataType) -> FloatArray:
    return columns.floats(cells.cast(kind).cast(pa.int64())) / 1e9


def _cast_what_can_be(cells: pa.Array, kind: pa.DataType) -> FloatArray:
    """Halving finds the cells that only look like times, such as the 30th of February."""
    try:
        return _cast(cells, kind)
    except pa.ArrowInvalid:
        if len(cells) == 1:
            return np.array([np.nan])
    halves = cells[: len(cells) // 2], cells[len(cells) // 2 :]
    return np.concatenate([_cast_what_can_be(half, kind) for half in halves])

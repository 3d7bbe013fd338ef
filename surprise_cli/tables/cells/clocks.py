"""A date in one column, and the time of day in another."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.tables import columns
from surprise_cli.tables.cells import converting, typed
from surprise_cli.tables.cells.sheet import Sheet

# Workbooks and pandas have no type for a date alone, and give it this time.
_MIDNIGHT = r"(?i)[ T](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?am)Z?\s*$"
# A duration beside a date may as well be how long something took.
_is_clock_name = re.compile(r"(?i)time|hour|clock|offset|tod|time.?of.?day").fullmatch
_DAY = 86400
_SAMPLE = 100


def date_and_clock(sheet: Sheet, first: int, second: int) -> list[int]:
    """The two columns with the date first, if they are such a pair, and else nothing."""
    for date, clock in ((first, second), (second, first)):
        if _is_clock(sheet, clock) and _is_date(sheet.table.column(date)):
            return [date, clock]
    return []


def joined(sheet: Sheet, date: int, clock: int) -> columns.Column:
    """The two as one column of text."""
    days = converting.text(sheet, date)
    if ":" in _first_cell(days):
        days = pc.replace_substring_regex(days, _MIDNIGHT, "")
    if pa.types.is_duration((column := sheet.table.column(clock)).type):
        since_midnight = column.cast(pa.duration("ns")).cast(pa.int64())
        clocks = typed.as_text(since_midnight.cast(pa.time64("ns")))
    else:
        clocks = converting.text(sheet, clock)
    return pc.binary_join_element_wise(days, clocks, columns.text(" "))


def _is_clock(sheet: Sheet, at: int) -> bool:
    if not pa.types.is_duration((column := sheet.table.column(at)).type):
        return bool(re.match(r"\s*\d+:", _first_cell(column)))
    seconds = np.nan_to_num(typed.seconds(column))
    return bool(_is_clock_name(sheet.names[at]) and ((seconds >= 0) & (seconds < _DAY)).all())


def _is_date(column: columns.Column) -> bool:
    if pa.types.is_duration(column.type):
        return False
    if ":" not in (first := _first_cell(column)):
        return True
    if not re.search(_MIDNIGHT, first):
        return False
    return bool(pc.all(pc.match_substring_regex(typed.as_text(column), _MIDNIGHT + "|^$")).as_py())


def _first_cell(column: columns.Column) -> str:
    return str(next(filter(None, typed.as_text(column[:_SAMPLE]).to_pylist()), ""))

"""Cells as numbers. Each is read by itself, whatever the other cells hold."""

import re
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.arrays import BoolArray, FloatArray
from surprise_cli.tables import columns
from surprise_cli.tables.cells import numerals, units

_PLAIN = r"^[-+]?(?:\d+[{0}]?\d*|[{0}]\d+)(?:[eE][-+]?\d+)?$"


def matching(cells: pa.Array, pattern: str) -> BoolArray:
    """Which cells hold a match of a regular expression."""
    return columns.flags(pc.match_substring_regex(cells, pattern))


def parse(cells: pa.Array, decimal: str | None) -> FloatArray:
    """The numbers, with NaN where one is missing, and infinity where a cell holds something else.

    Without a `decimal` mark, a point is one, and so is a comma that cannot separate thousands.
    """
    if decimal != ",":
        with suppress(pa.ArrowInvalid):
            cells[:8].cast(pa.float64())  # A cast that fails is slow, so it should fail early.
            return columns.floats(cells.cast(pa.float64()))
    is_plain = matching(cells, _PLAIN.format(decimal or "."))
    plain = cells.filter(columns.numbers(is_plain))
    if decimal == ",":
        plain = pc.replace_substring(plain, ",", ".")
    numbers = np.empty(len(cells))
    numbers[is_plain] = columns.floats(plain.cast(pa.float64()))
    if not is_plain.all():
        codes, others = columns.codes_and_names(cells.filter(columns.numbers(~is_plain)))
        meanings = [_number(cell, decimal) for cell in others.to_pylist()]
        numbers[~is_plain] = np.array([*meanings, np.nan])[codes]
    return numbers


def marks_of(cell: str) -> list[str]:
    """The decimal marks with which a cell is a number."""
    cell, _ = units.split(cell) or (cell, 1)
    if not numerals.is_number(cell):
        return []
    return [mark for mark in ".," if numerals.is_spelled_with(mark, cell)]


def _number(cell: str, decimal: str | None) -> float:
    if numerals.is_missing(cell):
        return np.inf if re.search("(?i)inf|∞", cell) else np.nan
    cell, scale = units.split(cell) or (cell, 1)
    marks = [mark for mark in marks_of(cell) if decimal in (None, mark)]
    if not marks or (marks[1:] and "," in cell):
        return np.inf
    is_negative = cell[0] in "-−–(" or cell.endswith("-")
    digits = re.sub(rf"[^-\deEdD{marks[0]}]", "", cell.replace("−", "-")).strip("-")
    size = float(digits.lower().replace("d", "e").replace(",", "."))
    size = size if scale == 1 else float(units.scaled(np.array([size]), np.array([scale]))[0])
    return -size if is_negative else size

"""Which column of a user's table holds the values, the times and the names of series."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.cells import clocks, converting, numerals, times, units
from surprise_cli.tables.cells.sheet import CellError, Sheet
from surprise_cli.tables.formats.dialect import Sort, sort_of
from surprise_cli.tables.layout import Layout

_DIGITS = re.compile(r"\d+")
is_time_name = re.compile(
    r"(?i)(?:t|ts|time|time_?stamp|date|date_?time|epoch|unix_?time|year|seconds?|elapsed)"
    r"(?:[ _]?(?:[(\[].*|utc|[mun]?s|sec))?"
).fullmatch
is_index_name = re.compile(r"(?i)index|idx|row|unnamed: 0|__index_level_0__").fullmatch
is_id_name = re.compile(r"(?i:(?:.*[ _.-])?(?:id|uuid))|.*[a-z]I[Dd]").fullmatch
_SAMPLE = 24


@dataclass(frozen=True)
class Roles:
    series: int | None
    time: list[int]
    """None, one, or a date and a time of day."""
    rest: list[int]
    """The other columns that hold numbers."""

    def series_and_time(self, sheet: Sheet) -> dict[str, columns.Column]:
        """The columns `series` and `time`, as far as the sheet has them."""
        found = {}
        if self.series is not None:
            found["series"] = converting.series_names(sheet, self.series)
        if self.time[1:]:
            found["time"] = clocks.joined(sheet, *self.time)
        elif self.time:
            found["time"] = converting.text(sheet, self.time[0])
        return found


def assign(sheet: Sheet, layout: Layout, taken: list[int]) -> Roles:
    """The roles of all columns but those already `taken` for values or symbols."""
    series = sheet.pick(layout.by) if layout.by else sheet.named("series")
    if series in taken and not layout.by:
        series = None
    used = {series, *taken}
    free = [at for at in range(len(sheet.names)) if at not in used]
    sorts = {at: _sort(sheet.table.column(at)) for at in free}
    numeric = _without_codes(sheet, [at for at in free if sorts[at] == "number"], taken)
    # The only numbers that there are, are the values, whatever they are called.
    spare = set(numeric if taken or len(numeric) > 1 else [])
    if layout.time:
        time = [sheet.pick(layout.time)]
    else:
        time = _spelled_time(sheet, [at for at in free if sorts[at] == "time"])
        named = (at for at in free if at in spare or sorts[at] != "number")
        time = time or [at for at in named if is_time_name(sheet.names[at])][:1]
    rest = [at for at in numeric if at not in time]
    if len(rest) + len(taken) > 1:
        rest = [at for at in rest if not is_index_name(sheet.names[at])] or rest * (not taken)
    axes, first_taken = 0, min(taken, default=len(sheet.names))
    for at in rest if taken else rest[:-1]:
        axis = _axis(sheet.table.column(at), sheet.decimal) if at < first_taken else None
        if axis == "time" and not time:
            time = [at]
        elif axis != "index":
            break
        axes += 1
    return Roles(series, time, rest[axes:])


def is_numeric(sheet: Sheet, at: int) -> bool:
    """Whether a column holds numbers."""
    return _sort(sheet.table.column(at)) == "number"


def numeric(sheet: Sheet) -> list[int]:
    """The columns that hold numbers."""
    return [at for at in range(len(sheet.names)) if is_numeric(sheet, at)]


def metrics(sheet: Sheet, roles: Roles) -> list[int]:
    """The columns of a wide series: those with numbers, but for ids and running indices."""
    if sheet.names == ["", ""]:  # These may be the two halves of numbers with a decimal comma.
        only_values(sheet, roles)
    kept = [
        at
        for at in roles.rest
        if not is_id_name(sheet.names[at])
        and not _counts_rows(sheet.table.column(at), sheet.decimal)
    ] or roles.rest
    known = {*kept, *roles.time, roles.series}
    if left_out := [at for at in range(len(sheet.names)) if at not in known]:
        report.note(f"only metrics are read, which leaves out {sheet.listed(left_out)}.")
    stems = {_DIGITS.sub("", sheet.names[at]) for at in kept} - {""}
    if dead := [
        at
        for at in left_out
        if _DIGITS.sub("", sheet.names[at]) in stems and _sort(sheet.table.column(at)) == "missing"
    ]:  # Such as a host that has sent nothing, among others that have.
        report.warn(f"left out for having no values at all: {sheet.listed(dead)}.")
    return kept


def only_values(sheet: Sheet, roles: Roles) -> int:
    """The column of values, where the user named none. Bare numbers go before those with units."""
    if len(bare := [at for at in roles.rest if not _with_units(sheet, at)]) == 1:
        roles = replace(roles, rest=bare)
    if len(roles.rest) > 1:
        two_unnamed = sheet.names == ["", ""]
        raise DataError(
            f"there are numbers in {sheet.listed(roles.rest)}. Pick one or more with -c"
            + (", or give --decimal , if the comma is a decimal mark." if two_unnamed else ".")
        )
    if roles.rest:
        if len(sheet.names) > 1:
            report.note(f"the values are in column {sheet.label(roles.rest[0])}.")
        return roles.rest[0]
    others = [at for at in range(len(sheet.names)) if at not in [*roles.time, roles.series]]
    if len(others) == 1:
        return others[0]
    events = ", or count the rows with surprise resample" if roles.time else ""
    raise DataError(f"there are no numbers in {sheet.listed()}. Pick the values with -c{events}.")


def _sort(column: pa.ChunkedArray) -> Sort:
    """What most of the cells hold, going by a sample from all over the column."""
    if pa.types.is_temporal(column.type):
        return "time"
    if not columns.is_text(column):
        is_number = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal
        return "number" if any(test(column.type) for test in is_number) else "text"
    for count in (_SAMPLE, _SAMPLE**2):
        rows = np.linspace(0, len(column) - 1, min(count, len(column))).astype(int)
        sorts = Counter(sort_of(column[row].as_py() or "") for row in rows.tolist())
        del sorts["missing"]
        if sorts["text"] > sorts["number"] and units.are_measures(_sample(column)):
            return "number"
        if sorts:
            return sorts.most_common(1)[0][0]
    return "missing"


def _sample(column: pa.ChunkedArray) -> list[str]:
    """Cells from all over a column of text, but none that is missing."""
    rows = np.linspace(0, len(column) - 1, min(_SAMPLE, len(column))).astype(int)
    cells = (column[row].as_py() or "" for row in rows.tolist())
    return [cell for cell in cells if sort_of(cell) != "missing"]


def _with_units(sheet: Sheet, at: int) -> bool:
    """Of a column of numbers."""
    if not columns.is_text(column := sheet.table.column(at)):
        return False
    cells = ((cell or "").strip() for cell in column[:3].to_pylist())
    return any(not numerals.is_number(cell) and not numerals.is_missing(cell) for cell in cells)


def _without_codes(sheet: Sheet, numeric: list[int], taken: list[int]) -> list[int]:
    """Beside other numbers, a column of `3B` and `4A`, or of `5m` throughout, holds labels."""

    def is_code(at: int) -> bool:
        if not _with_units(sheet, at):
            return False
        cells = _sample(sheet.table.column(at))
        has_units = sum(map(numerals.is_quantity, cells)) > len(cells) / 2
        return has_units and not units.are_measures(cells)

    codes = set(filter(is_code, numeric))
    kept = [at for at in numeric if at not in codes]
    if not taken and all(is_time_name(sheet.names[at]) for at in kept):
        return numeric
    for at in [] if taken else sorted(codes):
        try:
            if any(" " in cell.strip() for cell in _sample(sheet.table.column(at))):
                numerals.parse(sheet.table.column(at), sheet.decimal)
        except CellError as error:
            report.warn(f"column {sheet.label(at)} is left out. {error.complaint}")
    return kept


def _spelled_time(sheet: Sheet, found: list[int]) -> list[int]:
    if len(found) > 1 and (pair := clocks.date_and_clock(sheet, *found[:2])):
        return pair
    # Beside dates, a duration is how long something took.
    found = [at for at in found if not pa.types.is_duration(sheet.table.field(at).type)] or found
    return ([at for at in found if is_time_name(sheet.names[at])] or found)[:1]


def _axis(column: pa.ChunkedArray, decimal: str | None) -> str | None:
    """Whether numbers count the rows, or tell the time: by even steps, or from 1970."""
    try:
        numbers = numerals.parse(column, decimal)
    except CellError:
        return None
    if len(numbers) < 3 or not np.isfinite(numbers).all():
        return None
    steps = np.diff(numbers)
    if numbers[0] in (0, 1) and (steps == 1).all():
        return "index"
    even = steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.02, atol=0)
    ordered = (steps >= 0).all() or (steps <= 0).all()
    return (
        "time" if even or (ordered and steps.any() and numbers.min() >= times.EPOCH_FROM) else None
    )


def _counts_rows(column: pa.ChunkedArray, decimal: str | None) -> bool:
    """Whether whole numbers rise by 1 in nearly every row, or by the same step in all."""
    try:
        numbers = numerals.parse(column, decimal)
    except CellError:
        return False
    steps = np.diff(numbers)
    if len(steps) < 2 or not steps[0] or not np.isfinite(steps).all():
        return False
    is_even = np.allclose(steps, steps[0], rtol=1e-6, atol=0)
    return bool(is_even or ((steps == 1).mean() > 0.9 and (numbers == np.rint(numbers)).all()))

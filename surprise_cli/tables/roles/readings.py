"""A file's cells as readings for `resample`: times in any order, with values or without."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import report
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.cells import converting, numerals, times
from surprise_cli.tables.cells.sheet import CellError, Sheet
from surprise_cli.tables.kinds import WIDE, Kind, is_stored_log, kind_of, readings, series
from surprise_cli.tables.kinds.wide import SEPARATOR
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.roles import assigning


def conform_readings(sheet: Sheet, layout: Layout) -> pa.Table:
    """`[series,] time` and any values. Nothing is said of gaps or uneven steps."""
    names = [name.casefold() for name in sheet.names]
    is_ours = "start" in names and kind_of(names) not in (Kind.SERIES, Kind.TRACK)
    if is_ours and not layout.time:
        layout = replace(layout, time=next((n for n in ("time", "start_time") if n in names), None))
        if not layout.time:
            raise DataError("it has no times, because the input of the previous command had none.")
    picked = list(dict.fromkeys(map(sheet.pick, layout.columns)))
    if not picked and (value := sheet.named("value")) is not None and not _is_text(sheet, value):
        picked = [value]
    roles = assigning.assign(sheet, layout, picked)
    time = roles.time or _numeric_time(sheet, roles.rest)
    if not picked and not is_ours:
        picked = _metrics(sheet, [at for at in roles.rest if at not in time])
    elif not picked and kind_of(names) is Kind.SCORES:
        picked = [sheet.pick("score")]
    report.note(f"the times are in {sheet.listed(time)}.")
    if picked:
        report.note(f"the values are in {sheet.listed(picked)}.")

    shared = replace(roles, time=time).series_and_time(sheet)
    values = _values(sheet, picked, layout)
    if len(values) < 2:
        tables = [pa.table(shared | dict(zip(["value"], values.values(), strict=False)))]
    elif layout.jointly:
        tables = [pa.table(shared | {WIDE + name: own for name, own in values.items()})]
    else:
        tables = [series.nested(pa.table(shared | {"value": values[n]}), n) for n in values]
    if is_stored_log(names):
        symbol = sheet.table.column(names.index("symbol"))
        tables = [readings.entries(table, symbol) for table in tables]
    return series.join(tables)


def _is_text(sheet: Sheet, at: int) -> bool:
    """A column in which all is missing holds neither numbers nor text."""
    if assigning.is_numeric(sheet, at):
        return False
    try:
        converting.samples(sheet, at)
    except DataError:
        return True
    return False


def _numeric_time(sheet: Sheet, candidates: list[int]) -> list[int]:
    """Numbers that are named like times, or count from 1970, though they be alone or unsorted."""
    for at in candidates:
        if assigning.is_time_name(sheet.names[at]):
            return [at]
    for at in candidates:
        if not assigning.is_id_name(sheet.names[at]) and _holds_dates(sheet, at):
            return [at]
    raise DataError(f"there are no times in {sheet.listed()}. Name their column with --time.")


def _holds_dates(sheet: Sheet, at: int) -> bool:
    """Whether nine in ten of a column's first numbers count from 1970, or are like 20240131."""
    try:
        first = numerals.parse(sheet.table.column(at)[:100], sheet.decimal).tolist()
    except CellError:
        return False
    dated = sum(number >= times.EPOCH_FROM or times.is_compact(f"{number:.0f}") for number in first)
    return dated >= 0.9 * len(first)


def _metrics(sheet: Sheet, numeric: list[int]) -> list[int]:
    """Without ids and the numbers of rows, even if that leaves none."""

    def is_label(at: int) -> bool:
        name = sheet.names[at]
        is_frame_index = at == 0 and not name and any(sheet.names)
        return bool(assigning.is_id_name(name) or assigning.is_index_name(name) or is_frame_index)

    return [at for at in numeric if not is_label(at)]


def _values(sheet: Sheet, picked: list[int], layout: Layout) -> dict[str, columns.Column]:
    """A column without a name of its own goes by its number. Text can only be counted."""
    names = [name.replace(SEPARATOR, ",") for name in sheet.names]
    uses, values = Counter(names), {}
    for at in picked:
        name = names[at] if names[at] and uses[names[at]] == 1 else str(at + 1)
        if layout.readings == "counted" and layout.columns and _is_text(sheet, at):
            is_filled = columns.integers(pc.binary_length(converting.text(sheet, at))) > 0
            values[name] = columns.numbers(np.ones(len(is_filled)), is_filled)
        else:
            values[name] = converting.samples(sheet, at)
    return values

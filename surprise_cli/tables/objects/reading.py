"""From a `Frame` to a table of the kind that a stage reads, by the same rules as for a file."""

from dataclasses import replace

import pyarrow as pa

from surprise_cli import report
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.kinds import WIDE, Kind, is_wide, kind_of, wide
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.objects.data import Frame
from surprise_cli.tables.objects.index import with_index
from surprise_cli.tables.roles import assigning
from surprise_cli.tables.roles.to_table import conform

_SPANS = (Kind.LABELS, Kind.STRETCHES)


def read(frame: Frame, kind: Kind | None, layout: Layout) -> pa.Table:
    """As `tables.read` on a file with the frame's columns."""
    if not len(frame.table) and kind in _SPANS and not any(frame.table.column_names):
        return pa.table({name: pa.nulls(0, pa.int64()) for name in ("start", "end")})
    if kind is None and (layout.lat or layout.lon):
        kind = Kind.TRACK
    if kind is None and (layout.by or "").casefold() == "symbol":  # Such as shares, with prices.
        kind = Kind.SERIES
    sheet = sheet_of(frame, kind, layout)
    if not len(sheet.table) and kind not in _SPANS and kind_of(sheet.names) is Kind.SERIES:
        raise DataError("it has no rows.")
    if is_wide(frame.table.column_names) and not layout.columns and layout.jointly:
        layout = replace(layout, columns=tuple(wide.names_of(frame.table)))
    if (
        layout.or_tokens
        and len(layout.columns) == 1
        and is_text(sheet, sheet.pick(*layout.columns))
    ):
        kind = Kind.SYMBOLS
    return conform(sheet, kind, layout, "")


def sheet_of(frame: Frame, kind: Kind | None, layout: Layout) -> Sheet:
    """The frame's columns and its index. A column whose role is plain is named after that role."""
    table = frame.table
    if frame.shape != "columns" and not (layout.columns or (layout.readings and layout.time)):
        table = table.rename_columns([_role_of_a_sequence(frame, kind, layout)])
    elif table.num_columns and not any(table.column_names) and kind is not Kind.TRACK:
        is_pairs = kind in _SPANS and table.num_columns == 2
        numbers = [str(at + 1) for at in range(table.num_columns)]
        table = table.rename_columns(["start", "end"] if is_pairs else numbers)
    elif is_wide(table.column_names):
        table = table.rename_columns([name.removeprefix(WIDE) for name in table.column_names])
    if frame.index is not None:
        table = with_index(table, frame.index, layout)
    if kind in _SPANS or layout.readings or layout.columns:
        return Sheet(table)
    if (layout.or_tokens or kind is Kind.SYMBOLS) and (at := _only_text(table, layout)) is not None:
        table = table.set_column(at, "symbol", table.column(at))
    return Sheet(table)


def is_text(sheet: Sheet, at: int) -> bool:
    """Whether a column holds text that does not spell numbers, and is not blank throughout."""
    cells = sheet.table.column(at)
    is_filled = columns.is_text(cells) and cells.null_count < len(cells)
    return is_filled and not assigning.is_numeric(sheet, at)


def value_name(frame: Frame, layout: Layout) -> str:
    """What the user calls the values of a frame that was read as a plain series."""
    if frame.shape != "columns" or not any(frame.table.column_names):
        return frame.table.column_names[0] or "value"
    sheet = sheet_of(frame, None, layout)
    if layout.columns:
        return sheet.names[sheet.pick(layout.columns[0])] if not layout.columns[1:] else "value"
    if sheet.named("value") is not None:
        return "value"
    with report.heard_by(report.Silence()):  # Reading has said all that once.
        roles = assigning.assign(sheet, layout, [])
        found = assigning.metrics(sheet, roles) if roles.rest[1:] else []
        return sheet.names[found[0] if len(found) == 1 else assigning.only_values(sheet, roles)]


def _role_of_a_sequence(frame: Frame, kind: Kind | None, layout: Layout) -> str:
    """The name of a Series does not count: one called "score" or "time" still holds the values."""
    if kind in _SPANS:
        return "start"
    cells = frame.table.column(0)
    if pa.types.is_nested(cells.type):
        raise DataError(f"it holds {cells.type}, but each cell must be one number, time or string.")
    is_time = pa.types.is_temporal(cells.type) and not pa.types.is_duration(cells.type)
    if layout.readings:
        if not is_time and _has_a_time_index(frame, layout):
            return "value"
        # Bare numbers are times only if their name or their size says so, as in a file.
        return "time" if is_time else str(frame.table.column_names[0])
    if is_time:
        raise DataError(
            "it holds time stamps and no values. To count them in even steps, pass it to "
            "stages.resample first."
        )
    if not columns.is_text(cells) or (kind is Kind.SERIES and not layout.or_tokens):
        return "value"
    spells_numbers = frame.shape != "sequence" and assigning.is_numeric(Sheet(frame.table), 0)
    return "value" if spells_numbers and kind is not Kind.SYMBOLS else "symbol"


def _has_a_time_index(frame: Frame, layout: Layout) -> bool:
    if frame.index is None:
        return False
    sheet = Sheet(with_index(frame.table.rename_columns(["value"]), frame.index, layout))
    return bool(assigning.assign(sheet, layout, [sheet.pick("value")]).time)


def _only_text(table: pa.Table, layout: Layout) -> int | None:
    """The column of text, if there is no other but for the times and the names of series."""
    sheet = Sheet(table)
    if kind_of(list(map(str.casefold, sheet.names))) is not Kind.SERIES:
        return None
    with report.heard_by(report.Silence()):
        roles = assigning.assign(sheet, layout, [])
    others = [at for at in range(table.num_columns) if at not in (*roles.time, roles.series)]
    others = [at for at in others if not assigning.is_index_name(sheet.names[at])]
    is_alone = len(others) == 1 and not roles.rest
    return others[0] if is_alone and columns.is_text(table.column(others[0])) else None

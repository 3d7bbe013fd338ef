"""A frame or a series that holds the lines of a log."""

import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.cells import converting
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.objects.data import GIVEN_TIME, Frame
from surprise_cli.tables.objects.index import with_index
from surprise_cli.tables.roles import assigning


def lines_of(frame: Frame, layout: Layout) -> pa.Table:
    """`[series,] text`, as `tables.read_log` gives it, and the frame's times if it has any."""
    table = frame.table
    if not len(table):
        raise DataError("it is empty.")
    if frame.shape != "columns" and not layout.columns:
        table = table.rename_columns(["text"])
    sheet = Sheet(table if frame.index is None else with_index(table, frame.index, layout))
    at = _column_of_lines(sheet, layout)
    roles = assigning.assign(sheet, layout, [at])
    cells = {"text": pc.fill_null(converting.text(sheet, at), columns.text(""))}
    cells |= roles.series_and_time(sheet)
    if roles.time:
        cells[GIVEN_TIME] = cells.pop("time")
    return pa.table(cells)


def _column_of_lines(sheet: Sheet, layout: Layout) -> int:
    if layout.columns:
        found = list(map(sheet.pick, layout.columns))
    elif (named := sheet.named("text", "message")) is not None:
        found = [named]
    else:
        roles = assigning.assign(sheet, layout, [])
        used = {roles.series, *roles.time} if sheet.names[1:] else set()
        found = [at for at in range(len(sheet.names)) if at not in used and _is_text(sheet, at)]
    if len(found) != 1:
        raise DataError(
            f"the lines must be in one column of text, and it has {sheet.listed()}. "
            "Pass that column alone, or name it with -c."
        )
    if not _is_text(sheet, found[0]):
        kind = sheet.table.field(found[0]).type
        raise DataError(f"it holds {kind}, but the lines of a log are text. Pass strings.")
    return found[0]


def _is_text(sheet: Sheet, at: int) -> bool:
    cells = sheet.table.column(at)
    return columns.is_text(cells) or cells.type in (pa.binary(), pa.large_binary())

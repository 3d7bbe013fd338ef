"""The frames that a watcher is fed, one after another."""

from dataclasses import replace

import pyarrow as pa

from surprise_cli.errors import DataError, require
from surprise_cli.tables.cells import converting
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.kinds import WIDE, Kind, series
from surprise_cli.tables.kinds.wide import SEPARATOR
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.objects.data import Frame
from surprise_cli.tables.objects.reading import is_text, sheet_of
from surprise_cli.tables.roles import assigning
from surprise_cli.tables.stream import Form, symbols

# In fewer rows, a metric may rise evenly by chance, and would be taken for a time or a row number.
_FEWEST_TO_GUESS = 24


def batch_of(frame: Frame, layout: Layout, form: Form | None) -> pa.Table:
    """A frame as a table with our column names. `form` is that of the earlier batches, if any.

    Unlike a whole file, a batch may be empty or have only missing values, and it gets the same
    columns as the batch before it, whatever its own numbers look like.
    """
    require(not (layout.fill or layout.max_gap), "watch takes neither fill nor max_gap.")
    kind = Kind.SYMBOLS if form and form.has_tokens and _is_blank(frame) else None
    sheet = sheet_of(frame, kind, replace(layout, or_tokens=form is None or form.has_tokens))
    if kind and frame.shape != "columns":
        sheet = Sheet(sheet.table.rename_columns([*sheet.names[:-1], "symbol"]))
    sheet = replace(sheet, decimal=layout.decimal, base_units=True)
    may_guess = len(sheet.table) >= _FEWEST_TO_GUESS and (form is None or form.time is not None)
    sample = sheet if may_guess else replace(sheet, table=sheet.table.slice(0, 2))

    picked = _picked(sheet, layout, form)
    roles = assigning.assign(sample, layout, picked)
    cells = roles.series_and_time(sheet)
    if tokens := _token_columns(sheet, layout, picked, roles):
        return pa.table(cells | {name: sheet.table.column(at) for name, at in tokens.items()})
    if not picked:
        picked = assigning.metrics(sample, roles) if roles.rest[1:] else []
        picked = picked or [assigning.only_values(sample, roles)]
    if len(picked) == 1:
        return pa.table(cells | {"value": converting.samples(sheet, picked[0])})
    values = {_name(sheet, at): converting.samples(sheet, at) for at in picked}
    if len(values) < len(picked):
        raise DataError("two of its columns have the same name. Rename one.")
    if layout.jointly:
        return pa.table(cells | {WIDE + name: own for name, own in values.items()})
    return series.join([series.nested(pa.table(cells | {"value": values[n]}), n) for n in values])


def _is_blank(frame: Frame) -> bool:
    return all(cells.null_count == len(cells) for cells in frame.table.columns)


def _name(sheet: Sheet, at: int) -> str:
    return sheet.names[at].replace(SEPARATOR, ",") or str(at + 1)


def _picked(sheet: Sheet, layout: Layout, form: Form | None) -> list[int]:
    """The columns of values that are settled by the user, by earlier batches, or by their name."""
    if layout.columns:
        return list(dict.fromkeys(map(sheet.pick, layout.columns)))
    earlier = set(form.values) if form and not form.has_tokens and form.values[1:] else set()
    if known := [at for at in range(len(sheet.names)) if _name(sheet, at) in earlier]:
        return known
    return [] if (value := sheet.named("value")) is None else [value]


def _token_columns(
    sheet: Sheet, layout: Layout, picked: list[int], roles: assigning.Roles
) -> dict[str, int]:
    """The columns to read if the frame holds tokens. If it holds numbers, there are none."""
    symbol = sheet.named("symbol")
    if layout.columns and picked != [symbol]:
        return {"symbol": picked[0]} if len(picked) == 1 and is_text(sheet, picked[0]) else {}
    numeric = [] if layout.columns else [sheet.names[at] for at in (*picked, *roles.rest)]
    is_tokens = symbol != roles.series and symbols.are_meant(sheet.names, numeric)
    return symbols.columns_among(sheet.names) if is_tokens else {}

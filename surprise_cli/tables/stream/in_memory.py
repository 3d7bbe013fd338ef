"""The rows of a table in memory, as if they had come in a stream."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.choices import DateOrder
from surprise_cli.errors import DataError, quoted
from surprise_cli.tables import columns
from surprise_cli.tables.cells import typed
from surprise_cli.tables.kinds import WIDE
from surprise_cli.tables.roles import assigning
from surprise_cli.tables.stream import instants, symbols
from surprise_cli.tables.stream.assembling import Cells, assemble
from surprise_cli.tables.stream.complaints import Complaints
from surprise_cli.tables.stream.form import Form, Rows

_NUMERIC = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_null)
# So many rows are tried for a time that can be read.
_TRIED = 100


def rows_of(
    table: pa.Table,
    form: Form | None,
    dates: DateOrder | None,
    complaints: Complaints,
    has_tokens: bool = False,
) -> tuple[Rows, Form]:
    """The rows of a table, and its form, which is `form` if one is given.

    Columns are matched to `form` by name, but a single column of values matches any single one.
    If it `has_tokens`, they are read although there are columns of numbers too.
    """
    if len(set(table.column_names)) < table.num_columns:
        raise DataError("two of its columns have the same name. Rename one.")
    own, sources = _columns_of(table, form, has_tokens or bool(form and form.has_tokens))
    time = [] if own.time is None or (form and form.time is None) else [_text(table[own.time])]
    if form is None:
        form = reading = _first_form(own, time, dates, complaints)
        time = time if form.time else []
    else:
        sources = [sources[at] for at in matched(own, form)]
        reading = _in_own_style(form, time, dates)
    series = [] if own.series is None else [_text(table[own.series])]
    if form.has_tokens:
        cells = Cells(series, time, _texts(table, sources), np.arange(len(table)), "row")
        return symbols.assemble(cells, reading, complaints), form
    cells = Cells(series, time, _values(table, sources), np.arange(len(table)), "row")
    return assemble(cells, reading, complaints), form


def matched(own: Form, wanted: Form) -> list[int]:
    """The place in `own.values` of each of `wanted.values`. Forms that differ are an error."""
    if own.has_tokens != wanted.has_tokens:
        has, had = ("tokens", "numbers") if own.has_tokens else ("numbers", "tokens")
        raise DataError(f"it has {has}, but the rows before it had {had}. Watch it by itself.")
    if wanted.time is not None and own.time is None:
        raise DataError("it has no times, but the rows before it had times. Add a column of times.")
    if (own.series is None) != (wanted.series is None):
        has, had = ("no ", "did") if own.series is None else ("", "did not")
        raise DataError(
            f"it names {has}series, but the rows before it {had}. Name the series in all rows or "
            "in none; --by picks the column with the names."
        )
    if len(own.values) == len(wanted.values) == 1:
        return [0]
    places = {name: at for at, name in enumerate(own.values)}
    if absent := [name for name in wanted.values if name not in places]:
        raise DataError(f"it lacks the column {quoted(absent[0])}, which the rows before it had.")
    return [places[name] for name in wanted.values]


def _columns_of(table: pa.Table, form: Form | None, has_tokens: bool) -> tuple[Form, list[str]]:
    """The table's own form but for its times, and the columns that hold its values."""
    names: list[str] = table.column_names
    temporal = [field.name for field in table.schema if pa.types.is_temporal(field.type)]
    timely = [name for name in names if assigning.is_time_name(name) and len(names) > 1]
    series = next((name for name in ("series", form and form.series) if name in names), None)
    time = next(
        (name for name in ("time", form and form.time, *temporal, *timely) if name in names), None
    )
    sources = [name for name in names if name.startswith(WIDE)]
    if not sources and form and set(form.values) <= set(names):
        sources = list(form.values)
    if not sources and "value" in names:
        sources = ["value"]
    sources = sources or [
        field.name
        for field in table.schema
        if field.name not in (series, time, "break") and any(test(field.type) for test in _NUMERIC)
    ]
    if (has_tokens or form is None or not sources) and symbols.are_meant(
        names, [] if has_tokens else sources
    ):
        own = symbols.columns_among(names)
        sources = [names[at] for at in own.values()]
        return Form(tuple(own), time, series, has_tokens=True), sources
    if not sources:
        raise DataError('it has no column "value" or "symbol", and no other column of numbers.')
    return Form(tuple(name.removeprefix(WIDE) for name in sources), time, series), sources


def _first_form(
    own: Form, time: list[pa.Array], dates: DateOrder | None, complaints: Complaints
) -> Form:
    if not time:
        return own
    filled = time[0].filter(pc.not_equal(time[0], columns.text(""))) if own.has_tokens else time[0]
    if not (cells := filled[:_TRIED].to_pylist()):
        return replace(own, is_dated=True, dates=dates)
    for cell in cells:
        if form := instants.with_times_like(own, cell, dates):
            return form
    complaints.add("unusable times", instants.unusable(own, cells[0]))
    return replace(own, time=None)


def _in_own_style(form: Form, time: list[pa.Array], dates: DateOrder | None) -> Form:
    """Dates that a file counted from 1970 may be timestamps in memory, or the other way round."""
    form = replace(form, dates=form.dates or dates)
    if not time or not form.is_dated or not np.isnan(instants.parse(time[0][:1], form)).any():
        return form
    if not np.isnan(instants.parse(time[0], form)).all():
        return form
    own = instants.with_times_like(form, time[0][0].as_py(), form.dates)
    return own if own and own.is_dated else form


def _text(column: pa.ChunkedArray) -> pa.Array:
    is_odd = pa.types.is_duration(column.type) or isinstance(column.type, pa.BaseExtensionType)
    try:
        cells = columns.whole(typed.as_text(column) if is_odd else column.cast(pa.string()))
    except pa.ArrowException:
        raise DataError(f"a column of {column.type} cannot hold times or names.") from None
    if pa.types.is_timestamp(column.type):
        cells = pc.replace_substring_regex(cells, r"\.0+(\D|$)", r"\1")
    return pc.fill_null(cells, columns.text(""))


def _texts(table: pa.Table, sources: list[str]) -> pa.Array:
    """The cells as text, one row after the other."""
    by_column = pa.concat_arrays([_text(table[name]) for name in sources])
    return columns.take(by_column, np.arange(len(by_column)).reshape(len(sources), -1).T.ravel())


def _values(table: pa.Table, sources: list[str]) -> pa.Array:
    """The values as numbers, one row after the other."""
    matrix = np.empty((len(table), len(sources)))
    for at, name in enumerate(sources):
        try:
            matrix[:, at] = columns.floats(table[name])
        except pa.ArrowException:
            raise DataError(f"the column {quoted(name)} does not hold numbers.") from None
    return columns.numbers(matrix.ravel())

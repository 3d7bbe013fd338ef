"""The series in a table: splitting it into them, and joining their results."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from surprise_cli.arrays import IntArray, Spans
from surprise_cli.tables import columns

_VALUE_NAME = b"value_name"


def split(table: pa.Table) -> Iterator[pa.Table]:
    """Each series, in the order in which they first appear. Their rows may be interleaved."""
    if "series" not in table.column_names:
        yield table
        return
    table, rows = sorted_out(table)
    for own in rows.slices():
        yield table.slice(own.start, own.stop - own.start)


def sorted_out(table: pa.Table) -> tuple[pa.Table, Spans]:
    """The table with the rows of each series together, and where those are."""
    if "series" not in table.column_names:
        return table, Spans.end_to_end(np.array([len(table)]))
    codes, _ = columns.codes_and_names(table["series"])
    borders = np.flatnonzero(np.diff(codes, prepend=-2, append=-2))
    distinct, first = np.unique(codes[borders[:-1]], return_index=True)
    if len(distinct) < len(borders) - 1:
        first_row = borders[first][np.searchsorted(distinct, codes)]
        order = np.argsort(first_row, kind="stable")
        table = table.take(columns.numbers(order))
        borders = np.flatnonzero(np.diff(codes[order], prepend=-2, append=-2))
    return table, Spans(borders[:-1], borders[1:])


def name_of(series: pa.Table) -> str | None:
    """The name of a table's first series, if it has one."""
    return (series["series"][0].as_py() or "") if "series" in series.column_names else None


def named(table: pa.Table, name: str | None) -> pa.Table:
    """The table as the series `name`."""
    if name is None:
        return table
    if "series" in table.column_names:
        table = table.drop_columns("series")
    return table.add_column(0, "series", columns.repeated(name, len(table)))


def named_in_turn(table: pa.Table, names: Sequence[str | None], counts: IntArray) -> pa.Table:
    """The table as the series `names`, which have `counts` rows each."""
    if len(names) == 1:
        return named(table, names[0])
    if "series" in table.column_names:
        table = table.drop_columns("series")
    codes = np.repeat(np.arange(len(names), dtype=np.int32), counts)
    column = columns.coded(codes, columns.texts([name or "" for name in names]))
    return table.add_column(0, "series", column)


def nested(table: pa.Table, outer: str) -> pa.Table:
    """The table as the series `outer`, or if it has series, with `outer:` before their names."""
    if "series" not in table.column_names:
        return named(table, outer)
    codes, names = columns.codes_and_names(table["series"])
    names = columns.texts([f"{outer}:{name}" for name in [*names.to_pylist(), ""]])
    column = columns.coded(codes % np.int32(len(names)), names)
    return table.set_column(table.column_names.index("series"), "series", column)


def join(tables: Sequence[pa.Table]) -> pa.Table:
    """One table after the other. A column that some of them lack is empty there."""
    if len(tables) == 1:
        return tables[0]
    widest = max(tables, key=lambda table: table.num_columns).column_names
    try:
        joined = pa.concat_tables(tables, promote_options="default")
    except pa.ArrowTypeError:  # The words of a log are coded, and those of other symbols are not.
        joined = pa.concat_tables(map(_uncoded, tables), promote_options="default")
    if value_name(tables) != value_name([joined]):  # Arrow keeps the first table's metadata.
        joined = joined.replace_schema_metadata()
    return joined.select(list(dict.fromkeys(widest + joined.column_names)))


def with_value_name(table: pa.Table, name: str) -> pa.Table:
    """The table, remembering what the user calls its column `value`."""
    return table.replace_schema_metadata({_VALUE_NAME: name})


def value_name(tables: Sequence[pa.Table]) -> str:
    """What the user calls the values, if all the tables remember the same name. Else "value"."""
    names = {(table.schema.metadata or {}).get(_VALUE_NAME, b"") for table in tables}
    return (names.pop().decode() if len(names) == 1 else "") or "value"


def _uncoded(table: pa.Table) -> pa.Table:
    if "word" not in table.column_names:
        return table
    at = table.column_names.index("word")
    return table.set_column(at, "word", columns.as_text(table["word"]))


def is_log(table: pa.Table) -> bool:
    """Whether these symbols have the line numbers and the templates of a log."""
    return (
        {"symbol", "line", "template"} <= set(table.column_names)
        and pa.types.is_integer(table["line"].type)
        and columns.is_text(table["template"])
    )


def riders(series: pa.Table) -> dict[str, pa.ChunkedArray]:
    """The columns that ride along through every stage."""
    return {name: series[name] for name in ("time", "value") if name in series.column_names}

"""What the index of a pandas frame stands for: the times, the names of series, or nothing."""

import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.tables import columns
from surprise_cli.tables.cells import converting, times
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.kinds import kind_of
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.roles import assigning

Named = list[tuple[str, columns.Column]]


def with_index(table: pa.Table, index: pa.Table, layout: Layout) -> pa.Table:
    """The table with the useful levels of its index as columns. An index never holds a metric."""
    levels, own = Sheet(index), {name.casefold() for name in table.column_names}
    picks = (*layout.columns, layout.time, layout.by, layout.lat, layout.lon)
    asked = {name.casefold() for name in picks if name}
    timed = [at for at in range(index.num_columns) if _holds_times(levels, at)]
    names = {name.casefold() for name in levels.names}
    # A result, such as findings after set_index("rank"), needs its columns back.
    is_result = "start" in names | own and (
        "start" in names or kind_of(names | own) != kind_of(own)
    )

    kept: Named = []
    naming = [at for at in range(index.num_columns - (not timed)) if at not in timed]
    naming = [at for at in naming if levels.names[at].casefold() not in asked]
    if index.num_columns == 1 or layout.by or is_result or "series" in own:
        naming = []
    if naming:
        parts = [pc.fill_null(converting.text(levels, at), columns.text("")) for at in naming]
        kept.append(("series", pc.binary_join_element_wise(*parts, columns.text(":"))))
    for at, name in enumerate(levels.names):
        cells = index.column(at)
        is_repeated = name in table.column_names and table[name].equals(cells)  # drop=False
        if at in naming or is_repeated:
            continue
        if at in timed:
            name = name or "time" * (at == timed[0])
            kept.append(("" if name.casefold() in own else name, cells))
        elif (
            name
            and name.casefold() not in own
            and (
                is_result
                or name.casefold() in {*asked, "series"}
                or (not timed and _is_an_axis(name, cells, table))
            )
        ):
            kept.append((name, cells))
    given: Named = list(zip(table.column_names, table.columns, strict=True))
    # The frame's own columns keep their numbers, if the user goes by those.
    every = given + kept if any(map(str.isdigit, asked)) else kept + given
    return pa.table([cells for _, cells in every], [name for name, _ in every])


def _holds_times(levels: Sheet, at: int) -> bool:
    cells = levels.table.column(at)
    if pa.types.is_temporal(cells.type) or assigning.is_time_name(levels.names[at]):
        return True
    return columns.is_text(cells) and any(map(times.is_time, cells[:9].drop_null().to_pylist()))


def _is_an_axis(name: str, cells: columns.Column, table: pa.Table) -> bool:
    """Whether a file's first column with these numbers would be taken for its times."""
    sheet = Sheet(table.add_column(0, name, cells))
    return bool(table.num_columns) and assigning.assign(sheet, Layout(), [1]).time == [0]

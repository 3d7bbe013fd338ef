"""Stretches of rows or of times, such as maintenance windows and holidays."""

import re

import pyarrow as pa

from surprise_cli import report
from surprise_cli.errors import DataError, quoted
from surprise_cli.tables.cells import converting, times
from surprise_cli.tables.cells.sheet import CellError, Sheet
from surprise_cli.tables.roles.labels import by_name, matched, series_column

ENDS = ("start", "end", "start_time", "end_time")


def conform_stretches(sheet: Sheet, by: str | None) -> pa.Table:
    """`[series,]` and whichever of `start, end, start_time, end_time` it has, all as text."""
    found = {name: at for name in ENDS if (at := sheet.named(name)) is not None}
    if not {"start", "start_time"} & set(found):
        raise DataError(
            'it needs the columns "start" and "end", with row numbers or times, but it has '
            f"{sheet.listed()}."
        )
    table = series_column(sheet, by)
    for name, at in found.items():
        table[name] = converting.text(sheet, at)
        with sheet.blaming(at):
            for row, cell in enumerate(table[name].to_pylist()):
                if cell and not (times.is_time(cell) or is_number(cell)):
                    raise CellError(row, f"expected a row or a time, but found {quoted(cell)}.")
    return pa.table(table)


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*[0-9]+\.?[0-9]*\s*", cell))


def about(stretches: pa.Table, name: str | None) -> list[dict[str, str]]:
    """The stretches that name this series, or none."""
    parts = by_name(stretches)
    own = name_among([other for other in parts if other], name)
    return [one for key, part in parts.items() if not key or key == own for one in listed(part)]


def name_among(named: list[str], name: str | None) -> str | None:
    """Which of the series that have stretches is the one called `name`, if any."""
    if name is None and len(named) > 1:
        report.warn(
            "--ignore names several series, but this one has no name. Their stretches are "
            "not ignored."
        )
    return named[0] if name is None and len(named) == 1 else matched([name], named).get(name or "")


def listed(stretches: pa.Table) -> list[dict[str, str]]:
    """The cells of each stretch. Empty ones are left out."""
    return [
        {end: str(row[end]).strip() for end in ENDS if row.get(end) not in (None, "")}
        for row in stretches.to_pylist()
    ]

"""Tables about series that lie elsewhere: labels and findings, and which series each row means."""

from collections.abc import Collection
from pathlib import PurePosixPath

import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.arrays import Spans
from surprise_cli.errors import DataError
from surprise_cli.tables import cells, columns, series
from surprise_cli.tables.sheet import Sheet


def conform_labels(sheet: Sheet) -> pa.Table:
    """`[series,] start, end [, rows]`. A file and a series make the name `file:series`."""
    found = {name: sheet.named(name) for name in ("file", "series", "start", "end", "rows")}
    if found["start"] is None or found["end"] is None:
        raise DataError(f'labels need the columns "start" and "end", and it has {sheet.listed()}.')
    table = {}
    if parts := [
        cells.text(sheet, at) for at in (found["file"], found["series"]) if at is not None
    ]:
        table["series"] = pc.binary_join_element_wise(*parts, columns.text(":"))
    table |= {
        name: cells.counts(sheet, at)
        for name in ("start", "end", "rows")
        if (at := found[name]) is not None
    }
    return pa.table(table)


def spans_in(table: pa.Table) -> Spans:
    """The columns `start` and `end`, which have to make spans."""
    spans = Spans(columns.integers(table["start"]), columns.integers(table["end"]))
    if (wrong := (spans.start < 0) | (spans.end <= spans.start)).any():
        raise DataError("it needs a start from 0, and an end beyond that.", f"row {wrong.argmax()}")
    return spans


def by_name(table: pa.Table) -> dict[str | None, pa.Table]:
    """Each series that has rows, under its name, which is `None` if the table names none."""
    return (
        {series.name_of(part): part for part in series.split(table) if len(part)}
        if len(table)
        else {}
    )


def meant_by(name: str, names: Collection[str | None]) -> str | None:
    """Which of `names` is the same series, though its file be named with another path or ending."""
    if name in names:
        return name
    for shorten in (_without_folders, _without_ending):
        alike = [other for other in names if other and shorten(other) == shorten(name)]
        alike = [other for other in alike if f"/{name}".endswith(f"/{other}")] or alike
        if len(alike) == 1:
            return alike[0]
    inner = [
        other
        for other in names
        if other and (other.endswith(f":{name}") or name.endswith(f":{other}"))
    ]
    return inner[0] if len(inner) == 1 else None


def _without_folders(name: str) -> str:
    return name.rpartition("/")[2]


def _without_ending(name: str) -> str:
    file, _, inner = _without_folders(name).partition(":")
    while PurePosixPath(file).suffix[1:].isalpha():
        file = PurePosixPath(file).stem
    return f"{file}:{inner}"

"""A folder of Parquet parts, as Spark, Dask, DuckDB and Arrow write it."""

import os
import re
from bisect import bisect_right
from collections.abc import Collection, Iterator
from itertools import accumulate
from pathlib import Path
from urllib.parse import unquote

import pyarrow as pa

from surprise_cli import limits, memory
from surprise_cli.errors import DataError, quoted, within
from surprise_cli.tables import columns
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.content import sources
from surprise_cli.tables.formats import parquet
from surprise_cli.tables.formats.dialect import sort_of
from surprise_cli.tables.layout import Layout

_ENDINGS = (".parquet", ".parq", ".pq")
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def read(folder: Path, layout: Layout, known: Collection[str]) -> Sheet:
    """The parts one after the other, in the order of their names, where 9 comes before 10."""
    names = _part_names(folder)
    contents, size, rows = [], 0, 0
    for name in names:
        with within(name):
            contents.append(sources.load(folder / name))
            own_size, own_rows, _ = parquet.measure(contents[-1])
        size, rows = size + max(own_size, len(contents[-1])), rows + own_rows
        if size > 4 * limits.BYTES or rows > limits.SAMPLES:
            raise DataError(
                f"its parts pass the limit of {limits.SAMPLES:,} rows or {4 * limits.BYTES >> 30} "
                "GiB. Name only some of the files in it."
            )
        memory.require(size, rows, ["series"])
    tables = []
    for name in names:
        with within(name):
            tables.append(parquet.table_in(contents.pop(0), layout))
    starts = [0, *accumulate(map(len, tables))]

    def locate(row: int) -> str:
        part = min(bisect_right(starts, row), len(names)) - 1
        return f"row {row - starts[part]} of {names[part]}"

    table = _joined(tables, names)
    for key, values in _keys(names).items():
        if key not in table.column_names and _is_of_use(key, values, table, known):
            parts = map(columns.repeated, values, map(len, tables))
            table = table.append_column(key, columns.whole(pa.chunked_array(parts, columns.CODED)))
    return Sheet(table, locate)


def _part_names(folder: Path) -> list[str]:
    if (folder / "_delta_log").is_dir():
        raise DataError("it is a Delta table, which keeps deleted rows too. Export it as Parquet.")
    names = []
    try:
        for path in _files(folder, 0):
            if path.suffix.lower() in _ENDINGS or (not path.suffix and _starts_as_parquet(path)):
                names.append(str(path.relative_to(folder)))
            if len(names) > limits.PARTS:
                raise DataError(f"it has more than the limit of {limits.PARTS:,} parts.")
    except OSError as error:
        raise DataError(f"cannot read {error.filename}: {str(error.strerror).lower()}.") from None
    if not names:
        raise DataError("it is a directory, and holds no Parquet parts. Name the files in it.")
    return sorted(names, key=lambda name: (re.sub(r"\d+", lambda n: n[0].zfill(24), name), name))


def _files(folder: Path, depth: int) -> Iterator[Path]:
    """Writers give their notes and unfinished parts names that start with `_` or a dot."""
    if depth > limits.FOLDER_DEPTH:
        raise DataError(f"its folders are nested past the limit of {limits.FOLDER_DEPTH}.")
    with os.scandir(folder) as entries:
        shown = [one for one in entries if one.name[0] not in "._" or "=" in one.name[1:]]
    for entry in shown:
        if entry.is_dir():
            yield from _files(Path(entry), depth + 1)
        elif entry.is_file():
            yield Path(entry)


def _starts_as_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def _joined(tables: list[pa.Table], names: list[str]) -> pa.Table:
    """Parts may differ in the order and the width of their columns, and later ones may add some."""
    filled = [(name, one) for name, one in zip(names, tables, strict=True) if len(one)]
    for name, table in filled[1:]:
        ours, theirs = set(filled[0][1].column_names), set(table.column_names)
        if not (ours <= theirs or theirs <= ours):
            raise DataError(
                f"{quoted(name)} has other columns than {quoted(filled[0][0])}, so they cannot be "
                "read as one table. Name the files instead of the folder."
            )
    try:
        parts = [table for _, table in filled] or tables[:1]
        return pa.concat_tables(parts, promote_options="permissive")
    except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError):
        raise DataError(
            "its parts give a column different types. Name the files instead of the folder."
        ) from None


def _keys(names: list[str]) -> dict[str, list[str]]:
    """What folders such as `host=a` say of each part."""
    keys: dict[str, list[str]] = {}
    for at, name in enumerate(names):
        for key, is_key, value in (folder.partition("=") for folder in Path(name).parts[:-1]):
            if is_key:
                key = unquote(key.encode(errors="replace"))
                if key not in keys:
                    keys[key] = [""] * len(names)
                keys[key][at] = "" if value == _NO_VALUE else unquote(value)
    return keys


def _is_of_use(key: str, values: list[str], table: pa.Table, known: Collection[str]) -> bool:
    """Unless it is asked for, `month=3` is no metric, and `date=...` does not replace the times."""
    if key.casefold() in {"series", *map(str.casefold, known)}:
        return True
    is_dated = any(
        pa.types.is_timestamp(kind) or pa.types.is_date(kind) for kind in table.schema.types
    )
    has_clock = any(map(pa.types.is_time, table.schema.types))
    is_date = all(sort_of(value) == "time" for value in values)
    return is_date and not is_dated and (has_clock or len(table) == len(values))

"""Parquet files."""

import json
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet
from pyarrow.parquet import FileMetaData

from surprise_cli import cores, limits, memory
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.cells import typed
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.kinds import is_stored_log
from surprise_cli.tables.layout import Layout

_FEW_VALUES = {"series", "symbol", "recipe"}
_WIDTHS = {"BOOLEAN": 0, "INT32": 4, "FLOAT": 4, "BYTE_ARRAY": 4}
# The mean length of text and lists is taken from so many rows.
_SAMPLE = 256


def read(content: bytearray, layout: Layout) -> Sheet:
    size, rows, names = measure(content)
    memory.require(size, rows, names)
    return Sheet(table_in(content, layout))


def measure(content: bytearray) -> tuple[int, int, list[str]]:
    """The bytes that its table will take, its rows and its columns, without reading it."""
    with _blaming_the_file():
        metadata = pyarrow.parquet.read_metadata(pa.BufferReader(content))
        _check_size(metadata)
        # The sizes of single chunks are not asked for: where they are damaged, Arrow aborts.
        groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
        rows, coded = sum(group.num_rows for group in groups), _coded(metadata)
        leaves = [metadata.schema.column(at) for at in range(metadata.num_columns)]
        width: float = sum(_WIDTHS.get(one.physical_type, max(8, one.length)) for one in leaves)
        texts = {one.path for one in leaves if one.physical_type == "BYTE_ARRAY"} - coded
        lists = {one.path for one in leaves if one.max_repetition_level}
        # What repeats is stored once, so text and lists may take far more than the file states.
        stored = sum(group.total_byte_size for group in groups)
        if lists or (texts and not memory.fits(rows * stored)):
            batches = _open(content, metadata, texts - lists).iter_batches(_SAMPLE)
            width += sum(map(_mean_length, next((batch.columns for batch in batches), [])))
        return int(rows * width), rows, metadata.schema.names


def table_in(content: bytearray, layout: Layout) -> pa.Table:
    with _blaming_the_file():
        metadata = pyarrow.parquet.read_metadata(pa.BufferReader(content))
        table = _open(content, metadata, _coded(metadata)).read(use_threads=cores.available() > 1)
        table.validate(full=True)
    return _with_range_index(typed.without_periods(table), layout).replace_schema_metadata()


@contextmanager
def _blaming_the_file() -> Iterator[None]:
    try:
        yield
    except (OSError, pa.ArrowException, UnicodeError, KeyError) as error:
        if isinstance(error, MemoryError):
            raise
        raise DataError("this Parquet file is damaged or cut short. Make it again.") from None


def _open(
    content: bytearray, metadata: FileMetaData, coded: Collection[str]
) -> pyarrow.parquet.ParquetFile:
    return pyarrow.parquet.ParquetFile(
        pa.BufferReader(content),
        metadata=metadata,
        read_dictionary=list(coded),
        page_checksum_verification=True,
        pre_buffer=False,
    )


def _coded(metadata: FileMetaData) -> set[str]:
    """The columns that are read as codes. A field within another has a longer path."""
    paths = [metadata.schema.column(at).path for at in range(metadata.num_columns)]
    return (_FEW_VALUES | {"template"} if is_stored_log(paths) else _FEW_VALUES).intersection(paths)


def _mean_length(cells: pa.Array) -> float:
    """The bytes of a cell of coded text or of a list, and else 0."""
    if pa.types.is_nested(cells.type):
        return float(cells.nbytes / max(1, len(cells)))
    if not pa.types.is_dictionary(cells.type):
        return 0
    cells.validate(full=True)
    return float(pc.mean(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0)


def _with_range_index(table: pa.Table, layout: Layout) -> pa.Table:
    """pandas stores an even index as a note, and no column. One with a name is of use as times."""
    asked = [name.casefold() for name in (*layout.columns, layout.time, layout.by) if name]
    with suppress(KeyError, ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        (index,) = json.loads(table.schema.metadata[b"pandas"])["index_columns"]
        name, steps = index["name"], range(index["start"], index["stop"], index["step"])
        is_new = name.casefold() not in map(str.casefold, table.column_names)
        has_times = any(map(pa.types.is_temporal, table.schema.types))
        if is_new and len(steps) == len(table) and (name.casefold() in asked or not has_times):
            # The other columns keep their numbers, if the user goes by those.
            place = table.num_columns if any(map(str.isdigit, asked)) else 0
            cells = steps.start + steps.step * np.arange(len(table))
            return table.add_column(place, name, columns.numbers(cells))
    return table


def _check_size(metadata: FileMetaData) -> None:
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    rows = max(metadata.num_rows, sum(group.num_rows for group in groups))
    if rows > limits.SAMPLES:
        raise DataError(f"it has {rows:,} rows, and the limit is {limits.SAMPLES:,}. Split it.")
    if metadata.num_columns > limits.COLUMNS:
        raise DataError(f"it has more than the limit of {limits.COLUMNS:,} columns.")
    if (
        max(8 * rows * metadata.num_columns, sum(group.total_byte_size for group in groups))
        > 4 * limits.BYTES
    ):
        raise DataError(f"it expands past the limit of {4 * limits.BYTES >> 30} GiB. Split it.")

"""The one place where tables are written."""

import io
import os
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import report
from surprise_cli.choices import Format
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import series
from surprise_cli.tables.output import csv_text, json_text, targets, unfinished
from surprise_cli.tables.output.targets import Target

_CODECS = {".gz": "gzip", ".zst": "zstd", ".bz2": "bz2", ".xz": "xz"}
# Small tables are gathered up to here. Files may differ in their columns, and the first lot
# decides which columns the output has.
_LOT_TABLES, _LOT_ROWS = 256, 1 << 18
# A column that is stored in one group is read in one piece, and needs no copy to be used.
_GROUP_ROWS = 1 << 24
_PART_BYTES = 1 << 25
_XZ_PRESET = 3  # The highest with the quick search for matches.


def write(table: pa.Table, target: Target = "-", to: Format | None = None) -> None:
    """Write a table to a file, whose extension picks the format, or to standard output for `-`."""
    if not isinstance(table, pa.Table | pa.RecordBatch):
        raise TypeError(
            f"tables.write takes an Arrow table, not a {type(table).__name__}. "
            "pyarrow.table(frame) makes one."
        )
    warn_if_named_html(target, to, "Save the page of plot.report_of or plot.as_html.")
    with targets.opened(target) as stream:
        pour([table], stream, format_of(target, to), codec_of(target))


def format_of(target: Target, to: Format | None = None) -> Format:
    """The format `to`, or else the one that the name asks for."""
    name = os.fspath(target).lower()
    if name.endswith(".xlsx") and to in (None, "excel"):  # Excel opens no CSV of that name.
        return "xlsx"
    if to:
        return to
    if name.endswith((".parquet", ".pq")):
        return "parquet"
    return "jsonl" if _unpacked(name).endswith((".jsonl", ".ndjson")) else "csv"


def warn_if_named_html(target: Target, to: Format | None, advice: str) -> None:
    """For a table that goes to a name such as `report.html.gz`, where a report was likely meant."""
    if to is None and _unpacked(target).endswith((".html", ".htm")):
        report.warn(f"{os.fspath(target)} gets a table in CSV, and no report. {advice}")


def codec_of(target: Target) -> str | None:
    name = os.fspath(target).lower()
    return next((codec for end, codec in _CODECS.items() if name.endswith(end)), None)


def _unpacked(target: Target) -> str:
    """The name in lower case, without the ending of a compression."""
    name = os.fspath(target).lower()
    return name.rpartition(".")[0] if codec_of(name) else name


def pour(
    tables: Iterable[pa.Table], stream: BinaryIO, to: Format, codec: str | None = None
) -> None:
    """Write one table after the other as a single one, holding only a few at a time."""
    lots = _lots(tables)
    if (first := next(lots, None)) is None:
        return
    alike = chain([first], (_shaped(lot, first.schema) for lot in lots))
    if to == "parquet":
        _pour_parquet(alike, stream)
        return
    alike = chain.from_iterable(map(_in_parts, alike))
    if to == "xlsx":
        from surprise_cli.tables.output import workbook

        workbook.write(alike, stream)
        return
    if to == "jsonl":
        # The empty piece makes a compressed file without rows a valid one.
        header, lines = b"", (piece for lot in alike for piece in json_text.rows(lot))
    else:
        header = csv_text.header(first.column_names, to == "excel")
        lines = (piece for lot in alike for piece in csv_text.rows(lot, to == "excel"))
    pieces = chain([memoryview(header)], lines)
    if codec:  # Every codec allows one compressed piece to follow another.
        unfinished.write_compressed((_compressed(piece, codec) for piece in pieces), stream)
    elif {"series", "recipe"} <= set(first.column_names) and not isinstance(stream, io.BytesIO):
        unfinished.write_rows(pieces, stream)
    else:
        for piece in pieces:
            stream.write(piece)


def _compressed(piece: memoryview, codec: str) -> bytes:
    if codec == "bz2":
        import bz2

        return bz2.compress(piece)
    if codec == "xz":
        import lzma

        return lzma.compress(piece, preset=_XZ_PRESET)
    packed: bytes = pa.compress(piece, codec, asbytes=True)
    return packed


def _lots(tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    lot: list[pa.Table] = []
    rows = 0
    for table in tables:
        lot.append(table)
        rows += len(table)
        if len(table) >= _LOT_ROWS:
            pa.default_memory_pool().release_unused()  # The next stage needs memory meanwhile.
        if len(lot) == _LOT_TABLES or rows >= _LOT_ROWS:
            yield series.join(lot)
            lot, rows = [], 0
    if lot:
        yield series.join(lot)


def _shaped(table: pa.Table, schema: pa.Schema) -> pa.Table:
    if extra := [name for name in table.column_names if name not in schema.names]:
        raise DataError(
            f'a later series has the column "{extra[0]}", and the first ones do not. Name the '
            "file with that column first."
        )
    return series.join([pa.Table.from_batches([], schema), table]).select(schema.names).cast(schema)


def _in_parts(table: pa.Table) -> Iterator[pa.Table]:
    """Slices that stay small as text, though a long template is spelled out on every row."""
    if not (long := {"template", "word", "pattern", "body"}.intersection(table.column_names)):
        yield table
        return
    size = np.zeros(len(table), dtype=np.int64)
    for name in long:
        if table[name].type in (columns.CODED, pa.string()) and len(table):
            lengths = list(map(_lengths, table[name].chunks))
            size += columns.integers(pa.chunked_array(lengths)).clip(0)
    cuts = np.flatnonzero(np.diff(np.cumsum(size) // _PART_BYTES)) + 1
    for first, last in pairwise([0, *cuts.tolist(), len(table)]):
        yield table.slice(first, last - first)


def _lengths(cells: pa.Array) -> pa.Array:
    if cells.type == columns.CODED:
        return pc.binary_length(cells.dictionary).take(cells.indices)
    return pc.binary_length(cells)


def _pour_parquet(tables: Iterator[pa.Table], stream: BinaryIO) -> None:
    import pyarrow.parquet

    first = next(tables)
    whole_numbers = [field.name for field in first.schema if pa.types.is_integer(field.type)]
    positions = [name for name in whole_numbers if name in ("start", "end")]
    writer = pyarrow.parquet.ParquetWriter(
        stream,
        first.schema,
        store_schema=False,
        use_dictionary=[field.name for field in first.schema if field.type == columns.CODED],
        column_encoding=dict.fromkeys(positions, "DELTA_BINARY_PACKED"),
        write_statistics=False,
        write_page_checksum=True,
    )
    try:
        for table in chain([first], tables):
            writer.write_table(table.unify_dictionaries(), row_group_size=_GROUP_ROWS)
    except BaseException:
        writer.is_open = False  # A footer would make half a table look whole.
        raise
    writer.close()

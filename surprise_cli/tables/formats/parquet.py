"""Parquet files."""

import pyarrow as pa
import pyarrow.parquet

from surprise_cli import cores, limits
from surprise_cli.errors import DataError
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.kinds import is_stored_log

_FEW_VALUES = {"series", "symbol", "recipe"}


def read(content: bytearray) -> Sheet:
    try:
        metadata = pyarrow.parquet.read_metadata(pa.BufferReader(content))
        _check_size(metadata)
        names = metadata.schema.names
        coded = _FEW_VALUES | {"template"} if is_stored_log(names) else _FEW_VALUES
        file = pyarrow.parquet.ParquetFile(
            pa.BufferReader(content),
            metadata=metadata,
            read_dictionary=list(coded.intersection(names)),
            page_checksum_verification=True,
            pre_buffer=False,
        )
        table = file.read(use_threads=cores.available() > 1)
        table.validate(full=True)
    except (OSError, pa.ArrowException, UnicodeError, KeyError) as error:
        if isinstance(error, MemoryError):
            raise
        raise DataError("this Parquet file is damaged or cut short. Make it again.") from None
    return Sheet(table.replace_schema_metadata())


def _check_size(metadata: pyarrow.parquet.FileMetaData) -> None:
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

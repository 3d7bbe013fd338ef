"""The file in which `watch` keeps what it knows: a Parquet table with a row for each series.

It is written and read in groups of rows, so that it is never in memory twice. docs/formats.md
describes it.
"""

import fcntl
import json
import os
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet
from numpy.typing import NDArray

from surprise_cli.errors import DataError, SurpriseError, within
from surprise_cli.tables import columns
from surprise_cli.tables.output import targets
from surprise_cli.tables.output.targets import Target

FORMAT = 1

_HEADER, _CHECKSUMS = b"surprise.watch", b"surprise.checksums"
_START_AFRESH = "Restore it from a copy, or remove it to start afresh."

Arrays = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Group:
    """Some rows of a state. An array that is left out is an empty column."""

    names: list[str]
    arrays: Arrays
    """The first axis of each is the row."""


def write(target: Target, header: dict[str, Any], like: Arrays, groups: Iterable[Group]) -> None:
    """Replace the file, whole or not at all. `like` has an array of each column's type."""
    text = json.dumps({"format": FORMAT, **header, "arrays": _shapes(like)}).encode()
    types = {"series": pa.string()} | {name: _type_of(array) for name, array in like.items()}
    checksum = 0
    with (
        targets.opened(target, durable=True) as stream,
        pyarrow.parquet.ParquetWriter(
            stream,
            pa.schema(types),
            compression="zstd",
            use_dictionary=False,
            store_schema=False,
            write_statistics=False,
            write_page_checksum=True,
        ) as writer,
    ):
        for group in groups:
            packed = {name: np.ascontiguousarray(array) for name, array in group.arrays.items()}
            cells = [
                _column(packed[name]) if name in packed else pa.nulls(len(group.names), types[name])
                for name in like
            ]
            writer.write_table(pa.table([columns.texts(group.names), *cells], list(types)))
            checksum = _checksum(Group(group.names, packed), checksum)
        sums = f"{zlib.crc32(text):08x} {checksum:08x}"
        writer.add_key_value_metadata({_HEADER: text, _CHECKSUMS: sums})


class Saved:
    """A state that is being read. Its rows cannot be trusted before `groups` has ended."""

    def __init__(self, file: pyarrow.parquet.ParquetFile) -> None:
        self._file, self._notes = file, file.metadata.metadata or {}
        if _HEADER not in self._notes:
            raise DataError("it is not a state file of watch, or it is damaged. Name another file.")
        self.header: dict[str, Any] = json.loads(self._notes[_HEADER])
        if self.header["format"] > FORMAT:
            raise DataError(
                f"this state has format {self.header['format']}, and this release reads up to "
                f"{FORMAT}. Upgrade surprise, or name another file."
            )
        # Parquet's own checksums cover neither its footer nor the heads of its pages.
        of_header, self._checksum = self._notes[_CHECKSUMS].decode().split(" ")
        if of_header != f"{zlib.crc32(self._notes[_HEADER]):08x}":
            raise damaged()

    def groups(self, like: Arrays) -> Iterator[Group]:
        """Its rows, whose arrays must have the types and shapes of those in `like`."""
        if self.header["arrays"] != _shapes(like):
            raise damaged()
        checksum = 0
        for at in range(self._file.num_row_groups):
            table = self._file.read_row_group(at, use_threads=False)
            table.validate(full=True)
            arrays = {
                name: _array(columns.whole(table[name]), array)
                for name, array in like.items()
                if not table[name].null_count
            }
            group = Group(table["series"].to_pylist(), arrays)
            checksum = _checksum(group, checksum)
            yield group
        if self._checksum != f"{checksum:08x}":
            raise damaged()


def damaged() -> DataError:
    return DataError(f"this state is damaged or cut short. {_START_AFRESH}")


@contextmanager
def opened(source: Target) -> Iterator[Saved]:
    """A saved state. If the block trips over what it holds, the error says that it is damaged."""
    with within(os.fspath(source)):
        try:
            stream = Path(source).open("rb")  # noqa: SIM115 (only this error is the system's)
        except OSError as error:
            raise DataError(f"cannot read it: {(error.strerror or str(error)).lower()}.") from None
        with stream:
            if not (start := stream.read(4)):
                raise DataError(f"it is empty, so it is not a state file of watch. {_START_AFRESH}")
            if start != b"PAR1":
                raise DataError(
                    "it is not a state file of watch, or it is damaged. Name another file."
                )
            try:
                yield Saved(
                    pyarrow.parquet.ParquetFile(
                        stream, page_checksum_verification=True, pre_buffer=False
                    )
                )
            except (SurpriseError, MemoryError):
                raise
            except (OSError, pa.ArrowException, ValueError, LookupError, TypeError):
                raise damaged() from None


@contextmanager
def locked(target: Target) -> Iterator[None]:
    """Keep other runs off a state, and check that it can be written.

    The lock is on a file beside it, since saving replaces the state by another file. That file
    stays: if it were removed, two runs could each lock a file of their own.
    """
    name, path = os.fspath(target), Path(os.path.realpath(target))
    with targets.writing_to(name):
        if name.endswith("/") or (path.exists() and not path.is_file()):
            raise DataError("a state has to be a regular file.", name)
        targets.check_replaceable(name)
        lock = os.open(f"{path}.lock", os.O_RDWR | os.O_CREAT, 0o666)
    try:
        with targets.writing_to(name):
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise DataError(
                    "another run is using this state. Wait until it ends, or name another file.",
                    name,
                ) from None
        yield
    finally:
        os.close(lock)


def _shapes(like: Arrays) -> dict[str, list[Any]]:
    return {name: [array.dtype.str, *array.shape[1:]] for name, array in like.items()}


def _type_of(array: NDArray[Any]) -> pa.DataType:
    """A cell of several numbers is their bytes, which is many times faster than a list."""
    return pa.from_numpy_dtype(array.dtype) if array.ndim == 1 else pa.binary()


def _column(array: NDArray[Any]) -> pa.Array:
    if array.ndim == 1:
        return columns.numbers(array, np.ones(len(array), np.bool_))
    offsets = np.arange(len(array) + 1, dtype=np.int32) * np.int32(array[0].nbytes)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(array)]
    return pa.Array.from_buffers(pa.binary(), len(array), buffers)


def _array(column: pa.Array, like: NDArray[Any]) -> NDArray[Any]:
    if column.type != _type_of(like):
        raise damaged()
    if like.ndim == 1:
        return np.frombuffer(column.buffers()[1], like.dtype, len(column))
    cells = np.frombuffer(columns.characters(column), like.dtype)
    return cells.reshape(len(column), *like.shape[1:])


def _checksum(group: Group, checksum: int) -> int:
    checksum = zlib.crc32(json.dumps(group.names).encode(), checksum)
    for name in sorted(group.arrays):
        checksum = zlib.crc32(group.arrays[name].data, checksum)
    return checksum

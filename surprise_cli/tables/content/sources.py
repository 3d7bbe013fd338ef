"""The bytes of a file, a pipe or standard input, decompressed."""

import io
import mmap
import os
import select
import stat
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from surprise_cli import cores, limits, memory
from surprise_cli.errors import DataError
from surprise_cli.kernels import buffers
from surprise_cli.tables.content import compression

Source = str | os.PathLike[str]
Taker = Callable[[bytearray, int], int]
"""Given a buffer and how much of it is filled, it says how many of the first bytes it took."""

_PIECE = 1 << 22
_HEAD = 4096
# Lines are counted in one part in so many of each piece.
_SAMPLED = 32
# A packed file below this size is unpacked twice, so that refusing it takes no memory.
_MEASURED_FIRST = 1 << 20


def name_of(source: Source) -> str:
    """What messages call a source."""
    return "stdin" if source == "-" else os.fspath(source)


def is_folder(source: Source) -> bool:
    return source != "-" and os.path.isdir(source)  # noqa: PTH112, as Path takes "" for "."


def load(source: Source, take: Taker | None = None) -> bytearray:
    """All of a source, where `-` is standard input, but for what `take` takes as a pipe is read."""
    try:
        with (
            open(0, "rb", 0, closefd=False) if source == "-" else Path(source).open("rb", 0) as file
        ):
            status = os.fstat(file.fileno())
            if is_file := stat.S_ISREG(status.st_mode):
                check_size(status.st_size, status.st_size)
            content = bytearray()
            buffers.grow(content, status.st_size + 1 if is_file else _HEAD)
            _touch_pages(content)
            size = _measure(_read_into(content, file, None if is_file else take), limits.BYTES)
    except OSError as error:
        raise DataError(f"cannot read it: {(error.strerror or str(error)).lower()}.") from None
    if len(content) < size or not (codec := compression.codec_of(content)):
        return content
    packed = bytes(content)
    del content
    if len(packed) < _MEASURED_FIRST:
        _measure(compression.unpack(io.BytesIO(packed).read, codec), len(packed))
    return _gather(compression.unpack(io.BytesIO(packed).read, codec), len(packed))


def check_size(size: int, packed: int) -> None:
    """Refuse `size` bytes of content from a file of `packed` bytes, if that is too many."""
    if size > limits.BYTES:
        raise DataError(f"it holds more than the limit of {limits.BYTES >> 30} GiB. Split it.")
    if size > max(limits.SMALL, limits.EXPANSION * packed):
        raise DataError(
            f"it expands past the limit of {limits.EXPANSION} times its size. "
            "If that is intended, unpack it first."
        )
    memory.require(size)


def _touch_pages(content: bytearray) -> None:
    """Getting fresh pages takes longer than filling them, so threads share that work."""
    if len(content) > _PIECE:
        firsts = np.frombuffer(content, np.uint8)[:: mmap.PAGESIZE]
        cores.spread(lambda own: np.copyto(own, 0), np.array_split(firsts, cores.available()))


def _read_into(content: bytearray, file: io.FileIO, take: Taker | None) -> Iterator[memoryview]:
    """Read straight into `content`, and fit its length. Each piece is valid until the next."""
    start, filled, is_over = 0, 0, False
    while not is_over:
        if filled == len(content):
            buffers.grow(content, filled + min(filled, _PIECE))
        count = file.readinto(memoryview(content)[filled : start + _PIECE])
        if count is None:  # It was opened not to block, and has nothing yet.
            select.select([file], [], [])
            continue
        filled, is_over = filled + count, not count
        if is_over or filled == start + _PIECE:
            with memoryview(content)[start:filled] as piece:
                yield piece
            if take and (taken := take(content, filled)):
                content[: filled - taken] = content[taken:filled]
                filled -= taken
            start = filled
    del content[filled:]


def _measure(pieces: Iterable[bytes | memoryview], packed: int) -> int:
    """Check and return the size of content, without keeping any of it."""
    return sum(map(len, _checked(pieces, packed)))


def _gather(pieces: Iterable[bytes], packed: int) -> bytearray:
    content = bytearray()
    for piece in _checked(pieces, packed):
        content += piece
    return content


def _checked(pieces: Iterable[bytes | memoryview], packed: int) -> Iterator[bytes | memoryview]:
    """The pieces, until there are too many bytes. Too many lines are refused at the end."""
    size, lines, head = 0, 0, b""
    for piece in pieces:
        head = head or bytes(piece[:_HEAD])
        size += len(piece)
        lines += _SAMPLED * bytes(piece[: len(piece) // _SAMPLED]).count(b"\n")
        check_size(size, packed)
        yield piece
    # Text in JSON or XML has several lines to a row, and a binary format has none.
    is_table = b"\0" not in head and not head.lstrip().startswith((b"{", b"[", b"<"))
    memory.require(size, lines * is_table, [head.decode("latin-1")])

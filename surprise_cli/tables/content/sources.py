"""The bytes of a file, a pipe or standard input, decompressed."""

import os
import stat
from collections.abc import Callable
from pathlib import Path

import pyarrow as pa

from surprise_cli import limits
from surprise_cli.errors import DataError

Source = str | os.PathLike[str]

_CODECS = {b"\x1f\x8b": "gzip", b"\x28\xb5\x2f\xfd": "zstd", b"BZh91AY&SY": "bz2"}
_PIECE = 1 << 22


def name_of(source: Source) -> str:
    """What messages call a source."""
    return "stdin" if source == "-" else os.fspath(source)


def load(source: Source) -> bytearray:
    """All of a source, where `-` is standard input."""
    try:
        with (
            open(0, "rb", 0, closefd=False) if source == "-" else Path(source).open("rb", 0) as file
        ):
            status = os.fstat(file.fileno())
            if stat.S_ISREG(status.st_mode):
                check_size(status.st_size, status.st_size)
            content = _gather(file.read, limits.BYTES)
    except OSError as error:
        raise DataError(f"cannot read it: {(error.strerror or str(error)).lower()}.") from None
    return _decompressed(content, codec) if (codec := codec_of(content)) else content


def codec_of(start: bytes | bytearray) -> str | None:
    """The compression of content that starts with these bytes."""
    return next((codec for mark, codec in _CODECS.items() if start.startswith(mark)), None)


def check_size(size: int, packed: int) -> None:
    """Refuse `size` bytes of content from a file of `packed` bytes, if that is too many."""
    if size > limits.BYTES:
        raise DataError(f"it holds more than the limit of {limits.BYTES >> 30} GiB. Split it.")
    if size > max(limits.SMALL, limits.EXPANSION * packed):
        raise DataError(
            f"it expands past the limit of {limits.EXPANSION} times its size. "
            "If that is intended, unpack it first."
        )


def _decompressed(packed: bytearray, codec: str) -> bytearray:
    try:
        with pa.CompressedInputStream(pa.BufferReader(packed), codec) as stream:
            return _gather(stream.read, len(packed))
    except (OSError, pa.ArrowInvalid):
        raise DataError(f"its {codec} compression is damaged or cut short.") from None


def _gather(read: Callable[[int], bytes], packed: int) -> bytearray:
    content = bytearray()
    while piece := read(_PIECE):
        content += piece
        check_size(len(content), packed)
    return content

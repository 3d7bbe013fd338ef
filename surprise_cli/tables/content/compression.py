"""gzip, bzip2, xz and zstd, unpacked a piece at a time.

A file may hold several streams, with zero bytes after each. Python's own file classes would take a
damaged later stream for the end of the file, so the streams are joined here.
"""

import re
import sys
import zlib
from collections.abc import Callable, Iterator
from typing import Protocol

from surprise_cli import limits
from surprise_cli.errors import DataError

_MARKS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)"),  # a block, or the end at once
    "xz": re.compile(rb"\xfd7zXZ\0"),
    "zstd": re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18"),  # a frame, or one to skip
}
# What follows a stream is copied, so a file of many short streams needs short reads.
_READ = 1 << 16
_PIECE = 1 << 20


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


def codec_of(start: bytes | bytearray) -> str | None:
    """The compression of content that starts with these bytes."""
    return next((codec for codec, mark in _MARKS.items() if mark.match(start)), None)


def unpack(read: Callable[[int], bytes], codec: str) -> Iterator[bytes]:
    """The content of what `read` gives, in pieces of 1 to 2 MiB but for the last."""
    gathered = bytearray()
    for piece in _pieces(read, codec):
        gathered += piece
        if len(gathered) >= _PIECE:
            yield bytes(gathered)
            gathered.clear()
    if gathered:
        yield bytes(gathered)


def _pieces(read: Callable[[int], bytes], codec: str) -> Iterator[bytes]:
    start_stream, failure = _library(codec)
    damaged = f"its {codec} compression is damaged or cut short."
    data = b""
    while data := data or read(_READ):
        if not (data := data.lstrip(b"\0")):
            continue
        stream = start_stream()
        while True:
            try:
                piece = stream.decompress(data, _PIECE)
            except failure as error:
                if "memory" not in str(error).lower():
                    raise DataError(damaged) from None
                raise DataError(
                    f"its {codec} compression needs a window that is larger than "
                    f"{limits.PACKING_WINDOW >> 30} GiB, or too large for the memory. Unpack it "
                    "first."
                ) from None
            yield piece
            if stream.eof:
                break
            data = getattr(stream, "unconsumed_tail", b"")  # Only zlib hands input back.
            if not piece and not data and not (data := read(_READ)):
                raise DataError(damaged)
        data = stream.unused_data


def _library(codec: str) -> tuple[Callable[[], _Decompressor], type[Exception]]:
    """What starts on a stream, and the error that it raises. Each library loads on demand."""
    if codec == "gzip":
        return lambda: zlib.decompressobj(wbits=31), zlib.error
    if codec == "bzip2":
        import bz2

        return bz2.BZ2Decompressor, OSError
    if codec == "xz":
        import lzma

        return lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ, limits.PACKING_WINDOW), lzma.LZMAError
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    longest: dict[int, int] = {
        zstd.DecompressionParameter.window_log_max: limits.PACKING_WINDOW.bit_length() - 1
    }
    return lambda: zstd.ZstdDecompressor(options=longest), zstd.ZstdError

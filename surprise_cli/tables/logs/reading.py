"""A raw log as a table of its lines."""

import codecs
import re

import numpy as np
import pyarrow as pa

from surprise_cli import limits, report
from surprise_cli.arrays import ByteArray, IntArray
from surprise_cli.errors import DataError, SettingError, quoted
from surprise_cli.kernels import masking
from surprise_cli.tables import columns
from surprise_cli.tables.content import decoding, sources
from surprise_cli.tables.content.sources import Source

_HEAD = 4096
_CHUNK_ROWS = 1 << 24
_COLOR = re.compile(rb"\x1b\[[0-9;]{0,40}[mK]")
# Zero bytes are left out, since a crash may leave a run of them in a log.
_CONTROL = re.compile(rb"[\x01-\x06\x0e-\x1a\x1c-\x1f]")
# A file is not text if this share of its first bytes are control characters.
_BINARY_SHARE = 0.05
_OTHER_FORMATS = {
    b"LPKSHHRH": "it is a binary journal. Pipe in the output of journalctl --file FILE instead.",
    b"PK\x03\x04": "it is a zip archive or a workbook, not a log. Unpack it first.",
}
_OWN_TABLE = re.compile(rb"(series,)?start,end,(time,)?symbol,recipe,line,template\r?\n")


def read_log(source: Source, encoding: str | None = None) -> pa.Table:
    """The lines of a log, or of standard input for `-`, as bytes in the column `text`."""
    with report.about(sources.name_of(source)):
        content = _as_text(sources.load(source), encoding)
        text = np.frombuffer(content, np.uint8)
        bounds = masking.line_bounds(text)
        if len(bounds) - 1 > limits.SAMPLES:
            raise DataError(f"it has more than the limit of {limits.SAMPLES:,} lines. Split it.")
    return pa.table({"text": as_column(text, bounds)})


def as_column(text: ByteArray, bounds: IntArray) -> pa.Array:
    """The pieces of `text` between `bounds`, without a copy."""
    buffers = [None, pa.py_buffer(bounds), pa.py_buffer(text)]
    return pa.Array.from_buffers(pa.large_binary(), len(bounds) - 1, buffers)


def as_strings(text: ByteArray, bounds: IntArray) -> pa.ChunkedArray:
    """As `as_column` for short pieces of ASCII, in chunks since strings are counted in 32 bits."""
    chunks = []
    for first in range(0, len(bounds) - 1, _CHUNK_ROWS):
        own = bounds[first : first + _CHUNK_ROWS + 1]
        offsets = (own - own[0]).astype(np.int32)
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(text[own[0] : own[-1]])]
        chunks.append(pa.Array.from_buffers(pa.string(), len(own) - 1, buffers))
    return pa.chunked_array(chunks, pa.string())


def text_and_bounds(column: columns.Column) -> tuple[ByteArray, IntArray]:
    """The inverse of `as_column`, for a column of strings or bytes."""
    lines = columns.whole(column.cast(pa.large_binary()))
    _, offsets, data = lines.buffers()
    bounds = np.frombuffer(offsets, np.int64, len(lines) + 1, 8 * lines.offset)
    return np.frombuffer(data or b"\n", np.uint8), bounds


def _as_text(content: bytearray, encoding: str | None) -> bytearray | bytes:
    """Stray bytes stay as they are, since one damaged line should not change all the others."""
    for mark, complaint in _OTHER_FORMATS.items():
        if content.startswith(mark):
            raise DataError(complaint)
    text: bytearray | bytes = content
    if encoding := decoding.wide_encoding(content) or encoding:
        try:
            text = content.decode(encoding, "replace").encode(errors="replace")
        except (LookupError, UnicodeError):
            raise SettingError(
                f"--encoding: {quoted(encoding)} is not a known encoding. Use a name such as "
                "utf-8, cp1252 or shift_jis."
            ) from None
    if text.startswith(codecs.BOM_UTF8):
        text = text[len(codecs.BOM_UTF8) :]
    if not text or text.isspace():
        raise DataError("it is empty.")
    head = text[:_HEAD]
    is_parquet = head.startswith(b"PAR1") and text.endswith(b"PAR1")
    if is_parquet or len(_CONTROL.findall(head)) > _BINARY_SHARE * max(len(head), 200):
        raise DataError("it is not text. Give a raw log, with a message on each line.")
    if _OWN_TABLE.match(head):
        raise DataError("it holds symbols already. To use its templates, give it to --like.")
    if b"\n" not in text:
        text = text.replace(b"\r", b"\n")
    return _COLOR.sub(b"", text) if b"\x1b" in text else text

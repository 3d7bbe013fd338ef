"""What other programs export. To add one, write a file like `prometheus.py` and list it here."""

from collections.abc import Callable
from typing import Protocol

from surprise_cli import limits
from surprise_cli.errors import DataError
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.content import decoding
from surprise_cli.tables.formats.exports import (
    cloudwatch_data,
    cloudwatch_statistics,
    grafana,
    home_assistant,
    influxdb,
    prometheus,
    sql_quoted,
    sql_records,
    sql_tables,
)
from surprise_cli.tables.layout import Layout


class Export(Protocol):
    @property
    def matches(self) -> Callable[[bytes], object]:
        """Whether text that starts with these bytes may be this export. Every file is asked."""

    def read(self, text: bytearray, layout: Layout) -> Sheet | None:
        """Its cells, or None if it turns out to be something else."""


_EXPORTS: tuple[Export, ...] = (
    prometheus,
    cloudwatch_data,
    cloudwatch_statistics,
    grafana,
    influxdb,
    home_assistant,
    sql_quoted,
    sql_records,
    sql_tables,
)

HEAD = 1 << 14
"""How many bytes at the start of a text tell which export it is."""


def may_be_one(start: bytes) -> bool:
    """Whether a file with this start may be an export."""
    return bool(_candidates(_as_utf8(start)))


def is_a_response(start: bytes, layout: Layout) -> bool:
    """Whether bytes start like an export that cannot be read line by line."""
    if layout.tokens:
        return False
    if influxdb.matches(_as_utf8(start)):
        return not layout.columns
    return start.lstrip().startswith((b"{", b"[")) and may_be_one(start)


def read(text: bytearray, layout: Layout) -> Sheet | None:
    """The cells of UTF-8 text, if it is an export."""
    for export in _candidates(text):
        if len(text) > limits.EXPORT:
            raise DataError(
                f"it is past the limit of {limits.EXPORT >> 30} GiB for an export. "
                "Split it, or save it as plain CSV."
            )
        if (sheet := export.read(text, layout)) is not None:
            return sheet
    return None


def _as_utf8(start: bytes) -> bytes:
    encoding = decoding.wide_encoding(bytearray(start[:HEAD])) or "utf-8-sig"
    return start[:HEAD].decode(encoding, "replace").replace("\r", "").encode()


def _candidates(text: bytes | bytearray) -> list[Export]:
    head = bytes(text[:HEAD])
    return [export for export in _EXPORTS if export.matches(head)]

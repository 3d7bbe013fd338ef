"""What `sqlite3 -quote` prints: CSV with its text in single quotes."""

import re

from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.formats import delimited
from surprise_cli.tables.layout import Layout

_TEXT = rb"'((?:[^'\n]|'')*+)'"
_CELL = rb"(?:%b|[-+.\de]++|NULL)" % _TEXT

# The second line starts with a time, so that a quote in a user's own symbols stays what it is.
_START = rb"%b(?:,%b)++\n'\d{4}-\d\d-\d\d[^'\n]*+'(?:,%b)++\n" % (_TEXT, _CELL, _CELL)


def matches(head: bytes) -> bool:
    return head.startswith(b"'") and bool(re.match(_START, head))


def read(text: bytearray, layout: Layout) -> Sheet | None:
    def requoted(found: re.Match[bytes]) -> bytes:
        return b'"%b"' % found[1].replace(b"''", b"'").replace(b'"', b'""')

    return delimited.read(bytearray(re.sub(_TEXT, requoted, bytes(text))), layout, layout.columns)

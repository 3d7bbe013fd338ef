"""The one place where input is opened."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import report
from surprise_cli.errors import DataError, within
from surprise_cli.tables import columns, sources
from surprise_cli.tables.conforming import conform
from surprise_cli.tables.formats import decoding, delimited, plain
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.sheet import Sheet
from surprise_cli.tables.sources import Source

_KNOWN_NAMES = ("value", "symbol", "score", "pattern")
_LARGE = 1 << 20


def read(source: Source, kind: Kind | None = None, **layout: Any) -> pa.Table:
    """The table in a file, or on standard input for `-`. The format is told from the content.

    With `kind`, any other kind is an error. The keywords are the fields of `Layout`.
    """
    given, name = Layout(**layout), sources.name_of(source)
    with within(name), report.about(name):
        sheet, guessed = open_sheet(sources.load(source), given)
        table = conform(sheet, kind, given, "" if source == "-" else name)
        if guessed and _has_foreign_letters(table):
            report.warn(
                f"it is not UTF-8, and was read as {decoding.CODE_PAGE}. "
                "If letters come out wrong, name its encoding with --encoding."
            )
    if len(table) > _LARGE:
        del sheet
        pa.default_memory_pool().release_unused()  # NumPy cannot reuse what Arrow keeps.
    return table


def open_sheet(content: bytearray, layout: Layout, *known: str) -> tuple[Sheet, bool]:
    """The cells of a file in any format, and whether its encoding is a guess."""
    if content.startswith(b"PAR1") and b"\0" in content:
        from surprise_cli.tables.formats import parquet

        return parquet.read(content), False
    text, guessed = decoding.as_utf8(content, layout.encoding)
    if not text or text.isspace():
        raise DataError("it is empty.")
    if layout.tokens in (None, "chars") and plain.is_fasta(text):
        return plain.read_fasta(text), guessed
    if layout.tokens and not delimited.is_ours(text):
        return plain.read_text(text, layout.tokens), guessed
    asked = filter(None, [*layout.columns, layout.time, layout.by])
    return delimited.read(text, layout, [*(known or _KNOWN_NAMES), *asked]), guessed


def _has_foreign_letters(table: pa.Table) -> bool:
    texts = (
        columns.codes_and_names(column)[1] for column in table.columns if columns.is_text(column)
    )
    return any(pc.all(pc.string_is_ascii(names)).as_py() is False for names in texts)

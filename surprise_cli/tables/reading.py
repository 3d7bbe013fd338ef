"""The one place where input is opened."""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import report
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.content import decoding, sources
from surprise_cli.tables.content.guessing import Guess
from surprise_cli.tables.content.sources import Source
from surprise_cli.tables.early_rows import EarlyRows
from surprise_cli.tables.formats import delimited, exports, gpx, half_rows, json_lines, npy, plain
from surprise_cli.tables.formats.exports import printed
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.output import writing
from surprise_cli.tables.roles.to_table import conform

_KNOWN_NAMES = ("value", "symbol", "score", "pattern", "start", "lat", "latitude")
_LARGE = 1 << 20


def read(source: Source, kind: Kind | None = None, **layout: Any) -> pa.Table:
    """The table in a file, or on standard input for `-`. The format is told from the content.

    With `kind`, any other kind is an error. The keywords are the fields of `Layout`.
    """
    given, name = Layout(**layout), sources.name_of(source)
    with report.about(name):
        early = EarlyRows()
        take = None if given.encoding else early.take
        content = None if sources.is_folder(source) else sources.load(source, take)
        if content is None:
            sheet, guessed = open_folder(source, given), None
        elif not content and len(early):
            sheet, guessed = early.sheet(), None
        elif not content and _may_be_no_findings(source, kind):
            return _no_findings()
        else:
            early.put_back(content)
            sheet, guessed = open_sheet(content, given)
        del content, early, take
        try:
            table = conform(sheet, kind, given, "" if source == "-" else name)
        except DataError as error:
            if guessed and not error.complaint.isascii():
                report.warn(guessed.warning())
            raise
        if guessed:
            warn_of_guessed_letters(table, guessed)
    if len(table) > _LARGE:
        del sheet
        pa.default_memory_pool().release_unused()  # NumPy cannot reuse what Arrow keeps.
    return table


def open_folder(folder: Source, layout: Layout) -> Sheet:
    """The cells of the Parquet parts in a folder."""
    from surprise_cli.tables.formats import parquet_folder

    asked = filter(None, [*layout.columns, layout.time, layout.by])
    return parquet_folder.read(Path(folder), layout, [*asked])


def open_sheet(content: bytearray, layout: Layout, *names: str) -> tuple[Sheet, Guess | None]:
    """The cells of a file in any format, and the guess at its encoding if it took one.

    A line with one of the `names` is a header. The libraries for binary formats load on demand.
    """
    asked = [*layout.columns, layout.time, layout.by, layout.lat, layout.lon]
    known = [*(names or _KNOWN_NAMES), *filter(None, asked)]
    if content.startswith(b"PAR1") and b"\0" in content:
        from surprise_cli.tables.formats import parquet

        return parquet.read(content, layout), None
    if content.startswith(b"PK\x03\x04"):
        from surprise_cli.tables.formats import workbook

        return workbook.read(content, layout, known), None
    if content.startswith(b"\x93NUMPY"):
        return npy.read(content), None
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError("it is in an old or encrypted Office format. Save it as .xlsx or CSV.")
    text, guessed = decoding.as_utf8(content, layout.encoding)
    return _from_text(text, layout, known), guessed


def warn_of_guessed_letters(table: pa.Table, guess: Guess) -> None:
    """For a table whose encoding is a guess."""
    if not "".join(table.column_names).isascii() or _has_foreign_letters(table):
        report.warn(guess.warning())


def _may_be_no_findings(source: Source, kind: Kind | None) -> bool:
    """JSON Lines without rows has no header, so only its name tells it from a failed command's."""
    return kind in (None, Kind.FINDINGS) and writing.format_of(source) == "jsonl"


def _no_findings() -> pa.Table:
    places = {name: pa.nulls(0, pa.int64()) for name in ("rank", "start", "end")}
    return pa.table(places | {"score": pa.nulls(0, pa.float64()), "reason": columns.texts([])})


def _from_text(text: bytearray, layout: Layout, known: list[str]) -> Sheet:
    if not text or text.isspace():
        raise DataError("it is empty.")
    half_rows.refuse(text)
    if layout.tokens in (None, "chars") and plain.is_fasta(text):
        return plain.read_fasta(text)
    if layout.tokens and not (delimited.is_ours(text) or json_lines.is_ours(text)):
        return plain.read_text(text, layout.tokens)
    if (sheet := exports.read(text, layout)) is not None:
        return sheet
    if json_lines.is_json(text):
        return json_lines.read(text)
    if gpx.is_xml(text):
        return gpx.read(text)
    printed.drop_row_count(text)
    return delimited.read(text, layout, known)


def _has_foreign_letters(table: pa.Table) -> bool:
    texts = (
        columns.codes_and_names(column)[1] for column in table.columns if columns.is_text(column)
    )
    return any(pc.all(pc.string_is_ascii(names)).as_py() is False for names in texts)

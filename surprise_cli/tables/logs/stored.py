"""The templates in an earlier output or summary, and the symbols that templates have."""

import base64
import hashlib
from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.errors import DataError
from surprise_cli.tables import columns, reading
from surprise_cli.tables.content import sources
from surprise_cli.tables.content.sources import Source
from surprise_cli.tables.layout import Layout

# Of 5 bits each. Among 10,000 templates, two share so many once in 22,000 logs.
_SYMBOL_LETTERS = 8
_NOT_TEMPLATES = (
    "--like needs an output of surprise templates, but this file has no templates. "
    "Make them with:\n  surprise templates --summary OLD.log -o templates.csv"
)


def read(source: Source) -> pa.Table:
    """The column `template` of a file."""
    with report.about(sources.name_of(source)):
        content = sources.load(source)
        if b"template" not in content and not content.startswith(b"PK"):  # A workbook is zipped.
            raise DataError(_NOT_TEMPLATES)
        sheet, _ = reading.open_sheet(content, Layout(), "template")
        if (column := sheet.named("template")) is None:
            raise DataError(_NOT_TEMPLATES)
        return pa.table({"template": sheet.table.column(column)})


def templates_in(table: pa.Table) -> list[str]:
    if "template" not in table.column_names:
        raise DataError(_NOT_TEMPLATES)
    codes, names = columns.codes_and_names(table["template"])
    return list(filter(None, columns.take(names, np.unique(codes[codes >= 0])).to_pylist()))


def symbols_of(templates: Iterable[str]) -> dict[str, str]:
    """A hash of each text, after a letter so that it reads as no number and no date.

    If two begin alike, the later one is longer.
    """
    symbols: dict[str, str] = {}
    taken = set()
    for template in dict.fromkeys(templates):
        digest = hashlib.blake2b(template.encode(), digest_size=10).digest()
        whole = "t" + base64.b32encode(digest).decode().lower()
        short = whole[: 1 + _SYMBOL_LETTERS]
        symbols[template] = whole if short in taken else short
        taken.add(short)
    return symbols

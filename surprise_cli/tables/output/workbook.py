"""Tables as an Excel workbook of one sheet (ECMA-376), in which no cell is a formula.

openpyxl would round numbers to 16 digits, stamp the file with the time, and keep the sheet in a
temporary file that a signal leaves behind.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.errors import DataError, quoted
from surprise_cli.tables import columns

# What a sheet holds. The header is one of the rows.
ROWS, COLUMNS, CHARACTERS = 1 << 20, 1 << 14, (1 << 15) - 1

_BATCH_CELLS = 1 << 18
_EXACT = 1e15  # Excel keeps 15 digits.
_REMEDY = "Write .csv or .parquet instead."
# What XML cannot hold or would change is spelled _xHHHH_, and so is the start of a look-alike.
_CONTROL = "[\x00-\x08\x0b-\x1f\ufffe\uffff]"
_SPELLED = re.compile(f"{_CONTROL}|_(?=x[0-9A-Fa-f]{{4}}(?:_|{_CONTROL}))")

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats"
_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


def _link(kind: str, target: str) -> str:
    return (
        f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
        f'<Relationship Id="rId1" Type="{_LINKS}/{kind}" Target="{target}"/></Relationships>'
    )


_PARTS = {
    "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
    f'<Default Extension="rels" ContentType="{_TYPE}-package.relationships+xml"/>'
    '<Default Extension="xml" ContentType="application/xml"/>'
    '<Override PartName="/xl/workbook.xml" '
    f'ContentType="{_TYPE}-officedocument.spreadsheetml.sheet.main+xml"/>'
    '<Override PartName="/xl/worksheets/sheet1.xml" '
    f'ContentType="{_TYPE}-officedocument.spreadsheetml.worksheet+xml"/></Types>',
    "_rels/.rels": _link("officeDocument", "xl/workbook.xml"),
    "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}"><sheets>'
    '<sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels": _link("worksheet", "worksheets/sheet1.xml"),
}


def write(tables: Iterable[pa.Table], stream: BinaryIO) -> None:
    """Write tables with the same columns as one. After an error, nothing has been written."""
    held, rows = [], 1
    for table in tables:
        held.append(table)
        if (rows := rows + len(table)) > ROWS:
            raise DataError(f"the result has more rows than the {ROWS:,} of a sheet. {_REMEDY}")
    names = held[0].column_names
    if len(names) > COLUMNS:
        raise DataError(f"the result has more columns than the {COLUMNS:,} of a sheet. {_REMEDY}")
    header = pa.table([columns.texts([name]) for name in names], names)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in _PARTS.items():
            with archive.open(name, "w") as part:  # Unlike `writestr`, it stores a fixed date.
                part.write((_XML + text).encode())
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            size = 0
            for piece in _sheet(chain([header], held)):
                if (size := size + len(piece)) > zipfile.ZIP64_LIMIT:
                    raise DataError(f"the result is more than 2 GiB as a sheet. {_REMEDY}")
                sheet.write(piece)
    stream.write(packed.getbuffer())


def _sheet(tables: Iterable[pa.Table]) -> Iterator[bytes | memoryview]:
    yield f'{_XML}<worksheet xmlns="{_MAIN}"><sheetData>'.encode()
    done = 0
    for table in tables:
        step = _BATCH_CELLS // table.num_columns
        for at in range(0, len(table), step):
            yield _rows(table.slice(at, step), done + at + 1)
        done += len(table)
    yield b"</sheetData></worksheet>"


def _rows(table: pa.Table, first: int) -> memoryview:
    row = columns.numbers(np.arange(len(table)) + first).cast(pa.string())
    cells = [
        _joined(f'<c r="{_letters(at)}', row, '"', _contents(column, name), "</c>")
        for at, (name, column) in enumerate(zip(table.column_names, table.columns, strict=True))
    ]
    return columns.characters(_joined('<row r="', row, '">', *cells, "</row>", nulls="replace"))


def _contents(column: pa.ChunkedArray, name: str) -> pa.Array:
    """What follows the address of each cell, or null for an empty one."""
    cells = columns.whole(columns.as_text(column))
    cells = columns.blank(cells, columns.integers(pc.binary_length(cells)) == 0)
    if not (pa.types.is_integer(column.type) or pa.types.is_floating(column.type)):
        return _as_text(cells, name)
    values = columns.floats(column)
    fits = np.abs(values) < (_EXACT if pa.types.is_integer(column.type) else np.inf)
    numbers = _joined("><v>", columns.blank(cells, ~fits), "</v>")
    if (fits | np.isnan(values)).all():
        return numbers
    return pc.coalesce(numbers, _as_text(columns.blank(cells, np.isnan(values)), name))


def _as_text(cells: pa.Array, name: str) -> pa.Array:
    may_be_too_long = np.flatnonzero(columns.integers(pc.binary_length(cells)) > CHARACTERS)
    for long in columns.take(cells, may_be_too_long).to_pylist():
        if len(long.encode("utf-16-le")) > 2 * CHARACTERS:
            raise DataError(
                f"the column {quoted(name)} has text of more than the {CHARACTERS:,} characters "
                f"that a cell holds. {_REMEDY}"
            )
    if _SPELLED.search(str(columns.characters(cells), "utf-8")):
        codes, texts = columns.codes_and_names(cells)
        spelled = [_SPELLED.sub(_spelled, text) for text in texts.to_pylist()]
        cells = columns.as_text(columns.coded(codes, columns.texts(spelled)))
    for special, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;")):
        cells = pc.replace_substring(cells, special, entity)
    return _joined(' t="inlineStr"><is><t xml:space="preserve">', cells, "</t></is>")


def _spelled(character: re.Match[str]) -> str:
    return f"_x{ord(character[0]):04X}_"


def _joined(*parts: str | pa.Array, nulls: str = "emit_null") -> pa.Array:
    texts = [columns.text(part) if isinstance(part, str) else part for part in parts]
    return pc.binary_join_element_wise(*texts, columns.text(""), null_handling=nulls)


def _letters(at: int) -> str:
    """The name of a column, from 0: A to Z, then AA."""
    return (_letters(at // 26 - 1) if at >= 26 else "") + chr(ord("A") + at % 26)

"""One small table, and ways to save it."""

import io
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pyarrow as pa
import pyarrow.parquet

from surprise_cli import tables
from surprise_cli.tables import Kind

HOURS = [*range(20), *range(110, 130)]
MOMENTS = [datetime(2026, 1, 30) + timedelta(hours=hour) for hour in HOURS]
TIMES = list(map(str, MOMENTS))
VALUES = [at * 7 % 11 + 0.5 for at in range(len(HOURS))]
CSV = "time,value\n" + "".join(f"{t},{v}\n" for t, v in zip(TIMES, VALUES, strict=True))
BREAKS = [at == 20 for at in range(len(HOURS))]
READ = {"time": TIMES, "value": VALUES, "break": BREAKS}
"""What the table is read as, where steps of more than two hours are breaks."""


def read(folder, content, kind=Kind.SERIES, **layout):
    (folder / "file").write_bytes(content.encode() if isinstance(content, str) else content)
    return tables.read(folder / "file", kind, **layout).to_pydict()


def parquet(table, **options):
    table = pa.table(table) if isinstance(table, dict) else table
    pyarrow.parquet.write_table(table, stream := io.BytesIO(), **options)
    return stream.getvalue()


def workbook(cells, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in [list(cells), *zip(*cells.values(), strict=True)]:
        book.active.append(row)
    change(book)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def rewritten(content, *pairs):
    """A zip file, with each first text of the pairs replaced by the second."""
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(stream := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            part = old.read(name)
            for pair in pairs:
                part = part.replace(*pair)
            new.writestr(name, part)
    return stream.getvalue()

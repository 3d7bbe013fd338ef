"""InfluxDB's CSV for a Flux query, with or without annotations. Each group key is a series."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from surprise_cli import report
from surprise_cli.errors import DataError, counted, quoted
from surprise_cli.tables.cells import numerals
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.formats.exports import responses
from surprise_cli.tables.formats.exports.readings import Readings, labelled
from surprise_cli.tables.layout import Layout

_START = (
    rb'\s*+(?:"?#(?:group|datatype|default)"?,.*+\n)*+'
    rb'"*,"?(?:result"?,"?table|error"?,"?reference)\b'
)

_BOOKKEEPING = ("", "result", "table", "_start", "_stop", "_time")


@dataclass
class _Table:
    header: list[str]
    notes: dict[str, list[str]]
    """The annotations, such as `#group`."""
    rows: list[list[str]] = field(default_factory=list)

    def column(self, name: str) -> list[str]:
        at = self.header.index(name)
        default = self.notes.get("#default", [])[at : at + 1] or [""]
        return [row[at] or default[0] for row in self.rows]

    def key(self) -> dict[str, str]:
        """The columns that say which series it is. Unannotated, those with one word throughout."""
        flags = dict(zip(self.header, self.notes.get("#group", []), strict=False))
        others = [name for name in self.header if name not in (*_BOOKKEEPING, "_value")]
        cells = {name: self.column(name) for name in others if flags.get(name) != "false"}
        may_be_fields = not flags and "_value" not in self.header
        return {
            name: own[0]
            for name, own in cells.items()
            if len(set(own)) == 1 and not (may_be_fields and _holds_numbers(own))
        }


def matches(head: bytes) -> bool:
    return (b"table" in head or b"reference" in head) and bool(re.match(_START, head))


def read(text: bytearray, layout: Layout) -> Sheet | None:
    if any(name.isdigit() for name in (*layout.columns, layout.time or "", layout.by or "")):
        return None  # Such a number counts the columns of the file as it stands.
    tables, readings, skipped = list(_tables(text.decode())), Readings(), []
    has_results = len({table.column("result")[0] for table in tables}) > 1
    for table in tables:
        key = table.key()
        cells = {name: table.column(name) for name in table.header if name not in _BOOKKEEPING}
        if layout.by:  # The user's choice of one column takes the place of the whole key.
            key = {}
        labels = key | ({"result": table.column("result")[0]} if has_results else {})
        parts = [labels.pop(part) for part in ("_measurement", "_field") if part in labels]
        is_named = not layout.by and (len(tables) > 1 or not layout.columns)
        name = labelled(".".join(parts), labels) if is_named else ""
        if "_value" in cells and not layout.columns:
            if not _holds_numbers(cells["_value"]):
                skipped.append(name)
                continue
            cells["value"] = cells.pop("_value")
        time = next((name for name in ("_time", "_stop") if name in table.header), None)
        if time is None:
            raise DataError("a table in it has no column _time. Keep that column in the query.")
        cells = {one: cells[one] for one in cells if one not in key}
        asked = {one: table.column(one) for one in table.header if one in (layout.time, layout.by)}
        readings.add(name, table.column(time), cells | asked)
    if skipped and len(skipped) == len(tables):
        raise DataError("its fields hold text. To read that text as tokens, give -c _value.")
    if skipped:
        report.warn(f"tables of text are left out: {len(skipped):,}, first {quoted(skipped[0])}.")
    return readings.sheet()


def _holds_numbers(cells: list[str]) -> bool:
    first = next((cell for cell in cells if not numerals.is_missing(cell)), "0")
    return bool(numerals.is_number(first))


def _tables(text: str) -> Iterator[_Table]:
    reader = csv.reader(io.StringIO(text, newline=""), strict=True)
    header: list[str] = []
    notes: dict[str, list[str]] = {}
    rows: dict[tuple[str, ...], list[list[str]]] = defaultdict(list)
    try:
        for cells in reader:
            is_header = cells[1:3] in (["result", "table"], ["error", "reference"])
            if header and (is_header or (cells and cells[0].startswith("#"))):
                yield from (_Table(header, notes, own) for own in rows.values())
                header, notes, rows = [], {}, defaultdict(list)
            if is_header:
                header = cells
            elif cells and cells[0].startswith("#"):
                notes[cells[0]] = cells
            elif any(cells) and len(cells) != len(header):
                raise DataError(
                    f"it has {counted(len(cells), 'cell')}, where its header has {len(header)}. "
                    "Was the export cut short?",
                    f"line {reader.line_num}",
                )
            elif any(cells) and header[1] == "error":
                raise responses.failure("InfluxDB", cells[1])
            elif any(cells):
                rows[cells[1], cells[2]].append(cells)
    except csv.Error:
        complaint = "a quote is not closed, or a cell is too long."
        raise DataError(complaint, f"line {reader.line_num}") from None
    yield from (_Table(header, notes, own) for own in rows.values())

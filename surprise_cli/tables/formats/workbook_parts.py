"""What openpyxl does not say of a workbook when it reads one row by row."""

import io
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from xml.parsers import expat

from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

# Strict Open XML differs from the usual kind in these names, and in dates, which openpyxl reads.
_STRICT = re.compile(
    rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/(?=main|relationships)"
)
_USUAL = rb"http://schemas.openxmlformats.org/\1/2006/"
_has_formulas_or_merges = re.compile(rb"<(?:\w+:)?(?:f|mergeCell)[\s/>]").search


@dataclass
class Extras:
    """Rows and columns count from 0."""

    merged: list[tuple[int, range]] = field(default_factory=list)
    """The first column and the rows of each merged cell."""
    uncomputed: dict[int, list[int]] = field(default_factory=dict)
    """By column, the rows of the formulas that have no result."""


def as_transitional(content: bytearray) -> io.BytesIO:
    """The workbook, in the usual kind of Open XML if it was in the strict kind."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not any(
            _STRICT.search(archive.read(name))
            for name in archive.namelist()
            if name.endswith("workbook.xml")
        ):
            return io.BytesIO(content)
        with zipfile.ZipFile(usual := io.BytesIO(), "w") as rewritten:
            for name in archive.namelist():
                rewritten.writestr(name, _STRICT.sub(_USUAL, archive.read(name)))
    return usual


def extras_of(sheet: bytes, awaits_computing: bool) -> Extras:
    """From a sheet's XML. A workbook that `awaits_computing` may have 0 for every result."""
    if not _has_formulas_or_merges(sheet):
        return Extras()
    scan = _Scan()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = scan.start, scan.end
    parser.CharacterDataHandler = scan.characters
    parser.Parse(sheet, True)
    if awaits_computing and not scan.has_results:
        for column, rows in scan.zeros.items():
            scan.empty[column] += rows
    return Extras(scan.merged, dict(scan.empty))


class _Scan:
    def __init__(self) -> None:
        self.merged: list[tuple[int, range]] = []
        self.empty: defaultdict[int, list[int]] = defaultdict(list)
        self.zeros: defaultdict[int, list[int]] = defaultdict(list)
        self.has_results = False
        self._row = self._column = 0
        self._tag = self._value = ""
        self._is_formula = self._is_text = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag.rpartition(":")[2]
        if self._tag == "row":
            self._row, self._column = int(float(attributes.get("r", self._row + 1))), 0
        elif self._tag == "c":
            place = attributes.get("r")
            self._column = coordinate_to_tuple(place)[1] if place else self._column + 1
            self._is_formula, self._value = False, ""
            self._is_text = attributes.get("t") in ("str", "inlineStr")
        elif self._tag == "f":
            self._is_formula = True
        elif self._tag == "mergeCell":
            left, top, _, bottom = range_boundaries(attributes["ref"])
            if left and top and bottom:
                self.merged.append((left - 1, range(top - 1, bottom)))

    def characters(self, data: str) -> None:
        if self._tag == "v":
            self._value += data.strip()

    def end(self, tag: str) -> None:
        if self._is_formula and tag.rpartition(":")[2] == "c":
            if self._is_text or self._value not in ("", "0"):
                self.has_results = True
            else:
                (self.zeros if self._value else self.empty)[self._column - 1].append(self._row - 1)

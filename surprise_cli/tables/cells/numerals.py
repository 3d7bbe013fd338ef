"""Numbers, as people and their programs spell them."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import cores
from surprise_cli.arrays import BoolArray, FloatArray
from surprise_cli.errors import quoted
from surprise_cli.tables import columns
from surprise_cli.tables.cells import units
from surprise_cli.tables.cells.sheet import CellError

_MISSING = (
    r"(?i:|n/?a|<na>|[-+−]?nan|null|none|[-+−]?(?:inf|infinity|∞)"
    r"|#n/a|#(?:div/0|num|value|ref|null|spill|calc)!|#name\?"  # of spreadsheets
    r"|\\N|\(null\)|\[null\]|undefined)"  # of databases and dashboards
)
_BLANKS = " \u00a0\u202f\u2009"
_GROUPERS = _BLANKS + "'\u2019"


def _numeral(point: str, other: str) -> str:
    in_threes = rf"[1-9]\d{{0,2}}(?:[{other}{_GROUPERS}]\d{{3}})+"
    grouped = rf"{in_threes}|[1-9]\d?(?:,\d\d)+,\d{{3}}" if point == "." else in_threes  # lakhs
    size = rf"(?:(?:\d+|{grouped})(?:[{point}]\d*)?|[{point}]\d+)"
    return rf"[-+−–]?{size}(?:[eEdD][-+−]?\d+)?|\({size}\)|{size}-"  # the last two as in ledgers


_NUMERALS = {".": _numeral(".", ","), ",": _numeral(",", ".")}
# A wide table has short columns in several chunks, and starting threads costs more than they do.
_WORTH_THREADS = 10_000
_SAMPLE = 1000

is_number = re.compile("|".join(_NUMERALS.values()), re.ASCII).fullmatch
is_missing = re.compile(_MISSING).fullmatch


def is_quantity(cell: str) -> bool:
    """Whether a cell is a number with a well-known unit, a percent sign or a currency."""
    return bool((found := units.split(cell)) and is_number(found[0]))


def is_spelled_with(decimal: str, cell: str) -> bool:
    numeral, _ = units.split(cell) or (cell, 1)
    return bool(re.fullmatch(_NUMERALS[decimal], numeral))


def parse(
    cells: pa.ChunkedArray, decimal: str | None = None, base_units: bool = False
) -> FloatArray:
    """A column as numbers on one scale, with NaN where one is missing. It may be read-only."""
    if not columns.is_text(cells):
        try:
            return columns.floats(cells)
        except pa.ArrowException:
            raise CellError(
                0, f"it holds values of the type {cells.type}, which are not numbers."
            ) from None
    cells = cells.cast(pa.string())
    first = (cells[0].as_py() or "") if len(cells) else ""
    if not is_quantity(first.strip()):  # Else it would only fail, and slowly.
        try:
            return _plain(cells, decimal)
        except CellError:
            if (numbers := _quantities(cells, decimal, base_units)) is None:
                raise
            return numbers
    numbers = _quantities(cells, decimal, base_units)
    return _plain(cells, decimal) if numbers is None else numbers


def parse_bare(cells: pa.ChunkedArray, decimal: str | None) -> FloatArray:
    """As `parse`, for positions, counts and scores, where a unit would mean something else."""
    return _plain(cells.cast(pa.string()), decimal) if columns.is_text(cells) else parse(cells)


def _quantities(cells: pa.ChunkedArray, decimal: str | None, base_units: bool) -> FloatArray | None:
    """None if no cell has a unit."""
    found = units.strip(pa.chunked_array(map(_tidied, cells.chunks), pa.string()), base_units)
    if found is None:
        return None
    bare, factors = found
    # A program that moves between prefixes writes `1.234 s` beside `987 ms`, and groups nothing.
    if decimal is None and len(np.unique(factors)) > 1 and not _match(bare, ".*,.*").any():
        decimal = "."
    return units.scaled(_plain(bare, decimal), factors)


def _plain(cells: pa.ChunkedArray, decimal: str | None) -> FloatArray:
    if len(cells) < _WORTH_THREADS:
        cells = pa.chunked_array([columns.whole(cells)])
    if decimal == "." or (decimal is None and not _dots_may_group(cells[:_SAMPLE])):
        for tidy in (lambda chunk: chunk, _tidied):
            try:
                return _cast(cores.spread(tidy, cells.chunks))
            except pa.ArrowInvalid:
                continue
    return _localized(pa.chunked_array(map(_tidied, cells.chunks), pa.string()), decimal)


def _cast(chunks: list[pa.Array]) -> FloatArray:
    return columns.cast_floats(chunks, pa.float64())


def _tidied(cells: pa.Array) -> pa.Array:
    """Without blanks at the ends, and null where a number is missing."""
    cells = pc.utf8_trim(cells, _BLANKS + "\t")
    suspects = np.flatnonzero(
        ~columns.flags(pc.ascii_is_decimal(pc.utf8_slice_codeunits(cells, -1)))
    )
    missing = np.zeros(len(cells), dtype=np.bool_)
    missing[suspects] = _match(columns.take(cells, suspects), _MISSING)
    return columns.blank(cells, missing)


def _localized(cells: pa.ChunkedArray, decimal: str | None) -> FloatArray:
    filled = columns.present(cells)
    misfits = {point: filled & ~_match(cells, numeral) for point, numeral in _NUMERALS.items()}
    point = decimal or min(misfits, key=lambda point: int(misfits[point].sum()))
    if misfits[point].any():
        row = int(misfits[point].argmax())
        other = is_number(cells[row].as_py())
        why = f' where the decimal mark is "{point}" (see --decimal)' if other else ""
        raise CellError(row, f"{quoted(cells[row].as_py())} is not a number{why}.")
    if decimal is None and not misfits[","].any() and not misfits["."].any():
        doubtful = _match(cells, ".*[.,].*" if _dots_may_group(cells) else ".*,.*")
        if doubtful.any():
            row = int(doubtful.argmax())
            raise CellError(
                row,
                f"{quoted(cells[row].as_py())} could have a decimal mark or a thousands separator. "
                "Say which is the decimal mark with --decimal . or --decimal ,",
            )
    grouper = "," if point == "." else "."
    spellings = {f"[{grouper}{_GROUPERS}]": "", ",": ".", "[−–]": "-", "[dD]": "e"}
    for old, new in (spellings | {r"^\((.*)\)$": r"-\1", "^(.*)-$": r"-\1"}).items():
        cells = pc.replace_substring_regex(cells, old, new)
    return _cast(cells.chunks)


def _dots_may_group(cells: pa.ChunkedArray) -> bool:
    """Whether they are like `1.234` and `987`: any writer of decimals would be more even."""
    dotted = _match(cells, r"\s*-?[1-9]\d{0,2}\.\d{3}\s*")
    if not dotted.any():
        return False
    plain = _match(cells, r"\s*-?\d{1,3}\s*")
    return bool(
        _match(cells, r"\s*-?\d{3}\s*").any()
        and (dotted | plain | _match(cells, _MISSING) | ~columns.present(cells)).all()
    )


def _match(cells: columns.Column, pattern: str) -> BoolArray:
    return columns.flags(pc.match_substring_regex(cells, f"^(?:{pattern})$"))

"""The unit, percent sign or currency beside a number, and one scale for a column of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.arrays import FloatArray
from surprise_cli.errors import quoted
from surprise_cli.tables import columns
from surprise_cli.tables.cells.sheet import CellError

_BLANK = "[ \u00a0\u202f\u2009]"
_APOSTROPHES = "'\u2019"
_CODES = "USD|EUR|GBP|JPY|CHF|CNY|INR|AUD|CAD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|KRW|RUB|TRY"
_CURRENCY = rf"[A-Z]{{0,2}}\$|[€£¥￥₹₽₩₺₴₪₫฿₱₦₿¢]|{_CODES}|kr\.?|zł|Kč|Ft|Fr\.|Rp|Rs\.?|円|元"
_WORD = '[^-+−0-9.,:;()\'"\\s\u00a0\u202f\u2009][^0-9,;()"\\s\u00a0\u202f\u2009]{0,19}[23]?'
_QUANTITY = (
    rf"^(?P<sign>[-+−(]?)(?:(?P<before>{_CURRENCY}|%){_BLANK}?)?"
    rf"(?P<number>[-+−(]?[0-9.,](?:(?:[0-9.,{_APOSTROPHES}]|{_BLANK})*[0-9])?(?:[eE][-+]?[0-9]+)?)"
    rf"{_BLANK}?(?P<after>{_WORD}(?:{_BLANK}{_WORD})?)?(?P<close>[-)]?)$"
)
_is_currency = partial(re.fullmatch, _CURRENCY)
_split = partial(re.match, _QUANTITY)

_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "c": 1e-2}
_PREFIXES |= {"": 1.0, "h": 1e2, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12, "P": 1e15}
_BINARY = {f"{letter}i": 1024.0**power for power, letter in enumerate("KMGTP", 1)}
_MULTIPLES = {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12, "Mil": 1e6, "Mio.": 1e6} | _BINARY
_MULTIPLES |= {"Bil": 1e9, "bn": 1e9, "Mrd.": 1e9, "Tri": 1e12, "Quadr": 1e15}
_METRIC = "s m g l L W Wh Wp VA VAr var V A Ah Hz Pa bar J N Nm Ω Sv"
_DIGITAL = {"B": "B", "Bps": "B/s", "b": "b", "bit": "b", "bits": "b", "bps": "b/s"}
_DURATIONS = {"sec": 1, "second": 1, "min": 60, "minute": 60, "hr": 3600, "hour": 3600}
_DURATIONS |= {"day": 86400, "week": 604800, "year": 31_536_000}
_PLAIN = "% ‰ ° °C °F ℃ ℉ %H %RH dB dBm dBA ppm ppb lx lm rpm rps ops iops qps fps pps bpm psi mph"
_PLAIN += " kn mi ft lb lbs oz gal mmHg inHg m2 m² m3 m³ req reqs msg rd wr io c p evt"

# For each unit: what it measures, and its size in the base unit.
_UNITS: dict[str, tuple[str, float]] = {
    **{
        prefix + base: (base.replace("L", "l"), size)
        for base in _METRIC.split()
        for prefix, size in _PREFIXES.items()
    },
    **{
        prefix + name: (base, size)
        for name, base in _DIGITAL.items()
        for prefix, size in (_PREFIXES | _BINARY).items()
        if size >= 1
    },
    **{name + s: ("s", size) for name, size in _DURATIONS.items() for s in ("", "s")},
    **{name: (name, 1) for name in _PLAIN.split()},
    **{name: ("", size) for name, size in _MULTIPLES.items()},
    **{"h": ("s", 3600), "d": ("s", 86400), "byte": ("B", 1), "bytes": ("B", 1), "": ("", 1)},
    **{"EUR": ("€", 1), "USD": ("$", 1), "US$": ("$", 1), "GBP": ("£", 1)},
}


@dataclass(frozen=True)
class _Unit:
    base: str
    """Units with the same base can be converted into each other."""
    size: float = 1
    multiple: float = 1
    """What belongs to the number, as the K does in `$1.2K`."""
    is_known: bool = True


def split(cell: str) -> tuple[str, float] | None:
    """The numeral of a cell with a well-known unit, and what brings it to the base unit."""
    found = _split(cell) if len(cell) < 100 and _may_have_a_unit(cell) else None
    if not found or not (found["before"] or found["after"]):
        return None
    unit = _unit(found["before"] or "", found["after"] or "")
    numeral = found["sign"] + found["number"] + found["close"]
    return (numeral, unit.size * unit.multiple) if unit.is_known else None


def are_measures(cells: Sequence[str]) -> bool:
    """Whether cells are differing amounts of one thing, unlike the codes `3B`, `4A` or `200 OK`."""
    found = [_split(cell.strip()[:100]) for cell in cells]
    parts = [one for one in found if one and (one["before"] or one["after"])]
    units = _in_context([_unit(one["before"] or "", one["after"] or "") for one in parts])
    return (
        len(parts) > len(cells) / 2
        and len({one[0] for one in parts}) > 1
        and len({unit.base for unit in units}) == 1
        and (units[0].is_known or all(re.search(r"\d\s\S+$", one[0]) for one in parts))
    )


def strip(cells: pa.ChunkedArray, to_base: bool) -> tuple[pa.ChunkedArray, FloatArray] | None:
    """The numerals of a column, and the factors that bring them to one scale. None without units.

    That scale is the commonest unit's, or with `to_base` that of the unit without a prefix.
    """
    parts = pc.extract_regex(cells, _QUANTITY)
    part = {field.name: pc.struct_field(parts, field.name) for field in parts.type}
    nothing, tab = columns.text(""), columns.text("\t")
    codes, names = columns.codes_and_names(
        pc.binary_join_element_wise(part["before"], part["after"], tab)
    )
    spellings = names.to_pylist()
    if set(spellings) <= {"\t"}:
        return None
    numerals = pc.binary_join_element_wise(part["sign"], part["number"], part["close"], nothing)
    units = _in_context([_unit(*spelling.split("\t")) for spelling in spellings])
    is_zero = columns.flags(pc.match_substring_regex(cells, r"^0[0.,]*$"))  # It needs no unit.
    codes = np.where(is_zero, -1, codes)
    commonest = int(np.bincount(codes[codes >= 0]).argmax())
    usual = units[commonest]
    clashes = np.array([*(unit.base != usual.base for unit in units), False])[codes]
    if clashes.any():
        row, example = int(clashes.argmax()), int((codes == commonest).argmax())
        if not usual.base and not units[codes[row]].is_known:
            return None  # a mistyped number
        own, other = (_named(spellings[code]) for code in (codes[row], commonest))
        raise CellError(
            row,
            f"{quoted(cells[row].as_py())} has {own}, but {quoted(cells[example].as_py())} has "
            f"{other}. Convert the column to one unit.",
        )
    # K, M, G and T throughout may be kelvins or the like, and no multiples.
    is_count = not usual.base and len(np.unique(codes[codes >= 0])) > 1
    scale = 1 if to_base or is_count else usual.size
    factors = np.array([*(unit.size * unit.multiple / scale for unit in units), 1])
    return pc.coalesce(numerals, cells), factors[codes]


def scaled(numbers: FloatArray, factors: FloatArray) -> FloatArray:
    """Dividing by 1000 gives the number that a person would write; multiplying by 0.001 may not."""
    with np.errstate(all="ignore"):
        return np.where(factors < 1, numbers / (1 / factors).round(6), numbers * factors)


def _may_have_a_unit(cell: str) -> bool:
    """A quick test, which spares a plain file the compiling of the pattern."""
    return (
        any(map(str.isdigit, cell[:7])) and bool(cell.strip("0123456789.,+- ")) and ":" not in cell
    )


def _named(spelling: str) -> str:
    name = " ".join(spelling.split())
    return f"the unit {quoted(name)}" if name else "no unit"


def _in_context(units: list[_Unit]) -> list[_Unit]:
    """Beside seconds or hours, `m` is a minute."""
    if any(unit.base == "s" for unit in units):
        return [_Unit("s", 60) if unit == _Unit("m") else unit for unit in units]
    return units


@lru_cache(maxsize=1024)
def _unit(before: str, after: str) -> _Unit:
    words, multiple = after.split(), 1.0
    if words and (before or words[1:]) and words[0] in (*_MULTIPLES, "B"):
        multiple = _MULTIPLES.get(words.pop(0), 1e9)
    name = " ".join(filter(None, [before, *words]))
    counted, per, period = name.partition("/")
    if counted in _UNITS:
        base, size = _UNITS[counted]
        if not base and len(counted) > 1:
            size, multiple = 1, size
        return _Unit(base + per + period, size, multiple, "/" not in period and " " not in period)
    if _is_currency(counted) or (counted.isalpha() and period in ("s", "sec", "min", "h")):
        return _Unit(name, 1, multiple)
    return _Unit(name.removesuffix("s"), 1, multiple, is_known=False)

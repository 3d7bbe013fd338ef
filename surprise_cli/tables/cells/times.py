"""Times. They stay text in every table, and are read only to measure the steps between them."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, timedelta, timezone, tzinfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.arrays import BoolArray, FloatArray
from surprise_cli.choices import DateOrder
from surprise_cli.errors import DataError, quoted
from surprise_cli.tables import columns

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_NAME = f"(?:{'|'.join(_MONTHS)})[a-z]*"
_DATE = (
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?P<a>\d{{1,4}}|{_NAME})(?:st|nd|rd|th)?"
    rf"(?P<mark>[-/. ]) ?(?P<b>\d{{1,2}}|{_NAME})(?:st|nd|rd|th)?[-/., ] ?(?P<c>\d{{1,4}})"
)
_CLOCK = (
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?\s?(?P<half>[ap]m)?"
    r" ?(?:z|utc|gmt)?(?:(?P<ahead>[-+]\d\d):?(?P<odd>\d\d)?)?"
)
_TIME = rf"(?i)^\s*(?:{_DATE})?(?:[t ,:_]*{_CLOCK})?\s*$"
# Spellings that are rewritten to fit the pattern above, each group if any cell starts like it.
# A month, a quarter or a week stands for its first day.
_REWRITES = {
    r"\d{8}": (  # ISO 8601 without marks
        (r"^(\d{4})(\d\d)(\d\d)[t_ -]?(\d\d)(\d\d)(\d\d)", r"\1-\2-\3 \4:\5:\6"),
        (r"^(\d{4})(\d\d)(\d\d)[t_ -]?(\d\d)(\d\d)", r"\1-\2-\3 \4:\5"),
        (r"^(\d{4})(\d\d)(\d\d)t?(\d\d)(z?)$", r"\1-\2-\3 \4:00\5"),
        (r"^(\d{4})(\d\d)(\d\d)($|[t ])", r"\1-\2-\3\4"),
    ),
    r"\d{4}(?:[-/]\d\d$|[- ]?q|-\d\d-\d\d/)": (
        (r"^(\d{4})[-/](\d\d)$", r"\1-\2-01"),
        *((rf"^(\d{{4}})[- ]?q{at + 1}$", rf"\1-{3 * at + 1:02}-01") for at in range(4)),
        (r"^(\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d$", r"\1"),
    ),
}
_REWRITTEN = (
    r"(?i)\d{4}(?:[-/]\d\d|[- ]?q[1-4]|-\d\d-\d\d/\d{4}-\d\d-\d\d)|\d{8}t\d\dz?"
    r"|(?:\d{8}t|(?:19|20)\d{6}[_-])\d\d:?\d\d(?::?\d\d(?:\.\d+)?)?(?:z|[-+]\d\d(?::?\d\d)?)?"
)
_COMPACT_DATE = r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d"
_COMPACT = re.compile(_COMPACT_DATE + r"(T?[0-2]\d[0-5]\d([0-5]\d)?)?Z?")
_COMPACT_HOUR = re.compile(_COMPACT_DATE + r"([01]\d|2[0-3])")
# As pandas and Python print a duration, as a stopwatch shows it, and in ISO 8601.
_DURATIONS = (
    r"^\s*(?:(?P<d>-?\d+) days?,? ?\+?)?(?:(?P<h>\d+):(?P<m>\d\d):(?P<s>\d\d(?:\.\d+)?))?\s*$",
    r"^P(?:(?P<d>-?\d+)D)?T(?:(?P<h>\d+)H)?(?:(?P<m>\d+)M)?(?:(?P<s>\d+(?:\.\d+)?)S)?$",
)
_DAY = 86400

EPOCH_FROM = 1e8
"""A number from here up, which is 1973, is taken to count from 1970."""


def is_time(cell: str) -> bool:
    """Whether a cell spells a date, a time of day, both, or a duration."""
    spelled = re.match(_TIME, cell) or re.fullmatch(_REWRITTEN, cell)
    return bool(cell.strip() and (spelled or _is_duration(cell)))


def is_compact(cell: str) -> bool:
    """Whether a cell is a date without marks, such as 20240131, which looks like a number."""
    return bool(_COMPACT.fullmatch(cell))


def names_its_zone(cell: str) -> bool:
    """Whether a time is one instant everywhere: it has an offset, or counts from 1970."""
    if _COMPACT.fullmatch(cell):
        return cell.endswith("Z")
    zone = re.search(r"(?i)\d ?(z|utc|gmt)|[:t]\d\d[.\d]* ?[-+]\d\d", cell)
    return not is_time(cell) or bool(zone)


def zone_of(cell: str) -> tzinfo:
    """The offset that a time ends in, or else UTC."""
    if not (found := re.search(r":\d\d[.\d]* ?([-+])([01]\d):?([0-5]\d)?\s*$", cell)):
        return UTC
    ahead = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return timezone(ahead if found[1] == "+" else -ahead)


def seconds(
    cells: columns.Column, dates: DateOrder | None = None, guess: bool = False
) -> FloatArray:
    """Each time in seconds from 1970, NaN if it is none. Small plain numbers stay as they are.

    Where day and month cannot be told apart and `dates` does not say, it is an error, unless a
    `guess` will do.
    """
    lengths = pc.binary_length(cells)
    if pc.min(lengths).as_py() == 0:
        cells = columns.blank(cells, columns.integers(lengths) == 0)
    del lengths
    first = next((cell for cell in cells[:100].to_pylist() if cell), "")
    if not _COMPACT.fullmatch(first) and not are_compact_hours(cells):
        chunks = [cells] if isinstance(cells, pa.Array) else cells.chunks
        for kind in (pa.float64(), pa.timestamp("ns"), pa.timestamp("ns", "UTC")):
            with suppress(pa.ArrowInvalid):
                cells[:100].cast(kind)  # A cast that fails is slow, so it should fail early.
                if kind == pa.float64():
                    return _from_numbers(columns.cast_floats(chunks, kind))
                found = columns.cast_floats(chunks, kind, pa.int64())
                found /= 1e9
                return found
    return _or_durations(_from_spellings(cells, dates, guess), cells)


def dated_seconds(cells: columns.Column, dates: DateOrder) -> FloatArray:
    """As `seconds`, for spelled dates alone, so that no cell bears on how another is read."""
    return _from_spellings(cells, dates, guess=False, needs_date=True)


def durations(cells: columns.Column) -> FloatArray:
    """The seconds in cells like `2 days 03:00:00`, `51:00:00` or `PT51H`, and NaN for others."""
    found = np.full(len(cells), np.nan)
    for pattern in _DURATIONS:
        parts = pc.extract_regex(cells, pattern)
        counts = np.array([_each(pc.struct_field(parts, name), _number) for name in "dhms"])
        fits = ~np.isnan(counts).all(axis=0)
        found[fits] = np.nansum(counts.T[fits] * [_DAY, 3600, 60, 1], axis=1)
    return found


def _is_duration(cell: str) -> bool:
    """`3 days` alone is left to be a number with a unit."""
    return (":" in cell or cell[-1] in "HMS") and any(re.match(one, cell) for one in _DURATIONS)


def _or_durations(found: FloatArray, cells: columns.Column) -> FloatArray:
    """Among dates, a duration is no time."""
    if not np.isnan(found).any() or (np.abs(found) >= EPOCH_FROM).any():
        return found
    return np.where(np.isnan(found), durations(cells), found)


def are_compact_hours(cells: columns.Column) -> bool:
    """Like 2024013123. As seconds from 1970 they would lie past 2030, and few would fit."""
    head = list(filter(None, cells[:100].to_pylist()))
    return len(set(head)) > 2 and all(map(_COMPACT_HOUR.fullmatch, head))


def _from_numbers(numbers: FloatArray) -> FloatArray:
    """The numbers are changed in place."""
    numbers[np.isinf(numbers)] = np.nan
    size = max(np.fmax.reduce(numbers, initial=0), -np.fmin.reduce(numbers, initial=0))
    unit = next((unit for unit in (1e9, 1e6, 1e3) if size >= EPOCH_FROM * unit), 1)
    numbers /= unit
    return numbers


def _from_spellings(
    cells: columns.Column, dates: DateOrder | None, guess: bool, needs_date: bool = False
) -> FloatArray:
    text = pc.utf8_lower(cells)
    for start, rewrites in _REWRITES.items():
        if pc.any(pc.match_substring_regex(text, f"^{start}")).as_py():
            for old, new in rewrites:
                text = pc.replace_substring_regex(text, old, new)
    parts = pc.extract_regex(text, _TIME)
    part = {field.name: pc.struct_field(parts, field.name) for field in parts.type}
    a, b, c, hour, minute, second, ahead, odd = (
        _each(part[name], _number)
        for name in ("a", "b", "c", "hour", "minute", "second", "ahead", "odd")
    )
    half = _each(part["half"], {"am": 0.0, "pm": 12.0, "": np.nan}.__getitem__)
    hour = np.where(np.isnan(half), hour, hour % 12 + half)
    ahead, odd = np.nan_to_num(ahead), np.nan_to_num(odd)
    clock = (hour - ahead) * 3600 + (minute - np.copysign(odd, ahead)) * 60 + np.nan_to_num(second)
    if np.isnan(a).all() and not needs_date:
        return clock + _DAY * np.cumsum(np.diff(clock, prepend=clock[:1]) < -_DAY / 2)
    clock = np.nan_to_num(clock)
    year_first = _each(part["a"], lambda a: a.isdigit() and len(a) == 4) == 1
    year = np.where(year_first, a, np.where(c < 100, c + np.where(c < 70, 2000, 1900), c))
    month_first = _each(part["a"], str.isalpha) == 1
    day_first = _each(part["b"], str.isalpha) == 1
    day_first |= (_each(part["mark"], ".".__eq__) == 1) & (dates is None)

    def reading(day_leads: BoolArray) -> FloatArray:
        month = np.where(year_first | day_leads, b, a)
        day = np.where(year_first, c, np.where(day_leads, a, b))
        return _midnight(year, month, day) + clock

    readings = {"day-first": reading(~month_first), "month-first": reading(day_first)}
    if dates:
        return readings[dates]
    best, other = sorted(readings.values(), key=_oddness)
    differ = (best != other) & ~np.isnan(best)
    if not guess and differ.any() and _oddness(best)[:3] == _oddness(other)[:3]:
        raise DataError(
            f"in {quoted(cells[int(differ.argmax())].as_py())}, the day and the month cannot be "
            "told apart. Say which comes first with --dates day-first or --dates month-first."
        )
    return best


def _each(cells: columns.Column, meaning: Callable[[str], float]) -> FloatArray:
    """What each cell means, asking once for each distinct one."""
    codes, names = columns.codes_and_names(cells)
    return np.array([*map(meaning, names.to_pylist()), np.nan], dtype=np.float64)[codes]


def _number(text: str) -> float:
    if text.isalpha():
        return _MONTHS.index(text[:3]) + 1
    return float(text.replace(",", ".") or "nan")


def _midnight(year: FloatArray, month: FloatArray, day: FloatArray) -> FloatArray:
    months = np.nan_to_num((year - 1970) * 12 + month - 1).astype(np.int64).astype("M8[M]")
    first, following = (start.astype("M8[D]").astype(np.int64) for start in (months, months + 1))
    real = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.where(real, (first + day - 1) * _DAY, np.nan)


def _oddness(times: FloatArray) -> tuple[int, int, int, float]:
    """What speaks against a reading: impossible dates, turns, leaps, and last a long duration."""
    steps = np.diff(times[~np.isnan(times)])
    usual = np.median(np.abs(steps)) if len(steps) else 0
    turns = min((steps < 0).sum(), (steps > 0).sum())
    leaps = (np.abs(steps) > max(5 * usual, 20 * _DAY)).sum()
    return int(np.isnan(times).sum()), int(turns), int(leaps), float(np.abs(steps).sum())

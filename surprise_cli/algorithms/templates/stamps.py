"""The forms of time stamp in logs, and the day that each stamp is on."""

from datetime import date, timedelta
from itertools import takewhile

import numpy as np

from surprise_cli import report
from surprise_cli.arrays import BoolArray, ByteArray, CodeArray, IntArray
from surprise_cli.errors import DataError
from surprise_cli.kernels import masking

# Y and y are a year of four and two digits, m and d a month and a day, M and D the same with two
# digits, b a month's name, and x a number that may be any of them. C is a clock with seconds, c one
# that may lack them, and K one without colons. E counts from 1970, and U from the last boot.
# "-" is any of -/. and "_" is what may stand between a date and a clock. A weekday may come first.
_WITH_YEAR = ("Y-m-d_c", "YMD_C", "YMD_K", "d-b-Y_c", "d b Y_c", "Y-b-d_c", "b d Y_c", "b d C Y")
_YEAR_LAST, _ANY_ORDER, _SHORT_YEAR = "x-d-Y_c", "x-d-y_C", "yMD K"
SYSLOG = "b d C"
_WITHOUT_YEAR = (SYSLOG, "M-D C", "MD C")
_CLOCK, _COUNTS = "C", ("E", "U")
FORMS = (*_WITH_YEAR, _YEAR_LAST, _ANY_ORDER, _SHORT_YEAR, *_WITHOUT_YEAR, _CLOCK, *_COUNTS)

FORM, YEAR, MONTH, DAY, SECOND = range(5)
"""The first columns of the stamps that `masking.shapes` gives."""

# The fewest and the most digits that each letter starts with.
_DIGITS = dict.fromkeys("mdxC", (1, 2)) | dict.fromkeys("yMD", (2, 2))
_DIGITS |= {"Y": (4, 4), "E": (10, 19), "U": (1, 9)}
_FORM_BYTES = 14
_DAY = 86_400
# The columns that hold the year, the month and the day, for each way to read 01/02/03.
_ORDERS = {
    "year-first": (MONTH, DAY, YEAR),
    "month-first": (YEAR, MONTH, DAY),
    "day-first": (YEAR, DAY, MONTH),
}
_LONGEST_MONTHS = np.array([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 0])


def packed(forms: tuple[str, ...]) -> ByteArray:
    """Forms as `masking.shapes` takes them."""
    rows = []
    for form in forms:
        widths = [_DIGITS[letter] for letter in takewhile(_DIGITS.__contains__, form)]
        fewest, most = sum(low for low, _ in widths), sum(high for _, high in widths)
        rows.append([fewest, most, *form.encode().ljust(_FORM_BYTES, b"\0")])
    return np.array(rows, dtype=np.uint8)


def in_form(stamps: CodeArray, *forms: str) -> BoolArray:
    """Which stamps have one of these forms."""
    chosen: BoolArray = np.array([False, *(form in forms for form in FORMS)])[stamps[:, FORM]]
    return chosen


def iso_times(
    stamps: CodeArray, source: IntArray, first_year: int | None, order: str | None
) -> tuple[ByteArray, IntArray]:
    """The stamps `source` as ISO 8601 text end to end, and the bounds of each."""
    # A date is worked out once for a run of stamps that have it. A bare clock has none to compare.
    form_and_date = stamps[:, :SECOND].view(np.int64)
    is_new = in_form(stamps, _CLOCK)
    is_new[0] = True
    for half in form_and_date.T:
        is_new[1:] |= half[1:] != half[:-1]
    firsts = np.flatnonzero(is_new)
    day = np.repeat(_days(stamps[firsts], first_year, order), np.diff(firsts, append=len(stamps)))
    day += stamps[:, SECOND] // _DAY
    first = day.min()
    spelled = np.arange(first, day.max() + 1).astype("M8[D]").astype("S10")
    return masking.iso_times(spelled.view(np.uint8).reshape(-1, 10), day - first, stamps, source)


def _days(stamps: CodeArray, first_year: int | None, order: str | None) -> IntArray:
    """Each stamp's date in days from 1970. It is 0 for those that count seconds."""
    days = np.zeros(len(stamps), dtype=np.int64)
    if (own := in_form(stamps, *_WITH_YEAR, _SHORT_YEAR)).any():
        days[own] = _from_1970(stamps[:, YEAR][own], stamps[:, MONTH][own], stamps[:, DAY][own])
    if (own := in_form(stamps, _YEAR_LAST, _ANY_ORDER)).any():
        days[own] = _in_best_order(stamps[own], order)
    if (own := in_form(stamps, *_WITHOUT_YEAR)).any():
        days[own] = _with_years(stamps[:, MONTH][own], stamps[:, DAY][own], first_year)
    if (own := in_form(stamps, _CLOCK)).any():
        # A bare clock is on the day of the last stamp that had a date, plus the midnights since.
        last_dated = np.maximum.accumulate(np.where(own, 0, np.arange(len(stamps))))
        midnights = _turns(stamps[:, SECOND] % _DAY, _DAY)
        days = np.maximum(0, days[last_dated] + midnights - midnights[last_dated])
    return days


def _from_1970(year: CodeArray | IntArray, month: CodeArray, day: CodeArray) -> IntArray:
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    months = (year - 1970) * 12 + month - 1
    firsts = np.arange(months.min(), months.max() + 1).astype("M8[M]").astype("M8[D]")
    days: IntArray = firsts.astype(np.int64)[months - months.min()] + day - 1
    return days


def _turns(values: CodeArray, cycle: int) -> IntArray:
    """How often the values have wrapped around so far. A straggler from before a wrap undoes it."""
    steps = np.diff(values, prepend=values[:1])
    turns: IntArray = np.cumsum((steps < -cycle // 2).astype(np.int64) - (steps > cycle * 7 // 8))
    return turns


def _with_years(month: CodeArray, day: CodeArray, first_year: int | None) -> IntArray:
    """The first line is from the last twelve months, and a year starts where the months do."""
    later = _turns(month, 12)
    if first_year is None:
        latest = date.today() + timedelta(days=1)  # The log's zone may be ahead of ours.
        first_year = latest.year - ((int(month[0]), int(day[0])) > (latest.month, latest.day))
        if len(leap_days := later[(month == 2) & (day == 29)]):
            first_year -= (first_year + int(leap_days[0])) % 4
        report.note(f"its times have no year; the first line is taken to be in {first_year}.")
    return _from_1970(np.clip(first_year + later, 1900, 9998), month, day)


def _in_best_order(stamps: CodeArray, order: str | None) -> IntArray:
    """Of the orders that give real dates, take the one that makes the log shortest."""
    has_full_years = bool((stamps[:, YEAR] >= 100).any())
    readings = {}
    for name in [order] if order else list(_ORDERS)[has_full_years:]:
        year, month, day = (stamps[:, column] for column in _ORDERS[name])
        if ((day >= 1) & (day <= _LONGEST_MONTHS[np.minimum(month, 13)])).all():
            readings[name] = _from_1970(year, month, day)
    if not readings:
        if order:
            raise DataError(f"some of its dates are not {order}. Check --dates.")
        report.warn(
            "some of its dates have the day first and others the month, so some times will "
            "be wrong."
        )
        return _from_1970(stamps[:, YEAR], stamps[:, MONTH], stamps[:, DAY])
    best, *others = sorted(readings, key=lambda name: int(np.ptp(readings[name])))
    is_a_guess = any(
        np.ptp(readings[name]) == np.ptp(readings[best]) and readings[name][0] != readings[best][0]
        for name in others
    )
    say = report.warn if is_a_guess and has_full_years else report.note
    if not order:
        say(f"its dates are read as {best}. If that is wrong, give --dates.")
    return readings[best]

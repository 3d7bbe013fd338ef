"""From the text of times to instants, and from the starts of steps back to text."""

import re
from dataclasses import dataclass
from datetime import UTC, tzinfo
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.algorithms.resampling import DAY, MINUTE, SECOND
from surprise_cli.algorithms.resampling.wall_clock import WallClock
from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.choices import DateOrder
from surprise_cli.errors import DataError, quoted
from surprise_cli.tables import columns
from surprise_cli.tables.cells import times

Form = Literal["dates", "times of day", "numbers"]

_NUMBER = r"^[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?$"
_OFFSET = r"[-+]\d\d:?(?:\d\d)?$"
_ZONE = rf"(?i)(?:\d|[ap]m) ?(?:z|utc|gmt)|(?::\d\d|t\d{{4}})[.,\d]* ?(?:[ap]m ?)?{_OFFSET}"
# The years 1 and 10000, in seconds.
_FIRST, _LAST = -62_135_596_800, 253_402_300_800


@dataclass(frozen=True)
class Stamps:
    time: IntArray
    """Microseconds from 1970: in UTC where the stamp names its zone, and else as it is written."""
    is_known: BoolArray
    names_its_zone: BoolArray
    form: Form
    zone: tzinfo | None
    """The offset that all stamps share; `None` if they have several."""

    @staticmethod
    def of(column: columns.Column, dates: DateOrder | None) -> "Stamps":
        cells = pc.ascii_trim_whitespace(columns.whole(columns.as_text(column)))
        is_number = _matches(cells, _NUMBER)
        if is_number.any() and _are_compact(_only(cells, is_number)):
            is_number = np.zeros(len(cells), np.bool_)
        is_spelled = ~is_number & (columns.integers(pc.binary_length(cells)) > 0)
        seconds = np.full(len(cells), np.nan)
        if is_spelled.any():
            seconds[is_spelled] = _of_spelled(_only(cells, is_spelled), dates)
        if is_number.any():
            seconds[is_number] = _of_numbers(_only(cells, is_number))
        is_epoch = is_number & (seconds >= times.EPOCH_FROM)
        is_spelled &= ~np.isnan(seconds)
        form: Form = "dates"
        if is_spelled.any():
            form = _form_of(_only(cells, is_spelled))
        elif is_epoch.sum() <= is_number.sum() / 2:
            form = "numbers"
        is_known = (is_spelled | (is_number if form == "numbers" else is_epoch)) & (
            (seconds >= _FIRST) & (seconds < _LAST)
        )
        has_offset = is_spelled & _matches(cells, _ZONE) if is_spelled.any() else is_spelled
        time = np.rint(np.where(is_known, seconds, 0) * SECOND).astype(np.int64)
        return Stamps(time, is_known, has_offset | is_epoch, form, _zone(_only(cells, has_offset)))


def spelled(starts: IntArray, step: int, form: Form, clock: WallClock | None) -> pa.Array:
    """The starts of steps as text. Dates are in ISO 8601, with the offset of a `clock`."""
    if form == "numbers" or (form == "times of day" and not _is_readable_as_clock(starts, step)):
        whole = not step % SECOND
        return columns.as_text(columns.numbers(starts // SECOND if whole else starts / SECOND))
    unit, size = ("s", SECOND) if not step % SECOND else ("us", 1) if step % 1000 else ("ms", 1000)
    ahead = np.zeros(1, np.int64) if clock is None else clock.offset_at(starts) // MINUTE
    if starts.min() < _FIRST * SECOND - DAY:
        raise DataError("its first step would begin before the year 1. Check its earliest time.")
    local = columns.numbers((starts + ahead * MINUTE) // size).cast(pa.timestamp(unit))
    text = pc.binary_replace_slice(local.cast(pa.string()), 10, 11, "T")
    if form == "times of day":
        return pc.binary_replace_slice(text, 0, 11, "")
    if clock is None:
        return text
    used = np.unique(clock.offsets // MINUTE)
    names = [f"{'-+'[at >= 0]}{abs(at) // 60:02}:{abs(at) % 60:02}" for at in used.tolist()]
    offsets = columns.texts(names if used.any() else ["Z"])
    return pc.binary_join_element_wise(
        text, columns.take(offsets, np.searchsorted(used, ahead)), columns.text("")
    )


def _is_readable_as_clock(starts: IntArray, step: int) -> bool:
    """Whether a reader can tell from times of day alone where midnight passes."""
    return step < DAY // 2 and bool((starts >= 0).all())


def _matches(cells: pa.Array, pattern: str) -> BoolArray:
    return columns.flags(pc.match_substring_regex(cells, pattern))


def _only(cells: pa.Array, which: BoolArray) -> pa.Array:
    return cells if which.all() else cells.filter(columns.numbers(which))


def _are_compact(numbers: pa.Array) -> bool:
    return times.is_compact(numbers[0].as_py()) or times.are_compact_hours(numbers)


def _form_of(spelled: pa.Array) -> Form:
    """Durations, such as `2 days 03:00:00`, are numbers of seconds."""
    if re.match(r"\d+:", spelled[0].as_py()):
        return "times of day"
    return "dates" if np.isnan(times.durations(spelled[:1])[0]) else "numbers"


def _of_numbers(cells: pa.Array) -> FloatArray:
    """Each number from 1970 has its own unit, since several files may differ in it."""
    numbers = columns.floats(pc.replace_substring(cells, ",", ".").cast(pa.float64()))
    thousands = np.searchsorted(times.EPOCH_FROM * np.array([1e3, 1e6, 1e9]), numbers, "right")
    seconds: FloatArray = numbers / np.array([1, 1e3, 1e6, 1e9])[thousands]
    return seconds


def _of_spelled(cells: pa.Array, dates: DateOrder | None) -> FloatArray:
    """Where rows are in no order, only an impossible date tells the day from the month."""
    seconds = times.seconds(cells, dates)
    if dates is None and re.match(r"\d\d?[-/]\d\d?[-/]", cells[0].as_py()):
        steps = np.diff(seconds)
        if min((steps < 0).sum(), (steps > 0).sum()) > len(steps) / 5:
            one, other = times.seconds(cells, "day-first"), times.seconds(cells, "month-first")
            differ = np.abs(one - other) > 0
            if differ.any() and np.isnan(one).sum() == np.isnan(other).sum():
                raise DataError(
                    f"in {quoted(cells[int(differ.argmax())].as_py())}, the day could be the "
                    "month. Say which comes first with --dates day-first or --dates month-first."
                )
    return seconds


def _zone(cells: pa.Array) -> tzinfo | None:
    """The one offset of stamps that all name their zone."""
    if not len(cells):
        return UTC
    first = cells[0].as_py()
    if offset := re.search(_OFFSET, first):
        return times.zone_of(first) if pc.all(pc.ends_with(cells, offset[0])).as_py() else None
    is_plain = pc.all(pc.ends_with(cells, first[-1])).as_py()
    return UTC if is_plain or not _matches(cells, r"[-+](0?[1-9]|1\d):?(\d\d)?$").any() else None

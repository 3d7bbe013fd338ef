"""Splitting a log into series by the keys on its lines, such as the ids of requests."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from surprise_cli import limits
from surprise_cli.arrays import BoolArray, IntArray, Spans
from surprise_cli.errors import DataError, SettingError, quoted
from surprise_cli.escapes import one_line
from surprise_cli.tables import columns

_BATCH_LINES = 1 << 16
_ALWAYS_ALLOWED = 1_000_000


@dataclass(frozen=True)
class Keyed:
    """The `lines` of one series after another, and each series' name and count of lines."""

    lines: IntArray
    names: list[str]
    sizes: IntArray


def compiled(key: str) -> re.Pattern[str]:
    try:
        return re.compile(key)
    except (re.error, OverflowError, RecursionError) as error:
        raise SettingError(
            f"--key: {quoted(key)} is not a valid regular expression: {error}."
        ) from None


def split(text: columns.Column, is_entry: BoolArray, pattern: re.Pattern[str]) -> Keyed:
    """An entry, with the lines that continue it, belongs to each key on its first line."""
    first = np.flatnonzero(is_entry)
    numbers: dict[str, int] = {}
    entry, series = [], []
    for start in range(0, len(first), _BATCH_LINES):
        lines = columns.take(text, first[start : start + _BATCH_LINES]).cast(pa.large_binary())
        for at, line in enumerate(lines.to_pylist(), start):
            own = (line or b"")[: limits.LOG_LINE].decode(errors="backslashreplace")
            keys = pattern.findall(own.rstrip("\r\n"))
            if pattern.groups > 1:
                keys = [next(filter(None, groups), "") for groups in keys]
            for key in keys if len(keys) == 1 else dict.fromkeys(keys):
                if key:
                    entry.append(at)
                    series.append(numbers.setdefault(key, len(numbers)))
    owner = np.array(series, dtype=np.int64)
    entries = Spans(first, np.append(first[1:], len(text)))[np.array(entry, dtype=np.int64)]
    if entries.length.sum() > max(_ALWAYS_ALLOWED, limits.ROWS_PER_LINE * len(text)):
        raise DataError(
            "--key finds so many keys that a line would, on average, belong to more than the "
            f"limit of {limits.ROWS_PER_LINE} series. Use a pattern that matches less."
        )
    sizes = np.bincount(owner, entries.length).astype(np.int64)
    lines = entries[np.argsort(owner, kind="stable")].members()
    return Keyed(lines, [one_line(name) for name in numbers], sizes)

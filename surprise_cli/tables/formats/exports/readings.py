"""What the exports of monitoring tools share: named series of readings, in no promised order."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import limits, report
from surprise_cli.arrays import FloatArray
from surprise_cli.errors import DataError, quoted
from surprise_cli.tables import columns
from surprise_cli.tables.cells import numerals, times
from surprise_cli.tables.cells.sheet import Sheet

NO_DATA = "the query found no data. Check its metric names and its time range."
_YEAR_10000 = 253_402_300_800


class Readings:
    """Gathers series, each of which may come in pieces, as the pages of a response do."""

    def __init__(self) -> None:
        self._times: dict[str, list[str]] = defaultdict(list)
        self._cells: dict[str, dict[str, list[str]]] = defaultdict(dict)

    def add(self, series: str, stamps: Sequence[Any], values: Mapping[str, Sequence[Any]]) -> None:
        """Add readings to a series. Each column of `values` has a text or None for each time."""
        if any(len(cells) != len(stamps) for cells in values.values()):
            raise DataError(f"series {quoted(series)} does not have one value for each time.")
        known = len(self._times[series])
        self._times[series] += _texts(stamps)
        for name, cells in values.items():
            column = self._cells[series].setdefault(name, [])
            column += [""] * (known - len(column)) + _texts(cells)

    def sheet(self) -> Sheet:
        """`[series,] time` and the values. A series runs oldest first, and has no reading twice."""
        names = [name for name, stamps in self._times.items() if stamps]
        if not names:
            raise DataError(NO_DATA)
        if empty := [name for name in self._times if not self._times[name]]:
            report.warn(f"series without data: {len(empty):,}, the first {quoted(empty[0])}.")
        counts = [len(self._times[name]) for name in names]
        codes = np.repeat(np.arange(len(names), dtype=np.int32), counts)
        stamps = columns.texts([*chain.from_iterable(self._times[name] for name in names)])
        seconds = times.seconds(stamps, guess=True)
        if (wrong := ~(np.abs(seconds) < _YEAR_10000)).any():
            row = int(wrong.argmax())
            cell = quoted(stamps[row].as_py())
            raise DataError(
                f"expected a time, but found {cell}.", f"series {quoted(names[codes[row]])}"
            )
        if numerals.is_number(stamps[0].as_py()) and seconds.min() >= times.EPOCH_FROM:
            stamps = _spelled(seconds)
        values = self._columns(names, counts)

        order = np.lexsort((seconds, codes))
        is_repeat = (np.diff(codes[order]) == 0) & (np.diff(seconds[order]) == 0)
        for column in values.values() if is_repeat.any() else ():
            cells = columns.take(column, order)
            is_repeat &= columns.flags(pc.equal(cells[1:], cells[:-1]))
        series = {"series": columns.coded(codes, columns.texts(names))} if any(names) else {}
        table = pa.table(series | {"time": stamps} | values)
        table = table.take(columns.numbers(order[np.append(True, ~is_repeat)]))

        def locate(row: int) -> str:
            owner = f" of {quoted(table['series'][row].as_py())}" if len(names) > 1 else ""
            return f"{table['time'][row].as_py()}{owner}"

        return Sheet(table, locate, decimal=".")

    def _columns(self, names: list[str], counts: list[int]) -> dict[str, pa.Array]:
        keys = list(dict.fromkeys(key for name in names for key in self._cells[name]))
        filled = sum(len(cells) for own in self._cells.values() for cells in own.values())
        if len(keys) > limits.COLUMNS or len(keys) * sum(counts) > max(100 * filled, 1 << 20):
            raise DataError(
                f"its series have {len(keys):,} different columns, which is too many for one "
                "table. Query fewer series."
            )
        found = {}
        for key, spelled in zip(keys, columns.texts(keys).to_pylist(), strict=True):
            cells: list[str] = []
            for name, count in zip(names, counts, strict=True):
                own = self._cells[name].get(key, [])
                cells += own + [""] * (count - len(own))
            found[spelled] = columns.texts(cells)
            columns.check_lengths(found[spelled])
        return found


def labelled(name: str, labels: Mapping[str, Any]) -> str:
    """The name of a series with labels, such as `up{dc=a,job=mail}`."""
    pairs = ",".join(f"{key}={labels[key]}" for key in sorted(labels))
    return f"{name}{{{pairs}}}" if pairs else name


def _texts(cells: Iterable[Any]) -> list[str]:
    return [cell if isinstance(cell, str) else "" if cell is None else "?" for cell in cells]


def _spelled(seconds: FloatArray) -> pa.Array:
    """Times in ISO 8601, to the second or as finely as they need."""
    micros = np.rint(seconds * 1e6).astype(np.int64)
    moments = micros.astype("M8[us]")
    if (micros % 1000).any():
        return columns.texts(np.datetime_as_string(moments, "us", "UTC").tolist())
    if (micros % 1_000_000).any():
        return columns.texts(np.datetime_as_string(moments, "ms", "UTC").tolist())
    return columns.texts(np.datetime_as_string(moments, "s", "UTC").tolist())

"""The tables of `watch`: its alarms and its scores."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from surprise_cli.algorithms.events import listeners
from surprise_cli.algorithms.watch.monitors import Alarm, Verdicts
from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import BAND, results, wide


def alarm_cells(
    alarms: Sequence[Alarm | listeners.Alarm],
    names: list[str] | None,
    rows: IntArray,
    starts: IntArray,
    start_times: list[str] | None,
) -> dict[str, results.Cells]:
    """The columns that all alarms have."""
    directions = [alarm.direction for alarm in alarms]
    cells = {
        "series": None if names is None else columns.texts(names),
        "row": rows,
        "start": starts,
        "start_time": None if start_times is None else columns.texts(start_times),
        "score": np.array([alarm.score for alarm in alarms], np.float64),
        "reason": columns.texts([alarm.reason for alarm in alarms]),
        "direction": columns.texts_or_null(directions),
        "observed": np.array([alarm.observed for alarm in alarms], np.float64),
        "expected": np.array([alarm.expected for alarm in alarms], np.float64),
    }
    return {name: own for name, own in cells.items() if own is not None}


def score_cells(
    names: list[str] | None, slots: IntArray, rows: IntArray, times: pa.Array | None
) -> dict[str, results.Cells]:
    """The columns that all scores start with. `names` are those of all slots."""
    cells: dict[str, results.Cells] = {}
    if names is not None:
        used, codes = np.unique(slots, return_inverse=True)
        cells["series"] = columns.take(columns.texts([names[at] for at in used.tolist()]), codes)
    cells["start"] = rows
    if times is not None:
        cells["time"] = times
    return cells


@dataclass(frozen=True)
class Output:
    """The tables for numbers."""

    has_names: bool
    has_times: bool
    columns: list[str]
    """Those of a wide series."""
    has_scores: bool

    def empty(self, verdicts: Verdicts) -> pa.Table:
        """The table without rows. `verdicts` are the models' on no samples."""
        rows = np.empty(0, np.int64)
        if not self.has_scores:
            return self.alarms([], [], rows, rows, [])
        return self.scores([], rows, rows, columns.texts([]), None, verdicts, rows > 0)

    def alarms(
        self,
        alarms: list[Alarm],
        names: list[str],
        rows: IntArray,
        starts: IntArray,
        start_times: list[str],
    ) -> pa.Table:
        """All arguments have an entry for each alarm."""
        named, timed = names if self.has_names else None, start_times if self.has_times else None
        cells = alarm_cells(alarms, named, rows, starts, timed)
        if self.columns:
            cells["columns"] = columns.texts([*map(self._blamed, alarms)])
        return results.table(**cells)

    def scores(
        self,
        names: list[str],
        slots: IntArray,
        rows: IntArray,
        times: pa.Array | None,
        values: FloatArray | None,
        verdicts: Verdicts,
        judged: BoolArray,
    ) -> pa.Table:
        """A row for each new row. Those that were `judged` have verdicts.

        `names` are those of all slots. Without `values`, those that were judged are shown.
        """

        def spread(curve: FloatArray) -> FloatArray:
            full = np.full(len(rows), np.nan)
            full[judged] = curve
            return full

        named = names if self.has_names else None
        cells = score_cells(named, slots, rows, times if self.has_times else None)
        score = spread(verdicts.score)
        if not self.columns:
            band = {name: spread(verdicts.band(name)) for name in BAND}
            shown = spread(verdicts.values[:, 0]) if values is None else values
            return results.table(**cells, value=shown, score=score, **band)
        texts, blamed = list(self.columns), verdicts.evidence.column.astype(np.float64)
        for alarm in verdicts.alarms:
            blamed[alarm.at] = len(texts)
            texts.append(self._blamed(alarm))
        chosen = np.where(np.isnan(score), -1, spread(blamed)).astype(np.int64)
        responsible = columns.texts(texts).take(columns.numbers(chosen, chosen >= 0))
        return results.table(**cells, score=score, columns=responsible)

    def _blamed(self, alarm: Alarm) -> str:
        return wide.SEPARATOR.join(self.columns[at] for at in alarm.columns)

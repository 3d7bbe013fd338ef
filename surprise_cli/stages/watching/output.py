"""The tables of `watch`: its alarms and its scores."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from surprise_cli.algorithms.watch.monitors import Alarm, Verdicts
from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.tables import columns, results, wide
from surprise_cli.tables.kinds import BAND


@dataclass(frozen=True)
class Output:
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
        directions = [alarm.direction for alarm in alarms]
        cells = {
            "series": columns.texts(names) if self.has_names else None,
            "row": rows,
            "start": starts,
            "start_time": columns.texts(start_times) if self.has_times else None,
            "score": np.array([alarm.score for alarm in alarms], np.float64),
            "reason": columns.texts([alarm.reason for alarm in alarms]),
            "direction": columns.blank(
                columns.texts(directions), np.array([not way for way in directions], np.bool_)
            ),
            "observed": np.array([alarm.observed for alarm in alarms], np.float64),
            "expected": np.array([alarm.expected for alarm in alarms], np.float64),
            "columns": columns.texts([*map(self._blamed, alarms)]) if self.columns else None,
        }
        return results.table(**{name: own for name, own in cells.items() if own is not None})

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

        cells: dict[str, results.Cells] = {}
        if self.has_names:
            used, codes = np.unique(slots, return_inverse=True)
            cells["series"] = columns.take(
                columns.texts([names[at] for at in used.tolist()]), codes
            )
        cells["start"] = rows
        if self.has_times:
            cells["time"] = times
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
        named = columns.texts(texts).take(columns.numbers(chosen, chosen >= 0))
        return results.table(**cells, score=score, columns=named)

    def _blamed(self, alarm: Alarm) -> str:
        return wide.SEPARATOR.join(self.columns[at] for at in alarm.columns)

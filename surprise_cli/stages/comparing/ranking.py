"""Which series `outliers` lists, and the table that it lists them in."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.outliers.peers import FEWEST
from surprise_cli.arrays import FloatArray, IntArray, Spans
from surprise_cli.errors import DataError
from surprise_cli.stages.settings import how_many
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import ALARM_LEVEL, results
from surprise_cli.tables.kinds.grouped import Grouped


@dataclass(frozen=True)
class Selection:
    """The options that say which series to list."""

    every_series: bool
    top: int | None
    threshold: float | None
    every_alarm: bool

    def choose(self, score: FloatArray) -> IntArray:
        """The series to list, the oddest first. Ties keep the input's order, and NaN comes last."""
        ranked = np.argsort(-score, kind="stable")
        if self.every_series:
            return ranked
        is_listed = score >= (self.threshold or 0)
        alarms, most = int((score >= ALARM_LEVEL).sum()), how_many(self.top, self.threshold)
        if most is not None and self.every_alarm:
            most = max(most, alarms)
        chosen = ranked[is_listed[ranked]][:most]
        if self.top is None and self.threshold is None and alarms > len(chosen):
            report.note(f"it has {alarms:,} alarms. --threshold 1 gives them all.")
        return chosen


def ranking(
    grouped: Grouped,
    chosen: IntArray,
    score: FloatArray,
    reason: pa.Array,
    rows: Spans,
    **leading: results.Cells,
) -> pa.Table:
    """A row for each chosen series. `rows` are those of the grouped table. Times come last."""
    times = {}
    if "time" in grouped.table.column_names:
        times["start_time"] = columns.take(grouped.table["time"], rows.start)
        times["end_time"] = columns.take(grouped.table["time"], rows.end - 1)
    return results.table(
        series=columns.take(grouped.names, chosen),
        rank=np.arange(1, len(chosen) + 1),
        score=score,
        reason=reason,
        start=rows.start - grouped.bounds[chosen],
        end=rows.end - grouped.bounds[chosen],
        **leading,
        **times,
    )


def appended(table: pa.Table, **cells: results.Cells) -> pa.Table:
    more = results.table(**cells)
    return pa.table([*table.columns, *more.columns], [*table.column_names, *more.column_names])


def labelled(codes: IntArray, labels: tuple[str, ...]) -> pa.Array:
    """A column of `labels[code]`, empty where the code is negative."""
    return columns.texts(labels).take(columns.numbers(codes, codes >= 0))


def require_peers(judged: int, normal: int) -> None:
    """Refuse too few series, and warn of a reference that has too few to stand alone."""
    if judged + normal < FEWEST:
        has = f"it and the reference have {judged + normal}" if normal else f"it has {judged}"
        raise DataError(
            f"{has} series, but at least {FEWEST} are needed to tell which is unlike the rest. "
            "Give several files, or split one with --by or templates --key. For a single series, "
            "use detect."
        )
    if 0 < normal < FEWEST:
        report.warn(
            f"the reference has {normal} series, too few to show how normal ones differ. So the "
            "series are compared with each other as well."
        )

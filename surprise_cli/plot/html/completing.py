"""From a stage's result to all that its report shows.

A report has every alarm and the scores beneath them, whatever the options picked. So the stage is
called again for what its result lacks.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from inspect import signature
from typing import Any

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.arrays import FloatArray
from surprise_cli.errors import DataError
from surprise_cli.plot.html.exhibits import Exhibit, Exhibition, each_series, laid_over, with_rules
from surprise_cli.stages.outliers import with_expected
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import ALARM_LEVEL, Kind, kind_of, series
from surprise_cli.tables.kinds.alarms import as_findings
from surprise_cli.tables.kinds.samples import samples_of
from surprise_cli.tables.reference import Reference

# The options that pick findings. Then for each method, those that give its scores and its findings.
_SELECTING = ("top", "threshold", "every_alarm", "minimal", "scores", "stats")
_SCORING: dict[str, dict[str, Any]] = {
    "detect": {"scores": True},
    "watch": {"scores": True},
    "rra": {"scores": True},
    "density": {},
    "tarzan": {},
}
_FINDING: dict[str, dict[str, Any]] = {
    "detect": {"every_alarm": True},
    "density": {"top": 3},
    "tarzan": {"top": 3},
}
# The time for the scores of `rra` grows with the square of the rows.
_MOST_RRA_ROWS = 50_000


@dataclass(frozen=True)
class Call:
    """A stage, and the settings that it was run with."""

    stage: Callable[..., pa.Table]
    settings: Mapping[str, Any]

    @property
    def name(self) -> str:
        return getattr(self.stage, "__name__", "")

    def again(self, table: pa.Table, **options: Any) -> pa.Table:
        """The stage's result with `options` in the place of those that pick findings."""
        plain = {key: value for key, value in self.settings.items() if key not in _SELECTING}
        with report.heard_by(report.Silence()):  # It has said all that once.
            return self.stage(table, **plain | options)


def exhibition_of(call: Call, tables: Sequence[pa.Table], result: pa.Table) -> Exhibition | None:
    """The `result` of a stage on its input. It is `None` if the result has no place there."""
    kind = kind_of(result.column_names)
    if call.name == "outliers":
        return _of_outliers(call, series.join(tables), result)
    if kind is Kind.SCORES and call.name in _SCORING:
        inputs, shown = each_series(tables), laid_over([result], None, "")
        return _completed(shown, lambda one: _with_findings(call, one, inputs[one.name]))
    if kind is Kind.PATTERNS and "occurrences" in signature(call.stage).parameters:
        result = call.again(series.join(tables), **{**call.settings, "occurrences": True})
    elif call.name == "detect":
        result = _with_every_alarm(call, tables, result)
    if kind_of((result := as_findings(result)).column_names) is not Kind.FINDINGS:
        return None
    shown = laid_over(tables, result, "")
    if "pattern" in result.column_names:
        return Exhibition(*(list(map(_as_motifs, some)) for some in (shown.exhibits, shown.others)))
    return _completed(shown, lambda one: _with_scores(call, one))


def _completed(shown: Exhibition, complete: Callable[[Exhibit], Exhibit]) -> Exhibition:
    exhibits = []
    for one in shown.exhibits:
        with suppress(DataError):  # The series has failed before, and must not pass for normal.
            exhibits.append(with_rules(replace(complete(one), has_every_alarm=True)))
    return replace(shown, exhibits=exhibits)


def _with_findings(call: Call, scored: Exhibit, rows: pa.Table) -> Exhibit:
    found = as_findings(call.again(rows, **_FINDING.get(call.name, {})))
    return replace(scored, series=_beside(rows, scored.series), findings=found)


def _with_scores(call: Call, one: Exhibit) -> Exhibit:
    if call.name == "discords" and call.settings.get("reference") is not None:
        return replace(one, reference=_reference_values(call.settings["reference"], one.series))
    if call.name not in _SCORING or (call.name == "rra" and len(one.series) > _MOST_RRA_ROWS):
        return one
    return replace(one, series=_beside(one.series, call.again(one.series, **_SCORING[call.name])))


def _with_every_alarm(call: Call, tables: Sequence[pa.Table], result: pa.Table) -> pa.Table:
    """The findings of `detect`, with the alarms that `--top` or a high threshold has left out."""
    top, threshold = call.settings.get("top"), call.settings.get("threshold")
    if call.settings.get("every_alarm") and (threshold or 0) <= ALARM_LEVEL:
        return result
    threshold = None if threshold is None else min(threshold, ALARM_LEVEL)

    def results() -> Iterator[pa.Table]:
        for one in each_series(tables).values():
            with suppress(DataError):
                yield call.again(one, top=top, threshold=threshold, every_alarm=True)

    return series.join(list(results()))


def _of_outliers(call: Call, table: pa.Table, result: pa.Table) -> Exhibition:
    """All series in the order of their scores. Alarms and the series of `result` get a finding."""
    ranking = result if call.settings.get("scores") else call.again(table, scores=True)
    names, score = ranking["series"].to_pylist(), columns.floats(ranking["score"])
    asked = set(result["series"].to_pylist())
    is_listed = (score >= ALARM_LEVEL) | (np.array([name in asked for name in names]) & (score > 0))
    with report.heard_by(report.Silence()):
        table = with_expected(table, call.settings.get("reference"), call.settings.get("dates"))
    scores = dict(zip(names, score.tolist(), strict=True))
    return laid_over([table], ranking.filter(columns.numbers(is_listed)), "", scores)


def _as_motifs(exhibit: Exhibit) -> Exhibit:
    return replace(exhibit, findings=None, motifs=exhibit.findings)


def _beside(rows: pa.Table, scores: pa.Table) -> pa.Table:
    """The columns of both. Those of `scores` win, since for a counter it has the increases."""
    if len(scores) != len(rows):
        return rows
    cells = {name: table[name] for table in (rows, scores) for name in table.column_names}
    cells.pop("rank", None)  # With that of a tree, the columns would be those of findings.
    return pa.table(cells)


def _reference_values(reference: pa.Table | Reference, scored: pa.Table) -> FloatArray | None:
    try:
        return Reference.of(reference).prepared(scored, _values_by_row)
    except DataError:  # A wide reference has no one curve to draw.
        return None


def _values_by_row(parts: list[pa.Table]) -> FloatArray:
    samples = samples_of(*parts)
    return samples.by_row(samples.values)

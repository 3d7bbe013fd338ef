"""The tables that a report shows for each series, the worst series first."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from inspect import signature
from typing import Any

import numpy as np
import pyarrow as pa

from surprise_cli import report, stages
from surprise_cli.arrays import FloatArray
from surprise_cli.errors import DataError
from surprise_cli.plot.charts import assigned, ranked_columns
from surprise_cli.stages.outliers import with_expected
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import Kind, has_alarm_scale, kind_of, series, serves_as, wide
from surprise_cli.tables.kinds.alarms import as_findings
from surprise_cli.tables.kinds.samples import samples_of
from surprise_cli.tables.reference import Reference
from surprise_cli.tables.roles.labels import by_name

MOST_SERIES = 100
_MOST_RULES = 100
# The options that pick findings, and those that make each method give its scores instead.
_SELECTING = ("top", "threshold", "every_alarm", "minimal", "scores", "stats")
_SCORING: dict[str, dict[str, Any]] = {
    "detect": {"scores": True},
    "watch": {"scores": True},
    "rra": {"scores": True},
    "density": {},
    "tarzan": {},
}
# The time for the scores of `rra` grows with the square of the rows.
_MOST_RRA_ROWS = 50_000


@dataclass(frozen=True)
class Exhibit:
    name: str | None
    series: pa.Table
    """Its rows, with the columns of their scores if there are any."""
    findings: pa.Table | None = None
    motifs: pa.Table | None = None
    """The occurrences of its rules or patterns."""
    reference: FloatArray | None = None
    """Where its findings' matches are, if not in the series itself."""


@dataclass(frozen=True)
class Exhibition:
    exhibits: list[Exhibit]
    """The worst first, and no more than `MOST_SERIES`."""
    others: list[Exhibit]


def laid_over(tables: Sequence[pa.Table], findings: pa.Table | None, source: str) -> Exhibition:
    """The series of some tables with their findings, as `plot` matches them."""
    if findings is not None and ranked_columns(tables[0], findings):
        tables = [wide.column_by_column(tables[0], wide.names_of(tables[0]))]
    parts = _by_name(tables)
    found = {} if findings is None else assigned(findings, parts, source)
    none = None if findings is None else findings.slice(0, 0)
    every = [Exhibit(name, part, found.get(name, none)) for name, part in parts.items()]
    every.sort(key=_worst_score, reverse=True)
    return Exhibition(list(map(_with_rules, every[:MOST_SERIES])), every[MOST_SERIES:])


def of_a_stage(
    stage: Callable[..., pa.Table],
    settings: Mapping[str, Any],
    tables: Sequence[pa.Table],
    result: pa.Table,
) -> Exhibition | None:
    """The `result` of a stage on its input. It is `None` if the result has no place there.

    A report needs both findings and scores, so the stage is called again for what is lacking.
    """
    name, kind = getattr(stage, "__name__", ""), kind_of(result.column_names)
    plain = {key: value for key, value in settings.items() if key not in _SELECTING}

    def again(table: pa.Table, **options: Any) -> pa.Table:
        with report.heard_by(report.Silence()):  # It has said all that once.
            return stage(table, **options)

    def completed(one: Exhibit) -> Exhibit:
        if kind is Kind.SCORES:
            every = {"every_alarm": True} if name == "detect" else {}
            top = {"top": 3} if name in ("density", "tarzan") else {}
            found = as_findings(again(inputs[one.name], **plain, **top, **every))
            one = replace(one, series=_beside(inputs[one.name], one.series), findings=found)
        elif name in _SCORING and (name != "rra" or len(one.series) <= _MOST_RRA_ROWS):
            scores = again(one.series, **plain, **_SCORING[name])
            one = replace(one, series=_beside(one.series, scores))
        if name == "discords" and settings.get("reference") is not None:
            one = replace(one, reference=_reference_values(settings["reference"], one.series))
        return _with_rules(one)

    def each_completed(shown: Exhibition) -> Exhibition:
        exhibits = []
        for one in shown.exhibits:
            with suppress(DataError):  # The series has failed before, and must not pass for normal.
                exhibits.append(completed(one))
        return replace(shown, exhibits=exhibits)

    if kind is Kind.PATTERNS and "occurrences" in signature(stage).parameters:
        result = again(series.join(tables), **{**settings, "occurrences": True})
    elif kind is Kind.SCORES and name in _SCORING:
        inputs = _by_name(tables)
        return each_completed(laid_over([result], None, ""))
    if kind_of((result := as_findings(result)).column_names) is not Kind.FINDINGS:
        return None
    if name == "outliers":
        with report.heard_by(report.Silence()):
            given = settings.get("reference"), settings.get("dates")
            tables = [with_expected(series.join(tables), *given)]
    shown = laid_over(tables, result, "")
    if "pattern" in result.column_names:
        return Exhibition(*(list(map(_as_motifs, some)) for some in (shown.exhibits, shown.others)))
    return each_completed(shown)


def _as_motifs(exhibit: Exhibit) -> Exhibit:
    return replace(exhibit, findings=None, motifs=exhibit.findings)


def _by_name(tables: Sequence[pa.Table]) -> dict[str | None, pa.Table]:
    return {name: part for table in tables for name, part in by_name(table).items()}


def _worst_score(exhibit: Exhibit) -> float:
    scored = exhibit.series if exhibit.findings is None else exhibit.findings
    if exhibit.findings is not None and has_alarm_scale(exhibit.series.column_names):
        scored = max(scored, exhibit.series, key=_highest)
    return _highest(scored)


def _highest(table: pa.Table) -> float:
    if "score" not in table.column_names or not len(table):
        return -np.inf
    return float(np.fmax.reduce(columns.floats(table["score"]), initial=-np.inf))


def _beside(rows: pa.Table, scores: pa.Table) -> pa.Table:
    """The columns of both. Those of `scores` win, since for a counter it has the increases."""
    if len(scores) != len(rows):
        return rows
    cells = {name: table[name] for table in (rows, scores) for name in table.column_names}
    cells.pop("rank", None)  # With that of a tree, the columns would be those of findings.
    return pa.table(cells)


def _with_rules(exhibit: Exhibit) -> Exhibit:
    if exhibit.motifs is not None or not serves_as(Kind.GRAMMAR, exhibit.series.column_names):
        return exhibit
    with report.heard_by(report.Silence()):
        motifs = stages.rules(exhibit.series, occurrences=True, top=_MOST_RULES)
    return replace(exhibit, motifs=motifs)


def _reference_values(reference: pa.Table | Reference, scored: pa.Table) -> FloatArray | None:
    try:
        return Reference.of(reference).prepared(scored, _values_by_row)
    except DataError:  # A wide reference has no one curve to draw.
        return None


def _values_by_row(parts: list[pa.Table]) -> FloatArray:
    samples = samples_of(*parts)
    return samples.by_row(samples.values)

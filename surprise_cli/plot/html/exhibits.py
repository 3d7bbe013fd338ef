"""The tables that a report shows for each series, the worst series first."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from surprise_cli import report, stages
from surprise_cli.arrays import FloatArray
from surprise_cli.plot.charts import assigned, listed_findings, ranked_columns
from surprise_cli.plot.findings import Finding
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import Kind, has_alarm_scale, serves_as, wide
from surprise_cli.tables.roles.labels import by_name

MOST_SERIES = 100
_MOST_RULES = 100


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
    has_every_alarm: bool = False
    """Whether `findings` has all its alarms. If not, its scores may show more."""
    score: float | None = None
    """Its score as a whole, if it was ranked among others. NaN if it could not be compared."""

    @property
    def was_left_out(self) -> bool:
        return self.score is not None and math.isnan(self.score)

    def listed(self) -> tuple[list[Finding], bool]:
        """Its findings with the alarms first, and whether its method raises alarms at all."""
        return listed_findings(self.series, self.findings, not self.has_every_alarm)


@dataclass(frozen=True)
class Exhibition:
    exhibits: list[Exhibit]
    """The worst first, and no more than `MOST_SERIES`."""
    others: list[Exhibit]


def laid_over(
    tables: Sequence[pa.Table],
    findings: pa.Table | None,
    source: str,
    scores: Mapping[str | None, float] | None = None,
) -> Exhibition:
    """The series of some tables with their findings, as `plot` matches them.

    They are ordered by the `scores` of whole series, or else by their highest findings.
    """
    if findings is not None and ranked_columns(tables[0], findings):
        tables = [wide.column_by_column(tables[0], wide.names_of(tables[0]))]
    parts = each_series(tables)
    found = {} if findings is None else assigned(findings, parts, source)
    none = None if findings is None else findings.slice(0, 0)
    every = [
        Exhibit(name, part, found.get(name, none), score=(scores or {}).get(name))
        for name, part in parts.items()
    ]
    every.sort(key=_worst_score, reverse=True)
    return Exhibition(list(map(with_rules, every[:MOST_SERIES])), every[MOST_SERIES:])


def each_series(tables: Sequence[pa.Table]) -> dict[str | None, pa.Table]:
    return {name: part for table in tables for name, part in by_name(table).items()}


def _worst_score(exhibit: Exhibit) -> float:
    if exhibit.score is not None:
        return -np.inf if exhibit.was_left_out else exhibit.score
    scored = exhibit.series if exhibit.findings is None else exhibit.findings
    if exhibit.findings is not None and has_alarm_scale(exhibit.series.column_names):
        scored = max(scored, exhibit.series, key=_highest)
    return _highest(scored)


def _highest(table: pa.Table) -> float:
    if "score" not in table.column_names or not len(table):
        return -np.inf
    return float(np.fmax.reduce(columns.floats(table["score"]), initial=-np.inf))


def with_rules(exhibit: Exhibit) -> Exhibit:
    if exhibit.motifs is not None or not serves_as(Kind.GRAMMAR, exhibit.series.column_names):
        return exhibit
    with report.heard_by(report.Silence()):
        motifs = stages.rules(exhibit.series, occurrences=True, top=_MOST_RULES)
    return replace(exhibit, motifs=motifs)

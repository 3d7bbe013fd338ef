"""The findings that a chart marks: those of a table, or the alarms in `detect`'s scores."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa

from surprise_cli.algorithms.accuracy import touching
from surprise_cli.arrays import Spans
from surprise_cli.escapes import one_line
from surprise_cli.plot import wording
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import ALARM_LEVEL, BAND, has_alarm_scale
from surprise_cli.tables.roles.labels import responsible

# A chart lists this many of a finding's columns, and counts the others.
_MOST_NAMED = 6
# It shows this many characters of a word.
_WORD = 70


@dataclass(frozen=True)
class Finding:
    rank: int
    start: int
    end: int
    score: float
    has_alarm_scale: bool
    note: str = ""
    neighbor: int | None = None
    """Where the method found its match."""
    distance: float | None = None
    direction: str | None = None
    observed: float | None = None
    expected: float | None = None
    columns: tuple[str, ...] = ()
    """In a wide series, the columns responsible, the most responsible first."""
    word: str = ""
    """In tokens, what `detect` or `watch` found to be odd."""
    cells: dict[str, Any] = field(default_factory=dict, compare=False)
    """Its row in the table of findings, or the `reason` and `word` of its highest score."""

    @property
    def rows(self) -> slice:
        return slice(self.start, self.end)

    @property
    def is_alarm(self) -> bool:
        return self.has_alarm_scale and self.score >= ALARM_LEVEL

    @property
    def is_below_alarm(self) -> bool:
        """Whether it is a finding of `detect` that scores below the alarm level."""
        return self.has_alarm_scale and not self.is_alarm

    @property
    def score_text(self) -> str:
        return wording.score_text(self.score) if self.has_alarm_scale else f"{self.score:.3g}"

    @property
    def reason(self) -> str:
        """Such as "level down"."""
        return " ".join(filter(None, [self.note, self.direction]))

    @property
    def comparison(self) -> str:
        """Such as "observed 3, expected 41.5", as far as these are known."""
        texts = wording.value_texts(self.observed, self.expected)
        named = zip(("observed", "expected"), texts, strict=True)
        return ", ".join(f"{name} {text}" for name, text in named if text)

    @property
    def blame(self) -> list[str]:
        """Such as "in flow;", "speed": the parts of the list of its columns, or of its word."""
        parts = wording.name_list(self.columns, _MOST_NAMED)
        return [f"in {parts[0]}", *parts[1:]] if parts else self.word.split()


def findings_in(table: pa.Table) -> list[Finding]:
    """The rows of a table of findings, in its order."""
    is_scaled = has_alarm_scale(table.column_names)
    return [_finding(row, is_scaled) for row in table.to_pylist()]


def alarms_in(scores: pa.Table) -> list[Finding]:
    """Each run of rows at the alarm level or above, best first, described by its highest row."""
    present = scores.column_names
    score, values, expected, low, high = (
        columns.floats(scores[name]) if name in present else np.full(len(scores), np.nan)
        for name in ("score", "value", *BAND)
    )
    runs = Spans.runs(score >= ALARM_LEVEL)
    spans = zip(runs.start.tolist(), runs.end.tolist(), strict=True)
    peaks = [(start + int(score[start:end].argmax()), start, end) for start, end in spans]
    return [
        Finding(
            rank,
            start,
            end,
            float(score[at]),
            has_alarm_scale=True,
            direction="up" if values[at] > high[at] else "down" if values[at] < low[at] else None,
            observed=_known(values[at]),
            expected=_known(expected[at]),
            columns=tuple(responsible(scores["columns"][at].as_py()))
            if "columns" in present
            else (),
            word=one_line(scores["word"][at].as_py() or "", _WORD) if "word" in present else "",
            cells={
                name: scores[name][at].as_py() for name in ("reason", "word") if name in present
            },
        )
        for rank, (at, start, end) in enumerate(sorted(peaks, key=lambda one: -score[one[0]]), 1)
    ]


def with_other_alarms(findings: list[Finding], alarms: list[Finding]) -> list[Finding]:
    """The findings, and ranked after them, the `alarms` that they lack.

    A table of findings often holds only the best three, while the scores hold every alarm.
    """
    listed = spans_of([one for one in findings if one.is_alarm])
    is_listed = touching(spans_of(alarms), listed, 0)
    others = [one for one, known in zip(alarms, is_listed, strict=True) if not known]
    first = max((one.rank for one in findings), default=0) + 1
    return [*findings, *(replace(one, rank=rank) for rank, one in enumerate(others, first))]


def spans_of(findings: list[Finding]) -> Spans:
    return Spans(*np.array([(one.start, one.end) for one in findings], np.int64).reshape(-1, 2).T)


def _finding(row: dict[str, Any], is_scaled: bool) -> Finding:
    # Other commands' "observed" and "expected" count words, and are not in the series' units.
    detected = row if is_scaled else {}
    return Finding(
        row["rank"] or 0,
        row["start"],
        row["end"],
        np.nan if row["score"] is None else row["score"],
        is_scaled,
        one_line(row.get("reason") or row.get("word") or row.get("pattern") or "", 40),
        row.get("neighbor"),
        row.get("distance"),
        one_line(detected.get("direction") or "", 8) or None,
        _known(detected.get("observed")),
        _known(detected.get("expected")),
        tuple(responsible(row.get("columns"))),
        one_line(detected.get("word") or "", _WORD),
        row,
    )


def _known(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None

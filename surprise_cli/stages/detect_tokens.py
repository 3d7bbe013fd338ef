"""`detect` on tokens: a new message, a burst, a silence, or a step that is missing or misplaced."""

from collections import ChainMap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.detect.detection import Direction
from surprise_cli.algorithms.events.findings import Findings
from surprise_cli.algorithms.events.incidents import Hearing, Incident
from surprise_cli.algorithms.events.judging import Normal, judge_by_the_rest
from surprise_cli.algorithms.events.listeners import DIRECTIONS, REASONS, Events
from surprise_cli.algorithms.watch.evidence import score_of
from surprise_cli.arrays import BoolArray, IntArray, Spans
from surprise_cli.errors import DataError, counted, require
from surprise_cli.stages.frame import Settings, Stage, stage
from surprise_cli.stages.heard import Heard
from surprise_cli.stages.ignoring import ignored
from surprise_cli.stages.selecting import Selection, check_options
from surprise_cli.stages.timeline import first_scored_row
from surprise_cli.stages.timing import zone_named
from surprise_cli.stages.trees import read_parts, require_alike, with_tokens
from surprise_cli.tables import columns, results
from surprise_cli.tables.kinds import Kind, holds_only_tokens
from surprise_cli.tables.layout import DateOrder
from surprise_cli.tables.reference import Reference
from surprise_cli.tables.tokens import pooled, read_tokens

_FEWEST = 12


def or_tokens(of_numbers: Stage[Settings]) -> Stage[Settings]:
    """Let `detect` pass a table that has symbols, and no values, to `detect_tokens`."""

    @wraps(of_numbers)
    def of_either(
        table: pa.Table, /, *args: Settings.args, **settings: Settings.kwargs
    ) -> pa.Table:
        own: Callable[..., pa.Table] = detect_tokens
        return (own if holds_only_tokens(table.column_names) else of_numbers)(
            table, *args, **settings
        )

    return of_either


@dataclass(frozen=True)
class _Taught:
    heard: Heard
    normal: Normal


@stage(Kind.SYMBOLS)
def detect_tokens(
    table: pa.Table,
    /,
    *,
    reference: pa.Table | Reference | None = None,
    reference_until: int | str | None = None,
    dates: DateOrder | None = None,
    direction: Direction = "both",
    timezone: str | None = None,
    period: int | str | None = None,
    counter: bool = False,
    ignore: pa.Table | Reference | None = None,
    scores: bool = False,
    **selecting: Any,
) -> pa.Table:
    """The keywords are those of `detect`."""
    selection, zone = Selection(**selecting), zone_named(timezone)
    check_options(reference, reference_until, direction, scores, selection)
    require(not counter and period is None, "--counter and --period are for numbers, not tokens.")
    heard = Heard.of(read_tokens(table), [table], dates)
    rows, texts = heard.events.rows, ChainMap(heard.texts)
    is_judged, normal = np.ones(len(rows), np.bool_), None
    if ignore is not None:
        is_judged = ~ignored(Reference.of(ignore).table, table, rows, heard.seconds, dates, zone)
    if reference is not None:
        taught = Reference.of(reference).prepared(table, _taught, dates)
        require_alike([heard.tokens.recipe], [taught.heard.tokens.recipe])
        if len(heard.texts) >= 3 and heard.texts.keys().isdisjoint(taught.heard.texts):
            report.warn("none of its symbols is in the reference. Were both read the same way?")
        normal, texts = taught.normal, texts.new_child(taught.heard.texts)
    elif reference_until is not None:
        is_known = rows < first_scored_row(table, reference_until, dates, zone)
        known = _part(heard.events, is_judged & is_known)
        _require_enough(known, "the part before --reference-until")
        normal, is_judged = Normal.of(known, heard.is_dated), is_judged & ~is_known

    events = _part(heard.events, is_judged)
    if normal is None:
        _require_enough(events, "it" if ignore is None else "what --ignore leaves")
        _hint_at_templates(heard)
        verdicts = judge_by_the_rest(events, direction, heard.is_dated)
    else:
        verdicts = normal.judge(events, direction)
    found = Findings(Hearing(events, verdicts, normal.events if normal else None))
    output = _Output(table, heard, np.flatnonzero(is_judged), texts)
    if scores:
        return output.scores(found)
    best = selection.best(iter(found), lambda one: float(score_of(np.array(one.evidence))))
    selection.note_the_rest(len(best), len(found.alarms))
    return output.findings(best)


def _taught(parts: list[pa.Table], dates: DateOrder | None) -> _Taught:
    heard = Heard.of(pooled(read_parts(parts)[0]), with_tokens(parts), dates)
    return _Taught(heard, Normal.of(heard.events, heard.is_dated))


def _part(events: Events, which: BoolArray) -> Events:
    """Some of the tokens, with a gap where others are left out."""
    if which.all():
        return events
    assert events.after_gap is not None
    return replace(events, after_gap=events.after_gap | ~np.roll(which, 1))[which]


def _require_enough(events: Events, what: str) -> None:
    if len(events) < _FEWEST:
        raise DataError(
            f"{what} has {counted(len(events), 'token')}, too few to show what is usual. It takes "
            f"{_FEWEST}. To compare many short series with each other, use outliers."
        )


def _hint_at_templates(heard: Heard) -> None:
    tokens = heard.tokens
    if tokens.texts is None and len(tokens) >= 100 and len(tokens.alphabet) > 0.8 * len(tokens):
        report.warn(
            "hardly any of its tokens come twice. If it is a raw log, pass it through templates."
        )


@dataclass(frozen=True)
class _Output:
    table: pa.Table
    heard: Heard
    judged: IntArray
    """Which of the table's tokens were judged."""
    texts: Mapping[int, str]

    def findings(self, found: list[Incident]) -> pa.Table:
        spans = self.heard.tokens.spans
        first, last = (
            np.array([(one.start, one.end - 1) for one in found], np.int64).reshape(-1, 2).T
        )
        measures = np.array(
            [(one.evidence, one.observed, one.expected) for one in found], np.float64
        )
        evidence, observed, expected = measures.reshape(-1, 3).T.copy()
        return results.findings(
            self.table,
            Spans(spans.start[self.judged[first]], spans.end[self.judged[last]]),
            score_of(evidence),
            reason=columns.texts([one.reason for one in found]),
            window=last + 1 - first,
            direction=_filled([DIRECTIONS[one.reason] for one in found]),
            observed=observed,
            expected=expected,
            word=_filled([self._word(one.keys) for one in found]),
        )

    def scores(self, found: Findings) -> pa.Table:
        """Outside the alarms, `word` is the symbol that speaks most against a token."""
        oddities, tokens = found.hearing.verdicts.oddities, self.heard.tokens
        keys, words = np.unique(oddities["subject"], return_inverse=True)
        texts, reasons = (
            [self.texts.get(key, "") for key in keys.tolist()],
            oddities["reason"].copy(),
        )
        for one in found.alarms:
            words[one.start : one.end], reasons[one.start : one.end] = (
                len(texts),
                REASONS.index(one.reason),
            )
            texts.append(self._word(one.keys))
        # Each row goes by the token that covers it, such as a stack trace by its entry.
        rows, spans = np.arange(len(self.table)), tokens.spans[self.judged]
        token = np.searchsorted(spans.start, rows, side="right") - 1
        token[rows >= np.append(spans.end, 0)[token]] = -1

        def named(codes: IntArray, names: list[str]) -> pa.Array:
            by_row = np.append(codes, -1)[token].astype(np.int32)
            return columns.coded(by_row, columns.texts(names))

        table = results.scores(self.table, np.append(found.scores(), np.nan)[token])
        at = table.column_names.index("score") + 1
        table = table.add_column(at, "reason", named(reasons, list(REASONS)))
        return table.add_column(at + 1, "word", named(words, texts))

    def _word(self, keys: tuple[int, ...]) -> str:
        return self.heard.tokens.joint.join(self.texts.get(key, "") for key in keys)


def _filled(texts: list[str]) -> columns.Column:
    return columns.blank(columns.texts(texts), np.array([not text for text in texts], np.bool_))

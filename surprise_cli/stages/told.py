"""The tables of `detect` on tokens: its findings and its scores, in the rows of the input."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from surprise_cli.algorithms.events.findings import Findings
from surprise_cli.algorithms.events.listeners import DIRECTIONS, REASONS
from surprise_cli.algorithms.ranking import ranks
from surprise_cli.algorithms.watch.evidence import score_of
from surprise_cli.arrays import IntArray, Spans
from surprise_cli.stages.selecting import Selection
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import ALARM_LEVEL, results
from surprise_cli.tables.kinds.batch import Batch, Result
from surprise_cli.tables.kinds.token_batch import TokenBatch

Texts = Mapping[int, str]
"""What each key stands for."""


@dataclass(frozen=True)
class Judged:
    """One series of a batch."""

    findings: Findings
    tokens: IntArray
    """Which of the batch's tokens were judged, in the order in which they were."""


def findings_table(
    batch: Batch, tokens: TokenBatch, texts: Texts, each: Iterable[Judged], selection: Selection
) -> Result:
    wants_only_alarms = (selection.threshold or 0) >= ALARM_LEVEL
    found, ends = [], []
    for at, one in enumerate(each):
        ranked = iter(one.findings.alarms if wants_only_alarms else one.findings)
        best = selection.best(ranked, lambda incident: incident.score)
        if rest := selection.on_the_rest(len(best), len(one.findings.alarms)):
            batch.said.append((at, "note", rest))
        found += best
        ends += [(one.tokens[own.start], one.tokens[own.end - 1]) for own in best]
    first, last = np.sort(np.array(ends, np.int64).reshape(-1, 2)).T
    measures = np.array([(one.score, one.observed, one.expected) for one in found], np.float64)
    score, observed, expected = measures.reshape(-1, 3).T.copy()
    table = results.places(
        batch.table,
        ranks(tokens.owner[first]),
        Spans(tokens.spans.start[first], tokens.spans.end[last]),
        score,
        reason=columns.texts([one.reason for one in found]),
        window=last + 1 - first,
        direction=columns.texts_or_null([DIRECTIONS[one.reason] for one in found]),
        observed=observed,
        expected=expected,
        word=columns.texts_or_null([_word(one.keys, tokens, texts) for one in found]),
    )
    return batch.result(table, tokens.owner[first])


def scores_table(batch: Batch, tokens: TokenBatch, texts: Texts, each: Iterable[Judged]) -> Result:
    """Outside the alarms, `word` is the symbol that speaks most against a token."""
    evidence, reasons = np.full(len(tokens), np.nan), np.full(len(tokens), -1)
    subjects, alarms = np.zeros(len(tokens), np.uint64), []
    for one in each:
        oddities = one.findings.hearing.verdicts.oddities
        evidence[one.tokens] = one.findings.evidence()
        reasons[one.tokens], subjects[one.tokens] = oddities["reason"], oddities["subject"]
        alarms += [(one.tokens[alarm.start : alarm.end], alarm) for alarm in one.findings.alarms]
    keys, words = np.unique(subjects, return_inverse=True)
    spelled = [texts.get(key, "") for key in keys.tolist()]
    words[subjects == 0] = -1
    for own, alarm in alarms:
        words[own], reasons[own] = len(spelled) if alarm.keys else -1, REASONS.index(alarm.reason)
        spelled.append(_word(alarm.keys, tokens, texts))

    # Each row goes by the token that covers it, such as a stack trace by its entry.
    rows = np.arange(len(batch.table))
    token = np.searchsorted(tokens.spans.start, rows, side="right") - 1
    token[rows >= np.append(tokens.spans.end, 0)[token]] = -1

    def named(codes: IntArray, names: list[str]) -> pa.Array:
        by_row = np.append(codes, -1)[token].astype(np.int32)
        return columns.coded(by_row, columns.texts(names))

    table = results.scores(batch.table, score_of(np.append(evidence, np.nan)[token]))
    at = table.column_names.index("score") + 1
    table = table.add_column(at, "reason", named(reasons, list(REASONS)))
    return batch.result(table.add_column(at + 1, "word", named(words, spelled)))


def _word(keys: tuple[int, ...], tokens: TokenBatch, texts: Texts) -> str:
    return tokens.joint.join(texts.get(key, "") for key in keys)

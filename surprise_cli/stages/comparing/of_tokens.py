"""`outliers` on tokens."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import report
from surprise_cli.algorithms.outliers.peers import Peers
from surprise_cli.algorithms.outliers.trace_reasons import REASONS, trace_reasons
from surprise_cli.algorithms.outliers.trace_scores import trace_scores
from surprise_cli.algorithms.outliers.traces import Traces
from surprise_cli.arrays import IntArray, Spans
from surprise_cli.errors import counted, within
from surprise_cli.stages.comparing.ranking import (
    Selection,
    appended,
    labelled,
    ranking,
    require_peers,
)
from surprise_cli.stages.trees import require_alike
from surprise_cli.tables import columns
from surprise_cli.tables.kinds.grouped import Grouped, GroupedTokens
from surprise_cli.tables.kinds.series import is_log
from surprise_cli.tables.kinds.tokens import Tokens, pooled

# A word shows this many events, and then "...".
_SPELLED = 8
_BORDERS = ("(start)", "(end)")


def compare_tokens(
    grouped: Grouped, normal: Grouped | None, normal_name: str, selection: Selection
) -> pa.Table:
    """Rank the series of `grouped`. Messages call the reference `normal_name`."""
    require_peers(len(grouped), len(normal or ()))
    parts = [GroupedTokens.of(grouped)]
    if normal is not None:
        with within(normal_name):
            parts.append(GroupedTokens.of(normal))
    require_alike(parts[0].recipes, parts[1].recipes if normal else [])
    tokens = pooled([part.tokens for part in parts])
    traces = Traces(
        tokens.codes.astype(np.int64),
        np.concatenate([part.lengths for part in parts]),
        np.concatenate([part.after_gap for part in parts]),
    )
    peers = Peers.of(np.arange(len(traces)) >= len(grouped))
    if not peers.is_trusted:
        report.note(f"a series is normal if it is like {counted(peers.quorum, 'other')}.")
    scores = trace_scores(traces, peers)
    _warn_if_unrelated(parts, traces)
    chosen = selection.choose(scores.score[: len(grouped)])
    why = trace_reasons(traces, peers, scores, chosen)
    rows = _rows(why.place, chosen, traces, grouped, parts[0].tokens)
    told = {"word": _spelled(why.word, traces, tokens)}
    if is_log(grouped.table):
        told["line"] = columns.take(grouped.table["line"], rows.start)
    table = ranking(
        grouped, chosen, scores.score[chosen], labelled(why.reason, REASONS), rows, **told
    )
    return appended(table, observed=why.observed, expected=why.expected)


def _warn_if_unrelated(parts: list[GroupedTokens], traces: Traces) -> None:
    """Where nothing is alike, all series are equally odd, which must not pass for all is well."""
    events = traces.words(1)
    is_shared = events.support(np.ones(len(traces), np.int64)) > 1
    if is_shared[traces.events[traces.position_of_token]].mean() < 0.5:
        report.warn(
            "most tokens occur in one series only, so there is little to compare. If these are "
            "lines of a log, pass it through templates first."
        )
    elif parts[1:] and not pc.any(pc.is_in(*(part.tokens.alphabet for part in parts))).as_py():
        report.warn(
            "it has no symbol in common with the reference. Check that both were made with the "
            "same options."
        )


def _rows(place: Spans, chosen: IntArray, traces: Traces, grouped: Grouped, own: Tokens) -> Spans:
    """The rows of the tokens in each place. One without tokens stands for its whole series."""
    first, beyond = np.searchsorted(traces.position_of_token, [place.start, place.end])
    has_tokens = beyond > first
    start = own.spans.start[np.where(has_tokens, first, 0)]
    end = own.spans.end[np.where(has_tokens, beyond - 1, 0)]
    return Spans(
        np.where(has_tokens, start, grouped.bounds[chosen]),
        np.where(has_tokens, end, grouped.bounds[chosen + 1]),
    )


def _spelled(words: Spans, traces: Traces, tokens: Tokens) -> pa.Array:
    """Each run of events as text. An empty run is an empty cell."""
    labels = pa.concat_arrays([columns.texts(_BORDERS), tokens.labels, columns.texts(["..."])])
    shown = Spans(words.start, words.start + np.minimum(words.length, _SPELLED + 1))
    events, bounds = traces.events[shown.members()], np.append(0, np.cumsum(shown.length))
    events[bounds[1:][words.length > _SPELLED] - 1] = len(labels) - 1
    lists = pa.LargeListArray.from_arrays(
        columns.numbers(bounds),
        columns.take(labels.cast(pa.large_string()), events),
        mask=columns.numbers(words.length == 0),
    )
    joined = pc.binary_join(lists, columns.text(tokens.joint).cast(pa.large_string()))
    return columns.as_text(joined)

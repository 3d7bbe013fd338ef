from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli.algorithms.outliers import neighbors
from surprise_cli.algorithms.outliers.peers import Peers
from surprise_cli.algorithms.outliers.trace_reasons import trace_reasons
from surprise_cli.algorithms.outliers.trace_scores import trace_scores
from surprise_cli.algorithms.outliers.traces import GAP, Traces
from tests.naive import profiles as naive

# Each token, and whether a gap comes before it.
TOKENS = st.tuples(st.integers(0, 4), st.sampled_from([False] * 5 + [True]))
TRACES = st.lists(st.lists(TOKENS, max_size=7), min_size=3, max_size=12)


def built(drawn):
    """The traces, and the same as lists with `None` for a gap."""
    drawn = [[(code, gap and at > 0) for at, (code, gap) in enumerate(own)] for own in drawn]
    tokens = np.array([token for own in drawn for token in own], np.int64).reshape(-1, 2)
    traces = Traces(tokens[:, 0], np.array(list(map(len, drawn))), tokens[:, 1] > 0)
    return traces, [[one for code, gap in own for one in [None] * gap + [code]] for own in drawn]


@given(TRACES, st.integers(1, 3))
def test_a_tally_counts_each_series_words_in_order_of_first_occurrence(drawn, length):
    traces, plain = built(drawn)
    tally, names = traces.words(length), {0: "start", 1: "end"}
    for series, own in enumerate(plain):
        entries = range(tally.bounds[series], tally.bounds[series + 1])
        found = [
            (traces.events[tally.first[at] :][:length].tolist(), tally.count[at]) for at in entries
        ]
        spelled = [(tuple(names.get(e, e - 2) for e in word), count) for word, count in found]
        assert spelled == list(naive.words(own, length).items())


@given(TRACES, st.integers(1, 2), st.integers(1, 5), st.data())
def test_the_search_reaches_as_far_as_a_plain_one(drawn, length, quorum, data):
    traces, plain = built(drawn)
    weights = data.draw(st.lists(st.integers(0, 3), min_size=len(drawn), max_size=len(drawn)))
    weights[:2] = 1, 2
    tally, counts = traces.words(length), [naive.words(own, length) for own in plain]
    sizes = np.array([0.1 * own.total() for own in counts])
    found = neighbors.nearest(tally, np.sqrt(tally.count), sizes, np.array(weights), quorum)
    for series, neighbor in enumerate(found.series):
        wanted = naive.reach(counts, sizes, weights, quorum, series)
        between = naive.distance(counts[series], counts[neighbor], sizes[series] - sizes[neighbor])
        assert [found.distance[series], between] == pytest.approx([wanted] * 2, abs=1e-5)


@given(TRACES, st.integers(0, 5))
def test_every_odd_series_has_a_reason_within_itself(drawn, references):
    traces, _ = built(drawn)
    peers = Peers.of(np.arange(len(traces)) < references)
    scores, everyone = trace_scores(traces, peers), np.arange(len(traces))
    why = trace_reasons(traces, peers, scores, everyone)
    assert np.isfinite(scores.score).all()
    assert ((why.reason >= 0) == (scores.score > 0)).all()
    assert (why.place.start >= traces.spans.start).all()
    assert (why.place.end <= traces.spans.end).all()
    assert GAP not in traces.events[why.word.members()]


def test_a_search_that_is_cut_short_keeps_the_commonest_series():
    random = np.random.default_rng(0)
    drawn = [[(code, False) for code in random.integers(9, size=8)] for _ in range(40)]
    common = [(20, False), (21, False), (22, False)]
    traces, _ = built([common[:2], *drawn, common, common])
    tally, weight = traces.words(1), np.minimum(np.arange(len(traces)), 1)
    search = tally, np.sqrt(tally.count), np.zeros(len(traces)), weight, 1
    whole = neighbors.nearest(*search)
    with patch.multiple(neighbors, _STEPS=1, _FEWEST_CANDIDATES=3):
        cut = neighbors.nearest(*search)
    assert (cut.distance[0], cut.series[0]) == (whole.distance[0], 41)
    assert (cut.distance >= whole.distance).all() and (cut.distance > whole.distance).any()

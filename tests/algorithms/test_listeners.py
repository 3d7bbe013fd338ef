"""The model of a sequence of tokens: its counts, and what must not change its verdicts."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli.algorithms.events.listeners import Events, Listeners
from surprise_cli.algorithms.events.words import is_grave, keys_of
from tests.naive import events as naive


def events_of(symbols, clock=None):
    texts = list(map(str, symbols))
    return Events(keys_of(texts), is_grave(texts), np.arange(len(texts)), clock)


def listeners(places=1, **settings):
    made = Listeners(**settings)
    made.make_room(places)
    return made


def judge(made, events, place=0):
    return made.judge(np.full(len(events), place), events)


@given(st.lists(st.sampled_from("abcde"), min_size=1, max_size=300))
def test_the_fading_counts_are_those_of_all_earlier_tokens(symbols):
    judge(made := listeners(), events := events_of(symbols))
    known = made.arrays(slice(1))
    [tallies] = known["symbols.tallies"][known["symbols.key"] == events.keys[-1]]
    wanted = [naive.fading_count(symbols, scale) for scale in (12, 96, 768)]
    assert tallies[:12:4] == pytest.approx(wanted, rel=1e-4)


@given(st.lists(st.sampled_from(["abc", "adc", "e"]), min_size=150, max_size=300))
def test_a_pair_that_was_never_seen_is_expected_as_its_symbols_predict(requests):
    symbols = list("abc" * 100 + "".join(requests) + "ab")
    made = listeners()
    made.learn(0, events_of(symbols))
    found = made.judge(np.zeros(2, np.int64), events_of("cb"), learns=False).alarm(1)
    assert found.reason in ("order", "missing")
    if found.reason == "order":
        assert found.expected == pytest.approx(naive.expected_pair(symbols, "c", "b"), abs=0.06)
    else:
        assert found.keys == keys_of(["a"]).tolist()


def any_events(random):
    count = random.choice([60, 600, 6000])
    runs = random.geometric(random.choice([1, 0.5, 0.01]), count)
    symbols = np.repeat(random.zipf(random.choice([1.1, 2, 4]), count), runs)[:count]
    steps = random.choice([0, 1, 1, -5, 1e9], count, p=[0.3, 0.3, 0.39, 0.009, 0.001])
    return events_of(symbols, random.choice([None, 1]) and 1.7e9 + np.cumsum(steps))


@pytest.mark.parametrize("sizes", [{}, {"symbols": 16, "words": 16}])
def test_neither_cuts_nor_other_series_change_a_verdict(sizes):
    random, alarms = np.random.default_rng(0), 0
    for _ in range(40):
        events, made = any_events(random), listeners(3, is_dated=True, **sizes)
        whole, pieces = judge(made, events), []
        cuts = [0, *np.sort(random.integers(0, len(events), 4)), len(events)]
        for start, end in pairwise(cuts):
            pieces.append(judge(made, events[start:end], 1).oddities)
            judge(made, events[:50], 2)
        assert np.concatenate(pieces).tobytes() == whole.oddities.tobytes()
        assert np.isfinite(whole.score[50:]).all() and np.isnan(whole.score[:50]).all()
        assert all(one.score >= 1 and one.start <= one.at for one in whole.alarms)
        alarms += len(whole.alarms)
    assert alarms > 10


def test_a_common_symbol_outlasts_any_number_of_rare_ones():
    symbols = [one for at in range(5000) for one in ("common", at)]
    judge(made := listeners(), events_of(symbols))
    assert keys_of(["common"])[0] in made.known_keys(slice(1))

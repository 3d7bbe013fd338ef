from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from surprise_cli.algorithms.grammar import Grammar, induce, outside_rules, repair
from surprise_cli.algorithms.pruning import pruned
from surprise_cli.arrays import Spans
from tests.naive import grammars as naive

runs = st.lists(st.tuples(st.integers(0, 2), st.integers(1, 9)), min_size=1, max_size=40)
texts = st.one_of(
    st.lists(st.integers(0, 3), min_size=1, max_size=300),
    runs.map(lambda runs: [token for token, count in runs for _ in range(count)]),
)
phrases = st.lists(st.lists(st.integers(0, 40), min_size=1, max_size=30), min_size=1, max_size=5)
texts_of_phrases = phrases.flatmap(lambda own: st.lists(st.sampled_from(own), max_size=12)).map(
    lambda text: [token for phrase in text for token in phrase]
)


def bodies_of(tokens, grammar):
    """Each rule's right-hand side, parsed from the occurrences. Rule 0 is the whole text."""
    pending = listed(grammar)[::-1]
    bodies = {}

    def parse(rule, at, end):
        body = []
        while at < end:
            if pending and pending[-1][1] == at:
                inner, _, inner_end = pending.pop()
                assert inner_end <= end
                parse(inner, at, inner_end)
                body.append(f"R{inner}")
                at = inner_end
            else:
                body.append(tokens[at])
                at += 1
        assert bodies.setdefault(f"R{rule}", body) == body

    parse(0, 0, len(tokens))
    return bodies


def listed(grammar):
    return list(zip(grammar.rule, grammar.tokens.start, grammar.tokens.end, strict=True))


def grammar_of(tokens, gaps=(), algorithm=induce):
    return algorithm(np.array(tokens, dtype=np.int32), np.isin(np.arange(len(tokens)), gaps))


@given(texts)
@example([0] * 100)
@example([0, 1, 1, 1, 0, 1, 0, 1, 1])
@settings(max_examples=1000)
def test_the_grammar_expands_to_its_input_and_keeps_both_invariants(tokens):
    bodies = bodies_of(tokens, grammar_of(tokens))

    def expand(symbol):
        return (
            [t for part in bodies[symbol] for t in expand(part)] if symbol in bodies else [symbol]
        )

    assert expand("R0") == tokens
    uses = Counter(symbol for body in bodies.values() for symbol in body)
    assert all(uses[rule] >= 2 and len(body) >= 2 for rule, body in bodies.items() if rule != "R0")
    first_seen = {}
    for rule, body in bodies.items():
        for at, digram in enumerate(pairwise(body)):
            assert first_seen.setdefault(digram, (rule, at)) in ((rule, at), (rule, at - 1))


@given(texts, st.lists(st.integers(1, 100), max_size=5))
def test_rules_and_the_runs_between_them_cover_all_and_span_no_gap(tokens, gaps):
    grammar = grammar_of(tokens, gaps)
    outside = outside_rules(grammar, np.isin(np.arange(len(tokens)), gaps))
    for spans in (grammar.tokens, outside):
        assert not any(((spans.start < gap) & (gap < spans.end)).any() for gap in gaps)
    assert ((grammar.tokens.depth(len(tokens)) > 0) + outside.depth(len(tokens)) == 1).all()


@given(texts | texts_of_phrases, st.lists(st.integers(0, 100), max_size=3))
@example([], [])
@example([0] * 1001, [])
@example([0, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1, 0, 1, 0, 1, 0, 1, 2, 1, 1], [])
@example(np.random.default_rng(0).integers(2, size=700).tolist(), [])
@settings(max_examples=200, deadline=None)
def test_repair_is_its_naive_twin(tokens, gaps):
    grammar = grammar_of(tokens, gaps, repair)
    assert listed(grammar) == naive.repair(tokens, gaps)
    uses = Counter(symbol for body in bodies_of(tokens, grammar).values() for symbol in body)
    assert all(uses[f"R{rule}"] >= 2 for rule in grammar.rule)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("aaa", []),
        ("aaaaa", [(1, 0, 2), (1, 2, 4)]),
        # `aa` has four sites, but only two without overlap, and so `ab` goes first.
        ("aaabaaabab", [(1, 0, 4), (2, 2, 4), (1, 4, 8), (2, 6, 8), (2, 8, 10)]),
        # `bc` and `ab` tie, and `bc` appears first.
        ("bc1abc2ab", [(1, 0, 2), (1, 4, 6)]),
        ("abcdabcd", [(1, 0, 4), (1, 4, 8)]),
    ],
)
def test_repair_on_runs_ties_and_rules_that_are_used_once(text, expected):
    assert listed(grammar_of(list(text.encode()), algorithm=repair)) == expected


@given(texts | texts_of_phrases, st.sampled_from([induce, repair]))
@settings(max_examples=150, deadline=None)
def test_pruning_is_its_naive_twin_covers_the_same_and_is_final(tokens, algorithm):
    grammar, count = grammar_of(tokens, algorithm=algorithm), len(tokens)
    kept = pruned(grammar, count)
    assert listed(kept) == naive.pruned(listed(grammar))
    assert np.array_equal(kept.tokens.depth(count) > 0, grammar.tokens.depth(count) > 0)
    assert listed(pruned(kept, count)) == listed(kept)
    assert listed(pruned(Grammar(1000 - grammar.rule, grammar.tokens), count)) == listed(kept)
    bodies_of(tokens, kept)


@pytest.mark.parametrize("seed", range(10))
def test_pruning_long_occurrences_that_cross_as_in_an_edited_table(seed):
    random, count = np.random.default_rng(seed), 3000
    length = random.integers(2, 700, size=30)
    start = np.append(random.integers(0, 800, size=30), random.integers(1500, 2300, size=30))
    order = np.argsort(start)
    grammar = Grammar(order % 30 + 1, Spans(start[order], start[order] + length[order % 30]))
    assert listed(pruned(grammar, count)) == naive.pruned(listed(grammar))

from collections import Counter
from itertools import pairwise

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from surprise_cli.algorithms.grammar import induce, outside_rules

runs = st.lists(st.tuples(st.integers(0, 2), st.integers(1, 9)), min_size=1, max_size=40)
texts = st.one_of(
    st.lists(st.integers(0, 3), min_size=1, max_size=300),
    runs.map(lambda runs: [token for token, count in runs for _ in range(count)]),
)


def bodies_of(tokens, grammar):
    """Each rule's right-hand side, parsed from the occurrences. Rule 0 is the whole text."""
    pending = list(zip(grammar.rule, grammar.tokens.start, grammar.tokens.end, strict=True))[::-1]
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


def grammar_of(tokens, gaps=()):
    return induce(np.array(tokens, dtype=np.int32), np.isin(np.arange(len(tokens)), gaps))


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

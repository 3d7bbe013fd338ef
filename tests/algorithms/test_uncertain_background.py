"""`coreset` allows for how little a reference says."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.calibration import Case, draw_source, walk
from surprise_cli import stages, tables
from surprise_cli.algorithms import background, patterns
from surprise_cli.algorithms.patterns import Scope
from surprise_cli.algorithms.suffix_tree import room_before_gaps
from surprise_cli.kernels.explaining import Explainer
from tests.algorithms.test_patterns import COMPLEMENT, SKEWED, all_patterns, planted_text, text_of
from tests.naive import chains


def learned(length, order=1, seed=0, learn=background.posterior):
    codes = walk(SKEWED, length, np.random.default_rng(seed))
    return learn(codes, room_before_gaps(codes < 0), 4, order, 24)


def symbols_of(codes):
    return tables.from_symbols("".join(chr(ord("a") + code) for code in codes))


@pytest.mark.parametrize(
    ("case", "length"),
    [
        (Case(2, "skewed", memory=3, longest=8), 200),
        (Case(4, "uniform"), 200),
        (Case(4, "sticky", longest=6, mismatches=2), 200),
        (Case(20, "uniform"), 2000),
        (Case(20, "sticky", longest=8), 200),
        (Case(20, "skewed", memory=2, longest=8), 200),
    ],
    ids=str,
)
def test_a_short_reference_makes_no_false_patterns(case, length):
    alarms = 0
    for seed in range(8):
        random = np.random.default_rng(seed)
        source = draw_source(case, random)
        text, normal = (symbols_of(walk(source, size, random)) for size in (case.length, length))
        found = stages.coreset(
            text, reference=normal, max_length=case.longest, mismatches=case.mismatches, top=1
        )
        alarms += len(found)
    assert alarms <= 1


@pytest.mark.parametrize("seed", range(3))
def test_a_planted_word_is_found_alone_with_a_short_reference(seed):
    random = np.random.default_rng(seed)
    codes, word = random.integers(4, size=4000), random.integers(4, size=12)
    for start in range(0, 4000, 200):
        codes[start : start + 12] = word
    found = stages.coreset(symbols_of(codes), reference=symbols_of(random.integers(4, size=400)))
    [pattern] = found["pattern"].to_pylist()
    assert len(pattern) >= 8 and pattern in "".join("abcd"[code] for code in word)


@given(st.permutations(range(4)), st.sampled_from([200, 1000, 10_000]), st.integers(25, 60))
@settings(max_examples=10)
def test_p_values_agree_with_chains_drawn_from_the_posterior(word, length, count):
    chain, word = learned(length), tuple(word)
    codes = np.concatenate([np.tile(word, count), np.full(1000 - 4 * count, word[-1])])
    found = {one[0]: one for one in all_patterns(text_of(codes, Scope(4, 4, 4)), chain)}
    if word in found:
        drawn = chains.predictive_tail(chain, word, 997, count, np.random.default_rng(0), 20_000)
        # The saddle point's width is left out, and clumps are allowed for. Both err safely.
        assert -0.3 < found[word][4] - math.log(drawn) < 2.5 - 0.05 * math.log(drawn)


@pytest.mark.parametrize("scope", [Scope(4, 3, 12), Scope(4, 3, 9, 1, COMPLEMENT)])
def test_explaining_uses_the_same_law(scope):
    text, chain = planted_text(0, scope), learned(1500, order=3)
    tree = text.both_strands().tree()
    found, level = patterns.significant(text, tree, chain, 0.01)
    everything = np.arange(len(found), dtype=np.int32)

    def log_p(own, *fixed):
        explainer = Explainer(scope.model(own), text, found, np.ones(len(found), np.uint8), 0)
        for word in fixed:
            explainer.fix(word)
        return explainer.log_p(everything, -1e9)

    assert len(found) > 5
    np.testing.assert_allclose(log_p(chain), found.log_p, atol=1e-6)
    ours, certain = log_p(chain, 0), log_p(replace(chain, evidence=None), 0)
    assert (ours > certain - 1e-3).all()
    assert (ours > certain + 1)[(certain < level) & (found.observed > 9)].all()


def test_a_very_long_reference_is_nearly_the_truth():
    text = planted_text(0, Scope(4, 3, 12))
    codes = np.random.default_rng(0).choice(4, 2_000_000, p=[0.3, 0.25, 0.15, 0.3]).astype(np.int32)
    ours, certain = (
        {
            one[0]: one[4]
            for one in all_patterns(text, learn(codes, room_before_gaps(codes < 0), 4, 2, 24), -20)
        }
        for learn in (background.posterior, background.fit)
    )
    assert len(ours.keys() & certain.keys()) > 0.95 * len(certain) > 50
    for word in ours.keys() & certain.keys():
        assert ours[word] == pytest.approx(certain[word], rel=0.05)


@given(st.lists(st.integers(0, 2), min_size=1, max_size=40), st.integers(0, 4))
@settings(max_examples=30)
def test_any_reference_gives_a_chain_and_finite_p_values(codes, order):
    normal = text_of(codes, None, gaps=[7])
    chain = background.posterior(normal.codes, normal.room, 4, order, 5)
    np.testing.assert_allclose(chain.chance.sum(axis=1), 1)
    assert min(chain.chance.min(), chain.evidence.seen.min(), chain.evidence.unseen.min()) > 0
    text = text_of([3, 1] * 9 + [0] * 12 + codes, Scope(4, 3, 5, 1))
    assert all(-1e4 < one[4] <= 0 for one in all_patterns(text, chain, 1))

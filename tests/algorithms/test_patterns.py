import itertools
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli.algorithms import background, patterns
from surprise_cli.algorithms.coreset import core_set
from surprise_cli.algorithms.patterns import Patterns, Scope, Text
from surprise_cli.algorithms.suffix_tree import room_before_gaps
from surprise_cli.kernels.candidates import Walk
from surprise_cli.kernels.explaining import Explainer
from tests.naive import chains

COMPLEMENT = np.array([3, 2, 1, 0], dtype=np.int32)
SKEWED = np.array([[0.3, 0.2, 0.1, 0.4], [0.4, 0.3, 0.05, 0.25], [0.25] * 4, [0.1, 0.3, 0.3, 0.3]])


def codes_of(word):
    return tuple("abcd".index(letter) for letter in word)


def text_of(codes, scope, gaps=()):
    return Text(
        np.array(codes, np.int32), room_before_gaps(np.isin(np.arange(len(codes)), gaps)), scope
    )


def chain_of(transitions, order=1, length=20_000):
    codes = chains.walk(transitions, length, np.random.default_rng(0))
    return background.fit(codes, room_before_gaps(codes < 0), len(transitions), order, 24)


def all_patterns(text, chain, cutoff=-1e-9):
    return patterns.below(text, text.both_strands().tree(), chain, cutoff)


def p_value(text, chain, word, fixed=None):
    """Ours for a word, given the exact occurrences of another; and which letters are free."""
    tree = text.both_strands().tree()
    walk = Walk(
        text.scope.model(chain), tree, tree.lcp.clip(0, 99).astype(np.uint8), text.places, 3, 9
    )
    for first in {word[0], (fixed or word)[0]}:
        walk.run(first, 10**9, 10**9)
    found = {one[:2]: one for one in walk.found}
    own = found[word, text.scope.mismatches]
    both = Patterns.of([own, found[fixed, 0] if fixed else own], text.scope.longest)
    explainer = Explainer(text.scope.model(chain), text, both, np.ones(2, np.uint8), 0)
    free = np.ones(len(text), dtype=bool)
    if fixed:
        explainer.fix(1)
        free[both.occurrences(np.array([1])).members()] = False
    return math.exp(explainer.log_p(np.zeros(1, np.int32), -1e9)[0]), free


@given(st.lists(st.integers(0, 2), min_size=1, max_size=40), st.integers(0, 4))
def test_the_chain_has_a_state_for_each_context_and_no_impossible_letter(codes, order):
    text = text_of(codes, None, gaps=[7])
    chain = background.fit(text.codes, text.room, 4, order, 5)
    assert chain.chance.min() > 0
    np.testing.assert_allclose(chain.chance.sum(axis=1), 1)
    contexts = {
        tuple(codes[at : at + length])
        for at in range(len(codes))
        for length in range(min(order + 1, text.room[at]))
    }
    states = {(): 0}
    for history in itertools.product(range(3), repeat=5):
        state = 0
        for at, letter in enumerate(history, 1):
            state = chain.follow[state, letter]
            context = next(history[i:at] for i in range(at + 1) if history[i:at] in contexts)
            assert states.setdefault(context, state) == state
    assert len(set(states.values())) == len(contexts) == len(chain.chance)


def test_the_chain_learns_its_source():
    chain = chain_of(SKEWED, length=200_000)
    np.testing.assert_allclose(chain.chance[chain.follow[0]], SKEWED, atol=0.01)


@given(st.lists(st.integers(0, 3), min_size=8, max_size=50), st.integers(0, 2), st.booleans())
@settings(max_examples=40)
def test_places_and_rates_are_those_of_a_plain_search(codes, mismatches, both_strands):
    complement = COMPLEMENT if both_strands else None
    text, chain = (
        text_of(codes, Scope(4, 3, 5, mismatches, complement), gaps=[4]),
        chain_of(SKEWED, 2, 500),
    )
    for word, allowed, rate, _, _, places in all_patterns(text, chain):
        matches = chains.matches(text.codes, word, allowed, complement)
        assert (
            places.tolist()
            == np.flatnonzero(matches & (text.room[: len(matches)] >= len(word))).tolist()
        )
        words = np.array(list(itertools.product(range(4), repeat=len(word))))
        exact = chains.chances(chain, words)[
            chains.matches(words, word, allowed, complement)[:, 0]
        ].sum()
        assert rate == pytest.approx(exact, rel=0.3 if both_strands and allowed else 1e-9)


def polya_aeppli_tail(clumps, stay, count):
    """By Panjer's recursion."""
    chance = [math.exp(-clumps)]
    for total in range(1, count + 400):
        sizes = np.arange(1, total + 1)
        chance.append(clumps / total * (sizes * (1 - stay) * stay ** (sizes - 1)) @ chance[::-1])
    return sum(chance[count:])


def test_every_word_that_occurs_too_often_is_found_with_the_tail_of_its_law():
    random, chain = np.random.default_rng(1), chain_of(SKEWED)
    codes = np.concatenate(
        [chains.walk(SKEWED, 900, random), [1, 2] * 9, [0] * 14, codes_of("dacb") * 30]
    )
    text = text_of(codes, Scope(4, 3, 6))
    found = all_patterns(text, chain, -8)
    for word, _, rate, stay, log_p, places in found:
        clumps = rate * (len(codes) - len(word) + 1) * (1 - stay)
        assert log_p == pytest.approx(
            math.log(polya_aeppli_tail(clumps, stay, len(places))), abs=1e-3
        )
    everything = all_patterns(text, chain, 50)
    assert len(everything) > 20 * len(found) / 3 > 100
    assert [one[0] for one in found] == [one[0] for one in everything if one[4] <= -8]


@pytest.mark.parametrize(
    ("letters", "word", "fixed"),
    [
        ("abcdabcdd", "abcd", None),
        ("dabcdaddc", "abcd", None),
        ("ddabcaccd", "abca", None),
        ("cbcbcbcad", "cbcb", None),
        ("dbbbbbacd", "bbbb", None),
        ("abcdaabcdc", "abcd", "abc"),
        ("dabcadabcc", "dabc", "abc"),
        ("abcdadbcdcc", "bcd", "abc"),
        ("abcdabcaabc", "abcda", "abc"),
        ("cdabbbbbbacd", "abbbb", "dab"),
    ],
)
def test_p_values_agree_with_enumeration(letters, word, fixed):
    text, chain = text_of(codes_of(letters), Scope(4, 3, 5)), chain_of(SKEWED)
    ours, free = p_value(text, chain, codes_of(word), fixed and codes_of(fixed))
    texts = chains.all_texts(text.codes, free, 4)
    counts, chances = (
        chains.matches(texts, codes_of(word)).sum(axis=1),
        chains.chances(chain, texts),
    )
    exact = (
        chances[counts >= chains.matches(text.codes, codes_of(word)).sum()].sum() / chances.sum()
    )
    # Poisson's law lets two occurrences take the same room, which errs on the safe side.
    assert 0.9 < ours / exact < (12 if letters == "abcdabcdd" else 2)


@pytest.mark.parametrize(
    ("transitions", "word", "fixed", "mismatches", "complement"),
    [
        (SKEWED, "abcd", None, 0, None),
        (SKEWED, "aaaa", None, 0, None),
        (SKEWED, "adada", None, 0, None),
        (chains.sticky(4, 0.8), "aaaaa", None, 0, None),
        (chains.sticky(4, 0.8), "aabb", None, 0, None),
        (SKEWED, "abadcdc", None, 1, None),
        (SKEWED, "aaaaaaaa", None, 2, None),
        (SKEWED, "abadb", None, 0, COMPLEMENT),
        (SKEWED, "abcd", None, 0, COMPLEMENT),
        (SKEWED, "adcab", "adca", 0, None),
        (SKEWED, "dcaba", "caba", 0, None),
        (chains.sticky(4, 0.8), "abbbb", "aabb", 0, None),
        (SKEWED, "abadcdcb", "abadcd", 1, None),
    ],
)
def test_p_values_agree_with_simulation(transitions, word, fixed, mismatches, complement):
    random, chain = np.random.default_rng(2), chain_of(transitions, order=2)
    word, fixed = codes_of(word), fixed and codes_of(fixed)
    codes = chains.walk(transitions, 600, random)
    for copy in itertools.count():  # Plant the word until it is rare enough to tell something.
        codes[13 * copy :][: len(word)] = word
        if copy % 2 and mismatches:
            codes[13 * copy + copy % len(word)] ^= 1
        text = text_of(codes, Scope(4, 4, 8, mismatches, complement))
        if fixed:
            codes[590 - 13 * copy :][: len(fixed)] = (
                fixed if copy < 4 else codes[590 - 13 * copy :][: len(fixed)]
            )
            text = text_of(codes, text.scope)
        try:
            ours, free = p_value(text, chain, word, fixed)
        except KeyError:  # not yet more frequent than expected
            continue
        if ours < 0.03:
            break
    counts = chains.matches(
        chains.simulated(chain, codes, free, 40_000, random), word, mismatches, complement
    ).sum(axis=1)
    simulated = np.mean(counts >= chains.matches(codes, word, mismatches, complement).sum())
    # Where a chain mostly stays, its clumps crowd each other, and the law errs on the safe side.
    assert 0.7 < ours / simulated < (2 if transitions is SKEWED else 5)


def planted_text(seed, scope):
    random = np.random.default_rng(seed)
    codes = chains.walk(SKEWED, 4000, random)
    for word in (random.integers(4, size=9), random.integers(4, size=13), [2, 1] * 4):
        for at in random.integers(3980, size=14):
            codes[at : at + len(word)] = word
    return text_of(codes, scope, gaps=[1000, 1010])


@pytest.mark.parametrize(
    "scope", [Scope(4, 3, 14), Scope(4, 3, 11, 1), Scope(4, 3, 12, 0, COMPLEMENT)]
)
@pytest.mark.parametrize("seed", range(3))
def test_each_choice_is_that_of_a_plain_greedy_search_and_all_is_explained(seed, scope):
    text, chain = planted_text(seed, scope), chain_of(SKEWED)
    found, level = patterns.significant(text, text.both_strands().tree(), chain, 0.01)
    everything = np.arange(len(found), dtype=np.int32)
    covers = np.array(
        [found.occurrences(np.array([word])).depth(len(text)) > 0 for word in everything]
    )

    def unexplained(chosen):
        explainer = Explainer(scope.model(chain), text, found, np.ones(len(found), np.uint8), level)
        for word in chosen:
            explainer.fix(word)
        return explainer.log_p(everything, level) <= level

    chosen = core_set(text, chain, found, level, None).chosen.tolist()
    assert len(found) > 10 * len(chosen) > 0
    assert not unexplained(chosen).any()
    for step, word in enumerate(chosen):
        waiting = unexplained(chosen[:step])
        gains = Counter(
            {
                other: (
                    waiting
                    & ~unexplained([*chosen[:step], other])
                    & covers[:, covers[other]].any(axis=1)
                ).sum()
                for other in np.flatnonzero(waiting)
            }
        )
        assert word == min(gains, key=lambda other: (-gains[other], found.length[other], other))


def test_holm_counts_every_word_that_could_occur():
    assert Scope(4, 3, 5).tests == 64 + 256 + 1024
    assert Scope(4, 2, 3, 1).tests == 16 + 2 * 64
    assert Scope(4, 2, 3, 0, COMPLEMENT).tests == 10 + 32
    text = planted_text(0, Scope(4, 3, 10))
    found, level = patterns.significant(text, text.tree(), chain_of(SKEWED), 0.01)
    assert level == pytest.approx(math.log(0.01 / (text.scope.tests - len(found))))
    assert len(found) == len(all_patterns(text, chain_of(SKEWED), level))

import math

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import cores, stages, tables
from surprise_cli.errors import DataError
from surprise_cli.report import SurpriseWarning
from tests import signals
from tests.naive import words as naive
from tests.public_data import DATA, needs_data

# Random texts often share no symbol with their reference.
pytestmark = pytest.mark.filterwarnings("ignore:.*none of its symbols")

FORMULAS = {
    "z": lambda observed, expected: (observed - expected) / math.sqrt(expected + 0.01),
    "difference": lambda observed, expected: observed - expected,
    "log-ratio": lambda observed, expected: math.log2((observed + 0.01) / (expected + 0.01)),
}


def tarzan(text, reference, **settings):
    return stages.tarzan(
        tables.from_symbols(text), reference=tables.from_symbols(reference), **settings
    )


def in_series(**texts):
    names = [name for name, text in texts.items() for _ in text]
    return pa.table({"series": names, "symbol": [s for text in texts.values() for s in text]})


def check_counts(rows, symbols, reference, length):
    text = naive.stretches_of(symbols)
    for at, row in enumerate(rows):
        word = naive.suffix_at(symbols, at)[:length]
        if len(word) < length:
            assert row["word"] is row["score"] is row["end"] is None
        else:
            assert row["observed"] == naive.count(text, word)
            assert row["expected"] == pytest.approx(naive.expected(text, reference, word), rel=1e-7)


def test_the_worked_example_holds():
    rows = tarzan("abaabbababaabaaab", "abaababaabaababaababa", length=5).to_pylist()
    found = {
        row["word"]: (row["observed"], round(row["expected"], 6)) for row in rows if row["word"]
    }
    assert [found[word] for word in ("abaab", "baabb", "aabba", "babab", "abaaa")] == [
        (2, 3.058824),
        (1, 0.275425),
        (1, 0.447566),
        (1, 0.860294),
        (1, 0.727294),
    ]


@given(
    signals.symbols(),
    st.lists(signals.symbols(), min_size=1, max_size=3),
    st.integers(1, 12),
    st.booleans(),
)
@settings(max_examples=400)
def test_counts_are_those_of_the_definition(symbols, references, length, stored):
    length = min(length, max(map(len, naive.stretches_of(symbols))))
    given = [tables.from_symbols(symbols), in_series(**dict(zip("pqr", references, strict=False)))]
    text, reference = map(stages.build_tree, given) if stored else given
    rows = stages.tarzan(text, reference=reference, length=length).to_pylist()
    check_counts(
        rows, symbols, [run for one in references for run in naive.stretches_of(one)], length
    )


@pytest.mark.parametrize("length", [40, 70])
def test_counts_hold_for_long_matches_with_few_changes(length):
    random = np.random.default_rng(length)
    theme = random.choice(list("ab"), 23).tolist() * 9
    symbols, reference = (
        [s if random.random() > 0.015 else "ba"[s == "b"] for s in theme] for _ in range(2)
    )
    check_counts(
        tarzan(symbols, reference, length=length).to_pylist(), symbols, [tuple(reference)], length
    )


@given(
    signals.symbols(40),
    signals.symbols(),
    st.sampled_from(list(FORMULAS)),
    st.none() | st.integers(3, 20),
)
@settings(max_examples=200)
def test_all_lengths_give_the_best_node_above_each_token(symbols, reference, score, block):
    rows = tarzan(symbols, reference, length="all", score=score, block=block).to_pylist()
    normal, block = naive.stretches_of(reference), block or len(symbols)
    for at, row in enumerate(rows):
        own = symbols[at - at % block :][:block]
        text = naive.stretches_of(own)
        sizes = {
            len(word): abs(
                FORMULAS[score](naive.count(text, word), naive.expected(text, normal, word))
            )
            for word in naive.nodes_above(text, naive.suffix_at(own, at % block))
        }
        if symbols[at]:
            assert [row["score"], sizes[row["end"] - at]] == pytest.approx(
                [max(sizes.values())] * 2, abs=1e-6
            )


@given(signals.symbols(), signals.symbols(), st.integers(4, 20))
def test_a_block_is_scored_as_a_text_of_its_own(symbols, reference, block):
    symbols = ["a", "a", *symbols]
    rows = tarzan(symbols, reference, length=2, block=block).to_pylist()
    for first in range(0, len(symbols), block):
        check_counts(
            rows[first:][:block], symbols[first:][:block], naive.stretches_of(reference), 2
        )
    for found in tarzan(symbols, reference, length=2, block=block, threshold=0).to_pylist():
        assert all(symbols[found["start"] : found["end"]])
        within = rows[found["start"] - found["start"] % block :][:block]
        assert found["score"] == max(row["score"] or 0 for row in within)


@given(signals.symbols(), signals.symbols())
def test_findings_are_the_best_words_that_do_not_overlap(symbols, reference):
    symbols, expected = ["a", "b", "a", *symbols], []
    rows = [row for row in tarzan(symbols, reference, length=3).to_pylist() if row["score"]]
    for row in sorted(rows, key=lambda row: -row["score"]):
        if all(abs(row["start"] - start) >= 3 for start, _ in expected):
            expected.append((row["start"], row["end"]))
    assert signals.spans_of(tarzan(symbols, reference, length=3, top=4)) == expected[:4]


@pytest.mark.parametrize("length", [14, "all"])
def test_threads_and_slices_change_nothing(length, monkeypatch):
    random = np.random.default_rng(0)
    text, reference = ("".join(random.choice(list("acgt"), 150_000)) for _ in range(2))
    results = []
    for jobs in (1, 4):
        with cores.limit(jobs):
            results.append(tarzan(text + reference[:90_000], reference, length=length))
        monkeypatch.setattr(
            cores, "slices", lambda n: [slice(at, at + 9999) for at in range(0, n, 9999)]
        )
    assert results[0].equals(results[1])


@pytest.mark.parametrize("length", [1, 4, "all"])
def test_a_new_symbol_scores_high_and_finite(length):
    [best] = tarzan("ab" * 50 + "x" + "ab" * 50, "ab" * 200, length=length, top=1).to_pylist()
    assert "x" in best["word"]
    assert 9 < best["score"] < 100


def test_the_automatic_length_is_below_the_logarithm():
    lengths = [len(tarzan("abcd" * n, "abcd")["word"][0].as_py()) for n in (64, 65)]
    assert lengths == [3, 4]


def test_a_series_meets_its_namesake_or_else_all():
    rows = stages.tarzan(
        in_series(p="aa", z="aa"), reference=in_series(p="aaaa", q="bbbb"), length=1
    )
    assert rows["expected"].to_pylist() == [2, 2, 1, 1]


def letters(values, **settings):
    return stages.discretize(tables.from_values(values), **settings)


@pytest.mark.parametrize(
    "other", [{"method": "slope"}, {"window": 9}, {"alphabet": 5}, {"reduce": "exact"}]
)
def test_a_reference_made_otherwise_is_refused(other):
    usual = {"method": "mean", "window": 8}
    with pytest.raises(DataError, match="--{} {}".format(*next(iter(other.items())))):
        stages.tarzan(
            letters(signals.wave(), **usual | other), reference=letters(signals.wave(), **usual)
        )


def test_a_reference_without_any_of_the_symbols_earns_a_warning():
    with pytest.warns(SurpriseWarning, match="none of its symbols"):
        tarzan("abab", "xyxy")


def test_other_boundaries_earn_a_warning():
    text, reference = (letters(signals.wave(seed=seed), method="mean", window=8) for seed in (1, 2))
    with pytest.warns(SurpriseWarning, match="--like"):
        stages.tarzan(text, reference=reference)


def test_the_papers_sine_experiment_finds_the_halved_period():
    hits = 0
    for seed in range(30):
        random, time = np.random.default_rng(seed), np.arange(800)
        period = np.where((time >= 400) & (time < 432), 16, 32)
        normal, odd = (
            np.sin(2 * np.pi * time / p) + random.normal(0, 0.1, 800) for p in (32, period)
        )
        reference = letters(normal, method="slope", window=12, alphabet=4)
        found = stages.tarzan(
            letters(odd, like=reference), reference=reference, length=4, score="log-ratio", top=1
        )
        [(start, end)] = signals.spans_of(found)
        hits += start < 432 and end > 400
    assert hits >= 27


@needs_data
def test_the_dutch_power_weeks_are_holidays():
    power = np.loadtxt(DATA / "discords/dutch-power.txt")
    reference = stages.build_tree(letters(power[480:7872], method="mean", window=16, alphabet=4))
    found = stages.tarzan(
        letters(power[7872:], like=reference), reference=reference, length=4, block=672, top=3
    )
    weeks = {start // 672 for start, _ in signals.spans_of(found)}
    assert len(weeks) == 3
    assert weeks <= {0, 1, 5, 6, 8, 39, 40}

from collections import Counter

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import stages, tables
from surprise_cli.errors import DataError
from tests import signals
from tests.naive import words as naive


def tree_of(symbols):
    return stages.build_tree(tables.from_symbols(symbols))


@given(st.lists(signals.symbols(), min_size=1, max_size=3))
@settings(max_examples=300)
def test_rank_and_lcp_are_those_of_a_plain_sort(texts):
    names = [str(at) for at, text in enumerate(texts) for _ in text]
    tree = stages.build_tree(
        pa.table({"series": names, "symbol": [s for text in texts for s in text]})
    )
    expected = [naive.ranks_and_lcps(text) for text in texts]
    assert tree["rank"].to_pylist() == [rank for ranks, _ in expected for rank in ranks]
    assert tree["lcp"].to_pylist() == [lcp for _, lcps in expected for lcp in lcps]


@pytest.mark.parametrize("distinct", [256, 257, 70_000, 1_000_000])
def test_large_alphabets_sort_by_their_bytes(distinct):
    symbols = np.random.default_rng(0).permutation(distinct).astype(str).tolist()
    symbols += symbols[:5]
    tree = tree_of(symbols)
    order = sorted(range(len(symbols)), key=lambda at: symbols[at : at + 6])
    assert np.argsort(tree["rank"].to_numpy()).tolist() == order
    assert tree["lcp"].to_pylist()[:6] == [5, 4, 3, 2, 1, 0]


@given(signals.symbols(), st.integers(1, 5))
def test_words_are_counted_and_found(symbols, length):
    tree, joint = tree_of(symbols), " " * any(len(symbol) > 1 for symbol in symbols)
    counts = Counter(naive.pieces(naive.stretches_of(symbols), length))
    listed = stages.words(tree, length=length).to_pylist()
    assert [(row["pattern"], row["observed"]) for row in listed] == [
        (joint.join(word), counts[word]) for word in sorted(counts, key=lambda w: (-counts[w], w))
    ]
    for row in listed[:2]:
        places = [
            at
            for at in range(len(symbols))
            if joint.join(naive.suffix_at(symbols, at)[:length]) == row["pattern"]
        ]
        assert stages.words(tree, find=row["pattern"])["starts"][0].as_py() == " ".join(
            map(str, places)
        )
        assert (
            stages.words(tree, find=row["pattern"], occurrences=True)["start"].to_pylist() == places
        )
        assert row["first"] == places[0]


def test_a_word_that_is_absent_has_a_count_of_0():
    assert stages.words(tree_of("banana"), find="nax")["observed"].to_pylist() == [0]
    assert stages.words(tree_of("banana"), length=2, min_count=2)["pattern"].to_pylist() == [
        "an",
        "na",
    ]


@pytest.mark.parametrize(
    ("column", "row", "cell", "cause"),
    [
        ("rank", 2, 99, 'row 2, column "rank"'),
        ("rank", 2, None, 'row 2, column "rank"'),
        ("rank", 2, 1, "checksum"),
        ("lcp", 1, 2, "checksum"),
        ("lcp", 1, -1, 'row 1, column "lcp"'),
        ("lcp", 4, 10**12, 'row 4, column "lcp"'),
        ("symbol", 0, "c", "checksum"),
        ("recipe", 0, "format=2 rows=6", "format 2"),
    ],
)
def test_an_edited_tree_is_refused(column, row, cell, cause):
    cells = tree_of("banana").to_pydict()
    cells[column][row] = cell
    with pytest.raises(DataError, match=cause):
        stages.words(pa.table(cells))
    with pytest.raises(DataError, match=f"the reference: .*{cause}"):
        stages.tarzan(tables.from_symbols("ban"), reference=pa.table(cells))


@pytest.mark.parametrize("name", ["tree.csv", "tree.parquet", "tree.csv.gz"])
@pytest.mark.parametrize("share", [0.3, 0.71, 0.995])
def test_a_tree_that_was_cut_short_is_refused(name, share, tmp_path):
    tables.write(tree_of("abracadabra" * 30), tmp_path / name)
    whole = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(DataError, match="cut short"):
        stages.words(tables.read(tmp_path / name))


def test_a_stored_tree_is_not_sorted_again(monkeypatch):
    tree = tree_of("abracadabra")
    monkeypatch.delattr("pydivsufsort.divsufsort")
    assert stages.tarzan(tree, reference=tree, length=2)["observed"][0].as_py() == 2

import csv

import numpy as np
import pyarrow as pa
import pytest

from surprise_cli import stages, tables
from surprise_cli.errors import DataError, SettingError
from surprise_cli.report import SurpriseWarning
from surprise_cli.tables.kinds.tokens import read_tokens
from tests import signals
from tests.naive import chains
from tests.public_data import DATA, needs_data
from tests.running import SAMPLES

BASES = np.array(list("ACGT"))


def dna(random, length, copies=()):
    letters = random.choice(BASES, length)
    for slot, copy in zip(random.permutation(length // 40), copies, strict=False):
        letters[40 * slot :][: len(copy)] = list(copy)
    return tables.from_symbols(letters)


def word(random, length):
    return "".join(random.choice(BASES, length))


def comes_back(planted, patterns):
    """To within one letter at each end."""
    return any(
        planted[1:-1] in pattern
        and 0 <= pattern.index(planted[1:-1]) <= 2
        and len(pattern) - pattern.index(planted[1:-1]) <= len(planted)
        for pattern in patterns
    )


@pytest.mark.parametrize("settings", [{}, {"mismatches": 1}, {"reference": None}])
def test_pure_background_seldom_gives_a_pattern(settings):
    alarms = 0
    for seed in range(300):
        random = np.random.default_rng(seed)
        source = (
            chains.sticky(4, random.uniform(0.7, 0.95))
            if seed % 2
            else random.dirichlet([4] * 4, 4)
        )
        text, reference = (
            tables.from_symbols(BASES[chains.walk(source, 2000, random)]) for _ in range(2)
        )
        alarms += len(stages.coreset(text, **{"reference": reference} | settings)) > 0
    assert alarms <= 9


@pytest.mark.parametrize("seed", range(8))
def test_planted_words_come_back(seed):
    random = np.random.default_rng(seed)
    short, middle, long = (word(random, length) for length in (8, 12, 20))
    text = dna(random, 100_000, [short] * 40 + [middle] * 20 + [long] * 20)
    found = stages.coreset(text)["pattern"].to_pylist()
    assert len(found) <= 5
    assert all(comes_back(planted, found) for planted in (short, middle, long)), (
        short,
        middle,
        long,
        found,
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_word_that_never_occurs_exactly_comes_back_with_a_mismatch(seed):
    random = np.random.default_rng(seed)
    planted = word(random, 12)
    changes = [(random.integers(12), random.integers(1, 4)) for _ in range(30)]
    copies = [
        planted[:at] + BASES[("ACGT".index(planted[at]) + by) % 4] + planted[at + 1 :]
        for at, by in changes
    ]
    [best] = stages.coreset(dna(random, 100_000, copies), mismatches=1, top=1).to_pylist()
    assert comes_back(planted, [best["pattern"]])
    assert best["mismatches"] == 1


def test_both_strands_add_up():
    text = dna(np.random.default_rng(0), 20_000, ["AACCGTGACT"] * 8 + ["AGTCACGGTT"] * 8)
    assert len(stages.coreset(text, min_length=10, max_length=10, alpha=1e-9)) == 2
    [both] = stages.coreset(
        text, min_length=10, max_length=10, alpha=1e-9, both_strands=True
    ).to_pylist()
    assert (both["pattern"], both["observed"]) == ("AACCGTGACT", 16)


def test_all_and_occurrences_agree_with_the_patterns():
    promoters, normal = (
        tables.read(SAMPLES / "promoters.fasta"),
        tables.read(SAMPLES / "background.fasta"),
    )
    [core] = stages.coreset(promoters, reference=normal).to_pylist()
    every = stages.coreset(promoters, reference=normal, all=True).to_pylist()
    assert [row["explained_by"] for row in every] == [core["pattern"]] * core["explains"]
    assert every[0].items() >= core.items()
    places = stages.coreset(promoters, reference=normal, occurrences=True).to_pylist()
    assert len(places) == core["observed"]
    for place in places:
        own = [row["symbol"] for row in promoters.to_pylist() if row["series"] == place["series"]]
        assert "".join(own[place["start"] : place["end"]]) == core["pattern"]


def test_a_stored_tree_gives_the_same():
    random = np.random.default_rng(0)
    text, normal = (
        dna(random, 5000, ["ACCGTTGACA"] * 15),
        tables.from_symbols(word(random, 5000) + "B"),
    )
    plain = stages.coreset(text, reference=normal)
    assert len(plain) and plain.equals(
        stages.coreset(stages.build_tree(text), reference=stages.build_tree(normal))
    )


@pytest.mark.parametrize("stored", [lambda table: table, stages.build_tree])
def test_masking_drops_a_copied_stretch_and_keeps_a_motif_in_its_places(stored):
    random, motif = np.random.default_rng(0), "ACCGTTGACA"
    copied = word(random, 60)
    letters = "".join(
        word(random, 150) + copied + word(random, 150) + motif + word(random, 9) for _ in range(15)
    )
    text = stored(tables.from_symbols(letters))
    assert stages.coreset(text, top=1)["pattern"][0].as_py() in copied
    places = stages.coreset(text, mask_repeats=30, min_length=10, occurrences=True)
    assert [letters[start:end] for start, end in signals.spans_of(places)] == [motif] * 15


def test_masking_leaves_a_gap_between_overlapping_windows_too():
    tokens = read_tokens(
        stages.discretize(tables.from_values(signals.wave(40)), window=20, reduce="none")
    )
    rest = tokens.without(np.isin(np.arange(len(tokens)), [3, 4, 9]))
    assert list(rest.spans.start[rest.after_gap]) == [5, 10]


def test_masking_as_short_as_every_pattern_is_refused():
    with pytest.raises(SettingError, match="--mask-repeats must be at least 9, not 8"):
        stages.coreset(tables.from_symbols("acgt" * 9), min_length=8, mask_repeats=8)


def test_no_word_spans_a_gap_or_two_series():
    random = np.random.default_rng(0)
    records = ["TTGACA" + word(random, 50) + "CCGTAG" for _ in range(40)]
    table = pa.table(
        {"series": np.repeat(np.arange(40), 62).astype(str), "symbol": list("".join(records))}
    )
    for text in (table, tables.from_symbols([s for record in records for s in [*record, ""]])):
        found = stages.coreset(text, order=0, all=True)["pattern"].to_pylist()
        assert "TTGACA" in found
        assert not any("AGTTG" in pattern for pattern in found)


def test_overlapping_windows_earn_a_warning():
    with pytest.warns(SurpriseWarning, match="--method segments"):
        stages.coreset(stages.discretize(tables.from_values(signals.wave(600)), window=20))


def test_a_search_that_is_too_large_is_refused():
    text = dna(np.random.default_rng(0), 50_000)
    with pytest.raises(SettingError, match="Lower --mismatches or --max-length"):
        stages.coreset(text, mismatches=6)
    with pytest.raises(SettingError, match="Lower --order"):
        stages.coreset(
            tables.from_symbols(np.random.default_rng(0).integers(900, size=50_000).astype(str))
        )
    with pytest.raises(DataError, match="too large"):
        stages.coreset(tables.from_symbols(map(str, range(5000))))
    with pytest.raises(DataError, match='"x" has no complement'):
        stages.coreset(tables.from_symbols("acgtx"), both_strands=True)


@pytest.mark.parametrize("text", ["a", "ab", "a" * 500, "abc" * 200])
def test_what_is_short_or_regular_gives_nothing(text):
    assert len(stages.coreset(tables.from_symbols(text), mismatches=1, occurrences=True)) == 0


@needs_data
@pytest.mark.parametrize(
    ("record", "among"), [(124, {"VVV"}), (223, {"VVV", "NVN"}), (231, {"MNM", "MRM"})]
)
def test_patterns_cover_the_arrhythmias(record, among):
    beats = list(csv.DictReader((DATA / f"mitbih/{record}.csv").read_text().splitlines()))
    normal = tables.from_symbols(beat["symbol"] * (beat["rhythm"] == "N") for beat in beats)
    text = tables.from_symbols(beat["symbol"] for beat in beats)
    places = stages.coreset(text, reference=normal, max_length=10, occurrences=True)
    covered = np.zeros(len(beats))
    for start, end in signals.spans_of(places):
        covered[start:end] = 1
    assert among <= set(places["pattern"].to_pylist())
    assert (
        np.corrcoef(covered, [beat["rhythm"] not in ("N", "AFIB") for beat in beats])[0, 1] >= 0.75
    )

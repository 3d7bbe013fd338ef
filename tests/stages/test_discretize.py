import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli import stages, tables
from surprise_cli.errors import DataError, SettingError
from surprise_cli.report import SurpriseWarning
from tests import signals
from tests.naive import distances, symbols
from tests.public_data import DATA, needs_data

METHODS = ["sax", "segments", "slope", "mean", "wavelet", "fourier"]


def discretize(values, **settings):
    return stages.discretize(tables.from_values(values), **settings)


def tokens_of(table):
    return [(row["start"], row["end"], row["symbol"]) for row in table.to_pylist() if row["symbol"]]


def words_of(values, **settings):
    return [word for _, _, word in tokens_of(discretize(values, **settings))]


@given(signals.series(), st.integers(5, 15), st.integers(1, 5), st.integers(2, 26))
def test_sax_equals_a_word_for_each_window(values, window, paa, alphabet):
    floor = distances.floor_of(values, window, 0.01)
    assert tokens_of(discretize(values, window=window, paa=paa, alphabet=alphabet)) == [
        (start, start + window, symbols.sax_word(values[start:][:window], paa, alphabet, floor))
        for start in range(len(values) - window + 1)
        if not np.isnan(values[start:][:window]).any()
    ]


@pytest.mark.parametrize(
    ("reduce", "alike"),
    [
        ("exact", str.__eq__),
        ("mindist", lambda a, b: all(abs(ord(x) - ord(y)) < 2 for x, y in zip(a, b, strict=True))),
    ],
)
@given(values=signals.series())
def test_a_reduced_token_ends_where_its_run_does(reduce, alike, values):
    expected = symbols.reduced(tokens_of(discretize(values, window=12)), alike)
    assert tokens_of(discretize(values, window=12, reduce=reduce)) == expected


def test_a_sample_on_a_border_is_shared():
    assert words_of([0, 0, 0, 0, 10], window=5, paa=2, alphabet=3) == ["ac"]


@needs_data
def test_words_are_those_of_jmotif():
    words = words_of(np.loadtxt(DATA / "discords/ecg-0606.txt"), window=30, paa=4, alphabet=3)
    assert [words[at] for at in (0, 8, 13, 20)] == ["aabc", "aacc", "aacc", "abcb"]


def test_segments_do_not_overlap_and_start_anew_after_a_gap():
    table = discretize([0, 0, 9, 9, 4, np.nan, 9, 9, 0, 0], method="segments", window=2, alphabet=2)
    assert tokens_of(table) == [(0, 2, "a"), (2, 4, "b"), (6, 8, "b"), (8, 10, "a")]


@pytest.mark.parametrize("method", symbols.FEATURES)
def test_letters_of_features_are_equally_likely(method):
    values = signals.wave(500, noise=0.3)
    feature = np.array([symbols.FEATURES[method](values[at : at + 9]) for at in range(492)])
    cuts = np.sort(feature)[[j * 492 // 5 for j in range(1, 5)]]
    expected = ["abcde"[(cuts <= one).sum()] for one in feature]
    assert words_of(values, method=method, window=9, alphabet=5) == expected


@pytest.mark.parametrize("alphabet", [2, 3, 8])
def test_values_off_a_dominant_constant_get_another_letter(alphabet):
    values = np.full(200, 0.1)
    values[50] = 7
    with pytest.warns(SurpriseWarning, match=f"2 of {alphabet} letters remain"):
        words = words_of(values, method="mean", window=3, alphabet=alphabet)
    assert [at for at, word in enumerate(words) if word != words[0]] == [48, 49, 50]


@pytest.mark.parametrize("method", ["slope", "wavelet", "fourier"])
def test_a_ramp_has_one_letter(method):
    with pytest.warns(SurpriseWarning, match="1 of 4 letters"):
        assert len(set(words_of(1e3 + 0.1 * np.arange(900), method=method, window=12))) == 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("change", [lambda x: x * 1e-9, lambda x: x + 1e9])
def test_units_change_no_symbol(method, change):
    values = np.round(signals.wave(600, noise=0.2) * 1024)
    expected = words_of(values, method=method, window=16)
    assert words_of(change(values), method=method, window=16) == expected


@pytest.mark.parametrize("method", METHODS)
def test_like_repeats_a_stored_recipe(method, tmp_path):
    values = signals.wave()
    tables.write(discretize(values, method=method, window=10, alphabet=5), tmp_path / "normal.csv")
    like = tables.read(tmp_path / "normal.csv")
    again = tokens_of(discretize(values[:500], like=like))
    assert again == tokens_of(like)[: len(again)]


@pytest.mark.parametrize("method", ["mean", "segments"])
def test_like_shows_a_change_of_level(method):
    like = discretize(signals.wave(), method=method, window=10)
    assert set(words_of(signals.wave() + 5, like=like)) == {"d"}


def test_like_refuses_other_settings():
    with pytest.raises(SettingError, match="--window 11 is at odds"):
        discretize(signals.wave(), window=11, like=discretize(signals.wave(), window=10))


def test_the_automatic_window_is_the_period():
    assert tokens_of(discretize(signals.wave(period=50)))[0][1] == 50


@pytest.mark.parametrize(
    "settings",
    [{"alphabet": 1}, {"alphabet": 27}, {"window": 1}, {"window": 4, "paa": 5}, {"flat": np.nan}],
)
def test_settings_out_of_range_are_refused(settings):
    with pytest.raises(SettingError):
        discretize(signals.wave(), **settings)


@pytest.mark.parametrize("method", METHODS)
def test_a_series_shorter_than_its_window_is_refused(method):
    with pytest.raises(DataError, match="9 samples, too few for a window of 10"):
        discretize(np.arange(9), method=method, window=10)

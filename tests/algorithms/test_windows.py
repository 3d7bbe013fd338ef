import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from surprise_cli.algorithms import sax
from surprise_cli.algorithms.features import FEATURES
from surprise_cli.algorithms.period import dominant_period
from surprise_cli.algorithms.windows import slide
from tests import signals
from tests.naive import distances, symbols


@given(signals.series(), st.integers(1, 15))
def test_moments_equal_those_of_each_window(values, window):
    found, windows = slide(values, window, flat=0), sliding_window_view(values, window)
    np.testing.assert_allclose(found.mean, windows.mean(axis=1), atol=1e-12)
    np.testing.assert_allclose(found.deviation, distances.deviations(windows), atol=1e-12)


def test_a_spike_changes_only_its_own_windows():
    values = signals.wave()
    spiked = values.copy()
    spiked[700] = 1e12
    apart = np.r_[:671, 701:1971]
    assert (slide(values, 30, 0).deviation[apart] == slide(spiked, 30, 0).deviation[apart]).all()


@pytest.mark.parametrize("name", FEATURES)
@given(values=signals.series(), window=st.integers(2, 15))
def test_features_equal_those_of_each_window(name, values, window):
    expected = [
        np.nan if np.isnan(one).any() else symbols.FEATURES[name](one)
        for one in sliding_window_view(values, window)
    ]
    np.testing.assert_allclose(FEATURES[name](values, window), expected, atol=1e-10)


@pytest.mark.parametrize("period", [7, 24, 96, 333])
def test_the_period_is_found_under_noise_and_trend(period):
    values = signals.wave(20 * period + 500, period, noise=0.3)
    assert dominant_period(values + np.linspace(0, 9, len(values))) == pytest.approx(
        period, rel=0.03
    )


@pytest.mark.parametrize(
    "values", [np.ones(500), np.arange(500) * 0.1, np.random.default_rng(0).normal(size=5000)]
)
def test_what_does_not_repeat_has_no_period(values):
    assert dominant_period(values) is None


def test_letters_do_not_depend_on_how_the_windows_are_shared_among_threads(monkeypatch):
    values = np.random.default_rng(0).normal(size=1000).round(1)
    windows, cuts = slide(values, 7), sax.breakpoints(4)
    expected = sax.sax_letters(windows, 3, cuts)
    monkeypatch.setattr(sax, "_WORTH_A_THREAD", 50)
    assert (sax.sax_letters(windows, 3, cuts) == expected).all()

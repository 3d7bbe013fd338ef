import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import cores
from surprise_cli.algorithms import discords
from surprise_cli.kernels.spectra import Spectra
from tests import signals
from tests.naive import distances

CHANGES = {
    "plain": lambda x: x,
    "scaled": lambda x: x * 1e-6,
    "lifted": lambda x: x + 1e9,
    "spiked": lambda x: np.where(np.arange(len(x)) == len(x) // 3, 1e12, x),
    "flat": lambda x: np.where(np.arange(len(x)) // 100 == 3, 1.0, x),
    "gappy": lambda x: np.where(np.arange(len(x)) % 401 == 400, np.nan, x),
    "tied": np.sign,
}


@given(
    signals.series(least=70, most=2500),
    st.sampled_from(list(CHANGES)),
    st.integers(2, 32),
    st.sampled_from([32, 64, 256, 512, 2048]),
    st.booleans(),
)
@settings(max_examples=150, deadline=None)
def test_no_bound_exceeds_its_distance(values, change, window, size, raw):
    values = CHANGES[change](values)
    floor = distances.floor_of(values, window, 0.01)
    bounds = Spectra(values, window, size, floor, raw).lower_bounds(values[:window])
    true = distances.profile(values, 0, window, floor, raw, values) ** 2
    assert (bounds <= true)[np.isfinite(true)].all()
    assert not np.isfinite(bounds[np.isinf(true)]).any()


@pytest.mark.parametrize("raw", [False, True])
def test_the_bounds_are_tight_on_noise(raw):
    values = np.random.default_rng(0).normal(size=9000)
    bounds = Spectra(values, 50, 256, 0.01, raw).lower_bounds(values[:50])
    true = distances.profile(values, 0, 50, 0.01, raw, values) ** 2
    np.testing.assert_allclose(bounds, true, atol=0.05)


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(
    ("raw", "kth", "has_reference"), [(False, 1, False), (True, 2, False), (False, 2, True)]
)
def test_spectra_change_no_finding(change, raw, kth, has_reference, monkeypatch):
    values, other = map(CHANGES[change], np.random.default_rng(1).normal(size=(2, 5000)))
    floor = distances.floor_of(values, 24, 0.01)
    matching = discords.Matching(24, floor, raw, other if has_reference else None, kth)

    def findings(jobs):
        with cores.limit(jobs):
            found = discords.rank(values, discords.whole_windows(values, 24), matching, 12, None)
        return found.spans.start, found.distance, found.neighbor

    with_spectra = findings(2)
    monkeypatch.setattr(discords, "_SPECTRA_WINDOW", 0)
    np.testing.assert_equal(with_spectra, findings(1))

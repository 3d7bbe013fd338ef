import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import cores
from surprise_cli.algorithms.discords import Matching
from surprise_cli.algorithms.matches import nearest_matches
from surprise_cli.arrays import Spans
from tests import signals
from tests.naive import distances


def spans_in(values, count, longest, seed=0):
    random = np.random.default_rng(seed)
    start = np.sort(random.integers(0, len(values) - 4, count))
    spans = Spans(start, np.minimum(start + random.integers(4, longest, count), len(values)))
    return spans[np.array([not np.isnan(values[rows]).any() for rows in spans.slices()])]


def check(values, spans, floor, raw=False, allowed=None):
    distance, neighbor = nearest_matches(values, spans, Matching(4, floor, raw, allowed=allowed))
    pairs = list(zip(spans.start, spans.end, strict=True))
    expected = distances.nearest_matches(values, pairs, floor, allowed, raw)
    assert distance == pytest.approx(expected, rel=1e-6, abs=1e-4)
    assert list(neighbor < 0) == list(np.isinf(expected))
    for (start, end), place, apart in list(zip(pairs, neighbor, distance, strict=True))[::5]:
        if place >= 0:
            there = distances.profile(values, start, end, floor, raw)[place]
            assert there == pytest.approx(apart, rel=1e-6, abs=1e-4)


@settings(max_examples=60)
@given(signals.series(), st.sampled_from([0, 0.01, 0.7]), st.booleans(), st.booleans())
def test_every_distance_is_that_of_the_definition(values, floor, raw, is_restricted):
    allowed = np.arange(len(values)) % 7 == 0 if is_restricted else None
    check(values, spans_in(values, 12, len(values) // 2), floor, raw, allowed)


@pytest.mark.parametrize("raw", [False, True])
@pytest.mark.parametrize("change", ["scaled", "lifted", "spike", "step", "periodic"])
def test_running_sums_cost_no_precision_in_any_tile(change, raw):
    values, at = signals.wave(5000, noise=0.1), np.arange(5000)
    values = {
        "scaled": values * 1e-6,
        "lifted": values + 1e9,
        "spike": values + 1e12 * (at == 2100),
        "step": values + 1e7 * (at > 3000),
        "periodic": (at % 17.0) * (at != 4000),
    }[change]
    check(values, spans_in(values, 15, 40), 0, raw)


def test_threads_change_nothing():
    values = signals.wave(7000, noise=0.3)
    spans, results = spans_in(values, 300, 90), []
    for jobs in (1, 3):
        with cores.limit(jobs):
            results.append(nearest_matches(values, spans, Matching(4, 0.01)))
    assert np.array_equal(*results)

"""The kernels behind the views and their vote, each against a plain version, and the survey."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from surprise_cli.algorithms.detect.shapes.scales import Scale, Series
from surprise_cli.algorithms.detect.shapes.survey import Survey
from surprise_cli.algorithms.detect.shapes.views import Curve, rare_shape, spike
from surprise_cli.kernels import neighbors, peaks, selection, sliding, votes
from tests import signals
from tests.naive import shapes as naive

WITH_TIES = st.sampled_from([np.nan, 1.0, 2, 3, 5, 8]) | st.floats(0.5, 10)


@given(st.lists(st.floats() | WITH_TIES, max_size=80), st.floats(0, 1), st.integers(1, 3))
def test_a_quantile_is_that_of_sorting(values, share, step):
    found = selection.quantile(np.array(values, dtype=float), share, step)
    assert found == naive.quantile(values[::step], share)


@given(signals.series(), st.integers(1, 30))
def test_means_are_those_of_each_window(values, length):
    expected = [values[at : at + length].mean() for at in range(len(values) - length + 1)]
    np.testing.assert_allclose(sliding.means(values, length), expected, atol=1e-12)


@given(
    st.lists(WITH_TIES, max_size=80),
    st.tuples(st.integers(3, 9), st.integers(1, 3), st.booleans()),
    st.integers(0, 80),
    st.integers(1, 4),
    st.integers(1, 6),
)
@settings(max_examples=300)
def test_the_highest_peaks_are_those_of_the_definition(values, layout, border, radius, count):
    curve, border = Curve(np.array(values, dtype=float), *layout), min(border, len(values))
    height, positions, floor = peaks.highest(curve, border, radius, count, 2.0)
    found = height.tolist(), positions.tolist(), floor
    assert found == naive.highest_peaks(curve, border, radius, count, 2.0)


@given(st.integers(1, 5), st.integers(1, 12), st.data())
def test_neighbors_are_summarized_without_the_missing_ones(searches, windows, data):
    start = data.draw(arrays(np.int32, (searches, windows), elements=st.integers(-1, windows - 1)))
    by_window = data.draw(arrays(float, windows, elements=WITH_TIES))
    distance = data.draw(arrays(float, start.shape, elements=st.sampled_from([0.0, 1, 2])))
    distance[start < 0] = np.nan
    np.testing.assert_equal(neighbors.nearest(distance, start), naive.nearest(distance, start))
    for kernel, summary in ((neighbors.highest, max), (neighbors.mean, np.mean)):
        expected = naive.among_neighbors(summary, by_window, start)
        np.testing.assert_allclose(kernel(by_window, start), expected)


PEAKS = st.lists(st.tuples(st.floats(1, 100), st.integers(0, 50)), min_size=1, max_size=8)


@given(st.lists(PEAKS, min_size=1, max_size=4), st.sampled_from([0, 10, 30]), st.integers(0, 9))
def test_evidence_is_that_of_the_definition(curves, known, largest_group):
    curves = [sorted(curve, reverse=True) for curve in curves]
    floors = [curve[-1][0] / 2 for curve in curves]
    tuning = {"fade": 0.35, "reference_ranks": 2, "group_cost": 0.4, "largest_group": largest_group}
    height, place = map(np.array, zip(*(peak for curve in curves for peak in curve), strict=True))
    sizes = np.array([len(curve) for curve in curves])
    found = votes.evidence(height, place, sizes, np.array(floors), known=known, **tuning)
    expected = [naive.evidence(*one, known, **tuning) for one in zip(curves, floors, strict=True)]
    np.testing.assert_allclose(found, np.concatenate(expected), atol=1e-12)


@given(st.lists(st.tuples(st.integers(0, 45), st.floats(1, 60), st.floats(0, 5)), min_size=1))
def test_the_votes_for_a_sample_are_a_sum_of_parabolas(peaks):
    found = votes.by_sample(*map(np.array, zip(*peaks, strict=True)), 40)
    np.testing.assert_allclose(found, naive.votes_by_sample(peaks, 40), atol=1e-12)


@given(signals.series(least=100))
def test_a_rare_shape_has_the_second_highest_distance_of_the_bands(values):
    scale = Scale(Series.of(values, 0), 8)
    second = np.sort(scale.by_band.distance, axis=0)[-2]
    np.testing.assert_allclose(rare_shape(scale).values, sliding.means(second + 0.01, 5))


def test_a_survey_of_some_of_the_peaks_finds_what_those_views_see():
    values = signals.with_bump(signals.wave(), 500)
    values[1500] += 1
    whole = Survey.of(values, 0)
    spikes = Survey(whole.series, [one for one in whole.peaks if one.view.curve is spike])
    best = next(spikes.findings())
    assert best.reason == "spike" and best.start <= 1500 < best.end
    assert spikes.votes_by_sample()[510] < whole.votes_by_sample()[510]


def test_a_survey_without_peaks_finds_nothing():
    survey = Survey.of(np.arange(100.0), 0)
    assert (survey.peaks, list(survey.findings())) == ([], [])
    assert not survey.scores().any()

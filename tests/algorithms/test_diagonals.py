from itertools import pairwise

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import cores
from surprise_cli.algorithms import diagonals
from surprise_cli.kernels.diagonals import MARGIN, tame
from tests import signals
from tests.naive import distances


@given(signals.series(most=900), st.integers(4, 14), st.booleans(), st.booleans())
@settings(max_examples=40)
def test_the_scan_comes_close_to_each_nearest_neighbor(values, window, raw, against_other):
    floor, other = distances.floor_of(values, window, 0.05), values[::-1] if against_other else None

    def track(values):
        make = diagonals.levels if raw else diagonals.shapes
        return make(values.copy(), window, 1.0, 0.0 if raw else floor)

    lags = range(-len(values) if against_other else window, len(values))
    guess, neighbor = diagonals.nearest(
        track(values), track(other) if against_other else None, lags
    )
    for start in range(len(guess)):
        true = distances.profile(values, start, start + window, floor, raw, other) ** 2
        if true.min() == np.inf:
            assert (guess[start], neighbor[start]) == (np.inf, -1)
        else:
            np.testing.assert_allclose(
                [guess[start] ** 2, true[neighbor[start]]], true.min(), atol=0.1
            )


@given(signals.series(least=60, most=700), st.lists(st.integers(8, 700), min_size=2, max_size=5))
@settings(max_examples=25, deadline=None)
def test_each_band_has_the_nearest_neighbor_among_its_own_lags(values, borders):
    bands = [range(*lags) for lags in pairwise(sorted(borders))]
    floor = distances.floor_of(values, 8, 0.05)
    track = diagonals.shapes(values, 8, 1.0, floor)
    with cores.limit(1):
        guess, neighbor = diagonals.nearest_by_band(track, None, bands)
    with cores.limit(3):
        np.testing.assert_equal(diagonals.nearest_by_band(track, None, bands), (guess, neighbor))
    for start in range(0, len(track), 7):
        true = distances.profile(values, start, start + 8, floor, False, None) ** 2
        lag = np.abs(np.arange(len(true)) - start)
        for row, band in enumerate(bands):
            least = true[(band.start <= lag) & (lag < band.stop)].min(initial=np.inf)
            found = neighbor[row, start]
            if least == np.inf:
                assert (guess[row, start], found) == (np.inf, -1)
            else:
                assert int(lag[found]) in band
                np.testing.assert_allclose([guess[row, start] ** 2, true[found]], least, atol=0.1)


@given(signals.series(), st.floats(0.1, 10), st.floats(0.1, 10))
def test_taming_cuts_steep_steps_and_bridges_gaps(values, unit, steepest):
    steps = np.nan_to_num(np.diff(values, prepend=values[0]) / unit).clip(-steepest, steepest)
    np.testing.assert_allclose(tame(values, unit, steepest), np.pad(steps.cumsum(), MARGIN, "edge"))

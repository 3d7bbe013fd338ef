import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli.algorithms import diagonals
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

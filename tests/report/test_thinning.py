import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli.arrays import Spans
from surprise_cli.plot.html.packing import Packer, Panel, extreme_rows
from tests.report.pages import decoded


def packed(panel, room):
    packer = Packer([panel], room)
    numbers = packer.packed(panel)["arrays"]
    return {name: decoded(packer.arrays[number]) for name, number in numbers.items()}


@given(
    st.lists(st.floats(-9, 9) | st.just(np.nan), min_size=1, max_size=300).map(np.array),
    st.integers(4, 40),
)
def test_each_sample_has_a_kept_one_nearby_that_is_as_high_and_one_as_low(curve, most):
    rows = extreme_rows(curve, most)
    assert len(rows) <= most and {0, len(curve) - 1} <= set(rows)
    stretch = len(curve) / (most // 2 - 1)
    for row in np.flatnonzero(~np.isnan(curve)):
        near = curve[rows[np.abs(rows - row) <= stretch]]
        assert np.nanmin(near) <= curve[row] <= np.nanmax(near)


def test_the_rows_around_a_finding_are_kept_whole_within_the_room():
    values = np.random.default_rng(0).normal(size=100_000)
    near = Spans(np.array([500]), np.array([900]))
    arrays = packed(Panel("", "line", np.arange(1e5), {"y": values}, close_ups=near), 60_000)
    assert 50_000 < sum(one.nbytes for one in arrays.values()) <= 60_000
    assert set(range(500, 900)) <= set(arrays["rows"])
    assert np.allclose(arrays["y"], values[arrays["rows"]], rtol=1e-6)


def test_small_steps_of_large_numbers_survive():
    seconds, counter = 1.7e9 + np.arange(100.0), 1e12 + np.arange(100) / 4
    arrays = packed(Panel("", "line", seconds, {"y": counter}), 10_000)
    assert (arrays["x"] == seconds).all() and (arrays["y"] == counter).all()

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli.kernels import medians

NUMBERS = st.integers(-5, 5).map(float) | st.floats(-1e6, 1e6)


def naive_of_peers(values, trusted, slot, width, with_itself):
    found = np.full(len(values), np.nan)
    for at in range(len(values)):
        peers = np.flatnonzero(trusted & (slot == slot[at]))
        size = min(width, len(peers))
        first = int(np.clip((peers < at).sum() - size // 2, 0, len(peers) - size))
        near = sorted(values[peer] for peer in peers[first:][:size] if with_itself or peer != at)
        if near:
            lower, upper = near[(len(near) - 1) // 2], near[len(near) // 2]
            found[at] = min(upper, lower, key=abs) if with_itself else (lower + upper) / 2
    return found


@given(st.lists(NUMBERS, min_size=1, max_size=40), st.integers(1, 40))
def test_sliding_medians_are_those_of_each_window(values, width):
    values, width = np.array(values), min(width, len(values))
    windows = np.lib.stride_tricks.sliding_window_view(values, width)
    assert np.array_equal(medians.sliding(values, width), np.median(windows, axis=1))


@given(
    st.lists(st.tuples(NUMBERS, st.booleans(), st.integers(0, 2)), min_size=1, max_size=40),
    st.integers(1, 8),
    st.booleans(),
)
def test_medians_of_peers_are_those_of_the_nearest_trusted_ones(samples, width, with_itself):
    values, trusted, slot = map(np.array, zip(*samples, strict=True))
    order, borders = np.argsort(slot, kind="stable"), np.append(0, np.cumsum(np.bincount(slot)))
    found = medians.of_peers(values, trusted.view(np.uint8), order, borders, width, with_itself)
    wanted = naive_of_peers(values, trusted, slot, width, with_itself)
    assert np.array_equal(found, wanted, equal_nan=True)

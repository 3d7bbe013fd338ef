import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli.algorithms.patterns import Scope, Text
from surprise_cli.algorithms.repeats import later_copies
from surprise_cli.algorithms.suffix_tree import room_before_gaps


def naive_later_copies(codes, room, length, both_strands):
    seen, masked = set(), [False] * len(codes)
    for start in np.flatnonzero(room >= length):
        word = tuple(codes[start : start + length])
        if word in seen:
            masked[start : start + length] = [True] * length
        seen |= {word, tuple(3 - code for code in word[::-1]) if both_strands else word}
    return masked


@given(
    st.lists(st.sampled_from([0, 0, 0, 3, 3, 3, 1, 2]), min_size=1, max_size=60),
    st.lists(st.integers(1, 60), max_size=3),
    st.integers(2, 7),
    st.booleans(),
)
def test_later_copies_equal_a_naive_scan(codes, gaps, length, both_strands):
    room = room_before_gaps(np.isin(np.arange(len(codes)), gaps))
    complement = np.array([3, 2, 1, 0], np.int32) if both_strands else None
    text = Text(np.array(codes, np.int32), room, Scope(4, 1, 1, 0, complement))
    assert list(later_copies(text, length)) == naive_later_copies(codes, room, length, both_strands)

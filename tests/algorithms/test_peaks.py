import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli.algorithms.peaks import highest_hills


def naive_hills(score):
    found = []
    for summit in sorted(range(len(score)), key=lambda at: -np.nan_to_num(score[at])):
        start, end = summit, summit + 1
        while start > 0 and score[start - 1] > score[summit] / 2:
            start -= 1
        while end < len(score) and score[end] > score[summit] / 2:
            end += 1
        if score[summit] > 0 and start + np.argmax(score[start:end]) == summit:
            found.append((summit, start, end))
    return found


@given(st.lists(st.sampled_from([np.nan, -1.0, 0, 1, 2, 3, 5, 8]), min_size=1, max_size=40))
def test_hills_equal_those_of_the_definition(score):
    summits, hills = highest_hills(np.array(score, dtype=float), None, 0)
    assert list(zip(summits, hills.start, hills.end, strict=True)) == naive_hills(score)

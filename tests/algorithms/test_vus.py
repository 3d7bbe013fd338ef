import csv
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli.algorithms.vus import vus_pr
from tests.naive import measures
from tests.public_data import DATA, needs_data

PUBLISHED = DATA.parent / "cases" / "vus.csv"


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@given(
    st.integers(0, 2**32),
    st.sampled_from([1, 2, 17, 60, 400]),
    st.sampled_from([1, 4, 10_000]),
    st.lists(st.tuples(st.floats(0, 1), st.integers(1, 12)), min_size=1, max_size=4),
    st.integers(0, 14),
)
def test_it_agrees_with_its_definition(seed, rows, distinct, labels, window):
    random = np.random.default_rng(seed)
    score = np.where(random.random(rows) < 0.05, np.nan, random.integers(0, distinct, rows))
    labelled = np.zeros(rows, dtype=bool)
    for place, length in labels:
        labelled[int(place * (rows - 1)) :][:length] = True
    expected = measures.vus_pr(score.tolist(), labelled.tolist(), window)
    assert vus_pr(score, labelled, window) == pytest.approx(expected)


def test_a_near_miss_earns_more_than_a_far_one():
    row = np.arange(200)
    exact, near, far = (vus_pr(1.0 * (row == at), row == 100, 20) for at in (100, 102, 150))
    assert exact == pytest.approx(1) and exact > near > 5 * far


def test_without_labels_there_is_no_figure():
    assert math.isnan(vus_pr(np.arange(9.0), np.zeros(9, dtype=bool), 4))


@needs_data
@pytest.mark.skipif(not PUBLISHED.is_file(), reason=f"no figures of TSB-AD in {PUBLISHED}")
def test_it_gives_the_figures_of_the_benchmarks_own_program():
    cases, labels = rows_of(PUBLISHED), rows_of(DATA / "tsb" / "labels.csv")
    assert cases
    for case in cases:
        values = np.loadtxt(DATA / "tsb" / case["file"])
        labelled = np.zeros(len(values), dtype=bool)
        for label in labels:
            if label["file"] == case["file"]:
                labelled[int(label["start"]) : int(label["end"])] = True
        ours = vus_pr(np.abs(values - np.median(values)), labelled, int(case["window"]))
        assert ours == pytest.approx(float(case["vus_pr"]), abs=1e-6), case["file"]

import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import stages, tables
from tests import signals
from tests.naive import distances
from tests.public_data import DATA, PAPER_SERIES, needs_data


def discords(values, reference=None, **settings):
    reference = None if reference is None else tables.from_values(reference)
    return stages.discords(tables.from_values(values), reference=reference, **settings)


def check_against_brute_force(values, window, kth=1, raw=False, reference=None, top=None):
    floor = distances.floor_of(values if reference is None else reference, window, 0.01)
    windows = [(start, start + window) for start in range(len(values) - window + 1)]
    expected = distances.discords(values, windows, floor, kth, raw=raw, reference=reference)[:top]
    found = discords(values, reference, window=window, kth=kth, raw=raw, threshold=0, top=top)
    assert signals.spans_of(found) == [(start, end) for start, end, _ in expected]
    for row, (start, end, distance) in zip(found.to_pylist(), expected, strict=True):
        to_neighbor = distances.profile(values, start, end, floor, raw, reference)[row["neighbor"]]
        assert [row["score"], to_neighbor] == pytest.approx([distance] * 2, abs=1e-6)


@given(
    signals.series(60),
    st.integers(4, 15),
    st.integers(1, 3),
    st.booleans(),
    st.none() | signals.series(),
)
@settings(max_examples=200)
def test_the_ranking_is_that_of_brute_force(values, window, kth, raw, reference):
    check_against_brute_force(values, window, kth, raw, reference)


@pytest.mark.parametrize("kth", [1, 2])
@pytest.mark.parametrize("noise", [0.05, 5])
def test_the_ranking_holds_across_many_blocks_and_bands(kth, noise):
    check_against_brute_force(signals.wave(3500, 37.3, noise), 20, kth, top=5)


def test_ties_go_to_the_lower_start():
    values = np.random.default_rng(0).integers(0, 2, 150).astype(float)
    check_against_brute_force(values, 8)


@pytest.mark.parametrize("change", [lambda x: x * 1e-6, lambda x: x * 1e-9, lambda x: x + 1e9])
def test_units_change_nothing(change):
    values = signals.with_bump(signals.wave(), 900)
    plain, changed = discords(values, window=50), discords(change(values), window=50)
    assert signals.spans_of(changed) == signals.spans_of(plain)
    assert changed["score"].to_pylist() == pytest.approx(plain["score"].to_pylist(), abs=1e-4)


def test_a_spike_hides_no_other_anomaly():
    values = signals.with_bump(signals.wave(), 900)
    best = discords(values, window=50, top=1).drop_columns("rank").to_pylist()[0]
    values[300] = 1e12
    assert best in discords(values, window=50).drop_columns("rank").to_pylist()


@pytest.mark.parametrize("flat", [0, 0.01])
@pytest.mark.parametrize(
    "values", [np.full(900, 0.3), np.arange(900) * 0.1, 1e9 + np.arange(900) * 0.1]
)
def test_a_constant_and_a_ramp_have_no_discord(values, flat):
    assert len(discords(values, window=40, flat=flat)) == 0
    assert len(stages.rra(signals.grammar_of(values, window=40), flat=flat)) == 0


def test_the_second_neighbor_finds_an_anomaly_that_occurs_twice():
    values = signals.with_bump(signals.with_bump(signals.wave(), 500), 1500)
    found = sorted(signals.spans_of(discords(values, window=50, kth=2, top=2)))
    assert [
        start < at + 25 and at < end for (start, end), at in zip(found, (500, 1500), strict=True)
    ] == [True, True]
    assert discords(values, window=50)["score"][0].as_py() < 1


@needs_data
@pytest.mark.parametrize("name", PAPER_SERIES)
def test_the_papers_series_give_the_known_discords(name):
    lines = (DATA / "discords/expected.csv").read_text().splitlines()
    expected = [row for row in csv.DictReader(lines) if row["file"] == name]
    series = tables.read(DATA / "discords" / name)
    found = stages.discords(series, window=PAPER_SERIES[name]["window"], flat=0)
    assert found["start"].to_pylist() == [int(row["start"]) for row in expected]
    assert found["score"].to_pylist() == pytest.approx(
        [float(row["distance"]) for row in expected], abs=1e-4
    )

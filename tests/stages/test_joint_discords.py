import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import limits, stages, tables
from surprise_cli.errors import DataError
from surprise_cli.report import SurpriseWarning
from tests import signals
from tests.naive import joint


def table_of(values):
    return pa.table({str(at): column for at, column in enumerate(values)})


def machine():
    return {
        "flow": signals.with_bump(signals.wave(seed=1), 900),
        "heat": signals.wave(seed=2),
        "load": signals.wave(seed=3),
    }


def check_against_brute_force(values, window, kth=1, raw=False, reference=None, flat=0.01):
    expected = joint.discords(values, window, kth, raw, reference, flat)
    normal = None if reference is None else table_of(reference)
    found = stages.discords(
        table_of(values), window=window, kth=kth, raw=raw, reference=normal, flat=flat, threshold=0
    )
    assert signals.spans_of(found) == [(start, start + window) for start, _, _ in expected]
    for row, (_, distance, by_column) in zip(found.to_pylist(), expected, strict=True):
        shares = by_column[:, row["neighbor"]]
        assert [row["score"], shares.mean()] == pytest.approx([distance] * 2, abs=1e-6)
        above = sorted(shares[shares > distance + 1e-6], reverse=True) or [shares.max()]
        assert [shares[int(name)] for name in row["columns"].split(";")] == pytest.approx(above)


def wide_series(width):
    return st.integers(40, 120).flatmap(
        lambda rows: st.tuples(*[signals.series(rows, rows)] * width).map(np.array)
    )


@given(
    st.integers(2, 4).flatmap(lambda d: st.tuples(wide_series(d), st.none() | wide_series(d))),
    st.integers(4, 15),
    st.integers(1, 3),
    st.booleans(),
    st.sampled_from([0, 0.01, 0.5]),
)
@settings(max_examples=150)
def test_the_ranking_is_that_of_brute_force(pair, window, kth, raw, flat):
    check_against_brute_force(pair[0], window, kth, raw, pair[1], flat)


@pytest.mark.parametrize("kth", [1, 2])
def test_the_ranking_holds_across_tiles_and_past_a_spike(kth):
    values = np.array([signals.wave(900, 37.3, noise, 1) for noise in (0.05, 0.5, 5)])
    values[0, 300] = 1e12
    check_against_brute_force(values, 20, kth)


def test_ties_go_to_the_lower_start():
    check_against_brute_force(np.random.default_rng(0).integers(0, 2, (2, 150)).astype(float), 6)


@pytest.mark.parametrize("raw", [False, True])
def test_the_scan_leaves_few_windows_to_search_exactly(raw, monkeypatch):
    # This allows for the scan, and for about 100 of the 1,951 windows.
    monkeypatch.setattr(limits, "JOINT_STEPS", 25_000_000)
    noise = np.random.default_rng(0).normal(size=(3, 2000)) * [[1], [2], [5]]
    assert len(stages.discords(table_of(noise), window=50, raw=raw)) == 3


def test_constant_and_empty_columns_and_the_order_of_columns_change_nothing():
    idle = {"set": np.append(np.full(1999, 0.3), np.nan), "off": np.full(2000, np.nan)}
    changed = pa.table(idle | dict(reversed(machine().items())))
    with pytest.warns(SurpriseWarning, match='"off", which is empty'):
        found = stages.discords(changed)
    assert found == stages.discords(pa.table(machine()))


def test_units_change_nothing():
    columns = machine()
    plain = stages.discords(pa.table(columns))
    changed = stages.discords(
        pa.table(columns | {"flow": columns["flow"] * 1e-9, "heat": columns["heat"] * 50 + 1e6})
    )
    exact = ["start", "end", "neighbor", "columns"]
    assert changed.select(exact) == plain.select(exact)
    assert changed["score"].to_pylist() == pytest.approx(plain["score"].to_pylist(), abs=1e-6)


def test_copies_of_a_column_give_its_own_discords():
    flow = machine()["flow"]
    found = stages.discords(table_of([flow, flow]))
    assert found.drop_columns("columns") == stages.discords(tables.from_values(flow))
    assert found["columns"].to_pylist() == ["0"] * 3


def test_constant_columns_have_no_discord():
    assert len(stages.discords(table_of(np.ones((2, 300))), window=20)) == 0


def test_a_threshold_keeps_the_findings_that_reach_it():
    best = stages.discords(pa.table(machine()), top=5)
    assert stages.discords(pa.table(machine()), threshold=best["score"][1].as_py()) == best[:2]


def test_a_scan_that_would_take_hours_is_refused():
    noise = np.random.default_rng(0).normal(size=(2, 1_100_000))
    with pytest.raises(DataError, match=r"could take hours.*the limit is"):
        stages.discords(table_of(noise), window=100)


def test_an_exact_search_that_would_take_hours_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "JOINT_STEPS", 100_000_000)
    with pytest.raises(DataError, match="Lower --kth"):
        stages.discords(pa.table(machine()), window=50, kth=30)

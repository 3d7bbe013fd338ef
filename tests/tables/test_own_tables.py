"""Our own tables come back with the types that they were written with."""

import pyarrow as pa
import pytest

from surprise_cli import stages, tables

PLACE = {"rank": [1, 2], "start": [3, 9], "end": [5, 10], "score": [2.5, 0.5]}
DETECTED = PLACE | {"reason": ["level", "shape"], "window": [2, 8]}
SCORES = {"start": [0, 1], "value": [1.5, None], "score": [0.25, None]}

OURS = {
    "detect": DETECTED | {"observed": [1.234, None], "expected": [7.0, None]},
    "detect, whole values": DETECTED | {"observed": [3.0, 4.0], "expected": [7.0, 1.0]},
    "detect --scores": SCORES | {"expected": [1.0, None], "low": [-1.125, None], "high": [2.0, 3]},
    "tarzan": PLACE | {"word": ["ab", "ba"], "observed": [3, 4], "expected": [0.5, 1.0]},
    "tarzan --scores": {"start": [0], "end": [2], "observed": [3], "score": [1.5]},
    "words": {"rank": [1], "pattern": ["ab"], "length": [2], "observed": [3]},
}


@pytest.mark.parametrize("ending", ["csv", "parquet"])
@pytest.mark.parametrize("command", OURS)
def test_counts_stay_whole_and_measures_fractional(command, ending, tmp_path):
    written = pa.table(OURS[command])
    tables.write(written, tmp_path / f"a.{ending}")
    assert tables.read(tmp_path / f"a.{ending}") == written


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_an_evaluation_keeps_its_measures(ending, tmp_path):
    written = stages.evaluate(pa.table(DETECTED), labels=pa.table({"start": [3], "end": [5]}))
    tables.write(written, tmp_path / f"a.{ending}")
    read = tables.read(tmp_path / f"a.{ending}")
    assert read.drop_columns("series") == written.drop_columns("series")


def test_a_users_own_low_and_high_are_left_alone(tmp_path):
    (tmp_path / "a.csv").write_text("start,score,low,high\n0,1,1.50,yes\n1,2,007,no\n")
    read = tables.read(tmp_path / "a.csv")
    assert (read["low"].to_pylist(), read["high"].to_pylist()) == (["1.50", "007"], ["yes", "no"])
    (tmp_path / "b.csv").write_text("value,expected,low,high\n5,1,x,9\n7,1,y,8\n")
    assert tables.read(tmp_path / "b.csv").to_pydict() == {"value": [5, 7]}
    assert tables.read(tmp_path / "b.csv", columns=("high",)).to_pydict() == {"value": [9, 8]}

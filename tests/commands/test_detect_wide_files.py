"""How `detect` reads a table with several columns of numbers."""

import numpy as np

from surprise_cli import limits
from tests.running import sh


def write(path, **columns):
    rows = (",".join(map(str, row)) for row in zip(*columns.values(), strict=True))
    path.write_text("".join(f"{row}\n" for row in [",".join(columns), *rows]))


def spiked(at, seed):
    values = np.random.default_rng(seed).normal(50, 1, 600).round(2)
    values[at] = 90
    return values


def test_the_sample_pump_has_one_broken_relation():
    [found] = sh("surprise detect pump.csv --threshold 1").rows
    assert (found["start"], found["end"], found["reason"]) == ("1400", "1460", "relation")
    assert found["columns"].startswith("flow")


def test_ids_and_running_numbers_are_left_out(tmp_path):
    ids = np.random.default_rng(0).integers(0, 9, 600)
    ids[50] = 10**9
    write(tmp_path / "m.csv", a=spiked(100, 1), request_id=ids, b=spiked(400, 2), n=range(7, 607))
    run = sh("surprise detect m.csv --threshold 1 -v", tmp_path)
    assert sorted((row["start"], row["columns"][0]) for row in run.rows) == [
        ("100", "a"),
        ("400", "b"),
    ]
    assert 'leaves out columns "request_id", "n"' in run.err


def test_chosen_columns_are_a_series_each_unless_they_are_taken_jointly(tmp_path):
    write(tmp_path / "m.csv", a=spiked(100, 1), b=spiked(400, 2), c=spiked(500, 3))
    apart = sh("surprise detect m.csv -c a -c b --threshold 1", tmp_path)
    assert apart.column("series") == ["a", "b"] and "columns" not in apart.rows[0]
    joint = sh("surprise detect m.csv -c a -c b --jointly --threshold 1", tmp_path)
    assert sorted(joint.column("start", int)) == [100, 400] and "series" not in joint.rows[0]


def test_each_machine_of_a_long_table_is_judged_by_itself(tmp_path):
    a, b = (
        np.ravel([spiked(at, seed), spiked(at + 50, seed + 5) * 9], "F")
        for at, seed in ((100, 1), (300, 2))
    )
    write(tmp_path / "m.csv", host=["x", "y"] * 600, a=a, b=b)
    rows = sh("surprise detect m.csv --by host --threshold 1", tmp_path).rows
    found = sorted((row["series"], int(row["start"])) for row in rows)
    assert found == [("x", 100), ("x", 300), ("y", 150), ("y", 350)]


def test_a_table_that_is_too_wide_is_refused_with_the_limit(tmp_path):
    values = np.random.default_rng(0).integers(0, 99, (limits.JOINT_COLUMNS + 1, 20))
    write(tmp_path / "m.csv", **{f"m{at}": own for at, own in enumerate(values)})
    run = sh("surprise detect m.csv", tmp_path)
    assert run.status == 1 and f"{limits.JOINT_COLUMNS:,}" in run.err

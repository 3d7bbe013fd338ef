"""`discords --jointly`, through the command."""

import numpy as np
import pytest

from tests import signals
from tests.running import sh

JOINTLY = "surprise discords --jointly"


def write(path, **columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))


@pytest.fixture
def folder(tmp_path):
    flow, heat, load, *normal = (signals.wave(1000, seed=seed) for seed in range(6))
    # An hour is missing before row 200.
    time = 1_700_000_000 + np.arange(1000) + 3600 * (np.arange(1000) >= 200)
    heat = signals.with_bump(heat, 600)
    write(tmp_path / "pump.csv", time=time, id=range(1000), flow=flow, heat=heat, load=load)
    write(tmp_path / "normal.csv", load=normal[0], heat=normal[1], flow=normal[2])
    write(tmp_path / "partial.csv", flow=normal[0], load=normal[1])
    return tmp_path


@pytest.mark.parametrize("options", ["", "-c heat -c flow", "-r normal.csv", "--raw --kth 2"])
def test_the_first_finding_names_the_odd_column(folder, options):
    (row,) = sh(f"{JOINTLY} {options} --top 1 pump.csv", folder).rows
    assert list(row)[-3:] == ["distance", "neighbor", "columns"]
    assert (row["columns"], int(row["end"]) - int(row["start"])) == ("heat", 50)
    assert int(row["start"]) < 625 and int(row["end"]) > 600


def test_no_window_spans_a_break(folder):
    run = sh(f"{JOINTLY} -w 50 --max-gap 1m --threshold 0 pump.csv", folder)
    starts = run.column("start", int) + run.column("neighbor", int)
    assert len(starts) > 20 and not any(150 < start < 200 for start in starts)
    unbroken = sh(f"{JOINTLY} -w 50 --top 1 pump.csv", folder)
    assert run.rows[0]["start"] == unbroken.rows[0]["start"]


def test_without_the_option_each_column_is_a_series(folder):
    run = sh("surprise discords -c flow -c heat --top 1 pump.csv", folder)
    assert run.column("series") == ["flow", "heat"]
    assert "columns" not in run.rows[0]


def test_a_reference_that_lacks_a_column_is_refused(folder):
    run = sh(f"{JOINTLY} -r partial.csv pump.csv", folder)
    assert run.status == 1
    assert "partial.csv" in run.err and 'no column of values named "heat"' in run.err

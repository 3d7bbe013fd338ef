import numpy as np
import pyarrow as pa
import pytest

from surprise_cli import stages
from surprise_cli.algorithms.hilbert import along_curve
from tests.public_data import DATA, needs_data
from tests.running import sh


def hilbert(lat, lon, **settings):
    return stages.hilbert(pa.table({"lat": lat, "lon": lon}), **settings)["value"].to_pylist()


@pytest.mark.parametrize("order", [1, 2, 3, 8])
def test_the_curve_visits_each_cell_once_and_moves_one_cell_at_a_time(order):
    x, y = np.indices((2**order, 2**order)).reshape(2, -1)
    distance = along_curve(x, y, order)
    assert sorted(distance) == list(range(4**order))
    visit = np.argsort(distance)
    assert set(np.abs(np.diff(x[visit])) + np.abs(np.diff(y[visit]))) == {1}


def test_crossing_the_date_line_is_like_crossing_any_other():
    lat, east = np.sin(np.arange(50.0)), np.arange(50) / 16
    assert hilbert(lat, (east + 178.5 + 180) % 360 - 180) == hilbert(lat, east + 10)


def test_a_track_that_never_moves_is_constant_and_a_lost_fix_is_a_gap():
    assert hilbert([5.0, 5.0, None, 5.0], [7.0] * 4) == [0, 0, None, 0]


def test_the_detour_is_found():
    run = sh(
        "surprise hilbert track.csv | surprise discretize -w 50 | surprise sequitur | surprise rra"
    )
    assert int(run.rows[0]["start"]) < 760 and int(run.rows[0]["end"]) > 730  # as planted


def test_gpx_is_read_with_its_times_and_without_entities():
    gpx = b"""<?xml version="1.0"?>%b<gpx xmlns="http://www.topografix.com/GPX/1/1">
        <metadata><time>2020</time></metadata><wpt lat="9" lon="9"/><trk><trkseg>
        <trkpt lat="1" lon="2"><time>2026-01-01T00:00:00Z</time></trkpt>
        <trkpt lon="3" lat="1"><time>2026-01-01T00:00:01Z</time></trkpt></trkseg></trk></gpx>"""
    assert sh("surprise hilbert --order 1", stdin=gpx % b"").out == (
        b"time,value\n2026-01-01T00:00:00Z,0\n2026-01-01T00:00:01Z,3\n"
    )
    refused = sh("surprise hilbert", stdin=gpx % b'<!DOCTYPE gpx [<!ENTITY a "b">]>')
    assert (refused.status, "entities" in refused.err) == (1, True)


def test_swapped_columns_are_noticed():
    run = sh("surprise hilbert", stdin=b"151.2,-33.8\n151.3,-33.9\n")
    assert "line 1, column 1: 151.2 is beyond the limit of 90" in run.err


@needs_data
def test_the_commute_is_read_in_both_forms():
    for name in ("commute.csv", "commute.gpx"):
        values = sh(f"surprise hilbert {DATA}/gps/{name}").column("value", int)
        assert len(values) > 17_000 and 0 <= min(values) < max(values) < 4**8

"""A track as a map: its geometry, in characters, and as a picture."""

import io
import re
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from surprise_cli import plot, tables
from surprise_cli.errors import DataError
from surprise_cli.plot.charts import charts_of
from surprise_cli.plot.strokes import RED
from tests.running import sh

METERS_A_DEGREE = 111_195


def track(lat, lon, **more):
    return pa.table({"lat": np.array(lat, float), "lon": np.array(lon, float), **more})


def ring(lat=60.0, lon=10.0, meters=1000, rows=200):
    """A circle on the ground, clockwise from its northern end."""
    turn, radius = np.linspace(0, 2 * np.pi, rows), meters / METERS_A_DEGREE
    east = radius * np.sin(turn) / np.cos(np.radians(lat))
    return track(lat + radius * np.cos(turn), (lon + east + 180) % 360 - 180)


def findings(*spans, **more):
    start, end = map(list, zip(*spans, strict=True))
    ranks = list(range(1, len(spans) + 1))
    return pa.table(
        {"rank": ranks, "start": start, "end": end, "score": [0.5] * len(spans), **more}
    )


def inside(text):
    """The characters within the frame."""
    return np.array(
        [list(line[1:-1]) for line in text.splitlines() if re.fullmatch(r"\|.*\|", line)]
    )


@pytest.mark.parametrize(("lat", "lon"), [(0, 0), (60, 10), (-75, 180), (45, -179.999)])
def test_a_circle_on_the_ground_is_one_on_the_map(lat, lon):
    [chart] = charts_of(ring(lat, lon), None, "")
    assert np.hypot(*chart.points.T) == pytest.approx(1000, rel=2e-3)
    assert chart.points[[0, 50]] == pytest.approx(np.array([[0, 1000], [1000, 0]]), abs=10)


def test_a_track_may_circle_a_pole_or_the_globe():
    for lat in (89.99, 0):
        [chart] = charts_of(track([lat] * 360, np.arange(360) - 180), None, "")
        assert np.hypot(*chart.points.T) == pytest.approx((90 - lat) * METERS_A_DEGREE, rel=1e-3)
        assert chart.scale(chart.view())[1].endswith("at the center") == (lat == 0)


def test_characters_keep_the_proportions_and_the_scale_is_true():
    text = plot.as_text(ring(), findings((40, 60)), ascii=True, width=100)
    cells = inside(text)
    lines, columns = np.nonzero(np.isin(cells, list("'-*.:+|")))
    assert np.ptp(columns) == pytest.approx(2 * np.ptp(lines), abs=3)
    bar, length = re.search(r"^(\|-+\|) (\d+) km", text, re.MULTILINE).groups()
    assert len(bar) - 1 == pytest.approx(np.ptp(columns) * int(length) / 2, abs=1.5)
    assert np.nonzero(cells == "1")[1].min() >= columns.max() - 2  # in the east
    assert re.search(r"#1  rows 40\.\.60  score 0\.5  59\.999\d\d N 10\.01\d+ E", text)


def test_crossing_the_date_line_is_like_crossing_any_other():
    here, there = (inside(plot.as_text(ring(lon=lon), ascii=True)) for lon in (10, 180))
    assert (here == there).mean() > 0.99


def test_no_line_crosses_a_gap_or_a_break():
    lon = [0, 0.001, 0.009, 0.01]
    whole = track([0] * 4, lon)
    gap = track([0, 0, np.nan, 0, 0], [*lon[:2], 0.005, *lon[2:]])
    broken = track([0] * 4, lon, **{"break": [False, False, True, False]})
    middles = [inside(plot.as_text(one, ascii=True))[:, 30:50] for one in (whole, gap, broken)]
    assert [(cells != " ").any() for cells in middles] == [True, False, False]


def test_max_gap_breaks_a_track(tmp_path):
    path = tmp_path / "track.csv"
    path.write_text(
        "time,lat,lon\n2026-01-01 10:00,1,2\n2026-01-01 10:01,1,3\n2026-01-02 10:00,2,3\n"
    )
    [chart] = charts_of(tables.read(path, or_track=True, max_gap=3600), None, "")
    assert chart.is_joined.tolist() == [False, True, False]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("style", [{"ascii": True}, {"color": True}, {"width": 30, "height": 3}])
def test_a_lone_point_and_a_finding_in_a_gap_are_drawn(style):
    text = plot.as_text(track([5, np.nan], [7, np.nan]), findings((1, 2), (0, 1)), **style)
    assert "5.00000 N 7.00000 E" in text and "rows 1..2" in text
    assert max(map(len, re.sub(r"\x1b\[\d+m", "", text).splitlines())) <= style.get("width", 80)


def test_what_cannot_be_mapped_is_refused():
    with pytest.raises(DataError, match="none of its rows has both"):
        plot.as_text(track([np.nan, 1], [1, np.nan]))
    with pytest.raises(DataError, match="beyond its 200 rows"):
        plot.as_text(ring(), findings((190, 201)))


def test_each_track_gets_its_own_findings():
    both = pa.concat_tables([ring(), ring()]).append_column("series", [["a"] * 200 + ["b"] * 200])
    charts = charts_of(both, findings((3, 9), series=["b"]), "")
    assert [(chart.title, len(chart.findings)) for chart in charts] == [("a", 0), ("b", 1)]


def test_a_picture_is_round_and_stands_alone():
    png, svg = io.BytesIO(), io.BytesIO()
    plot.as_image(ring(), findings((0, 200)), stream=png)
    pixels = imread(io.BytesIO(png.getvalue()))[60:880, :, :3]  # below the legend
    lines, columns = np.nonzero(np.abs(pixels - to_rgb(RED)).max(axis=2) < 0.02)
    assert np.ptp(columns) == pytest.approx(np.ptp(lines), rel=0.01)
    plot.as_image(ring(), findings((40, 60)), stream=svg, format="svg")
    texts = {text.strip() for text in ElementTree.fromstring(svg.getvalue()).itertext()}
    assert {"#1", "500 m", "start", "end"} <= texts
    assert not re.search(rb'<image|href="[^#]', svg.getvalue())


def test_gpx_is_a_map_and_bare_columns_are_one_only_if_asked():
    gpx = (
        b'<gpx><trk><trkseg><trkpt lat="1" lon="2"/><trkpt lat="1.1" lon="2"/></trkseg></trk></gpx>'
    )
    bare = b"1.5,2.25\n1.75,2.5\n1.5,2.3\n1.6,2.1\n"
    assert b"north is up" in sh("surprise plot", stdin=gpx).out
    assert b"north is up" in sh("surprise plot --map", stdin=bare).out
    lines = sh("surprise plot", stdin=b"latitude,longitude\n" + bare).out
    assert b"longitude" in lines and b"north is up" not in lines

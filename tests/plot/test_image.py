"""Alarms and the band, in PNG and SVG."""

import io
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from surprise_cli import plot
from surprise_cli.arrays import Spans
from surprise_cli.plot.strokes import PALE_BLUE, PALE_GRAY, PINK, RED
from surprise_cli.report import SurpriseWarning
from tests.detected import (
    ALARM,
    FAINT,
    NEAR_MISS,
    findings_csv,
    first_columns,
    of_series,
    read,
    scores_csv,
)
from tests.running import sh


@pytest.fixture
def drawn(tmp_path):
    def picture(table, findings=None, format="svg"):
        stream, found = io.BytesIO(), None if findings is None else read(findings, tmp_path)
        plot.as_image(read(table, tmp_path), found, stream=stream, format=format)
        return stream.getvalue()

    return picture


def texts(svg):
    return [text.strip() for text in ElementTree.fromstring(svg).itertext()]


def painted(png, color):
    return (np.abs(imread(io.BytesIO(png))[..., :3] - to_rgb(color)) < 0.004).all(axis=-1)


def stripes(png, color):
    """The middle of each stripe near the top of the series, as a share of the width."""
    columns = painted(png, color)[65:95].sum(axis=0) > 10
    runs = Spans.runs(np.convolve(columns, np.ones(5), "same") > 0)
    return (runs.start + runs.end) / 2 / len(columns)


def test_scores_and_findings_make_one_picture(tmp_path):
    (tmp_path / "found.csv").write_text(findings_csv(ALARM, NEAR_MISS))
    line = "surprise plot --findings found.csv -o a.svg"
    run = sh(line, cwd=tmp_path, stdin=scores_csv(ALARM, NEAR_MISS).encode())
    assert (run.status, run.err) == (0, "")
    assert set(texts((tmp_path / "a.svg").read_bytes())) >= {
        *("1 alarm", "usual", "expected", "alarm level", "observed 90.5, expected 50"),
        *("#1  alarm, score 3.14", "#2  no alarm, score 0.999"),
    }


def test_an_alarm_is_red_and_another_finding_gray_over_the_band(drawn):
    png = drawn(scores_csv(ALARM, NEAR_MISS), findings_csv(ALARM, NEAR_MISS), "png")
    assert stripes(png, PINK) == pytest.approx([0.46], abs=0.02)
    assert stripes(png, PALE_GRAY) == pytest.approx([0.19], abs=0.02)
    assert painted(png, PALE_BLUE)[:350].mean() > 0.15


@pytest.mark.parametrize("spans", [None, [], [NEAR_MISS, FAINT]])
def test_without_an_alarm_it_says_so_and_nothing_is_red(drawn, spans):
    svg = drawn(scores_csv(NEAR_MISS), None if spans is None else findings_csv(*spans))
    assert "no alarm" in texts(svg)
    assert RED.encode() not in svg and PINK.encode() not in svg


@pytest.mark.parametrize("in_findings", [None, 3, 400])
def test_every_alarm_is_shaded(drawn, in_findings):
    alarms = [(2 * at, 2 * at + 1, 500 - at) for at in range(400)]
    findings = None if in_findings is None else findings_csv(*alarms[:in_findings])
    svg = drawn(scores_csv(*alarms, rows=800), findings)
    assert "400 alarms" in texts(svg)
    assert svg.count(f"fill: {PINK}".encode()) == 2 * 400 + 1  # Two panels and the legend.


def test_a_series_with_an_alarm_is_drawn_before_those_without(drawn):
    quiet = {f"quiet{at}": scores_csv(rows=20) for at in range(3)}
    loud = {f"loud{at}": scores_csv((5, 6, 2), rows=20) for at in range(9)}
    with pytest.warns(SurpriseWarning, match="of 12 series, only 9"):
        svg = drawn(of_series(quiet | loud))
    titles = [text for text in texts(svg) if text.startswith(("quiet", "loud"))]
    assert titles == [f"{name}: 1 alarm" for name in loud]


def test_a_close_up_has_the_band_or_else_the_nearest_neighbor(drawn):
    scores, findings = scores_csv(ALARM), findings_csv(ALARM)
    assert b"nearest neighbor" not in drawn(scores, findings)
    assert b"nearest neighbor" in drawn(scores, findings.replace(",up,", ",,"))
    assert b"nearest neighbor" in drawn(first_columns(scores, 3), findings)


def test_tables_without_the_newer_columns_are_drawn(drawn):
    svg = drawn(first_columns(scores_csv(ALARM), 4), first_columns(findings_csv(ALARM, FAINT), 8))
    assert {"1 alarm", "#1  alarm, score 3.14", "#2  no alarm, score 0.209"} <= set(texts(svg))
    assert "usual" not in texts(svg)


def test_findings_alone_are_bars(drawn):
    with pytest.warns(SurpriseWarning, match="findings alone"):
        shown = texts(drawn(findings_csv(ALARM, FAINT)))
    assert {"1 alarm", "3.14  observed 90.5, expected 50", "0.209  no alarm"} <= set(shown)


@pytest.mark.parametrize(
    ("rows", "score", "band"),
    [(1, 2, "50,40,60"), (12, 2, ",,"), (12, 2, "50,-inf,inf"), (12, 1e300, "50,50,50")],
)
def test_an_alarm_in_the_last_row_of_odd_scores_is_drawn(drawn, rows, score, band):
    svg = drawn(scores_csv((rows - 1, rows, score), rows=rows, band=band))
    assert "1 alarm" in texts(svg) and RED.encode() in svg

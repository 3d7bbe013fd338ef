"""The report as its reader meets it. The pixels are read from the charts themselves."""

from functools import cache

import numpy as np
import pyarrow as pa
import pytest

from surprise_cli import plot, stages, tables
from tests.running import SAMPLES, sh

OUTAGE = "Wed 8 Apr, 15:00 to 19:45: 38.75, where about 76 was expected"
MARKUP = "</script><img src=x onerror=alert(1)><!-- $title 圧力"
PHONE = {"viewport": {"width": 360, "height": 700}, "has_touch": True, "is_mobile": True}

SCALES = "view.plots.map(({scales}) => [scales.x.min, scales.x.max])"
PAINTED = """(name) => {
  const {ctx, bbox} = view.plots[0];
  const copy = new OffscreenCanvas(bbox.width, bbox.height).getContext("2d");
  copy.drawImage(ctx.canvas, -bbox.left, -bbox.top);
  const {data, width, height} = copy.getImageData(0, 0, bbox.width, bbox.height);
  const ink = color(name).match(/\\w\\w/g).slice(0, 3).map((one) => parseInt(one, 16));
  const found = [];
  for (let at = 0; at < data.length / 4; at++) {
    if (data[4 * at + 3] > 100 && ink.every((one, part) => Math.abs(data[4 * at + part] - one) < 12))
      found.push([(at % width) / width, Math.floor(at / width) / height]);
  }
  return found;
}"""


@cache
def report(line):
    return sh(f"{line} --to html").out.decode()


def load():
    return report("surprise detect load.csv")


def painted(page, color):
    """Where the first chart has a color: rows of (across, down), each from 0 to 1."""
    return np.reshape(page.evaluate(PAINTED, color), (-1, 2))


def shown(page):
    """The two ends of the time axis, which all charts must share."""
    [ends] = {tuple(one) for one in page.evaluate(SCALES)}
    return np.array(ends)


def captions(page):
    return page.locator(".caption b").all_inner_texts()


def test_it_shows_the_series_its_score_and_the_findings_in_words(opened):
    page = opened(load(), timezone_id="Asia/Tokyo")
    assert page.inner_text("h1") == "load.csv 1 alarm"
    assert captions(page) == ["kW", "score"]
    assert page.inner_text("#lists .alarm").startswith(OUTAGE)
    assert "usual range" in page.inner_text("#legend")
    assert painted(page, "alarm")[:, 0] == pytest.approx(3622 / 4032, abs=0.015)
    assert np.ptp(painted(page, "line")[:, 0]) > 0.98


def test_a_click_on_a_finding_zooms_to_it_and_a_link_keeps_it(opened):
    page = opened(load(), timezone_id="America/Chicago")
    page.click("#lists .alarm")
    zoomed = shown(page)
    assert 5 < np.ptp(zoomed) / 3600 < 48
    assert painted(page, "alarm")[:, 0].mean() == pytest.approx(0.5, abs=0.02)
    page.locator(".u-over").first.hover()
    assert page.inner_text(".caption span").startswith("Wed 8 Apr, 17:")
    assert page.url.endswith("#finding=1")
    assert shown(opened(load(), "#finding=1")) == pytest.approx(zoomed, abs=1)


def test_the_mouse_zooms_and_pans(opened):
    page = opened(load())
    whole, box = shown(page), page.locator(".u-over").first.bounding_box()

    def drag(start, end):
        page.mouse.move(box["x"] + start * box["width"], box["y"] + 50)
        page.mouse.down()
        page.mouse.move(box["x"] + end * box["width"], box["y"] + 50, steps=3)
        page.mouse.up()
        return (shown(page) - whole[0]) / np.ptp(whole)

    assert drag(0.25, 0.5) == pytest.approx([0.25, 0.5], abs=0.01)
    page.keyboard.down("Shift")
    assert drag(0.6, 0.2) == pytest.approx([0.35, 0.6], abs=0.01)
    page.keyboard.up("Shift")
    page.click("text=Show all")
    assert shown(page) == pytest.approx(whole, abs=1)


def test_the_keyboard_reaches_everything(opened):
    page = opened(load())
    whole, stops = shown(page), []
    for _ in range(8):
        page.keyboard.press("Tab")
        stops.append(
            page.evaluate("document.activeElement.ariaLabel || document.activeElement.innerText")
        )
    assert stops[:7] == [
        "Dark colors",
        "Pan left",
        "Pan right",
        "Zoom in",
        "Zoom out",
        "Show all",
        "Charts",
    ]
    page.keyboard.press("Enter")
    assert page.inner_text("#chosen") == OUTAGE
    zoomed = shown(page)
    page.keyboard.press("+")
    page.keyboard.press("ArrowLeft")
    assert (shown(page) - zoomed[0]) / np.ptp(zoomed) == pytest.approx([0.125, 0.625])
    for _ in range(2):
        page.keyboard.press("ArrowDown")
    assert page.get_attribute("[aria-current=true].quiet", "data-finding") == "2"
    page.keyboard.press("0")
    assert shown(page) == pytest.approx(whole, abs=1)


def test_it_fits_a_phone_and_follows_two_fingers(opened):
    page = opened(load(), **PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    whole, box = shown(page), page.locator(".u-over").first.bounding_box()
    touch = page.context.new_cdp_session(page)
    for kind, apart in (("touchStart", 30), ("touchMove", 60), ("touchMove", 90)):
        points = [{"x": 190 + side * apart, "y": box["y"] + 50} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert np.ptp(shown(page)) == pytest.approx(np.ptp(whole) / 3, rel=0.05)
    page.tap("#lists .alarm")
    assert page.inner_text("#chosen") == OUTAGE


def test_it_is_dark_if_the_system_is_and_can_be_switched(opened):
    page = opened(load(), color_scheme="dark")
    paper = "getComputedStyle(document.body).backgroundColor"
    assert page.evaluate(paper) == "rgb(19, 24, 31)" and len(painted(page, "line"))
    page.click("#theme")
    assert page.evaluate(paper) == "rgb(255, 255, 255)" and len(painted(page, "line"))


def test_a_grammar_lights_up_its_rules_and_a_discord_gets_its_match(opened):
    grammar = stages.sequitur(stages.discretize(tables.read(SAMPLES / "ecg.csv"), window=120))
    page = opened(plot.report_of(stages.rra, grammar))
    assert len(painted(page, "motif")) == len(painted(page, "match")) == 0

    page.click("[data-motif='0']")
    spans = stages.rules(grammar, top=1, occurrences=True).to_pylist()
    lit = np.unique(painted(page, "motif")[:, 0]) * np.ptp(shown(page)) + shown(page)[0]
    is_inside = np.array([(one["start"] - 30 < lit) & (lit < one["end"] + 30) for one in spans])
    assert is_inside.any(axis=0).all() and is_inside.any(axis=1).all()

    page.click("[data-finding='0']")
    neighbor = stages.rra(grammar, top=1)["neighbor"][0].as_py()
    assert f"nearest match (rows {neighbor:,} to" in page.inner_text("#chosen")
    assert (painted(page, "match")[:, 1] > 0.1).sum() > 50


def test_a_wide_table_shows_the_columns_responsible_whatever_their_names(opened):
    pump = tables.read(SAMPLES / "pump.csv", jointly=True)
    pump = pump.rename_columns([name.replace("flow", MARKUP) for name in pump.column_names])
    page = opened(plot.report_of(stages.detect, pump, title=MARKUP), **PHONE)
    page.click("#lists .alarm")
    assert page.title() == MARKUP and page.locator("img").count() == 0
    assert captions(page) == [MARKUP, "pressure", "current", "score"]
    page.click("#columns >> text=voltage")
    assert "voltage" in captions(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_log_shows_its_lines_as_text(opened, tmp_path):
    log = (SAMPLES / "app.log").read_text().replace("No space left on device", MARKUP)
    (tmp_path / "app.log").write_text(log)
    line = "surprise templates app.log | surprise detect --log app.log --to html"
    page = opened(sh(line, cwd=tmp_path).out.decode())
    inside = [row.split("\t") for row in page.locator(".lines .inside").all_inner_texts()]
    assert inside[0] == ["284", log.splitlines()[283]]
    assert inside[1][1].endswith(MARKUP) and page.locator("img").count() == 0


def test_many_series_are_listed_worst_first(opened):
    page = opened(report("surprise outliers hosts.csv"))
    assert page.inner_text("#verdict") == "1 alarm in 1 of 12 series"
    assert page.locator("#series bdi").first.inner_text() == "web07"
    assert "expected from the other series" in page.inner_text("#legend")
    page.click("#series >> text=web01")
    assert page.inner_text("#about").startswith("web01: 144 rows")
    assert len(painted(page, "alarm")) == 0


def test_a_phone_shows_the_verdict_and_the_first_finding_without_scrolling(opened):
    page = opened(report("surprise outliers hosts.csv"), **PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("#lists .alarm").bounding_box()["y"] < 350


def test_long_labels_widen_the_axis_of_all_charts_alike(opened):
    values = 8_000_500_000 + np.arange(50) % 7
    page = opened(plot.as_html(pa.table({"value": values, "score": np.zeros(50)})))
    assert "8,000,500,004" in page.evaluate("view.plots[0].axes[1]._values")
    [left] = set(page.evaluate("view.plots.map((one) => one.bbox.left)"))
    assert left > 80


def test_a_track_is_a_map_that_zooms_to_a_finding(opened):
    track = tables.read(SAMPLES / "track.csv", tables.Kind.TRACK)
    page = opened(plot.as_html(track, stages.discords(stages.hilbert(track), window=50)))
    page.click("[data-finding='0']")
    found, whole = (page.locator(one).bounding_box() for one in ("path.found:not(.aside)", "svg"))
    for start, size in (("x", "width"), ("y", "height")):
        middle = whole[start] + whole[size] / 2
        assert found[start] + found[size] / 2 == pytest.approx(middle, abs=5)


def test_a_million_samples_fit_a_mail_and_every_spike_is_drawn(opened):
    values = np.random.default_rng(0).normal(size=1_000_000)
    places = np.arange(50_003, len(values), 100_000)
    values[places] = np.resize([30, -30], len(places))
    curves = {"value": values, "score": np.abs(values) / 10, "expected": np.sin(values)}
    text = plot.as_html(pa.table(curves | {"low": values / 9 - 5, "high": values / 9 + 5}))
    assert len(text.encode()) < 5_000_000
    page = opened(text)
    ink = painted(page, "line")
    rows = ink[:, 0] * np.ptp(shown(page)) + shown(page)[0]
    for is_far, spikes in ((ink[:, 1] < 0.15, places[::2]), (ink[:, 1] > 0.85, places[1::2])):
        assert set(np.round(rows[is_far], -4)) == set(np.round(spikes, -4))


def test_a_notebook_shows_it_in_a_frame(opened):
    cell = plot.report_of(stages.detect, tables.read(SAMPLES / "load.csv"))._repr_html_()
    frame = opened(f'<meta charset="utf-8">{cell}').frame_locator("iframe")
    frame.locator("#lists .alarm").click()
    assert frame.locator("#chosen").inner_text() == OUTAGE


def test_without_scripts_the_findings_can_still_be_read(opened):
    assert OUTAGE in opened(load(), java_script_enabled=False).inner_text("body")

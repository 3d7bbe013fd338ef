"""What each stage and command puts on its page."""

import re

import numpy as np
import pyarrow as pa
import pytest

from surprise_cli import plot, stages, tables
from surprise_cli.errors import SurpriseWarning
from tests.report.pages import captions_of, content_of, curves_of
from tests.running import SAMPLES, sh


def symbols():
    return stages.discretize(tables.read(SAMPLES / "ecg.csv"), window=120)


def grammar():
    return stages.sequitur(symbols())


@pytest.mark.parametrize(
    ("stage", "make", "options", "captions"),
    [
        ("detect", lambda: tables.read(SAMPLES / "load.csv"), {}, ["value", "score"]),
        ("discords", lambda: tables.read(SAMPLES / "ecg.csv"), {"window": 120}, ["value", "score of the findings"]),
        ("rra", grammar, {}, ["value", "distance to the nearest match", "score"]),
        ("density", grammar, {"top": 2}, ["value", "rules that cover it", "score"]),
        ("tarzan", lambda: stages.build_tree(symbols()), {"top": 2, "reference": stages.discretize(tables.read(SAMPLES / "ecg.csv").slice(0, 2000), like=symbols())}, ["value", "score"]),
    ],
)  # fmt: skip
def test_a_page_has_its_stage_s_own_findings(stage, make, options, captions):
    stage, table = getattr(stages, stage), make()
    content, found = content_of(plot.report_of(stage, table, **options)), stage(table, **options)
    rows = [one["rows"] for one in content["series"][0]["findings"]]
    assert rows == [[one["start"], one["end"]] for one in found.to_pylist()] != []
    assert captions_of(content) == captions
    assert np.allclose(curves_of(content)["y"], table["value"], equal_nan=True)


def test_the_band_is_that_of_the_scores_and_asking_for_them_gives_the_same_page():
    load = tables.read(SAMPLES / "load.csv")
    content = content_of(plot.report_of(stages.detect, load))
    scores = stages.detect(load, scores=True)
    for name in ("expected", "low", "high"):
        assert np.allclose(curves_of(content)[name], scores[name], equal_nan=True)
    assert content_of(plot.report_of(stages.detect, load, scores=True)) == content


def test_a_host_is_drawn_beside_what_its_peers_suggest():
    hosts = tables.read(SAMPLES / "hosts.csv", jointly=True)
    [worst] = stages.outliers(hosts, top=1).to_pylist()
    expected = curves_of(content_of(plot.report_of(stages.outliers, hosts)))["expected"]
    assert expected[worst["start"] : worst["end"]].mean() == pytest.approx(worst["expected"])


def findings_of(content, series=0):
    return content["series"][series]["findings"]


@pytest.mark.parametrize("options", [{"top": 1}, {"threshold": 99}, {"top": 1, "threshold": 99}])
def test_no_option_hides_an_alarm_or_changes_its_words(options):
    values = np.random.default_rng(0).normal(size=3000)
    values[300::500] += [10, 20, -30, 40, 50, 60]
    whole, picked = (
        content_of(plot.report_of(stages.detect, values, **one)) for one in ({}, options)
    )
    assert picked["verdict"] == "6 alarms" and findings_of(picked) == findings_of(whole)


@pytest.mark.parametrize("options", [{}, {"top": 1}, {"threshold": 99}, {"scores": True}])
def test_hosts_are_listed_by_their_scores_with_every_alarm(options):
    hosts = tables.read(SAMPLES / "hosts.csv", jointly=True)
    content = content_of(plot.report_of(stages.outliers, hosts, **options))
    ranked = stages.outliers(hosts, scores=True)["series"].to_pylist()
    assert [one["name"] for one in content["series"]] == ranked
    assert [one["verdict"] for one in content["series"]] == ["1 alarm", *["no alarm"] * 11]


def test_a_host_that_could_not_be_compared_does_not_pass_for_normal():
    hosts = tables.read(SAMPLES / "hosts.csv", jointly=True)
    hosts = hosts.set_column(1, "value:dead", pa.array([1.0] * 3 + [None] * 141))
    with pytest.warns(SurpriseWarning, match="no score"):
        last = content_of(plot.report_of(stages.outliers, hosts))["series"][-1]
    assert (last["name"], last["verdict"], last["findings"]) == ("dead", "not compared", [])


@pytest.mark.parametrize(
    ("times", "breaks"),
    [
        (np.r_[0:100, 200:300], [[99, 200]]),
        (np.r_[0:100, 150, 200:300], [[99, 150]]),
        (np.cumsum(np.resize([1, 1, 1, 50], 200)), []),
    ],
)
def test_no_line_is_drawn_across_a_hole_in_time(times, breaks):
    table = pa.table({"time": times.astype(str), "value": np.sin(times)})
    assert content_of(plot.as_html(table))["series"][0]["breaks"] == breaks


def test_a_raw_log_needs_no_pipeline():
    run = sh("surprise detect app.log --to html")
    piped = sh("surprise templates app.log | surprise detect --log app.log --to html")
    assert content_of(run.out) == content_of(piped.out) and "read as a raw log" in run.err


def test_a_table_that_is_named_like_a_log_stays_a_table(tmp_path):
    run = sh(f"cp {SAMPLES}/today.csv kW.log; surprise detect kW.log --to html", cwd=tmp_path)
    assert captions_of(content_of(run.out)) == ["kW", "score"] and not run.err


def test_the_lines_of_another_log_are_not_shown():
    run = sh("surprise templates app.log | surprise detect --log <(tac app.log) --to html")
    assert run.status == 0 and "do not match the templates" in run.err
    assert b"Warning: the lines of --log" in run.out
    inside = [line for line in findings_of(content_of(run.out))[0]["lines"] if line[3]]
    assert "Could not save order <*>" in inside[0][2]


def test_a_table_that_goes_to_a_report_s_name_earns_a_warning(tmp_path):
    assert "and no report" in sh(f"surprise detect today.csv -o {tmp_path}/r.html.gz").err
    with pytest.warns(SurpriseWarning, match="plot.report_of"):
        tables.write(tables.from_values([1.0]), tmp_path / "r.html")


def test_series_beyond_the_hundredth_still_count_in_the_verdict():
    names = [f"host{at}" for at in range(120)]
    table = pa.table({"series": np.repeat(names, 3), "value": np.arange(360.0)})
    places = {"rank": [1] * 120, "start": [0] * 120, "end": [1] * 120, "reason": ["spike"] * 120}
    found = pa.table({"series": names, **places, "score": np.linspace(0.9, 2, 120)})
    content = content_of(plot.as_html(table, found))
    assert [one["name"] for one in content["series"]] == names[:19:-1]
    assert content["verdict"] == "109 alarms in 109 of 120 series"
    assert content["notes"] == ["This page shows the worst 100 of 120 series."]


def test_findings_without_their_series_are_listed_in_words():
    found = stages.detect(tables.read(SAMPLES / "load.csv"))
    first = content_of(plot.as_html(found))["findings"][0]
    assert (first["when"], first["level"]) == ("Wed 8 Apr 2026, 15:00 to 19:45", "alarm")


def test_the_same_input_gives_the_same_bytes_and_the_status_is_kept(tmp_path):
    line = f"surprise detect {SAMPLES}/load.csv --threshold 1 --fail-if-found"
    assert sh(f"{line} -o a.html", cwd=tmp_path).status == 3
    page = sh(f"TZ=Asia/Tokyo {line} --to html").out
    assert page == (tmp_path / "a.html").read_bytes()
    assert str(SAMPLES).encode() not in page


def test_a_file_that_failed_is_named_on_the_page(tmp_path):
    (tmp_path / "bad.csv").write_text("kW\n1\n2\n")
    run = sh(f"surprise detect {SAMPLES}/today.csv bad.csv --to html", cwd=tmp_path)
    assert run.status == 1 and re.search(r"<li>Left out: [^<]*bad.csv", run.out.decode())
    assert captions_of(content_of(run.out)) == ["kW", "score"]


def test_values_keep_their_name_only_if_all_files_agree_on_it(tmp_path):
    for name in ("kW", "MW"):
        (tmp_path / f"{name}.csv").write_text(f"{name}\n1\n2\n3\n")
    for files, caption in (("kW.csv", "kW"), ("kW.csv MW.csv", "value")):
        page = sh(f"surprise plot {files} --to html", cwd=tmp_path).out
        assert captions_of(content_of(page)) == [caption]


def test_watch_shows_the_alarms_that_it_would_raise():
    [alarm] = sh("surprise watch pump.csv").rows
    content = content_of(sh("surprise watch pump.csv --to html").out)
    [finding] = content["series"][0]["findings"]
    assert finding["rows"][1] == int(alarm["row"]) + 1 and content["verdict"] == "1 alarm"


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("surprise detect load.csv --title T", 2, "--title is for a report"),
        ("surprise watch load.csv --state $D/s -o $D/r.html", 2, "without --state"),
        ("surprise templates app.log | surprise detect --log <(head -3 app.log) -o $D/r.html", 1, "has 3 lines"),
    ],
)  # fmt: skip
def test_a_refusal_leaves_the_old_report(line, status, message, tmp_path):
    (tmp_path / "r.html").write_text("old")
    run = sh(f"D={tmp_path}; {line}")
    assert run.status == status and message in run.err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]

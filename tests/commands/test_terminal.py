"""What a person sees, under a pseudo-terminal."""

import fcntl
import os
import pty
import re
import struct
import subprocess
import termios
from contextlib import suppress
from xml.etree import ElementTree

import numpy as np
import pytest

from surprise_cli import plot, tables
from tests.running import ENVIRONMENT, SAMPLES, sh

NASTY = "[bold red]\x1b]0;title\x07$x^$<b>"


def on_terminal(line, width=100, cwd=SAMPLES):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 40, width, 0, 0))
    env = {
        name: value for name, value in ENVIRONMENT.items() if name not in ("COLUMNS", "NO_COLOR")
    }
    env |= {"TERM": "xterm", "LC_ALL": "C.UTF-8"}
    with subprocess.Popen(
        ["bash", "-c", line], cwd=cwd, env=env, stdin=theirs, stdout=theirs, stderr=theirs
    ):
        os.close(theirs)
        seen = b""
        with suppress(OSError):
            while piece := os.read(ours, 1 << 16):
                seen += piece
    os.close(ours)
    return seen.decode().replace("\r\n", "\n")


def plain(screen):
    return re.sub(r"\r[^\r\n]*\x1b\[K|\x1b\[[0-9;]*m", "", screen)


def test_findings_are_a_table_and_other_kinds_csv():
    head, rule, first, *_ = plain(on_terminal("surprise detect load.csv", 120)).splitlines()
    assert head.split() == list(sh("surprise detect load.csv").rows[0])
    assert head.split()[:8] == [
        "rank",
        "start",
        "end",
        "start_time",
        "end_time",
        "score",
        "reason",
        "window",
    ]
    assert set(rule) == {"─"} and "2026-04-08" in first
    assert plain(on_terminal("surprise discretize today.csv")).startswith("start,end,time,")
    assert plain(on_terminal("surprise detect load.csv --to csv")).startswith("rank,start,")


def test_a_narrow_terminal_loses_no_digit():
    screen = plain(on_terminal("surprise discords load.csv --top 1", width=40))
    assert sh("surprise discords load.csv").rows[0]["neighbor"] in screen and "…" not in screen


def test_no_color_is_honored():
    for line in ("detect load.csv", "plot load.csv"):
        assert re.search(r"\x1b\[[0-9;]+m", on_terminal(f"surprise {line}"))
        assert not re.search(r"\x1b\[[0-9;]+m", on_terminal(f"NO_COLOR=1 surprise {line}"))


def test_parquet_and_a_missing_input_are_refused():
    assert "cannot be shown in a terminal" in on_terminal(
        "surprise discretize ecg.csv --to parquet"
    )
    assert "there is no input" in on_terminal("surprise detect")


def test_a_report_is_not_poured_into_a_terminal():
    assert "Use -o FILE.html" in on_terminal("surprise detect today.csv --to html")


def test_long_work_shows_a_bar_and_takes_it_away():
    copies = " ".join(f".{'/' * slashes}ecg.csv" for slashes in range(1, 16))
    line = f"surprise discords -j1 {{}} -w 20 {copies} <(sleep 4; cat ecg.csv) >/dev/null"
    screen = on_terminal(line.format(""))
    assert re.search(r"━+─* \d+% \ds", screen) and screen.endswith("\r\x1b[K")
    assert on_terminal(line.format("-q")) == sh(line.format("")).err == ""


@pytest.mark.parametrize(
    "line", ["detect --by 1", "discretize --by 1", "plot --by 1", "detect -c 1"]
)
def test_a_users_text_does_not_act(line, tmp_path):
    (tmp_path / "a.csv").write_text(
        "host,load\n" + "".join(f"{NASTY},{at % 7 + 9 * (at == 50)}\n" for at in range(100))
    )
    screen = on_terminal(f"surprise {line} a.csv", width=200, cwd=tmp_path)
    assert r"[bold red]\x1b]0;title\x07" in screen and "\x07" not in screen


def test_a_label_is_no_markup_in_a_picture(tmp_path):
    content = "host,load\n" + "".join(f"{NASTY},{at % 7}\n" for at in range(100))
    assert sh(f"surprise plot --by host -o {tmp_path}/a.svg", stdin=content.encode()).err == ""
    assert (
        r"[bold red]\x1b]0;title\x07$x^$<b>"
        in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()
    )


@pytest.mark.parametrize("width", [40, 131])
def test_a_chart_fits_the_terminal_and_marks_findings(width):
    line = (
        "surprise detect load.csv | surprise plot <(surprise detect --scores load.csv) --findings -"
    )
    lines = plain(on_terminal(line, width)).splitlines()
    assert max(map(len, lines)) == width
    assert all(
        any(mark in line for line in lines) for mark in ("⣿", "▲", "score", "2026-03-02", "#1")
    )


@pytest.mark.parametrize("rows", [30, 1_000_000])
@pytest.mark.parametrize("ascii", [False, True])
def test_one_sample_stays_visible(rows, ascii):
    values = np.zeros(rows)
    values[rows * 7 // 10] = 5
    top = plot.as_text(tables.from_values(values), width=110, ascii=ascii).splitlines()[0]
    assert top[:9].strip() == "5"
    assert 79 <= len(top) - len(top[10:].lstrip()) <= len(top) <= 83


def test_one_sample_stays_visible_in_a_picture(tmp_path):
    from matplotlib.image import imread

    values = np.zeros(1_000_000)
    values[700_001] = 5
    with (tmp_path / "a.png").open("wb") as stream:
        plot.as_image(tables.from_values(values), stream=stream)
    pixels = imread(tmp_path / "a.png")
    blue = (pixels[..., 2] - pixels[..., 0] > 0.1).mean(axis=0)
    assert blue.max() > 0.6 and 0.68 < blue.argmax() / len(blue) < 0.74


@pytest.mark.parametrize(
    "line",
    [
        "cat load.csv",
        "surprise build-tree --tokens lines events.log",
        "surprise discretize ecg.csv load.csv | surprise sequitur",
        "surprise tarzan --tokens lines -r normal.log events.log",
        "surprise discretize ecg.csv | surprise sequitur | surprise rules",
        "surprise detect ecg.csv | surprise evaluate --labels labels.csv --series ecg.csv",
        "surprise detect ecg.csv --threshold 99",
    ],
)
def test_any_table_is_drawn(line, tmp_path):
    run = sh(
        f"{line} | tee {tmp_path}/t | surprise plot -q && surprise plot -q {tmp_path}/t -o {tmp_path}/a.png"
    )
    assert (run.status, run.err, run.out.isascii()) == (0, "", True) and run.out.strip()
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_a_picture_has_times_ranks_and_neighbors(tmp_path):
    sh(
        f"surprise discords -w 48 load.csv | tee {tmp_path}/f | surprise plot load.csv --findings - -o {tmp_path}/a.svg"
    )
    text = " ".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    neighbor = int(sh(f"cat {tmp_path}/f").rows[0]["neighbor"])
    assert all(part in text for part in ("2026-Apr", "#1", "#3", f"at row {neighbor:,}"))


def test_findings_alone_say_how_to_add_the_series():
    run = sh("surprise detect load.csv | surprise plot")
    assert (run.status, "--findings -" in run.err, b"#1" in run.out) == (0, True, True)


def test_an_outage_is_drawn_over_the_same_hours_of_another_day(tmp_path):
    sh(
        f"surprise detect load.csv --top 1 | surprise plot load.csv --findings - -o {tmp_path}/x.svg"
    )
    [row] = re.findall(r"at row ([\d,]+)", (tmp_path / "x.svg").read_text())
    assert int(row.replace(",", "")) % 96 == 3612 % 96

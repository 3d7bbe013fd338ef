"""Alarms and the band, in charts of characters."""

import re

import pytest

from surprise_cli import plot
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

BELOW = "below 1, so no alarm:"
# With 700 rows in 70 cells, a cell holds ten rows. The margin takes ten more cells.
MARGIN = 10


@pytest.fixture
def drawn(tmp_path):
    def lines(table, findings=None, **settings):
        found = None if findings is None else read(findings, tmp_path)
        text = plot.as_text(read(table, tmp_path), found, **{"ascii": True} | settings)
        return text.splitlines()

    return lines


def ranked(lines):
    return re.findall(r"^#(\d+)  rows (\d+)\.\.(\d+)", "\n".join(lines), re.MULTILINE)


def test_the_band_and_the_expectation_lie_behind_the_series(drawn):
    lines = drawn(scores_csv(ALARM))
    # Ten lines reach from 90.5 down to 40. The band's top is 60, and 50 is expected.
    assert [line[MARGIN : MARGIN + 1].strip() for line in lines[:8]] == [*[""] * 6, "~", "="]
    assert lines[9].split("|")[0].strip() == "40"


def test_alarms_and_other_findings_differ_without_color(drawn):
    lines = drawn(scores_csv(ALARM, NEAR_MISS), findings_csv(ALARM, NEAR_MISS))
    assert (lines[10].index("^1"), lines[10].index("o2")) == (MARGIN + 30, MARGIN + 10)
    assert lines[-6:] == [
        "1 alarm",
        "#1  rows 300..310  2026-03-05 03:00  score 3.14  level up",
        "    observed 90.5, expected 50",
        BELOW,
        "#2  rows 100..110  2026-03-03 01:00  score 0.999  level up",
        "    observed 90.5, expected 50",
    ]


@pytest.mark.parametrize(("span", "has_red"), [(ALARM, True), (NEAR_MISS, False)])
def test_only_alarms_are_red(drawn, span, has_red):
    lines = drawn(scores_csv(span), findings_csv(span), color=True)
    assert any("\x1b[31m" in line for line in lines) == has_red


@pytest.mark.parametrize("height", [3, 10, 41])
@pytest.mark.parametrize("ascii", [False, True])
def test_only_alarms_reach_the_alarm_level(drawn, height, ascii):
    lines = drawn(scores_csv(NEAR_MISS, (302, 304, 1), (602, 604, 1e6)), height=height, ascii=ascii)
    [level] = [line[MARGIN:] for line in lines if line.startswith("  score 1")]
    assert [at for at, sign in enumerate(level) if sign not in "_╌"] == [30, 60]


def test_it_says_when_there_is_no_alarm(drawn):
    assert "no alarm" in drawn(scores_csv(NEAR_MISS))
    assert "no alarm" in drawn(scores_csv(NEAR_MISS), findings_csv(NEAR_MISS))
    assert "no alarm" in drawn(first_columns(scores_csv(), 3), findings_csv())
    with pytest.warns(SurpriseWarning, match="findings alone"):
        assert drawn(findings_csv())[0] == "no alarm"


def test_each_series_has_its_own_count_of_alarms(drawn):
    scores = of_series({"a": scores_csv(), "b": scores_csv(ALARM)})
    lines = drawn(scores, of_series({"b": findings_csv(ALARM)}))
    expected = ["a", "no alarm", "b", "1 alarm"]
    assert [line for line in lines if line in expected] == expected


def test_scores_alone_give_their_alarms_best_first(drawn):
    lines = drawn(scores_csv((0, 2, 1), ALARM, NEAR_MISS, (699, 700, 2)))
    assert ranked(lines) == [("1", "300", "310"), ("2", "699", "700"), ("3", "0", "2")]
    assert "score 3.14  up" in "".join(lines) and "observed 90.5, expected 50" in "".join(lines)


@pytest.mark.parametrize("in_findings", [0, 3, 35])
def test_every_alarm_is_shown_once_however_few_the_findings_hold(drawn, in_findings):
    alarms = [(20 * at, 20 * at + 1, 50 - at) for at in range(35)]
    lines = drawn(scores_csv(*alarms), findings_csv(*alarms[:in_findings]))
    assert ranked(lines) == [(str(at + 1), str(20 * at), str(20 * at + 1)) for at in range(35)]
    assert "35 alarms" in lines and lines[10].count("^") == 35


def test_findings_alone_are_bars_with_every_alarm_first(drawn):
    with pytest.warns(SurpriseWarning, match="findings alone"):
        lines, many = (drawn(findings_csv(FAINT, *[ALARM] * count)) for count in (2, 50))
    assert (lines[0], lines[3]) == ("2 alarms", BELOW)
    assert lines[1].endswith("## 3.14") and lines[4].endswith("oo 0.209")
    assert sum(line.endswith(" 3.14") for line in many) == 50


def test_tables_without_the_newer_columns_are_drawn(drawn):
    lines = drawn(first_columns(scores_csv(ALARM), 4), first_columns(findings_csv(ALARM, FAINT), 8))
    assert ranked(lines) == [("1", "300", "310"), ("2", "500", "510")]
    assert "1 alarm" in lines and BELOW in lines and "~" not in "".join(lines)


def test_findings_of_other_commands_are_not_judged(drawn):
    lines = drawn(first_columns(scores_csv(), 3), "rank,start,end,score\n1,300,310,0.2\n")
    assert "^1" in lines[10] and "alarm" not in "".join(lines)


@pytest.mark.parametrize("band", [",,", "50,,", "50,-inf,inf", "50,-1e300,1e300"])
def test_a_missing_or_endless_band_does_not_squash_the_series(drawn, band):
    lines = drawn(scores_csv(ALARM, band=band))
    top, bottom = (float(lines[at].split("|")[0]) for at in (0, 9))
    assert 30 < bottom <= 45 and 90.5 <= top < 105


@pytest.mark.parametrize("width", [30, 80, 120])
def test_a_chart_keeps_to_its_width(drawn, width):
    lines = drawn(scores_csv(ALARM), findings_csv(ALARM, FAINT), width=width)
    assert max(map(len, lines)) == width

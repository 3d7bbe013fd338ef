"""Results as a terminal shows them."""

import io
import re

import pytest

from surprise_cli.shell import terminal
from tests.detected import ALARM, FAINT, NEAR_MISS, findings_csv, first_columns, of_series, read

BELOW = "below 1, so no alarm:"


@pytest.fixture
def listed(tmp_path, monkeypatch):
    def lines(csv, width=120, to=None):
        monkeypatch.setenv("COLUMNS", str(width))
        monkeypatch.setenv("NO_COLOR", "1")
        screen = io.BytesIO()
        terminal.show([read(csv, tmp_path)], screen, to)
        return screen.getvalue().decode().splitlines()

    return lines


def scores_and_headings(lines):
    return re.findall(rf"\S+(?= +level)|{BELOW}", "\n".join(lines))


@pytest.mark.parametrize(
    ("score", "text"),
    [
        (3.14159, "3.14"),
        (1, "1.00"),
        (0.9996, "0.999"),
        (0.99999999, "0.999"),
        (0.020851, "0.0209"),
        (123.4, "123"),
        (999.7, "1000"),
        (12345.6, "12300"),
        (1.234e12, "1.23e+12"),
    ],
)
def test_a_score_has_three_digits_and_is_never_rounded_up_to_an_alarm(listed, score, text):
    shown = scores_and_headings(listed(findings_csv((5, 6, score))))
    assert shown == ([text] if score >= 1 else [BELOW, text])


def test_the_alarms_of_all_series_come_first(listed):
    lines = listed(of_series({"a": findings_csv(FAINT), "b": findings_csv(ALARM, NEAR_MISS)}))
    assert scores_and_headings(lines) == ["3.14", BELOW, "0.209", "0.999"]
    assert "no alarm" not in lines


def test_it_says_when_there_is_no_alarm(listed):
    assert listed(findings_csv(NEAR_MISS))[0] == "no alarm"
    assert listed(findings_csv()) == ["no alarm"]


@pytest.mark.parametrize("width", [40, 80, 120])
@pytest.mark.parametrize("name", ["web", "cloud/ec2_cpu_utilization_24ae8d.csv"])
def test_every_cell_is_whole_at_any_width(listed, name, width):
    csv = of_series({name: findings_csv(ALARM, FAINT)})
    lines = listed(csv, width)
    assert max(map(len, lines)) <= width
    cells = [name, "300", "310", "2026-03-05 03:00", "2026-03-05 05:15", "3.14", "up", "90.5"]
    headings = csv.splitlines()[0].split(",")[1:]
    assert [text for text in cells + headings if text not in "\n".join(lines)] == []


@pytest.mark.parametrize(("width", "lines_each"), [(80, 2), (120, 1)])
def test_a_finding_takes_two_lines_only_where_one_is_too_narrow(listed, width, lines_each):
    assert len(listed(findings_csv(ALARM, ALARM), width)) == 3 * lines_each + 1


def test_observed_and_expected_get_the_digits_that_tell_them_apart(listed):
    lines = listed(findings_csv(ALARM).replace("90.5,50", "1000.02,1000.01"))
    assert lines[-1].split()[-2:] == ["1000.02", "1000.01"]


def test_no_alarm_is_cut_from_a_long_listing(listed):
    lines = listed(findings_csv(*[ALARM] * 2100, *[FAINT] * 5))
    assert scores_and_headings(lines) == ["3.14"] * 2100
    assert lines[-3:] == ["and 5 more below 1; --to csv gives all", "", "2,100 alarms"]


def test_findings_without_the_newer_columns_are_listed(listed):
    lines = listed(first_columns(findings_csv(ALARM, FAINT), 8), 80)
    assert scores_and_headings(lines) == ["3.14", BELOW, "0.209"]


def test_csv_keeps_every_digit_and_the_order(listed):
    csv = findings_csv(NEAR_MISS, ALARM)
    assert listed(csv, to="csv") == csv.splitlines()


def test_other_commands_have_no_alarm_level(listed):
    head = "rank,start,end,score,distance,neighbor\n"
    lines = listed(f"{head}1,5,9,0.99996,2,70\n2,15,19,0.20851,1,80\n")
    assert [line.split()[3] for line in lines[2:]] == ["1.000", "0.2085"]
    assert listed(head)[-1] == "nothing found"


def test_a_wide_evaluation_continues_in_a_second_table(listed):
    names = "labels,findings,top1,topk,precision,recall,mcc,auprc,vus_pr,alarm_precision,alarm_f1"
    lines = listed(f"series,{names}\nload.csv,1,3{',0.12345678' * 9}\n", 80)
    rows = [line for line in lines if line.startswith("load.csv")]
    assert max(map(len, lines)) <= 80
    assert (len(rows), " ".join(rows).count("0.1235")) == (2, 9)


@pytest.mark.parametrize("width", [80, 120])
@pytest.mark.parametrize(("header", "cells"), [("reason,", "relation,"), ("", "")])
def test_many_columns_are_listed_whole_beneath_their_finding(listed, width, header, cells):
    names = [f"disk {at} busy" for at in range(20)]
    rows = f"1,5,9,3,{cells}{';'.join(names)}\n2,20,24,2,{cells}flow\n"
    lines = listed(f"rank,start,end,score,{header}columns\n{rows}", width)
    assert max(map(len, lines)) <= width
    assert re.findall(r"disk \d+ busy", "\n".join(lines[3:-2])) == names
    assert lines[-1].split() == ["columns:", "flow"]


def test_a_few_columns_stand_beside_their_finding(listed):
    lines = listed("rank,start,end,score,reason,columns\n1,5,9,3,level,flow;speed\n", 80)
    assert lines[0].endswith("columns")
    assert lines[2].endswith("level   flow; speed")

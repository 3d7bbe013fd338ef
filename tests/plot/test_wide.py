"""The columns of a wide series, one above the other."""

import re
from xml.etree import ElementTree

import pytest

from tests.running import sh

NAMES = [f"m{at}" for at in range(9)]
HEADER = "rank,start,end,score,reason,window,direction,observed,expected,columns\n"


@pytest.fixture
def plotted(tmp_path):
    rows = [",".join(str(row * (at + 3) % 17) for at in range(9)) for row in range(70)]
    (tmp_path / "machine.csv").write_text("\n".join([",".join(NAMES), *rows, ""]))

    def run(*findings, options=""):
        lines = [
            f"{rank},{start},{start + 4},{score},relation,4,up,9,2.5,{named}\n"
            for rank, (start, score, named) in enumerate(findings, 1)
        ]
        (tmp_path / "found.csv").write_text(HEADER + "".join(lines))
        options += " --findings found.csv" if findings else ""
        done = sh(f"surprise plot machine.csv --width 80 {options}", tmp_path)
        assert done.status == 0, done.err
        return done

    return run


def marks(run):
    """For each panel from the top down, the rows marked as alarms. A row is one cell wide."""
    parts = re.split(r"(?m)^ {10}(m\d)\n", run.out.decode().partition(" " * 9 + "+")[0])
    return [
        (name, [at - 10 for line in panel.splitlines() for at, c in enumerate(line) if c == "^"])
        for name, panel in zip(parts[1::2], parts[2::2], strict=True)
    ]


def drawn(run):
    return [name for name, _ in marks(run)]


def svg_texts(path):
    return [text.strip() for text in ElementTree.parse(path).getroot().itertext()]


def test_each_alarm_is_marked_in_the_columns_that_it_names(plotted):
    run = plotted((10, 5, "m7;m2"), (40, 2, "m4;m2"), (60, 0.5, "m0"))
    first, second = [10, 11, 12, 13], [40, 41, 42, 43]
    assert marks(run) == [("m7", first), ("m2", first + second), ("m4", second)]
    assert b"2 alarms" in run.out
    assert b"in m7; m2" in run.out


def test_an_alarm_with_many_columns_leaves_room_for_the_others(plotted):
    run = plotted((10, 5, ";".join(NAMES[:8])), (40, 2, "m8"))
    assert drawn(run) == ["m0", "m1", "m2", "m3", "m4", "m8"]
    assert b"not drawn: m5; m6; m7." in run.out


def test_without_an_alarm_the_best_findings_choose(plotted):
    run = plotted((10, 0.7, "m5"), (40, 0.2, "m3"))
    assert marks(run) == [("m5", []), ("m3", [])]
    assert b"\nno alarm\n" in run.out


def test_without_findings_the_first_columns_are_drawn(plotted):
    run = plotted()
    assert drawn(run) == NAMES[:6]
    assert b"first 6 of 9 columns are drawn." in run.out


def test_picked_columns_are_all_drawn_in_their_order(plotted):
    picked = NAMES[:1:-1]
    run = plotted((10, 5, "m3;m0"), options="--jointly -c " + " -c ".join(picked))
    assert marks(run) == [(name, [10, 11, 12, 13] * (name == "m3")) for name in picked]
    assert not run.err


def test_a_column_that_the_table_lacks_gets_a_warning(plotted):
    run = plotted((10, 5, "flow;m1"))
    assert drawn(run) == ["m1"]
    assert 'column "flow"' in run.err


def test_findings_that_only_rank_have_no_verdict(plotted, tmp_path):
    (tmp_path / "discords.csv").write_text("rank,start,end,score,columns\n1,5,7,0.4,m6;m1\n")
    run = plotted(options="--findings discords.csv")
    assert marks(run) == [("m6", [5, 6]), ("m1", [5, 6])]
    assert b"alarm" not in run.out


def test_a_picture_ranks_each_alarm_in_its_own_panels(plotted, tmp_path):
    plotted((10, 5, "m7;m2"), (40, 2, "m4"), options="-o machine.svg")
    shown = [text for text in svg_texts(tmp_path / "machine.svg") if re.fullmatch(r"[m#]\d", text)]
    assert shown == ["m7", "#1", "m2", "#1", "m4", "#2", "m7", "m4"]  # The last two are close-ups.


def test_scores_list_their_alarms_with_the_columns_of_the_highest_row(tmp_path):
    (tmp_path / "scores.csv").write_text(
        "start,score,columns\n0,0.1,\n1,1.5,b\n2,3,flow rate;b\n3,0.2,\n4,2,c\n"
    )
    text = sh("surprise plot scores.csv", tmp_path).out.decode()
    assert "#1  rows 1..3  score 3.00  in flow rate; b\n#2  rows 4..5  score 2.00  in c\n" in text
    assert sh("surprise plot scores.csv -o scores.svg", tmp_path).status == 0
    assert "#1  row 1  score 3.00  in flow rate; b" in svg_texts(tmp_path / "scores.svg")

"""`evaluate` scores the columns that alarms name."""

import pyarrow as pa
import pytest

from surprise_cli import stages
from tests.running import sh


def findings(*rows):
    start, end, score, named = zip(*rows, strict=True)
    rank = range(1, len(rows) + 1)
    return pa.table({"rank": rank, "start": start, "end": end, "score": score, "columns": named})


def labels(*rows):
    return pa.table(dict(zip(("start", "end", "columns"), zip(*rows, strict=True), strict=True)))


def blame(table, known, **settings):
    return stages.evaluate(table, labels=known, **settings)["blame"].to_pylist()[-1]


@pytest.mark.parametrize(
    ("labelled", "named", "share"),
    [
        ("a b", "b;c", 1),
        ("a b", "c;a;b", 0),
        ("a; b", "b", 1),
        ("m1 m2", "m", 0),
        ("flow rate;speed", "flow rate", 1),
        ("flow rate;speed", "flow", 0),
        ("flow rate", "flow rate;speed", 1),
        ("flow rate", "flow;flow rate", 0),
        ("a", None, 0),
        (" ", "a", None),
        (None, "a", None),
    ],
)
def test_the_first_column_has_to_be_a_labelled_one(labelled, named, share):
    assert blame(findings((5, 9, 2.0, named)), labels((0, 10, labelled))) == share


def test_the_highest_alarm_on_a_label_decides():
    found = findings((0, 3, 1.5, "b"), (5, 8, 4.0, "a"), (10, 12, 9.0, "b"))
    assert blame(found, labels((0, 10, "a"))) == 1


def test_a_label_without_an_alarm_does_not_count():
    found, known = (
        findings((0, 3, 2.0, "a"), (20, 23, 0.9, "b")),
        labels((0, 5, "a"), (20, 25, "a")),
    )
    assert blame(found, known) == 1
    assert blame(found, known, threshold=0.5) == 0.5
    assert blame(found, known, threshold=3) is None


def test_among_scores_the_highest_row_in_each_label_decides():
    score, named = [0.1, 2, 5, 1, 3, 0.2], [None, "b", "a;b", "a", "b", None]
    scores = pa.table({"start": range(6), "score": score, "columns": named})
    assert blame(scores, labels((0, 3, "a"), (3, 5, "b"), (5, 6, "c"))) == 1
    assert blame(scores, labels((0, 3, "b"), (3, 5, "b"))) == 0.5


def test_there_is_no_blame_unless_both_tables_name_columns():
    found, known = findings((0, 3, 2.0, "a")), labels((0, 5, "a"))
    for pair in ((found.drop_columns("columns"), known), (found, known.drop_columns("columns"))):
        assert stages.evaluate(pair[0], labels=pair[1]).column_names[-1] == "alarm_f1"


def test_the_total_sums_the_counts_of_all_series(tmp_path):
    (tmp_path / "labels.csv").write_text(
        "series,start,end,columns\nx,0,5,a b\nx,10,15,a\nx,20,25,7\ny,0,5,a\nz,0,5,\nw,0,5,a\n"
    )
    (tmp_path / "found.csv").write_text(
        "series,rank,start,end,score,columns\n"
        "x,1,0,5,3,b\nx,2,10,15,2,a;b\nx,3,20,25,2,7\ny,1,0,5,2,b;a\nz,1,0,5,2,a\n"
    )
    run = sh("surprise evaluate found.csv --labels labels.csv", tmp_path)
    assert list(run.rows[0])[-1] == "blame"
    assert run.column("blame") == ["1", "0", "", "", "0.75"]

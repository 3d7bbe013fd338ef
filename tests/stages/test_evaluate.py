import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli import stages
from surprise_cli.errors import DataError
from surprise_cli.tables.labels import matched
from tests.running import sh

spans = st.lists(
    st.tuples(st.integers(0, 80), st.integers(1, 19)).map(lambda s: (s[0], sum(s))),
    min_size=1,
    max_size=5,
)


def labels_of(spans, **more):
    return pa.table(
        {
            "start": [a for a, _ in spans],
            "end": [b for _, b in spans],
            **{k: [v] * len(spans) for k, v in more.items()},
        }
    )


def findings_of(spans, **more):
    return labels_of(spans, score=1.0, **more).append_column(
        "rank", [list(range(1, len(spans) + 1))]
    )


def mask_of(spans):
    return np.array([any(start <= at < end for start, end in spans) for at in range(100)])


@given(spans, spans, st.integers(0, 9))
def test_measures_are_those_of_their_definitions(found, labels, tolerance):
    row, total = stages.evaluate(
        findings_of(found), labels=labels_of(labels, rows=100), tolerance=tolerance
    ).to_pylist()
    wide = [(start - tolerance, end + tolerance) for start, end in labels]
    hits = [any(a <= (start + end) // 2 < b for a, b in wide) for start, end in found]
    touch = np.array([[start < b and a < end for a, b in wide] for start, end in found])
    assert (row["top1"], row["topk"]) == (hits[0], any(hits))
    assert (row["precision"], row["recall"]) == (touch.any(axis=1).mean(), touch.any(axis=0).mean())
    assert row["mcc"] == pytest.approx(np.corrcoef(mask_of(found), mask_of(labels))[0, 1])
    assert total == row | {"series": "total"}


@given(st.lists(st.integers(0, 6), min_size=100, max_size=100), spans)
def test_the_area_is_that_under_the_steps(score, labels):
    score, labelled, area, recall = np.array(score, dtype=float), mask_of(labels), 0, 0
    for bar in np.unique(score)[::-1]:
        flagged = labelled[score >= bar]
        area += (flagged.sum() / labelled.sum() - recall) * flagged.mean()
        recall = flagged.sum() / labelled.sum()
    table = pa.table({"start": range(100), "score": score})
    assert stages.evaluate(table, labels=labels_of(labels))["auprc"][0].as_py() == pytest.approx(
        area
    )


def test_series_meet_their_labels_and_the_absent_count_as_missed():
    labels = pa.concat_tables(
        [labels_of([(5, 9)], series=name) for name in ("a.csv", "b.csv", "c.csv")]
    )
    found = pa.concat_tables(
        [
            findings_of([(5, 9)], series="../in/a.csv.gz"),
            findings_of([(20, 30)], series="b.csv"),
            findings_of([(1, 2)], series="d.csv"),
        ]
    )
    judged = stages.evaluate(found, labels=labels)
    assert judged["series"].to_pylist() == ["../in/a.csv.gz", "b.csv", "d.csv", "c.csv", "total"]
    assert judged["top1"].to_pylist() == [1, 0, None, 0, 1 / 3]
    assert judged["precision"][-1].as_py() == 1 / 3


def test_findings_without_a_name_need_one_among_several_labels():
    labels = pa.concat_tables([labels_of([(5, 9)], series="a"), labels_of([(50, 60)], series="b")])
    with pytest.raises(DataError, match="--series"):
        stages.evaluate(findings_of([(52, 55)]), labels=labels)
    assert stages.evaluate(findings_of([(52, 55)]), labels=labels, series="b")[
        "top1"
    ].to_pylist() == [1, 1]


@pytest.mark.parametrize(
    "line",
    [
        "detect ecg.csv load.csv",
        "detect --scores ecg.csv load.csv",
        "discretize ecg.csv load.csv | surprise sequitur | surprise density",
        "discords -w 64 ecg.csv load.csv --to parquet",
    ],
)
def test_any_command_can_be_judged(line):
    assert (
        sh(f"surprise {line} | surprise evaluate --labels labels.csv --tolerance 30").column("top1")
        == ["1"] * 3
    )


def test_an_empty_result_misses_all():
    run = sh("surprise detect ecg.csv --threshold 99 | surprise evaluate --labels labels.csv")
    assert run.column("recall") == ["0"] * 3


@pytest.mark.parametrize(
    ("ours", "theirs", "pairs"),
    [
        (["d1/x.csv", "d2/x.csv"], ["d1/x.csv"], {"d1/x.csv": "d1/x.csv"}),
        (["d2/x.csv"], ["d1/x.csv"], {}),
        (["d1/x.csv", "d2/x.csv"], ["x.csv"], {}),
        (
            ["../d1/x.csv", "../d2/x.csv"],
            ["d2/x.csv", "d1/x.csv"],
            {"../d1/x.csv": "d1/x.csv", "../d2/x.csv": "d2/x.csv"},
        ),
        (["cpu.wlan"], ["cpu.eth"], {}),
        (["a.csv:p", "a.csv:q"], ["p", "b.csv:q"], {"a.csv:p": "p"}),
    ],
)
def test_a_name_is_never_lent_to_another_series(ours, theirs, pairs):
    assert matched(ours, theirs) == pairs


def test_labels_beyond_the_scores_are_refused():
    with pytest.raises(DataError, match="beyond its 3 rows"):
        stages.evaluate(
            pa.table({"start": range(3), "score": [1.0] * 3}), labels=labels_of([(7, 9)])
        )

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli import stages, tables
from surprise_cli.algorithms.vus import vus_pr
from surprise_cli.errors import DataError, SettingError
from surprise_cli.tables.roles.labels import matched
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


def scores_of(score, **more):
    return pa.table({"start": range(len(score)), **more, "score": score})


def alarm_measures(judged):
    return [
        (row["alarm_precision"], row["alarm_recall"], row["alarm_f1"]) for row in judged.to_pylist()
    ]


def test_the_new_columns_follow_the_released_ones():
    judged = stages.evaluate(findings_of([(5, 9)]), labels=labels_of([(5, 9)]))
    assert ",".join(judged.column_names) == (
        "series,labels,findings,top1,topk,precision,recall,mcc,auprc,"
        "vus_pr,alarm_precision,alarm_recall,alarm_f1"
    )
    assert judged["vus_pr"].to_pylist() == [None, None]


@pytest.mark.parametrize(
    ("threshold", "expected"),
    [(None, (0.5, 0.5, 0.5)), (0.5, (2 / 3, 1, 0.8)), (2, (1, 0.5, 2 / 3)), (9, (None, 0, 0))],
)
def test_alarms_are_what_reaches_one_or_the_threshold(threshold, expected):
    found, heights = [(10, 12), (14, 16), (18, 20), (40, 45), (70, 72)], [4, 3, 2, 1, 0.99]
    findings = findings_of(found).drop_columns("score").append_column("score", [heights])
    curve = sum(height * mask_of([span]) for span, height in zip(found, heights, strict=True))
    for table in (findings, scores_of(curve)):
        judged = stages.evaluate(table, labels=labels_of([(10, 20), (70, 72)]), threshold=threshold)
        assert alarm_measures(judged) == [expected] * 2


def test_rows_left_out_of_the_scores_part_two_alarms():
    table = pa.table({"start": [3, 4, 50, 90], "score": [2.0] * 4})
    assert alarm_measures(stages.evaluate(table, labels=labels_of([(3, 5)])))[0] == (1 / 3, 1, 0.5)


def test_the_total_sums_the_alarms_of_all_series_with_or_without_labels():
    labels = pa.concat_tables(
        [labels_of([(5, 9), (20, 22), (40, 42)], series="a"), labels_of([(5, 9)], series="silent")]
    )
    found = pa.concat_tables(
        [
            findings_of([(5, 9), (20, 22), (40, 42)], series="a"),
            findings_of([(1, 2), (7, 8), (30, 31)], series="normal"),
        ]
    )
    assert alarm_measures(stages.evaluate(found, labels=labels)) == [
        (1, 1, 1),
        (0, None, 0),
        (None, 0, 0),
        (0.5, 0.75, 0.6),
    ]


def test_the_total_vus_pr_is_the_mean_over_labelled_series():
    random = np.random.default_rng(0)
    scores = [scores_of(random.random(100), series=[name] * 100) for name in "abc"]
    labels = [labels_of([(5, 9)], series="a"), labels_of([(30, 80)], series="b")]
    judged = stages.evaluate(pa.concat_tables(scores), labels=pa.concat_tables(labels))
    a, b, c, total = judged["vus_pr"].to_pylist()
    assert a < b and c is None and total == pytest.approx((a + b) / 2)


@pytest.mark.parametrize(
    ("option", "cell", "period", "window", "why"),
    [
        ("--window 0", "30", 50, 0, "from --window"),
        ("", "30", 50, 30, "from the labels"),
        ("", "", 50, 50, "the dominant period)"),
        ("", "5 min", 50, 50, '"window" does not hold numbers of samples'),
        ("", "", 400, 125, "is over 300"),
        ("", "", np.inf, 125, "no period stands out"),
    ],
)
def test_the_window_is_the_options_the_labels_or_the_period(
    option, cell, period, window, why, tmp_path
):
    row, score = np.arange(4000), np.random.default_rng(0).random(4000)
    tables.write(scores_of(score, value=np.sin(2 * np.pi * row / period)), tmp_path / "s.csv")
    (tmp_path / "l.csv").write_text(f"start,end,window\n900,920,{cell}\n")
    run = sh(f"surprise evaluate -v s.csv --labels l.csv {option}", cwd=tmp_path)
    assert f"window {window} for vus_pr" in run.err and why in run.err
    expected = vus_pr(score, (row >= 900) & (row < 920), window)
    assert run.column("vus_pr", float) == pytest.approx([expected] * 2)


def test_a_window_out_of_range_is_refused():
    scores = scores_of([0.0, 1.0, 0.0])
    with pytest.raises(SettingError, match="--window must be from 0"):
        stages.evaluate(scores, labels=labels_of([(1, 2)]), window=-1)
    with pytest.raises(DataError, match="Give another with --window"):
        stages.evaluate(scores, labels=labels_of([(1, 2)], window=10**9))

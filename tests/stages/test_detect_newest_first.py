"""Rows that run newest first give what they give oldest first, in their own positions."""

import numpy as np
import pyarrow as pa
import pytest

from surprise_cli import stages

ROWS = 300
TIMES = (np.datetime64("2026-01-01T00:00") + np.arange(ROWS) * 10).astype(str)
NOISE = np.random.default_rng(1).normal(size=(2, ROWS))
SHIFTED = 50 + NOISE[0] + 12 * (np.arange(ROWS) >= 220)
STEPS = ["new" if at == 250 else "abc"[(at + (at > 270)) % 3] for at in range(ROWS)]


def table(**cells):
    return pa.table({"time": TIMES, **cells})


def turned(rows):
    return rows.take(np.arange(len(rows))[::-1])


def mirrored(findings):
    return [
        one
        | {"start": ROWS - one["end"], "end": ROWS - one["start"]}
        | {"start_time": one["end_time"], "end_time": one["start_time"]}
        for one in findings.to_pylist()
    ]


@pytest.mark.parametrize(
    ("series", "settings"),
    [
        (table(value=SHIFTED), {}),
        (table(value=SHIFTED), {"reference_until": "2026-01-02 01:00"}),
        (table(value=SHIFTED.cumsum()), {"counter": True}),
        (table(a=SHIFTED, b=NOISE[1]), {}),
        (table(symbol=STEPS), {}),
        (table(symbol=STEPS), {"reference_until": "2026-01-02 01:00"}),
    ],
)
def test_findings_are_mirrored(series, settings):
    found = stages.detect(series, top=2, **settings)
    assert stages.detect(turned(series), top=2, **settings).to_pylist() == mirrored(found)


@pytest.mark.parametrize("series", [table(value=SHIFTED), table(symbol=STEPS)])
def test_a_reference_may_run_either_way(series):
    found = stages.detect(series, reference=series[:200], top=1)
    assert stages.detect(series, reference=turned(series[:200]), top=1) == found


def test_rows_in_settings_and_scores_count_as_they_stand():
    series = table(value=SHIFTED, **{"break": np.arange(ROWS) == 100})
    other = turned(series).set_column(2, "break", pa.array(np.arange(ROWS) == ROWS - 100))
    ignore = pa.table({"start": ["230"], "end": ["240"]})
    scores = stages.detect(series, reference_until=150, ignore=ignore, scores=True)
    ignore = pa.table({"start": ["60"], "end": ["70"]})
    theirs = stages.detect(other, reference_until=ROWS - 1 - 150, ignore=ignore, scores=True)
    assert theirs["start"] == scores["start"]
    assert turned(theirs).drop_columns("start") == scores.drop_columns("start")

"""Whatever the table and the options, `detect` gives a sound result or a clear error."""

import warnings

import numpy as np
import pyarrow as pa
import pytest

from surprise_cli import stages
from surprise_cli.errors import DataError
from surprise_cli.report import SurpriseWarning


def column(random, rows):
    row = np.arange(rows, dtype=float)
    kinds = [
        random.normal(size=rows),
        random.normal(size=rows).cumsum(),
        random.lognormal(0, 3, rows),
        random.poisson(0.1, rows),
        random.poisson(5, rows).cumsum(),
        *(row, row * 0, row * 0 + 1, row // 5 % 2, np.sin(row / 2)),
    ]
    values = kinds[random.integers(len(kinds))] * random.choice([1, 1, 1e-200, 1e100])
    if random.random() < 0.4:
        start = random.integers(rows)
        values[start : start + random.integers(1, rows)] = random.choice([np.nan, 0, 1e6, -3])
    return values


def trial(random):
    rows, count = int(random.choice([12, 13, 20, 40, 100, 400])), random.choice([1, 1, 1, 2, 8])
    columns = {f"m{at}" if count > 1 else "value": column(random, rows) for at in range(count)}
    if random.random() < 0.5:
        step = int(random.choice([1, 900, 21_600, 86_400, 2_630_000]))
        columns["time"] = [str(1_725_235_200 + step * row) for row in range(rows)]
    options = {
        "reference_until": int(random.integers(1, rows)),
        "counter": True,
        "direction": "down",
        "period": int(random.integers(2, 30)),
        "timezone": "Asia/Tokyo",
        "ignore": pa.table({"start": [int(random.integers(rows))], "end": [rows + 1]}),
    }
    return pa.table(columns), {name: one for name, one in options.items() if random.random() < 0.2}


@pytest.mark.parametrize("seed", range(4))
def test_findings_are_ranked_and_agree_with_the_scores(seed):
    random, judged = np.random.default_rng(seed), 0
    for _ in range(200):
        table, options = trial(random)
        with warnings.catch_warnings(action="ignore", category=SurpriseWarning):
            try:
                found = stages.detect(table, threshold=0, **options).to_pylist()
            except DataError:
                continue
            score = stages.detect(table, scores=True, **options)["score"].to_numpy()
        judged += 1
        ranked = [one["score"] for one in found]
        assert ranked == sorted(ranked, reverse=True)
        assert all(one["expected"] is not None for one in found)
        alarmed = [
            at for one in found if one["score"] >= 1 for at in range(one["start"], one["end"])
        ]
        assert sorted(alarmed) == np.flatnonzero(score >= 1).tolist()
    assert judged > 100

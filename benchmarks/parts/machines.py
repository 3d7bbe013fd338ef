"""`detect` on wide tables: its scores, alarms and blame on real machines, and its speed."""

import itertools
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from unittest.mock import patch

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks import measure
from benchmarks.labelled import FOLDS, spans
from benchmarks.measure import DATA, seconds, slower
from surprise_cli import cores, stages, tables
from surprise_cli.algorithms.accuracy import AlarmCounts, average_precision
from surprise_cli.algorithms.joint import together
from surprise_cli.arrays import Spans

SOURCES = ("asd", "service", "pump")
# Cross-validation chooses `_DISTANCE` and `_ALARM`.
GRID = list(itertools.product((1, 2, 4), (2.2, 2.6, 3.2)))


@dataclass(frozen=True)
class Outcome:
    precision: float
    alarms: AlarmCounts
    blamed: list[bool]
    """For each label with columns that an alarm touches, whether the first column is labelled."""


def judge(score: np.ndarray, first: list[str], labels: list[dict], known: int) -> Outcome:
    places = spans([(int(label["start"]), int(label["end"])) for label in labels])
    is_labelled, blamed = places.depth(len(score)) > 0, []
    for label in labels:
        start, end = int(label["start"]), int(label["end"])
        if label["columns"] and score[top := start + score[start:end].argmax()] >= 1:
            blamed.append(first[top] in label["columns"].split())
    precision = average_precision(score[known:], is_labelled[known:])
    return Outcome(precision, AlarmCounts.of(Spans.runs(score >= 1), places), blamed)


def outcomes(machine: dict) -> list[Outcome]:
    """Of the Mahalanobis distance, of `detect`, and of `detect` under each setting."""
    table, known = pq.read_table(DATA / "machines" / machine["file"]), int(machine["reference_end"])
    rows = measure.rows_of(f"cat {DATA}/machines/labels.csv")
    labels = [row for row in rows if row["file"] == machine["file"]]

    def ours() -> Outcome:
        with cores.limit(1), patch("surprise_cli.report.warn"):
            scores = stages.detect(table, reference_until=known, scores=True)
        first = [(cell or "").split(";")[0] for cell in scores["columns"].to_pylist()]
        return judge(np.nan_to_num(scores["score"].to_numpy()), first, labels, known)

    found = [judge(*mahalanobis(table, known), labels, known), ours()]
    for distance, alarm in GRID:
        with patch.multiple(together, _DISTANCE=distance, _ALARM=alarm):
            found.append(ours())
    return found


def mahalanobis(table: pa.Table, known: int) -> tuple[np.ndarray, list[str]]:
    """The distance from the reference, over the reference's largest; and the farthest column."""
    values = np.array([column.to_numpy() for column in table.columns], dtype=np.float64)
    values -= values[:, :known].mean(axis=1, keepdims=True)
    values /= values[:, :known].std(axis=1, keepdims=True).clip(1e-9)
    distance = (values * (np.linalg.pinv(np.cov(values[:, :known])) @ values)).sum(axis=0)
    distance /= distance[:known].max()
    distance[:known] = 0
    return distance, [table.column_names[at] for at in np.abs(values).argmax(axis=0)]


def figures(machines: list[dict], found: list[Outcome]) -> list[float]:
    pairs = list(zip(machines, found, strict=True))
    precisions = [
        np.mean([one.precision for machine, one in pairs if machine["source"] == source])
        for source in SOURCES
    ]
    f1 = sum((one.alarms for one in found), AlarmCounts()).f1
    return [*precisions, f1, np.mean([hit for one in found for hit in one.blamed])]


def cross_validated(machines: list[dict], results: list[list[Outcome]]) -> Iterator[Outcome]:
    """Each machine under the setting with the best mean precision and F1 on the other folds."""
    best = []
    for fold in range(FOLDS):
        others = [at for at in range(len(machines)) if at % FOLDS != fold]
        trained = [
            figures([machines[at] for at in others], [results[at][2 + setting] for at in others])
            for setting in range(len(GRID))
        ]
        best.append(2 + np.argmax([np.mean(one[:3]) + one[3] for one in trained]))
    return (own[best[at % FOLDS]] for at, own in enumerate(results))


def noise(seed: int) -> pa.Table:
    values = np.random.default_rng(seed).normal(size=(50, 3000))
    return pa.table({f"m{at}": own for at, own in enumerate(values)})


def is_silent(seed: int) -> bool:
    with cores.limit(1):
        return not len(stages.detect(noise(seed), threshold=1))


def server(columns: int, rows: int) -> pa.Table:
    """Columns that share a daily cycle and a drifting load."""
    random = np.random.default_rng(0)
    load = np.convolve(random.normal(size=rows), 0.9 ** np.arange(100), "same") / 10
    shared = np.array([np.sin(np.arange(rows) * 2 * np.pi / 288), load])
    values = random.normal(size=(columns, 2)) @ shared + random.normal(0, 0.1, (columns, rows))
    return pa.table({f"m{at}": own for at, own in enumerate(values)})


def speed() -> None:
    def time_of(columns: int, rows: int) -> float:
        table = server(columns, rows)
        table = table if columns > 1 else tables.from_values(table["m0"].to_numpy())
        return seconds(lambda: stages.detect(table))

    measure.speed_heading()
    full = time_of(38, 50_000)
    slower("38 columns of 50,000 rows, against one column", full, time_of(1, 50_000), 10)
    slower("38 columns: 50,000 rows against 5,000", full, time_of(38, 5000), 13)
    slower("5,000 rows: 1,000 columns against 100", time_of(1000, 5000), time_of(100, 5000), 13)


def main() -> None:
    machines = measure.rows_of(f"cat {DATA}/machines/series.csv")
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(outcomes, machines))
        silent = np.mean(list(pool.map(is_silent, range(1000, 1100))))
    measure.heading("machines", *(f"`{one}`" for one in SOURCES), "F1 of alarms", "first column")
    for name, found in (
        ("`detect`", [own[1] for own in results]),
        ("`detect`, cross-validated", list(cross_validated(machines, results))),
        ("Mahalanobis distance", [own[0] for own in results]),
    ):
        measure.row(name, *(f"{one:.2f}" for one in figures(machines, found)))
    print(f"\nOf 100 tables with 50 columns of noise, {silent:.0%} raise no alarm.")
    speed()

"""`detect` on the UCR archive and on NAB: as it is, cross-validated, and without each view.

The other methods are run beside it, with automatic settings. `evaluate` is the judge throughout.
"""

import itertools
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pyarrow as pa

from benchmarks import labelled, measure
from benchmarks.labelled import FOLDS, Case
from benchmarks.peers import mstl, z_score
from surprise_cli import stages, tables
from surprise_cli.algorithms.detect.shapes import votes
from surprise_cli.algorithms.detect.shapes.peaks import ViewPeaks
from surprise_cli.algorithms.detect.shapes.survey import Finding, Survey
from surprise_cli.algorithms.detect.shapes.views import VIEWS
from surprise_cli.tables.kinds import series

FALSE_ALARMS = 0.08
# Cross-validation chooses `_FADE` and `_SATURATION`.
GRID = list(itertools.product((0.2, 0.35, 0.5), (1, 1.5, 2.5)))
COLUMNS = ("UCR, reference", "UCR, nothing", "NAB", "false alarms", "right and ≥ 1")


def labels_of(cases: list[Case], shift: bool = False) -> pa.Table:
    rows = [
        {"series": case.name, "start": start - shift * case.known, "end": end - shift * case.known}
        for case in cases
        for start, end in case.labels
    ]
    return pa.Table.from_pylist(rows)


def overlap(found: Finding, start: int, end: int) -> float:
    """The intersection over the union."""
    shared = max(0, min(found.end, end) - max(found.start, start))
    return shared / (found.end - found.start + end - start - shared)


def outcomes(case: Case) -> list[tuple[float, float, float]]:
    """The top finding's hit, score and overlap: as is, by `GRID`, and without each view."""
    detection = case.detection()
    survey = detection.survey

    def top(own: list[ViewPeaks]) -> tuple[float, float, float]:
        best = next(replace(detection, survey=Survey(survey.series, own)).findings()).finding
        if not case.labels:
            return 0, best.score, 0
        found = pa.table(
            {"rank": [1], "start": [best.start], "end": [best.end], "score": [best.score]}
        )
        judged = stages.evaluate(found, labels=labels_of([case]), tolerance=case.tolerance)
        shared = max(overlap(best, *label) for label in case.labels)
        return judged["top1"][0].as_py(), best.score, shared

    found = [top(survey.peaks)]
    for fade, saturation in GRID:
        with patch.multiple(votes, _FADE=fade, _SATURATION=saturation):
            found.append(top(survey.peaks))
    return found + [top([one for one in survey.peaks if one.view is not view]) for view in VIEWS]


def peer_top1(peer: Callable[[Case], np.ndarray], cases: list[Case]) -> str:
    """The share of series in which a peer's highest sample is in a label."""
    hits = [
        any(start - case.tolerance <= top < end + case.tolerance for start, end in case.labels)
        for case in cases
        for top in [np.nanargmax(peer(case))]
    ]
    return f"{np.mean(hits):.1%}"


def figures(results: list[np.ndarray]) -> list[str]:
    known, blind, operations, normal = results
    shares = [
        known[:, 0],
        blind[:, 0],
        operations[:, 0],
        normal[:, 1] >= 1,
        known[:, 0] * (known[:, 1] >= 1),
    ]
    return [f"{share.mean():.1%}" for share in shares]


def cross_validated(runs: list[list[Case]], results: list[np.ndarray]) -> list[np.ndarray]:
    """Each fold under the grid's best setting, and the alarm level, of the other folds."""
    held_out = [np.zeros((len(cases), 2)) for cases in runs]
    for fold in range(FOLDS):
        tested = [np.array([case.fold == fold for case in cases]) for cases in runs]
        trained = [result[~own] for result, own in zip(results, tested, strict=True)]
        best = 1 + np.concatenate(trained[:3])[:, 1 : 1 + len(GRID), 0].mean(axis=0).argmax()
        alarm = np.quantile(trained[3][:, best, 1], 1 - FALSE_ALARMS)
        for into, result, own in zip(held_out, results, tested, strict=True):
            into[own] = result[own, best, :2] / [1, alarm]
    return held_out


def others(archive: list[Case], operations: list[Case]) -> None:
    def store(name: str, cases: list[Case], part: str) -> None:
        parts = {
            "all": lambda c: c.values,
            "normal": lambda c: c.values[: c.known],
            "rest": lambda c: c.values[c.known :],
        }
        table = series.join(
            [series.named(tables.from_values(parts[part](case)), case.name) for case in cases]
        )
        tables.write(table, f"{name}.parquet")
        tables.write(labels_of(cases, shift=part == "rest"), f"{name}.labels")

    def top1(line: str, name: str) -> str:
        judge = (
            f"surprise evaluate --labels {name}.labels --tolerance {0 if name == 'nab' else 100}"
        )
        return f"{float(measure.rows_of(f'{line.format(name)} --top 1 | {judge}')[-1]['top1']):.1%}"

    store("ucr", archive, "all"), store("nab", operations, "all")
    store("normal", archive, "normal"), store("rest", archive, "rest")
    grammar = (
        "surprise discretize {}.parquet --to parquet | surprise sequitur --to parquet | surprise"
    )
    measure.heading("method", *COLUMNS[:3])
    for method in ("rra", "density"):
        measure.row(
            f"`{method}`", *(top1(f"{grammar} {method}", name) for name in ("rest", "ucr", "nab"))
        )
    discords = "surprise discords {}.parquet"
    measure.row(
        "`discords`",
        top1(f"{discords} -r normal.parquet", "rest"),
        top1(discords, "ucr"),
        top1(discords, "nab"),
    )
    measure.shell("surprise discretize normal.parquet -o words.parquet")
    like = "surprise discretize --like words.parquet {}.parquet --to parquet"
    tarzan = f"{like} | surprise tarzan -r words.parquet"
    measure.row("`tarzan`", top1(tarzan, "rest"), "needs a reference", "needs a reference")


def main() -> None:
    archive, operations = labelled.ucr(), labelled.nab()
    blind = [replace(case, known=0) for case in archive]
    normal = [
        replace(case, values=case.values[: case.known], known=case.known // 2, labels=[])
        for case in archive
    ]
    runs = [archive, blind, operations, normal]
    with ProcessPoolExecutor() as pool:
        results = [np.array(list(pool.map(outcomes, cases))) for cases in runs]
    measure.heading("`detect`", *COLUMNS)
    measure.row("as it is", *figures([result[:, 0] for result in results]))
    measure.row("cross-validated", *figures(cross_validated(runs, results)))
    for at, view in enumerate(VIEWS, 1 + len(GRID)):
        measure.row(
            f"without `{view.curve.__name__}`", *figures([result[:, at] for result in results])
        )
    measure.heading("peer", *COLUMNS[:3])
    measure.row("z-score", *(peer_top1(z_score, cases) for cases in runs[:3]))
    measure.row("MSTL", "too slow", "too slow", peer_top1(mstl, operations))
    measure.heading("extents", *COLUMNS[:2])
    right = [result[result[:, 0, 0] > 0, 0] for result in results[:2]]
    measure.row("mean overlap", *(f"{hits[:, 2].mean():.2f}" for hits in right))
    others(archive, operations)

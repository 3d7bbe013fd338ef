"""How well `detect --scores` and its peers rank the samples of TSB-AD-U's tuning list."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from benchmarks import labelled, measure
from benchmarks.labelled import Case, spans
from benchmarks.peers import PEERS
from surprise_cli import cores
from surprise_cli.algorithms.detect import dense
from surprise_cli.algorithms.vus import vus_pr

# Cross-validation chooses the weight of the curves against the votes. With 0, only votes count.
WEIGHTS = (0, 0.06, 0.25, 1, 4)


def outcomes(case: Case) -> list[float]:
    """The VUS-PR of `detect`, of each peer, and of `detect` with each weight."""
    is_labelled = spans(case.labels).depth(len(case.values)) > 0
    detection = case.detection()
    with cores.limit(1):
        scores = [detection.scores(), *(peer(case) for peer in PEERS.values())]
        for weight in WEIGHTS:
            with patch.object(dense, "_WEIGHT", weight):
                scores.append(detection.scores())
    return [vus_pr(score, is_labelled, case.window) for score in scores]


def cross_validated(by_source: np.ndarray) -> float:
    """Each source under the weight that is best on all the others."""
    others = by_source.sum(axis=0) - by_source
    return by_source[np.arange(len(by_source)), others.argmax(axis=1)].mean()


def main() -> None:
    cases = labelled.tsb()
    sources = np.array([case.source for case in cases])
    names, tables = sorted(set(sources)), []
    with ProcessPoolExecutor() as pool:
        for run in ([replace(case, known=0) for case in cases], cases):
            results = np.array(list(pool.map(outcomes, run)))
            tables.append(np.array([results[sources == name].mean(axis=0) for name in names]))
    measure.heading("VUS-PR, mean of the sources", "nothing given", "with a reference")
    for at, name in enumerate(["`detect`", *PEERS, "`detect`, from its alarms and votes alone"]):
        measure.row(name, *(f"{table[:, at].mean():.2f}" for table in tables))
    held_out = (cross_validated(table[:, -len(WEIGHTS) :]) for table in tables)
    measure.row("`detect`, cross-validated", *(f"{one:.2f}" for one in held_out))
    measure.heading("source", "series", "`detect`", *PEERS)
    for name, row in zip(names, tables[0], strict=True):
        measure.row(name, (sources == name).sum(), *(f"{one:.2f}" for one in row[: 1 + len(PEERS)]))

"""The alarms of `watch` and of a plain peer: on real metrics, machines and made-up streams."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from unittest.mock import patch

import numpy as np
import pyarrow.parquet as pq

from benchmarks import labelled, measure, peers
from benchmarks.labelled import FOLDS, Case
from benchmarks.measure import DATA
from benchmarks.streams import EVENTFUL, QUIET
from benchmarks.watched import NabScore, alarm_rows, counts, is_right
from surprise_cli.algorithms.accuracy import AlarmCounts
from surprise_cli.algorithms.watch import tuning

# No constant was set on these seeds.
SEEDS = range(1000, 1100)
SETTINGS = 200
METRICS = ("WSD", "IOPS", "SMD", "NEK")

Detector = Callable[[np.ndarray, np.ndarray | None, int], np.ndarray]


def z_score(least: float) -> Detector:
    def first_rows(values: np.ndarray, _: np.ndarray | None, known: int) -> np.ndarray:
        """An alarm where a column is far off after 30 rows in which none was."""
        scores = [peers.running_z_score(own) for own in values.reshape(len(values), -1).T]
        odd = np.flatnonzero(np.max(scores, axis=0) >= least)
        odd = odd[odd >= known]
        return odd[np.diff(odd, prepend=-99) > 30]

    return first_rows


DETECTORS = {"`watch`": alarm_rows, "z-score of 5": z_score(5), "z-score of 20": z_score(20)}


@cache
def data() -> dict[str, list[Case]]:
    """Every other metric of TSB-AD was kept out of all tuning."""
    metrics = [case for case in labelled.tsb() if case.source in METRICS]
    return {"nab": labelled.nab(), "cloud": labelled.cloud(), "unseen": metrics[1::2]}


def machines() -> list[Case]:
    labels = labelled.labels_in("machines")
    return [
        Case(
            row["file"],
            np.column_stack(pq.read_table(DATA / "machines" / row["file"]).columns),
            None,
            labels[row["file"]],
            known=int(row["reference_end"]),
        )
        for row in measure.rows_of(f"cat {DATA}/machines/series.csv")
    ]


def nab_scores(detector: Detector) -> list[NabScore]:
    return [NabScore.of(detector(case.values, case.seconds, 0), case) for case in data()["nab"]]


def alarm_counts(detector: Detector, cases: list[Case], is_warm: bool = False) -> list[AlarmCounts]:
    return [
        counts(detector(case.values, case.seconds, case.known * is_warm), case.labels)
        for case in cases
    ]


def under_setting(seed: int) -> tuple[list[NabScore], list[AlarmCounts]]:
    """With each constant changed by a random factor, mostly by less than a fifth."""
    random = np.random.default_rng(seed)

    def shaken(constants: dict[str, float]) -> dict[str, float]:
        return {name: one * random.lognormal(0, 0.2) for name, one in constants.items()}

    with patch.multiple(tuning, LIMITS=shaken(tuning.LIMITS), INCIDENTS=shaken(tuning.INCIDENTS)):
        return nab_scores(alarm_rows), alarm_counts(alarm_rows, data()["cloud"])


def cross_validated(results: list[tuple[list, list]]) -> tuple[NabScore, AlarmCounts]:
    """Each fold under the setting that is best on the other folds."""

    def totals(result: tuple[list, list], folds: set[int]) -> tuple[NabScore, AlarmCounts]:
        nab, cloud = ([one for at, one in enumerate(own) if at % FOLDS in folds] for own in result)
        return sum(nab, NabScore()), sum(cloud, AlarmCounts())

    nab, cloud = NabScore(), AlarmCounts()
    for fold in range(FOLDS):
        trained = [totals(result, set(range(FOLDS)) - {fold}) for result in results]
        best = np.argmax([one.score / 100 + other.f1 for one, other in trained])
        one, other = totals(results[best], {fold})
        nab, cloud = nab + one, cloud + other
    return nab, cloud


def shares_right(kind: str) -> list[float]:
    made = [(QUIET | EVENTFUL)[kind](np.random.default_rng(seed)) for seed in SEEDS]
    return [
        np.mean([is_right(detector(one.values, one.seconds, one.known), one) for one in made])
        for detector in list(DETECTORS.values())[:2]
    ]


def _measures(total: AlarmCounts) -> list[str]:
    return [f"{one:.2f}" for one in (total.precision, total.recall, total.f1)]


def main() -> None:
    measure.heading(
        "real series",
        "NAB",
        "cloud: precision",
        "recall",
        "F1",
        "unseen metrics: F1",
        "machines: F1",
    )
    for name, detector in DETECTORS.items():
        cloud, unseen, wide = (
            sum(alarm_counts(detector, cases, is_warm), AlarmCounts())
            for cases, is_warm in ((data()["cloud"], 0), (data()["unseen"], 0), (machines(), 1))
        )
        nab = sum(nab_scores(detector), NabScore())
        measure.row(
            name, f"{nab.score:.1f}", *_measures(cloud), f"{unseen.f1:.2f}", f"{wide.f1:.2f}"
        )
    with ProcessPoolExecutor() as pool:
        nab, cloud = cross_validated(list(pool.map(under_setting, range(SETTINGS))))
        measure.row("`watch`, cross-validated", f"{nab.score:.1f}", *_measures(cloud), "", "")
        for title, kinds in (("no incident: silent", QUIET), ("one alarm for each", EVENTFUL)):
            measure.heading(title, *list(DETECTORS)[:2])
            for kind, shares in zip(kinds, pool.map(shares_right, kinds), strict=True):
                measure.row(kind, *(f"{share:.0%}" for share in shares))

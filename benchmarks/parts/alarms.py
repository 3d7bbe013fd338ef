"""The alarms of `detect` and its peers: on cloud metrics, and on made-up ones."""

import itertools
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from unittest.mock import patch

import numpy as np

from benchmarks import labelled, measure, peers
from benchmarks.labelled import FOLDS, Case, spans
from benchmarks.metrics import EVENTFUL, QUIET
from surprise_cli.algorithms.accuracy import AlarmCounts
from surprise_cli.algorithms.detect import incidents
from surprise_cli.algorithms.expectation import band
from surprise_cli.arrays import Spans

# Cross-validation chooses `_SUSTAINED`, `_ROUTINE` and `_BURSTS`.
GRID = list(itertools.product((0.5, 0.62, 0.75), (1.5, 2, 2.5), (3, 5, 8)))
# No constant was set on these seeds.
SEEDS = range(1000, 1100)
SLACK = 3


def ours(case: Case) -> Spans:
    return spans([(alarm.start, alarm.end) for alarm in case.detection().alarms])


def joined(is_odd: np.ndarray) -> Spans:
    """The runs of odd samples. Like ours, those within `SLACK` rows are one."""
    runs = Spans.runs(np.convolve(is_odd, np.ones(SLACK + 1)) > 0)
    return Spans(runs.start, runs.end - SLACK)


def z_score(case: Case) -> Spans:
    return joined(peers.z_score(case) >= peers.ALARM)


def mstl(case: Case) -> Spans:
    return joined(peers.mstl(case) >= peers.ALARM)


DETECTORS = {"`detect`": ours, "z-score of 5": z_score, "MSTL, then z-score of 5": mstl}


def counts(detector: Callable[[Case], Spans], case: Case) -> AlarmCounts:
    return AlarmCounts.of(detector(case), spans(case.labels))


def by_grid(case: Case) -> list[AlarmCounts]:
    found = []
    for sustained, routine, bursts in GRID:
        with (
            patch.object(incidents, "_SUSTAINED", sustained),
            patch.multiple(band, _ROUTINE=routine, _BURSTS=bursts),
        ):
            found.append(counts(ours, case))
    return found


def cross_validated(cases: list[Case], results: list[list[AlarmCounts]]) -> AlarmCounts:
    """Each fold under the setting that is best on the other folds."""

    def total(setting: int, folds: set[int]) -> AlarmCounts:
        own = (row[setting] for case, row in zip(cases, results, strict=True) if case.fold in folds)
        return sum(own, AlarmCounts())

    held_out = AlarmCounts()
    for fold in range(FOLDS):
        trained = [total(setting, set(range(FOLDS)) - {fold}).f1 for setting in range(len(GRID))]
        held_out += total(int(np.argmax(trained)), {fold})
    return held_out


def share_right(kind: str) -> list[float]:
    """For each detector, the share of series whose alarms are the incidents and no others."""
    right = np.zeros(len(DETECTORS))
    for seed in SEEDS:
        metric = (QUIET | EVENTFUL)[kind](np.random.default_rng(seed))
        case = Case(kind, metric.values, metric.seconds, metric.incidents, metric.known)
        wanted = spans(metric.incidents)
        for at, detector in enumerate(DETECTORS.values()):
            if len(found := detector(case)) == len(wanted):
                off = np.abs([found.start - wanted.start, found.end - wanted.end])
                right[at] += off.max(initial=0) <= SLACK
    return list(right / len(SEEDS))


def main() -> None:
    cases = labelled.cloud()
    totals = {
        name: sum((counts(detector, case) for case in cases), AlarmCounts())
        for name, detector in DETECTORS.items()
    }
    with ProcessPoolExecutor() as pool:
        totals["`detect`, cross-validated"] = cross_validated(cases, list(pool.map(by_grid, cases)))
        measure.heading("cloud metrics", "precision", "recall", "F1")
        for name, total in totals.items():
            measure.row(name, *(f"{one:.2f}" for one in (total.precision, total.recall, total.f1)))
        for title, kinds in (
            ("no incident: silent", QUIET),
            ("incidents: exactly those", EVENTFUL),
        ):
            measure.heading(title, *DETECTORS)
            for kind, shares in zip(kinds, pool.map(share_right, kinds), strict=True):
                measure.row(kind, *(f"{share:.0%}" for share in shares))

"""The public series with labelled anomalies, each in a fold for cross-validation."""

from dataclasses import dataclass
from unittest.mock import patch

import numpy as np

from benchmarks import measure
from benchmarks.measure import DATA
from surprise_cli import cores, tables
from surprise_cli.algorithms.detect.detection import Detection
from surprise_cli.algorithms.expectation.timing import Timing
from surprise_cli.arrays import Spans
from surprise_cli.stages.timeline import Timeline

FOLDS = 5


@dataclass(frozen=True)
class Case:
    name: str
    values: np.ndarray
    seconds: np.ndarray | None
    labels: list[tuple[int, int]]
    known: int = 0
    """The length of the reference."""
    fold: int = 0
    tolerance: int = 0
    """By how much the middle of a finding may miss a label."""
    source: str = ""
    window: int = 0
    """The widest buffer of VUS-PR."""

    def detection(self) -> Detection:
        """What `detect` works out with no option but the reference."""
        rows = np.arange(len(self.values), dtype=np.float64)
        timing = Timing(rows) if self.seconds is None else Timing(self.seconds, is_dated=True)
        with cores.limit(1):
            return Detection.of(self.values, rows < 0, timing, self.known, "both")


def spans(pairs: list[tuple[int, int]]) -> Spans:
    return Spans(*np.array(sorted(pairs), dtype=np.int64).reshape(-1, 2).T.copy())


def _read(folder: str, name: str) -> tuple[np.ndarray, np.ndarray | None]:
    with patch("surprise_cli.report.warn"):  # Real metrics have repeated and uneven times.
        line = Timeline.of([tables.read(DATA / folder / name, tables.Kind.SERIES)], None)
    return line.values, line.seconds if line.is_dated else None


def labels_in(folder: str) -> dict[str, list[tuple[int, int]]]:
    labels = {}
    for row in measure.rows_of(f"cat {DATA}/{folder}/labels.csv"):
        labels.setdefault(row["file"], []).append((int(row["start"]), int(row["end"])))
    return labels


def ucr() -> list[Case]:
    """The archive has noisy and distorted copies of one recording. Those share a fold."""
    cases, recordings = [], {}
    for row in measure.rows_of(f"cat {DATA}/ucr/labels.csv"):
        (values, _), start, end = _read("ucr", row["file"]), int(row["start"]), int(row["end"])
        fold = recordings.setdefault((round(len(values), -3), end - start), len(recordings) % FOLDS)
        known = int(row["reference_end"])
        cases.append(Case(row["file"], values, None, [(start, end)], known, fold, tolerance=100))
    return cases


def nab() -> list[Case]:
    return [
        Case(name, *_read("nab", name), labels, fold=at % FOLDS)
        for at, (name, labels) in enumerate(labels_in("nab").items())
    ]


def cloud() -> list[Case]:
    """A file without labels counts too: any alarm in it is wrong."""
    labels = labels_in("cloud")
    names = sorted({path.name for path in (DATA / "cloud").glob("*.csv")} - {"labels.csv"})
    return [
        Case(name, *_read("cloud", name), labels.get(name, []), fold=at % FOLDS)
        for at, name in enumerate(names)
    ]


def tsb() -> list[Case]:
    labels = labels_in("tsb")
    return [
        Case(
            row["file"],
            *_read("tsb", row["file"]),
            labels[row["file"]],
            known=int(row["reference_end"]),
            source=row["source"],
            window=int(row["window"]),
        )
        for row in measure.rows_of(f"cat {DATA}/tsb/series.csv")
    ]

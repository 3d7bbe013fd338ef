"""The alarms of `watch` on arrays, and the measures that they are judged by."""

import math
from dataclasses import dataclass

import numpy as np

from benchmarks import streams
from benchmarks.labelled import Case, spans
from benchmarks.metrics import Metric
from surprise_cli.algorithms.accuracy import AlarmCounts
from surprise_cli.algorithms.watch.monitors import Monitors
from surprise_cli.algorithms.watch.rules import Rules
from surprise_cli.arrays import Spans


def alarm_rows(
    values: np.ndarray, seconds: np.ndarray | None = None, known: int = 0, threshold: float = 1
) -> np.ndarray:
    """As the command gives them: a repeated time is skipped. `known` rows are the reference."""
    values = np.ascontiguousarray(values.reshape(len(values), -1), np.float64)
    clock = np.arange(len(values), dtype=np.float64) if seconds is None else seconds
    rows = np.flatnonzero(np.diff(clock, prepend=-np.inf) > 0)
    monitors = Monitors(Rules(threshold=threshold, is_dated=seconds is not None), values.shape[1])
    monitors.make_room(1)
    if known:
        monitors.learn(0, clock[:known], values[:known], np.ones(known, np.bool_))
        rows = rows[rows >= known]
    found = monitors.judge(np.zeros_like(rows), clock[rows], values[rows], rows >= 0)
    return rows[[alarm.at for alarm in found.alarms]]


def counts(rows: np.ndarray, labels: list[tuple[int, int]]) -> AlarmCounts:
    return AlarmCounts.of(Spans(rows, rows + 1), spans(labels))


def is_right(rows: np.ndarray, metric: Metric) -> bool:
    """Whether each incident has one alarm, and there is no other."""
    early = [(start, end) for start, end in metric.incidents if start < streams.LEARNING]
    for start, end in early:
        rows = rows[(rows < start) | (rows >= end + 2)]
    later = [incident for incident in metric.incidents if incident not in early]
    return len(rows) == len(later) == counts(rows, later).caught


@dataclass(frozen=True)
class NabScore:
    """NAB's standard profile (Lavin and Ahmad 2015). Add those of several series."""

    earned: float = 0
    windows: int = 0

    def __add__(self, other: "NabScore") -> "NabScore":
        return NabScore(self.earned + other.earned, self.windows + other.windows)

    @property
    def score(self) -> float:
        return 100 * (self.earned + self.windows) / (2 * self.windows)

    @staticmethod
    def of(rows: np.ndarray, case: Case) -> "NabScore":
        first = min(750, int(0.15 * len(case.values)))
        windows = sorted((start, end) for start, end in case.labels if end > first)
        earned, caught = 0.0, set()
        for row in rows[rows >= first].tolist():
            start, end = max((one for one in windows if one[0] <= row), default=(0, 0))
            if not end:
                earned -= 0.11
            elif row >= end:
                earned += 0.11 * _sigmoid((row - end + 1) / (end - start))
            elif start not in caught:
                caught.add(start)
                earned += _sigmoid((row - end) / (end - start)) / _sigmoid(-1)
        return NabScore(earned - (len(windows) - len(caught)), len(windows))


def _sigmoid(past_the_end: float) -> float:
    return -math.tanh(2.5 * past_the_end)

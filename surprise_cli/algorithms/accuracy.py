"""How well findings and scores agree with labels."""

import math
from dataclasses import astuple, dataclass

import numpy as np

from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans

# An alarm is right if this share of its rows lies within this many rows of a label.
_RIGHT_SHARE, _NEAR_ROWS = 0.25, 2


@dataclass(frozen=True)
class Confusion:
    """Counts of samples. Where a series' length is unknown, `neither` is infinite."""

    both: float = 0
    only_found: float = 0
    only_labelled: float = 0
    neither: float = 0

    def __add__(self, other: "Confusion") -> "Confusion":
        return Confusion(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @staticmethod
    def of(found: Spans, labels: Spans, rows: float) -> "Confusion":
        either = Spans(np.append(found.start, labels.start), np.append(found.end, labels.end))
        ours, theirs, union = map(_covered, (found, labels, either))
        return Confusion(ours + theirs - union, union - theirs, union - ours, max(0, rows - union))

    @property
    def mcc(self) -> float:
        """Matthews' correlation, or its limit as normal samples grow many."""
        found, labelled = self.both + self.only_found, self.both + self.only_labelled
        if not found * labelled:
            return 0.0
        if math.isinf(self.neither):
            return self.both / math.sqrt(found * labelled)
        rest = (self.neither + self.only_found) * (self.neither + self.only_labelled)
        agreement = self.both * self.neither - self.only_found * self.only_labelled
        return agreement / math.sqrt(found * labelled * rest) if rest else 0.0


@dataclass(frozen=True)
class AlarmCounts:
    """What alarms caught and missed. Add those of several series, and then take the measures.

    A measure with nothing to count, such as precision without alarms, is NaN.
    """

    caught: int = 0
    """Labels that a right alarm touches. Several alarms on one label count once."""
    missed: int = 0
    """The other labels."""
    wrong: int = 0
    """Alarms with less than a quarter of their rows near a label."""

    def __add__(self, other: "AlarmCounts") -> "AlarmCounts":
        return AlarmCounts(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @staticmethod
    def of(alarms: Spans, labels: Spans) -> "AlarmCounts":
        """The counts for one series. A label reaches 2 rows beyond each of its ends."""
        near = Spans(np.maximum(labels.start - _NEAR_ROWS, 0), labels.end + _NEAR_ROWS)
        rows_near = _covered_before(near, alarms.end) - _covered_before(near, alarms.start)
        is_right = rows_near >= _RIGHT_SHARE * alarms.length
        caught = int(touching(near, alarms[is_right], 0).sum())
        return AlarmCounts(caught, len(labels) - caught, int((~is_right).sum()))

    @property
    def precision(self) -> float:
        return _share(self.caught, self.caught + self.wrong)

    @property
    def recall(self) -> float:
        return _share(self.caught, self.caught + self.missed)

    @property
    def f1(self) -> float:
        return _share(2 * self.caught, 2 * self.caught + self.missed + self.wrong)


def middles(spans: Spans) -> Spans:
    middle = (spans.start + spans.end) // 2
    middle = np.minimum(middle, spans.end - 1)
    return Spans(middle, middle + 1)


def touching(spans: Spans, others: Spans, tolerance: int) -> BoolArray:
    """Which spans overlap one of the others, when these are widened by `tolerance`."""
    begun = np.searchsorted(np.sort(others.start) - tolerance, spans.end)
    over = np.searchsorted(np.sort(others.end) + tolerance, spans.start, side="right")
    return begun > over


def highest_on(labels: Spans, alarms: Spans, score: FloatArray) -> IntArray:
    """For each label, the index of the highest-scoring alarm that overlaps it, or -1 if none does.

    Of equal scores, the first wins.
    """
    highest = np.full(len(labels), -1, np.int64)
    for at in np.flatnonzero(touching(labels, alarms, 0)).tolist():
        on_it = np.flatnonzero((alarms.start < labels.end[at]) & (alarms.end > labels.start[at]))
        highest[at] = on_it[score[on_it].argmax()]
    return highest


def average_precision(score: FloatArray, labelled: BoolArray) -> float:
    """The area under the precision-recall curve, step by step. A missing score is the lowest."""
    if not labelled.any():
        return math.nan
    score = np.nan_to_num(score, nan=-np.inf)
    every, hits = np.sort(score), np.sort(score[labelled])
    at_least = len(every) - np.searchsorted(every, hits), len(hits) - np.searchsorted(hits, hits)
    return float(np.mean(at_least[1] / at_least[0]))


def _share(part: int, whole: int) -> float:
    return part / whole if whole else math.nan


def _covered(spans: Spans) -> int:
    return int(_disjoint(spans).length.sum())


def _covered_before(spans: Spans, rows: IntArray) -> IntArray:
    """For each of `rows`, how many earlier rows lie in one of the spans."""
    pieces = _disjoint(spans)
    begun = np.searchsorted(pieces.start, rows)
    overhang = np.maximum(np.append(0, pieces.end)[begun] - rows, 0)
    covered: IntArray = np.append(0, np.cumsum(pieces.length))[begun] - overhang
    return covered


def _disjoint(spans: Spans) -> Spans:
    """The same rows in order, each in one span only. Some spans may be left empty."""
    order = np.argsort(spans.start)
    reach = np.maximum.accumulate(spans.end[order])
    return Spans(np.maximum(spans.start[order], np.append(0, reach)[:-1]), reach)

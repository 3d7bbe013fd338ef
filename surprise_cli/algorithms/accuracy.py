"""How well findings and scores agree with labels."""

import math
from dataclasses import astuple, dataclass

import numpy as np

from surprise_cli.arrays import BoolArray, FloatArray, Spans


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


def middles(spans: Spans) -> Spans:
    middle = (spans.start + spans.end) // 2
    middle = np.minimum(middle, spans.end - 1)
    return Spans(middle, middle + 1)


def touching(spans: Spans, others: Spans, tolerance: int) -> BoolArray:
    """Which spans overlap one of the others, when these are widened by `tolerance`."""
    begun = np.searchsorted(np.sort(others.start) - tolerance, spans.end)
    over = np.searchsorted(np.sort(others.end) + tolerance, spans.start, side="right")
    return begun > over


def average_precision(score: FloatArray, labelled: BoolArray) -> float:
    """The area under the precision-recall curve, step by step. A missing score is the lowest."""
    if not labelled.any():
        return math.nan
    score = np.nan_to_num(score, nan=-np.inf)
    every, hits = np.sort(score), np.sort(score[labelled])
    at_least = len(every) - np.searchsorted(every, hits), len(hits) - np.searchsorted(hits, hits)
    return float(np.mean(at_least[1] / at_least[0]))


def _covered(spans: Spans) -> int:
    order = np.argsort(spans.start)
    reach = np.maximum.accumulate(spans.end[order])
    return int(
        (reach - np.maximum(spans.start[order], np.append(0, reach[:-1])[: len(reach)]))
        .clip(0)
        .sum()
    )

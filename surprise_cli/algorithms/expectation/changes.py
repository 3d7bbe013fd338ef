"""Abrupt changes of level. A running median would follow them, and find nothing odd."""

from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.quantiles import median, quantile, routine_peak, typical_size
from surprise_cli.arrays import FloatArray, Spans
from surprise_cli.kernels import medians

# A jump is the difference between the medians of the 12 samples on either side of a place. It is a
# change if most of it is still there between the medians of 100, and much of it between those of 2.
_NEAR, _FAR = 12, 100
_LASTING, _SUDDEN = 0.6, 0.4
# It must be 7 times the median jump, which is nearly 5 standard deviations.
_CLEAR = 7


@dataclass(frozen=True)
class Change:
    at: int
    before: float
    after: float

    def is_like(self, other: "Change") -> bool:
        """Whether the other one went the same way, and from 0.75 to 3 times as far."""
        return 0.75 <= (other.after - other.before) / (self.after - self.before) <= 3


def find(values: FloatArray, least: float, period: int, known: int) -> list[Change]:
    """The changes by more than `least`, other than those that each period or the reference has."""
    far = min(_FAR, len(values) // 3)
    near = min(_NEAR, far, max(3, len(values) // 10))
    if far < 3:
        return []
    close = medians.sliding(values, near)
    jumps = close[near:] - close[:-near]
    jumps -= median(jumps)  # A steady trend is no change.
    sizes = np.abs(jumps)
    clear = max(
        least,
        _CLEAR * median(sizes),
        3 * typical_size(np.diff(values)),
        2 * routine_peak(sizes, max(period, 4 * near)),
        1.3 * quantile(sizes[: known - 2 * near], 0.99) if known >= 4 * far else 0,
    )
    found: list[Change] = []
    for sign in (1, -1):
        runs = Spans.runs(sign * jumps > clear)
        for start, end in zip(runs.start.tolist(), runs.end.tolist(), strict=True):
            top = start + int((sign * jumps[start:end]).argmax())
            before, after = float(close[top]), float(close[top + near])
            at = top + _crossing(sign * (values[top : top + 2 * near] - (before + after) / 2))
            if far <= at <= len(values) - far and after != before:
                lasting, sudden = (_jump(values, at, span) / (after - before) for span in (far, 2))
                if lasting > _LASTING and sudden > _SUDDEN:
                    found.append(Change(at, before, after))
    found.sort(key=lambda change: change.at)
    return [one for at, one in enumerate(found) if not at or one.at - found[at - 1].at >= near]


def paired(changes: list[Change], usual: float) -> tuple[list[tuple[int, int]], list[int]]:
    """The stretches that lead away from the `usual` level and back; and the other changes."""
    passing: list[tuple[int, int]] = []
    lasting = []
    for index, change in enumerate(changes):
        if passing and change.at <= passing[-1][1]:
            continue
        leads_away = abs(change.after - usual) > abs(change.before - usual)
        for later in changes[index + 1 : index + 5] if leads_away else []:
            if abs(later.after - change.before) < abs(change.after - change.before) / 3:
                passing.append((change.at, later.at))
                break
        else:
            lasting.append(change.at)
    return passing, lasting


def _jump(values: FloatArray, at: int, span: int) -> float:
    return median(values[at : at + span]) - median(values[at - span : at])


def _crossing(values: FloatArray) -> int:
    """The place that best parts the values below zero from those above."""
    return 1 + int(np.cumsum(np.sign(values[:-1])).argmin())
